"""Reading organisations."""

from core.access import Actor
from core.models import Organisation


def operator_of(actor: Actor) -> Organisation | None:
    """Whose rows an actor makes when nobody is named. None for a reviewer, and for one who has no organisation."""
    own = Organisation.objects.filter(pk=actor.organisation_id or 0, kind=Organisation.Kind.OPERATOR)
    found: Organisation | None = own.first()
    return found
