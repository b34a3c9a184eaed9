"""The accounts that a new register lacks. Only a command or a site administrator makes one, so this only advises."""

import shlex
from typing import NamedTuple

from core.access import OPERATOR_WRITERS, Role
from core.models import Organisation, User


class Lack(NamedTuple):
    name: str  # "approver" or "authority".
    text: str
    command: str


def commands() -> list[str]:
    """What to run in a register that has no account. Empty once it has one."""
    if User.objects.exists():
        return []
    return [
        'riskregister adduser YOU --role editor --organisation "YOUR COMPANY"',
        'riskregister adduser COLLEAGUE --role approver --organisation "YOUR COMPANY"',
        "riskregister adduser admin --role administrator",
    ]


def lacking(operator: Organisation | None, *, preparer: User | None = None) -> list[Lack]:
    """Who must exist before the operator can submit: an approver other than the preparer, and an authority."""
    if operator is None:
        return []
    writers = User.objects.filter(organisation=operator, is_active=True, role__in=OPERATOR_WRITERS)
    roles = dict(writers.values_list("pk", "role"))
    approvers = {pk for pk, role in roles.items() if role == Role.APPROVER}
    found = []
    if not approvers:
        found.append(_second_person(operator, Role.APPROVER, f"{operator} has no approver"))
    elif preparer and approvers == {preparer.pk}:
        advice = "so an editor must start the draft" if len(roles) > 1 else "and has no colleague here"
        found.append(_second_person(operator, Role.APPROVER, f"{preparer} is the only approver, {advice}"))
    elif len(roles) == 1:
        found.append(_second_person(operator, Role.EDITOR, f"{operator} has only one user who can prepare it"))
    if not Organisation.objects.active().filter(kind=Organisation.Kind.AUTHORITY).exists():
        text = "A submission goes to an authority, and the register has none. Its first reviewer's account creates it."
        found.append(Lack("authority", text, 'riskregister adduser NAME --role reviewer --organisation "AUTHORITY"'))
    return found


def _second_person(operator: Organisation, role: str, state: str) -> Lack:
    command = f"riskregister adduser NAME --role {role} --organisation {shlex.quote(operator.name)}"
    return Lack("approver", f"A second person must approve a submission. {state}.", command)
