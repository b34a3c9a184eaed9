"""Opening every kind of page over HTTP, one at a time."""

import re
import statistics
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from benchmarks import harness
from benchmarks.scale.generated import PER_OPERATOR, installation_name
from benchmarks.scale.serving import Answer, Site, Visitor
from benchmarks.scale.visits import Visit, visits
from core.views.panels import HEADER
from installations.models import Installation

TARGET_MS = 200
SLOWEST = 12
REFUSAL = "Narrow it with a filter"
# A new web process imports libraries and compiles templates on its first pages. These are not measured.
WARM_UP = ("/", "/tables/oils/", "/tables/installations/?name=Goliat", "/api/v1/tables/oils/rows")


@dataclass(frozen=True)
class Sample:
    kind: str
    name: str
    answer: Answer

    @property
    def ms(self) -> float:
        return 1000 * self.answer.seconds


def _open(role: str, visitor: Visitor, visit: Visit) -> Iterator[Sample]:
    answer, name = visitor.get(visit.url), f"{role}: {visit.kind}: {visit.name}".strip()
    refused = answer.status == 400 and REFUSAL in answer.text
    harness.expect(answer.status == 200 or refused, f"{visit.url} answered {answer.status} to the {role}")
    watches = re.findall(rf'"{HEADER}": "([^"]+)"', answer.text) if visit.polled else []
    yield Sample("Refused: too many rows to sort or search" if refused else visit.kind, name, replace(answer, text=""))
    for number, watch in enumerate(watches):
        polled = visitor.get(visit.url, {HEADER: watch})
        harness.expect(polled.status == 204, f"a poll of {visit.url} found news in a register at rest")
        yield Sample("Panel poll", f"{name}: poll {number}", polled)


def measure(site: Site, *, only: str = "") -> list[Sample]:
    unmeasured = Installation.objects.get(name=installation_name(PER_OPERATOR * 3))
    for url in [*WARM_UP, f"/tables/installations/{unmeasured.pk}/"] * 6:  # Often enough to reach each process.
        site.visitors["administrator"].get(url)
    return [
        sample
        for role, visitor in site.visitors.items()
        for visit in list(visits(visitor.user))
        if re.search(only, visit.kind)
        for sample in _open(role, visitor, visit)
    ]


def percentile(values: Sequence[float], share: float) -> float:
    """The least value that this share of the values do not exceed."""
    ordered = sorted(values)
    return ordered[-int((1 - share) * len(ordered) + 1e-9) - 1]


def summary(samples: Sequence[Sample]) -> Iterator[Sequence[object]]:
    yield (
        "page",
        "requests",
        "p50 (ms)",
        "p95 (ms)",
        "worst (ms)",
        "median web CPU (ms)",
        "most queries",
        "most sent (kB)",
    )
    kinds = {kind: [each for each in samples if each.kind == kind] for kind in sorted({each.kind for each in samples})}
    for kind, own in {**kinds, "**All**": list(samples)}.items():
        ms, answers = [each.ms for each in own], [each.answer for each in own]
        times = (percentile(ms, 0.5), percentile(ms, 0.95), max(ms), 1000 * statistics.median(a.cpu_s for a in answers))
        most = max(each.queries for each in answers), round(max(each.sent_bytes for each in answers) / 1000)
        yield kind, len(own), *map(round, times), *most


def slowest(samples: Sequence[Sample]) -> Iterator[Sequence[object]]:
    yield (
        f"slowest of the {sum(each.ms > TARGET_MS for each in samples)} over {TARGET_MS} ms",
        "ms",
        "web CPU (ms)",
        "queries",
    )
    for each in sorted(samples, key=lambda each: -each.ms)[:SLOWEST]:
        yield each.name, round(each.ms), round(1000 * each.answer.cpu_s), each.answer.queries


def line(sample: Sample) -> str:
    """Milliseconds, the web process's share of them, queries, and the request."""
    return f"{sample.ms:.0f}\t{1000 * sample.answer.cpu_s:.0f}\t{sample.answer.queries}\t{sample.name}\n"


def query_counts(samples: Sequence[Sample]) -> dict[str, int]:
    return {each.name: each.answer.queries for each in samples}


def compared(counts: dict[str, int], others: dict[str, int]) -> Iterator[Sequence[object]]:
    """The requests that made more queries here."""
    both = sorted(counts.keys() & others.keys())
    grown = [name for name in both if counts[name] > others[name]]
    yield f"{len(grown)} of {len(both)} requests made more queries than in the other register", "there", "here"
    yield from ((name, others[name], counts[name]) for name in grown)
