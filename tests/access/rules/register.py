"""The apps' own pages."""

from barriers.escalation.models import Binding, EscalationModel
from barriers.networks import editing, selectors, services
from barriers.networks.models import Network
from barriers.register.models import Element
from barriers.register.services import set_in_service
from core import audit, calculations
from installations.models import SeaArea
from simulation.studies import grids
from simulation.studies.models import Study
from spills.budgets.models import BudgetSet
from tests.access.people import (
    ADMINISTRATOR,
    ANY_OPERATORS_WRITERS,
    KEEPERS,
    NOBODY,
    READERS,
    REVIEWERS,
    SIGNED_IN,
    VIEWER,
    WRITERS,
)
from tests.access.rules import Get, Post, rule
from tests.factories import SYSTEM, load_text
from tests.pages.support import SCENARIO_HEADER


def _form(*args, data, query=None):
    """One that changes something of the owner's."""
    yield Get(WRITERS, *args, query=query, forbidden=VIEWER, contains="Zebra")
    yield Post(WRITERS, *args, query=query, data=data, forbidden=VIEWER)


@rule("installations:coastline")
def _(w):
    yield Get(SIGNED_IN, query={"west": 1, "south": 60, "east": 3, "north": 62})


@rule("accidents:history")
def _(w):
    yield Get(SIGNED_IN)
    yield Get(SIGNED_IN, SeaArea.objects.get(name="History Sound").pk)


@rule("spills:changes", "barriers:what-if")
def _(w):
    yield Get(READERS, w.installation.pk, contains="Zebra")


@rule("spills:withdraw")
def _(w):
    budgets = BudgetSet.objects.get(scenario=w.scenario)
    return _form(budgets.pk, data={"reason": "Why", "version": audit.version(budgets)})


@rule("spills:adopt")
def _(w):
    form = {"location": "Risk quay", "operator": w.operator.name}  # Only an administrator's choice of it counts.
    yield Get(ANY_OPERATORS_WRITERS, forbidden=SIGNED_IN)
    yield Post(ANY_OPERATORS_WRITERS, data=form, forbidden=SIGNED_IN)
    yield Post(NOBODY, data=form | {"name": "Zebra Field"}, forbidden=SIGNED_IN, declined=ANY_OPERATORS_WRITERS)


@rule("barriers:adopt-escalation")
def _(w):
    for model in (Binding, EscalationModel):
        model.objects.update(retired=True)
    yield Post(WRITERS, w.installation.pk, forbidden=VIEWER)


def _service(out):
    element = Element.objects.get(name="Zebra valve")
    if out:
        set_in_service(element=element, actor=SYSTEM, in_service=False, reason="Why", version=audit.version(element))
    return _form(element.pk, data={"reason": "Why", "version": audit.version(element)})


rule("barriers:take_out")(lambda w: _service(False))
rule("barriers:return_to_service")(lambda w: _service(True))


def _network(w):
    """With a second version, which has a second node."""
    network = Network.objects.get(name="Zebra network")
    graph, _ = editing.add_node(selectors.current_graph(network), "ZebraFire", ["yes", "no"], [])
    services.save_version(network=network, definition=graph, actor=w.editor, reason="Zebra fire", based_on=1)
    return Network.objects.get(pk=network.pk)


def _editor(data):
    return lambda w: _form(_network(w).pk, query={"node": "ZebraFire"}, data=data | {"based_on": 2})


rule("barriers:network_add")(_editor({"name": "Wind", "states": "calm\nstorm"}))
rule("barriers:network_node")(_editor({"name": "Blaze", "state_0": "yes", "state_1": "no"}))
rule("barriers:network_table")(_editor({"p_0_0": "0.25", "p_0_1": "0.75"}))
rule("barriers:network_remove")(_editor({}))


@rule("barriers:network_rows")
def _(w):
    yield Get(READERS, _network(w).pk, query={"node": "ZebraLeak"}, contains="Zebra network")


@rule("barriers:network_download")
def _(w):
    yield Get(READERS, _network(w).pk, 1, "bif", contains="ZebraLeak")


@rule("barriers:network_version")
def _(w):
    network = _network(w)
    yield Get(READERS, network.pk, 1, query={"against": 2}, contains="Zebra")
    yield Post(WRITERS, network.pk, 1, data={"reason": "Why", "based_on": 2}, forbidden=VIEWER)


@rule("barriers:network_try")
def _(w):
    network = _network(w)
    form = {"token": services.evidence_token(network), "reason": "Why"}
    yield Get(READERS, network.pk, contains="Zebra")
    yield Post(READERS, network.pk, data=form, writes=False)
    yield Post(WRITERS, network.pk, data=form | {"save": "yes"}, forbidden=VIEWER)
    Network.objects.filter(pk=network.pk).update(operator=None)
    yield Post(KEEPERS, network.pk, data=form | {"save": "yes"}, forbidden=SIGNED_IN, shown_to=SIGNED_IN)


@rule("barriers:network_copy")
def _(w):
    network = _network(w)
    yield from _form(network.pk, data={"name": "A copy"})
    Network.objects.filter(pk=network.pk).update(operator=None)
    anyone_who_writes = ANY_OPERATORS_WRITERS | REVIEWERS
    yield Post(anyone_who_writes, network.pk, data={"name": "A copy"}, forbidden=VIEWER, shown_to=SIGNED_IN)


@rule("simulation:study_start")
def _(w):
    Study.objects.update(retired=True)
    yield Post(WRITERS, w.installation.pk, forbidden=VIEWER)


@rule("simulation:study_cancel", "simulation:study_resume")
def _(w):
    yield Post(WRITERS, w.installation.pk, forbidden=VIEWER)


@rule("simulation:study_grids")
def _(w):
    load_text("scenarios", SCENARIO_HEADER + "Zebra Field,Zebra2,Zebra drip,Statfjord C,topside,24,1,0.1\n")
    Study.objects.update(starts=1, particles=10, step_minutes=60, reference_days=1, domain_km=100, map_cell_km=10)
    calculations.recompute()
    for kind in grids.FORMATS:
        yield Get(READERS, w.installation.pk, kind, contains="zebra")


@rule("controls:cost-calculator")
def _(w):
    yield Get(SIGNED_IN)


@rule("controls:copy-design")
def _(w):
    return _form(w.installation.pk, data={"name": "A design"})


@rule("controls:compare")
def _(w):
    yield Get(SIGNED_IN)


@rule("controls:compare", "reports:comparison")
def _(w):
    own, option = w.installation.pk, w.operator.installations.get(name="Zebra option").pk
    yield Get(READERS, query={"first": own, "second": option}, contains="Zebra option")
    yield Get(ADMINISTRATOR, query={"first": own, "second": w.rival_installation.pk})
    yield Get(ADMINISTRATOR, query={"first": w.rival_installation.pk, "second": own})
