"""Reads."""

from django.db.models import QuerySet

from barriers.escalation._types import BindingInputs, EscalationInputs
from barriers.escalation.models import Binding, EscalationModel
from barriers.networks.selectors import definition
from barriers.register.estimates import Barriers, Leaks
from barriers.register.selectors import BARRIER_PREFETCH, barrier_inputs, leak_inputs
from core._json_rows import json_row
from core.errors import InputError
from core.text import fold
from installations.models import Installation

SEED, SAMPLES = 2020, 4000


def modelled_installations() -> QuerySet[Installation]:
    found: QuerySet[Installation] = Installation.objects.active().filter(escalation_model__retired=False)
    return found.select_related("escalation_model__network__current").prefetch_related("bindings", *BARRIER_PREFETCH)


def model_of(installation: Installation) -> EscalationModel | None:
    found: EscalationModel | None = EscalationModel.objects.active().filter(installation=installation).first()
    return found


def network_fault(model: EscalationModel) -> str:
    """Why the installation cannot use this network; empty if it can."""
    if model.network.operator_id not in (None, model.installation.operator_id):
        return "belongs to another operator"
    if model.network.retired:
        return "is retired"
    return "" if model.network.current_id else "has no nodes yet"


def barrier_names(installation: Installation) -> list[str]:
    barriers = (*installation.barrier_elements.all(), *installation.barrier_systems.all())
    return [each.name for each in barriers if not each.retired]


def binding_inputs(installation: Installation) -> list[BindingInputs]:
    active = sorted((each for each in installation.bindings.all() if not each.retired), key=lambda each: each.pk)
    return [_as_typed(each) for each in active]


def _as_typed(binding: Binding) -> BindingInputs:
    return {
        "node": binding.node,
        "given": binding.given,
        "to": binding.to,
        "barrier": binding.barrier,
        "state": binding.state,
        "fallback": binding.fallback,
    }


def escalation_inputs(installation: Installation) -> EscalationInputs:
    """Everything that escalation depends on. Barriers that no binding reaches give only their years and names."""
    model = installation.escalation_model
    if fault := network_fault(model):
        raise InputError(f"The network {fault}. Choose another in escalation-models.")
    register, leaks, bound = barrier_inputs(installation), leak_inputs(installation), binding_inputs(installation)
    elements, systems = register["elements"], register["systems"]
    barriers = Barriers(register)
    years = sorted({*barriers.years, *Leaks(leaks).years})
    named = {fold(each["barrier"]) for each in bound}
    reached = barriers.below(name for name in (*elements, *systems) if fold(name) in named)
    return {
        "network": definition(model.network) | {"name": ""},
        "outcome": json_row(model.outcome_node, model.outcome_state),
        "bindings": bound,
        "barriers": {
            "elements": {name: each for name, each in elements.items() if name in reached},
            "systems": {name: each for name, each in systems.items() if name in reached},
            "last_leak_year": max(years, default=None),  # Keeps the present year that of the whole register.
        },
        "leaks": leaks,
        "years": years,
        "unbound": [
            name
            for name, each in elements.items()
            if name not in reached and (each["tests"] or each["stated"] or each["out_of_service"])
        ],
        "samples": SAMPLES,
        "seed": SEED,
    }
