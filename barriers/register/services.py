"""Writes that the generic forms do not cover."""

from barriers.register.models import Element, Function, System
from core import audit
from core.access import Actor
from core.errors import InputError
from core.tables.services import lock_record
from core.text import fold
from installations.models import Installation


def create_element(name: str, installation: Installation) -> Element:
    """For a row that names an element which does not exist yet."""
    if fold(name) in map(fold, System.objects.filter(installation=installation).values_list("name", flat=True)):
        raise InputError("is a system. Name one of its elements")
    created: Element = Element.objects.create(installation=installation, name=name)
    return created


def create_function(name: str, installation: Installation) -> Function:
    created: Function = Function.objects.create(installation=installation, name=name)
    return created


def set_in_service(
    *, element: Element, actor: Actor, in_service: bool, reason: str, version: int | None = None
) -> None:
    """Take an element out of service, so that its present PFD is 1, or return it."""
    if not reason.strip():
        raise InputError("Give a reason.")
    with audit.recording(actor, reason):
        locked = lock_record(model=Element, actor=actor, pk=element.pk, version=version)
        locked.status = Element.Status.IN_SERVICE if in_service else Element.Status.OUT_OF_SERVICE
        locked.status_reason = "" if in_service else reason.strip()
        locked.source = None
        locked.save(update_fields=["status", "status_reason", "source"])
    element.refresh_from_db()
