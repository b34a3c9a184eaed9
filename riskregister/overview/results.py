"""Which results are stale or failed."""

from collections import Counter

from core import calculations
from core.access import Actor
from core.calculations import State, Status
from core.tables import table_of
from riskregister.overview.answers import BAD, DOUBTFUL, GOOD, NEUTRAL, Answer, Item

MOST_CHECKED = 100  # Per calculation, of the results that no worker has confirmed.
TOPIC, QUESTION = "results", "Results"


def _item(status: Status) -> Item:
    table = table_of(status.calculation.model)
    route, arguments = ("core:detail", (table.name, status.subject.pk)) if table else ("", ())
    return Item(f"{status.calculation.title} of {status.subject}", route, arguments, status=status)


def results(actor: Actor, *, any_computed: bool) -> Answer:
    behind, complete = calculations.not_fresh(actor, most_judged=MOST_CHECKED)
    # A cause stands before the results that only wait for it.
    behind.sort(key=lambda each: (each.state is not State.FAILED, each.waiting_for is not None))
    counts = Counter(each.state for each in behind)
    note = "" if complete else "No worker has confirmed the others, and there are too many to check here."
    if behind:
        headline = ", ".join(f"{n:,} {state}" for state, n in counts.items())
        if not complete:
            headline = f"At least {headline}"
        tone = BAD if State.FAILED in counts else DOUBTFUL
        return Answer(TOPIC, QUESTION, headline, tone, [_item(each) for each in behind], note=note)
    if not complete:
        return Answer(TOPIC, QUESTION, "Not known", DOUBTFUL, note=f"Those that were checked are fresh. {note}")
    if not any_computed:
        return Answer(TOPIC, QUESTION, "None yet", NEUTRAL, note="An installation gets results from its scenarios.")
    return Answer(TOPIC, QUESTION, "None stale or failed", GOOD, note="Every result reflects today's inputs.")
