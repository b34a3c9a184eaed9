from django.db.models import QuerySet

import riskcalc.networks
from barriers.networks import evidence, selectors
from barriers.networks._types import MarginalsInputs, MarginalsOutput
from barriers.networks.models import Finding, Network, NetworkVersion
from core.calculations import Calculation, CalculationName, register
from riskcalc import networks

_NETWORK_MARGINALS = CalculationName[MarginalsInputs, MarginalsOutput]("network-marginals")


@register
class NetworkMarginals(Calculation[Network, MarginalsInputs, MarginalsOutput]):
    name, title = _NETWORK_MARGINALS, "Network marginals"
    methods = (riskcalc.networks,)
    model = Network
    needs = "It needs `networks`."
    watches = {Finding: "findings", NetworkVersion: "current"}

    def subjects(self) -> QuerySet[Network]:
        drawn = super().subjects().filter(current__isnull=False)
        return drawn.select_related("current").defer("current__definition").prefetch_related("findings")

    def inputs(self, subject: Network) -> MarginalsInputs:
        return {"network_sha256": selectors.version_of(subject).sha256, "evidence": [*selectors.entries(subject)]}

    def compute(self, inputs: MarginalsInputs) -> MarginalsOutput:
        stored = NetworkVersion.objects.filter(sha256=inputs["network_sha256"]).earliest("pk")
        graph = networks.Network.from_dict(stored.definition)
        solved = evidence.solve(graph, [evidence.Entry(*each) for each in inputs["evidence"]])
        return {
            "nodes": [
                {"name": node.name, "states": list(node.states), "probabilities": solved[node.name].tolist()}
                for node in graph.nodes
            ]
        }
