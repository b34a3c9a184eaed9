from collections.abc import Iterable, Iterator

from barriers.networks import evidence, loading, selectors
from barriers.networks._types import MarginalsInputs, MarginalsOutput
from barriers.networks.calculations import _NETWORK_MARGINALS
from barriers.networks.evidence_loading import load_evidence
from barriers.networks.models import Finding, Network
from core.errors import InputError
from core.intake import Choice, Column, Integer, Number, Problem, Text
from core.models import Result
from core.tables import Field, Load, Query, RecordTable, Reference, ResultTable, Row, register
from core.tables.common_columns import optional_operator

LIST_ENDINGS = (".csv", ".tsv", ".xlsx", ".xls", ".ods", ".json")


@register
class Networks(RecordTable):
    name, title, group = "networks", "Networks", "Barriers"
    help = "Bayesian networks, with every version kept. Load a BIF, XDSL, NET or XMLBIF file and give it a name."
    file_help = "BIF, XDSL, NET or XMLBIF. Under the name of an existing network, it becomes the next version."
    model = Network
    key = ("name",)
    filters = ("operator",)
    columns = (
        Column("name", Text()),
        optional_operator("A network without one is reference data, which every user can read."),
        Field("description", Text(max_length=2000, multiline=True), required=False, listed=False),
        Field("version", Integer(), path="current__number", read_only=True, required=False),
        Field("nodes", Integer(), path="current__nodes", read_only=True, required=False),
        Field("arcs", Integer(), path="current__arcs", read_only=True, required=False),
    )

    def load(self, load: Load) -> None:
        if not load.report.file.lower().endswith(LIST_ENDINGS):
            loading.load_network(self, load)
            return
        # The exported list holds no nodes, so it can only change networks that exist.
        rows = self.incoming(load)
        for row in rows:
            if not row.problems and not self.visible(load.actor).filter(name__iexact=row.values["name"]).exists():
                cause = "is no network yet, and a list holds no nodes. Load a BIF, XDSL, NET or XMLBIF file"
                row.problems.append(Problem(row.number, "name", row.values["name"], cause))
        self.store(load, rows)


@register
class Evidence(RecordTable):
    name, title, group = "evidence", "Evidence", "Barriers"
    help = "What is known about a network's nodes. Retire a row to withdraw it."
    model = Finding
    key = ("network", "node", "state")
    filters = ("network", "kind")
    replaces = "all other evidence on the networks that the file names"
    columns = (
        Reference("network", model=Network, help="The network's name."),
        Column("node", Text()),
        Column("state", Text()),
        Column(
            "weight",
            Number(minimum=0),
            required=False,
            help="Hard: empty or 1. Likelihood: one for every state, on any scale. Soft: they add up to 1.",
        ),
        Column(
            "kind",
            Choice(tuple(Finding.Kind.values)),
            help="Hard: the state was observed. Likelihood: multiplies the prior. Soft: sets the node's marginal.",
        ),
    )

    def check(self, record: Finding) -> Iterable[tuple[str, str]]:
        """A form holds one row, so it cannot complete a node's weights: the calculation judges those."""
        entry = evidence.Entry(record.node, record.state, record.weight, record.kind)
        try:
            entry = evidence.checked(selectors.current_graph(record.network), entry)
        except InputError as error:
            yield getattr(error, "column", "network"), str(error)
            return
        record.node, record.state = entry[:2]
        others = record.network.findings.filter(node=entry.node, retired=False).exclude(pk=record.pk)
        if entry.kind == "hard" and entry.weight != 0 and (other := others.exclude(weight=0).first()):
            yield "state", f"{entry.node} has {other.kind} evidence for {other.state} already. Retire that first."

    def load(self, load: Load) -> None:
        rows = self.incoming(load)
        load_evidence(self, load, rows)


@register
class Marginals(ResultTable):
    name, title, group = "network-marginals", "Network marginals", "Barriers"
    help = "The probability of each state of each node, given the network's evidence."
    calculation = _NETWORK_MARGINALS
    subject_column = "network"
    key = ("network", "node", "state")
    filters = ("network", "node")
    columns = (
        Column("network", Text()),
        Column("node", Text()),
        Column("state", Text()),
        Column("probability", Number()),
    )

    def result_rows(
        self, subject: Network, result: Result[MarginalsInputs, MarginalsOutput], query: Query
    ) -> Iterator[Row]:
        for node in result.output["nodes"]:
            for state, probability in zip(node["states"], node["probabilities"], strict=True):
                yield {"node": node["name"], "state": state, "probability": probability}
