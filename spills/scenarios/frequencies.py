"""Where a scenario's frequency comes from. It is entered, or it follows a source that another app registers here."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from core.calculations.status import UpstreamPending
from core.errors import InputError
from core.formatting import as_entered
from core.models import Audited
from core.text import fold, suggestion
from spills.scenarios._types import FrequencyBasis, NoBasis
from spills.scenarios.models import Scenario

ENTERED = "entered"


@dataclass(frozen=True)
class Frequency:
    """All of it enters the fingerprint of the risk indexes, so it holds no time and no result's number."""

    per_year: float
    explanation: str = ""  # A sentence that says where the figure comes from. Empty if it was entered.
    assumed: Sequence[str] = ()  # What a reader must know about the source, such as illustrative inputs.
    basis: FrequencyBasis | NoBasis = field(default_factory=lambda: NoBasis())


@dataclass(frozen=True)
class Kind:
    """One kind of source. A scenario names it in ``frequency_source``, and says which one in ``frequency_of``."""

    name: str
    # By primary key. It reads results with ``require``, and raises InputError for a source that is gone.
    read: Callable[[Sequence[Scenario]], Mapping[int, Frequency]]
    check: Callable[[Scenario], object]  # Raises InputError if ``frequency_of`` is badly written.
    watches: Mapping[type[Audited] | str, str | None] = field(default_factory=dict)  # With lookups from a scenario.


kinds: dict[str, Kind] = {}


def register(kind: Kind) -> None:
    kinds[kind.name] = kind


def kind_named(name: str) -> Kind | None:
    """None for an entered frequency."""
    wanted = fold(name).replace(" ", "_").replace("-", "_")
    if wanted in ("", ENTERED):
        return None
    if wanted not in kinds:
        raise InputError(f"is no source of frequencies.{suggestion(wanted, kinds)} Use: {', '.join([ENTERED, *kinds])}")
    return kinds[wanted]


def problems(scenario: Scenario) -> Iterable[tuple[str, str]]:
    """By column, for the table's check."""
    try:
        kind = kind_named(scenario.frequency_source)
    except InputError as error:
        yield "frequency_source", str(error)
        return
    if kind is None:
        if scenario.frequency_factor not in (None, 1):
            yield "frequency_factor", "multiplies a source's frequency only. Name a frequency_source, or clear it"
        return
    try:
        kind.check(scenario)
    except InputError as error:
        yield "frequency_of", str(error)


def read(scenarios: Iterable[Scenario]) -> dict[int, Frequency]:
    """The frequencies in use, by primary key, for a calculation's ``inputs``: a stale source makes the caller stale."""
    found: dict[int, Frequency] = {}
    derived: dict[str, list[Scenario]] = {}
    for scenario in scenarios:
        if kind := kind_named(scenario.frequency_source):
            derived.setdefault(kind.name, []).append(scenario)
        else:
            found[scenario.pk] = Frequency(scenario.frequency_per_year)
    for name, own in derived.items():
        sources = kinds[name].read(own)
        found |= {scenario.pk: _scaled(sources[scenario.pk], scenario.frequency_factor) for scenario in own}
    return found


def current(scenarios: Iterable[Scenario]) -> dict[int, Frequency]:
    """As ``read``, outside a calculation: a source that is not fresh raises InputError."""
    try:
        return read(scenarios)
    except UpstreamPending as pending:
        source = pending.upstream
        state = f"failed: {source.error}" if source.error else "is being computed from changed inputs"
        what = f"{source.calculation.title.lower()} of {source.subject}"
        raise InputError(f"Frequencies follow the {what}, which {state}".removesuffix(".") + ".") from None


def _scaled(source: Frequency, factor: float | None) -> Frequency:
    if factor is None or factor == 1:
        return source
    explanation = f"{source.explanation} Multiplied by the scenario's factor, {as_entered(factor)}."
    basis = source.basis.copy()
    if "factor" in basis:
        basis["factor"] = factor
    return replace(source, per_year=source.per_year * factor, explanation=explanation, basis=basis)
