"""The report that sets two installations side by side."""

from controls.designs.comparison import CALCULATIONS, Comparison
from core import audit, calculations
from core.access import Actor
from core.calculations import State
from core.db import snapshot
from installations.models import Installation
from reports.document import Document, Part, Section
from reports.selectors import StaleResultError, time_of

MOST_INPUTS = 500


def html(keys: tuple[int, int], actor: Actor) -> str:
    """Stale results are computed first. A failed one is left out, and the report says why."""
    for name in CALCULATIONS:
        calculations.refresh(name, keys)
    with snapshot():
        head = audit.head()
        first, second = (Installation.objects.restrict(actor).get(pk=pk) for pk in keys)
        both = Comparison(first, second, actor)
        if any(each.state in (State.STALE, State.RUNNING) for each in both.statuses):
            raise StaleResultError("Results are still being computed from changed inputs. Try again shortly.")
        context = {"comparison": both, "figures": both.figures, "notices": both.notices}
        context |= {"inputs": both.inputs[:MOST_INPUTS], "charts": both.charts}
        used = {"statuses": [each for each in both.statuses if each.fresh], "head": head, "name_subjects": True}
        sections = [
            Section("Results", "controls/designs/_figures.html", context),
            Section("Differences in inputs", "controls/designs/_inputs.html", context),
        ]
        if both.charts:
            sections.append(Section("Risk curves", "reports/sections/compared_curves.html", context))
        sections.append(Section("Audit trail", "reports/sections/provenance.html", used))
        operators = " and ".join(dict.fromkeys(each.operator.name for each in (first, second)))
        return Document(
            "Design comparison", [Part(f"{first} and {second}", operators, sections)], head, time_of(head)
        ).html()
