"""Adopting the template."""

import itertools
from typing import Any

from barriers.escalation import selectors, template
from barriers.escalation.bindings import BARRIER, LEAK_PHASE, LEAK_SIZE
from barriers.escalation.models import Binding, EscalationModel
from barriers.networks.models import Network
from barriers.networks.services import create_network
from barriers.register.models import Element, Function, Member, System
from core import audit
from core.access import Actor
from core.errors import InputError
from core.tables.services import lock_record
from core.text import fold
from installations.models import Installation

REASON = "Adopted the escalation template"


def adopt_template(*, installation: Installation, actor: Actor) -> list[str]:
    """Give the installation the template as its escalation model. Returns what was created and reused, in words."""
    with audit.recording(actor, REASON):
        network, notes = copy_template(installation=installation, actor=actor)
        outcome = {"outcome_node": template.OUTCOME_NODE, "outcome_state": template.OUTCOME_STATE}
        values = {"network": network, "retired": False, "source": None, **outcome}
        EscalationModel.objects.update_or_create(installation=installation, defaults=values)
    return notes


def copy_template(*, installation: Installation, actor: Actor) -> tuple[Network, list[str]]:
    """The network, barriers and bindings. Call it inside ``audit.recording``. No existing barrier is changed."""
    installation = lock_record(model=Installation, actor=actor, pk=installation.pk)
    if selectors.model_of(installation):
        raise InputError(f"{installation} has an escalation model already. Retire it to adopt the template afresh.")
    stem = f"{installation.name[:180]} escalation"
    names = itertools.chain([stem], (f"{stem} {number}" for number in itertools.count(2)))
    network = create_network(
        name=next(name for name in names if not Network.objects.filter(name__iexact=name).exists()),
        operator=installation.operator,
        definition=template.network(),
        actor=actor,
        reason=REASON,
        description=f"After {template.PAPER}. Each node's note says where its table comes from.",
    )
    barriers, notes = _barriers(installation)
    wanted = [(node, given, BARRIER, barriers[name].name) for node, given, name in template.barrier_bindings()]
    wanted += [(to, "", to, "") for to in (LEAK_SIZE, LEAK_PHASE)]
    installation.bindings.filter(retired=False).update(retired=True)  # Those of an earlier, retired model.
    for node, given, to, barrier in wanted:
        values = {"to": to, "barrier": barrier, "state": template.FAILS if barrier else "", "fallback": True}
        Binding.objects.update_or_create(
            installation=installation, node=node, given=given, defaults=values | {"retired": False, "source": None}
        )
    return network, [f'{installation} has the template as its network "{network}".', *notes]


def _barriers(installation: Installation) -> tuple[dict[str, Any], list[str]]:
    """The record of each barrier of the template, by the template's name for it."""
    existing = {
        fold(each.name): each for each in (*installation.barrier_elements.all(), *installation.barrier_systems.all())
    }
    functions = {fold(each.name): each for each in installation.barrier_functions.all()}

    def reuse(name: str, *others: str) -> Any:
        found = [existing[fold(each)] for each in (name, *others) if fold(each) in existing]
        if active := [each for each in found if not each.retired]:
            return active[0]
        if fold(name) in existing:
            raise InputError(f'The template needs "{name}", which is retired. Restore it, or give it another name.')
        return None

    def function(name: str) -> Function:
        if fold(name) not in functions:
            functions[fold(name)] = Function.objects.create(installation=installation, name=name)
        return functions[fold(name)]

    barriers: dict[str, Any] = {}
    reused, created = [], []
    for part in template.PARTS:
        if record := reuse(part.name, *part.also_called):
            same_name = fold(record.name) == fold(part.name)
            reused.append(record.name if same_name else f"{record.name} (as {part.name.lower()})")
        else:
            created.append(part.name)
        barriers[part.name] = record or Element.objects.create(
            installation=installation,
            name=part.name,
            function=function(part.function),
            kind=Element.Kind.TECHNICAL,
            mode=Element.Mode.PASSIVE if part.passive else Element.Mode.ACTIVE,
            prior_pfd=part.generic_pfd,
            prior_citation=part.source,
            prior_assumed=True,
        )
    for assembly in template.assemblies():
        if record := reuse(assembly.name):
            reused.append(record.name)
        else:
            logic = System.Logic.PARALLEL if assembly.parallel else System.Logic.SERIES
            record = System.objects.create(
                installation=installation,
                name=assembly.name,
                function=function(assembly.function),
                logic=logic,
                description=f"The number of items is assumed: it is that which gives Table 2 of {template.PAPER}.",
            )
            for name, count in assembly.members.items():
                role = "element" if isinstance(barriers[name], Element) else "subsystem"
                Member.objects.create(system=record, count=count, **{role: barriers[name]})
        barriers[assembly.name] = record
    notes = [f"It uses your {', '.join(reused)}."] if reused else []
    notes.append("The template assumes the numbers of valves and detectors: check them in barrier-members.")
    if created:
        notes.append(f"New elements, with assumed generic PFDs: {', '.join(created)}.")
    return barriers, notes
