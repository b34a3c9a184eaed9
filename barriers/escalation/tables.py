"""The choice of a network, and its bindings."""

from collections.abc import Iterator
from contextlib import suppress

from barriers.escalation import bindings, result_tables, selectors, services, template  # noqa: F401 (they register)
from barriers.escalation.models import Binding, EscalationModel
from barriers.networks.models import Network
from barriers.networks.selectors import current_graph
from barriers.register.columns import GROUP
from core.errors import InputError
from core.intake import Boolean, Choice, Column, Text
from core.tables import Incoming, Load, RecordTable, Reference, register
from core.tables.references import Resolver
from installations.tables import INSTALLATION


@register
class EscalationModels(RecordTable):
    name, title, group = "escalation-models", "Escalation models", GROUP
    help = "The network that gives an installation's escalation. Load a row without a network to adopt the template."
    model = EscalationModel
    key = ("installation",)
    sheet_order = 180
    columns = (
        INSTALLATION,
        Reference(
            "network",
            model=Network,
            required=False,
            help="Empty in a file: the installation keeps the model it has, or gets its own copy of the template.",
        ),
        Column("outcome_node", Text(), required=False, help="Required with a network."),
        Column("outcome_state", Text(), required=False, help="The state that means escalation, given a leak."),
    )

    def check(self, record: EscalationModel) -> Iterator[tuple[str, str]]:
        if record.network_id is None:
            yield "network", "is required. To adopt the template, use the installation's tab Escalation"
        elif record.retired:
            return
        elif fault := selectors.network_fault(record):
            yield "network", fault
        else:
            try:
                bindings.outcome(current_graph(record.network), record.outcome_node, record.outcome_state)
            except bindings.BindingError as error:
                yield error.column, str(error)

    def store(self, load: Load, rows: list[Incoming], *, tolerant: bool = False) -> None:
        resolver, seen = Resolver(load.actor), set()
        for row in rows:
            if row.problems or row.values.get("network"):
                continue
            try:
                installation = resolver.find(INSTALLATION, row.values["installation"])
            except InputError:
                continue  # Reported with its row, as is a repeated one.
            defaults = {"outcome_node": template.OUTCOME_NODE, "outcome_state": template.OUTCOME_STATE}
            if model := selectors.model_of(installation):
                network, defaults = model.network, {name: getattr(model, name) for name in defaults}
            elif installation not in seen and not row.values.get("retired"):
                network, notes = services.copy_template(installation=installation, actor=load.actor)
                load.report.notes += notes
            else:
                continue
            seen.add(installation)
            row.values |= {name: row.values.get(name) or each for name, each in defaults.items()}
            row.values["network"] = network.name
        super().store(load, rows, tolerant=tolerant)


@register
class Bindings(RecordTable):
    name, title, group = "escalation-bindings", "Escalation bindings", GROUP
    help = "Which tables of an installation's network are set from each year's PFDs and leak history."
    model = Binding
    key = ("installation", "node", "given")
    filters = ("installation", "node", "to")
    sheet_order = 190
    columns = (
        INSTALLATION,
        Column("node", Text()),
        Column(
            "given",
            Text(max_length=1000),
            required=False,
            help='The rows of its table, such as "leak_detection=works; leak_size=small". All rows if empty.',
        ),
        Column("to", Choice(tuple(Binding.To.values)), required=False, help="What sets the rows. A barrier if empty."),
        Column("barrier", Text(), required=False, aliases=("element", "system"), help="An element or a system."),
        Column("state", Text(), required=False, help='The state whose probability is the PFD. "fails" if empty.'),
        Column(
            "fallback",
            Boolean(),
            required=False,
            help="In a year without data, keep the network's own table and say so. Otherwise the calculation fails.",
        ),
    )

    def check(self, record: Binding) -> Iterator[tuple[str, str]]:
        if record.retired:
            return
        model = selectors.model_of(record.installation)
        if model is None:
            yield "installation", "has no escalation model yet. Adopt the template, or load escalation-models"
        elif fault := selectors.network_fault(model):
            yield "installation", f"has a network that {fault}"
        else:
            fields = selectors._as_typed(record)
            try:
                bindings.resolve(fields, current_graph(model.network), selectors.barrier_names(record.installation))
            except bindings.BindingError as error:
                yield error.column, str(error)

    def store(self, load: Load, rows: list[Incoming], *, tolerant: bool = False) -> None:
        """Rows that are sound one by one may still set the same rows of a table."""
        super().store(load, rows, tolerant=tolerant)
        for installation in {row.values["installation"] for row in rows if not row.values.get("retired")}:
            network, names = current_graph(installation.escalation_model.network), selectors.barrier_names(installation)
            found = []
            for binding in selectors.binding_inputs(installation):
                with suppress(bindings.BindingError):  # An older fault, which the calculation reports.
                    found.append(bindings.resolve(binding, network, names))
            try:
                bindings.check_together(found)
            except InputError as error:
                raise InputError(f"Nothing was stored. {installation}: {error}") from error
