"""Finding the results that are not fresh among all that somebody may see."""

from django.db.models import Exists, F, OuterRef, Q

from core.access import Actor
from core.calculations.base import calculations
from core.calculations.reading import confirmations_in_use, viewing
from core.calculations.status import State, Status, statuses
from core.models import Job


@viewing()
def not_fresh(actor: Actor, *, most_judged: int) -> tuple[list[Status], bool]:
    """Those that failed, then the stale and running; and whether every result is accounted for.

    Judging a subject that no worker has confirmed means reading all its inputs, so it is done for at most
    ``most_judged`` of each calculation, those with a pending or failed job first.
    """
    confirmations = confirmations_in_use()
    unverified = confirmations.unverified() if confirmations else None
    found: list[Status] = []
    complete = True
    for declared in calculations():
        if unverified is not None and declared.name not in unverified:
            continue
        jobs = Job.objects.filter(calculation=declared.name, subject_id=OuterRef("pk"))
        suspect = Exists(jobs.filter(Q(requested__gt=F("handled")) | ~Q(error="")))
        subjects = declared.subjects().filter(pk__in=declared.model.objects.restrict(actor))
        subjects = subjects.exclude(pk__in=confirmations.confirmed(declared.name)) if confirmations else subjects
        pks = list(subjects.order_by(suspect.desc(), "pk").values_list("pk", flat=True)[: most_judged + 1])
        complete &= len(pks) <= most_judged
        found += [status for status in statuses(declared.name, pks).values() if not status.fresh]
    return sorted(found, key=lambda status: status.state is not State.FAILED), complete
