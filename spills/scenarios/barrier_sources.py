"""The two ways in which barriers give a spill scenario its frequency."""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property, partial
from typing import Any, NamedTuple

from barriers.escalation import analysis, bindings
from barriers.escalation._types import EscalationInputs
from barriers.escalation.calculations import ESCALATION
from barriers.escalation.evaluation import BoundNetwork
from barriers.escalation.selectors import barrier_names
from barriers.register._types import BarrierData, LeakYear
from barriers.register.calculations import BARRIER_PFD, LEAK_FREQUENCY
from barriers.register.estimates import Barriers
from core._json_rows import json_row
from core.calculations import require
from core.errors import InputError
from core.formatting import as_entered, significant
from core.intake import Number, parse_value
from core.text import fold
from installations.models import Installation
from riskcalc.leaks import SIZES
from spills.scenarios import barrier_frequency
from spills.scenarios._types import BarrierBasis, FrequencyBasis, NetworkBasis, Reached, Start
from spills.scenarios.frequencies import ENTERED, Frequency, Kind, register
from spills.scenarios.models import MAX_FREQUENCY_PER_YEAR, Scenario

BARRIERS, NETWORK, LEAKS = "barriers", "network", "leaks"
MAX_BARRIERS = 12
_LEAK_WORDS = {LEAKS: "", **{f"{size} {LEAKS}": size for size in SIZES}}
_START = f"a frequency per year, or one of: {', '.join(_LEAK_WORDS)}"


class Initiating(NamedTuple):
    name: str  # ENTERED, or one of _LEAK_WORDS.
    per_year: float | None = None

    @classmethod
    def parse(cls, text: str) -> "Initiating":
        if (words := " ".join(fold(text).split())) in _LEAK_WORDS:
            return cls(words)
        try:
            number = parse_value(Number(minimum=0, maximum=MAX_FREQUENCY_PER_YEAR), text)
        except InputError as error:
            raise InputError(f"must start with {_START}, and then a semicolon ({error})") from None
        if number is None:
            raise InputError(f"must start with {_START}")
        return cls(ENTERED, float(str(number)))


def barrier_choice(scenario: Scenario, known: Sequence[str]) -> tuple[Initiating, list[str]]:
    """From "INITIATING; BARRIER; BARRIER". A leak history needs no barrier after it."""
    first, *typed = (part.strip() for part in scenario.frequency_of.split(";"))
    initiating, what = Initiating.parse(first), "an active element or system of the installation"
    names = [bindings.match("frequency_of", name, known, what) for name in typed if name]
    if not names and initiating.name == ENTERED:
        raise InputError("must name the barriers that have to fail, such as 0.05; Shut-off valve; Bund")
    if len(set(names)) < len(names) or len(names) > MAX_BARRIERS:
        raise InputError(f"must name each barrier once, and at most {MAX_BARRIERS}")
    return initiating, names


def node_choice(scenario: Scenario) -> tuple[Initiating, str, str]:
    """From "NODE = STATE", which is per leak, or "FREQUENCY; NODE = STATE"."""
    first, _, last = scenario.frequency_of.strip("; ").rpartition(";")
    node, _, state = (part.strip() for part in last.partition("="))
    if not (node and state):
        raise InputError("must be NODE = STATE, such as escalation = yes, or FREQUENCY; NODE = STATE")
    initiating = Initiating.parse(first or LEAKS)
    if _LEAK_WORDS.get(initiating.name):
        raise InputError("cannot start from one size of leaks: the network's probabilities are per leak of any size")
    return initiating, node, state


def _reached(register: BarrierData, names: Iterable[str]) -> tuple[Reached, list[str]]:
    """The present PFDs and the systems below these barriers, and what a reader must know about them."""
    barriers = Barriers(register)
    reached = barriers.below(names)
    known = {name: barriers.estimate(name) for name in barriers.elements if name in reached}
    notes = [f"The PFD of {name} is assumed." for name, each in known.items() if each and each.assumed]
    notes += [f"{name} is out of service, so its PFD is 1." for name in barriers.out_of_service() if name in known]
    pfds = {name: each.pfd if each else None for name, each in known.items()}
    return {"pfds": pfds, "systems": {name: each for name, each in barriers.systems.items() if name in reached}}, notes


class _Site:
    """One installation's results, each read once and only if a scenario follows it."""

    def __init__(self, installation: Installation) -> None:
        self.installation = installation

    @cached_property
    def register(self) -> BarrierData:
        return require(BARRIER_PFD, self.installation).inputs

    @cached_property
    def escalation(self) -> EscalationInputs:
        return require(ESCALATION, self.installation).inputs

    @cached_property
    def leak_years(self) -> list[LeakYear]:
        return require(LEAK_FREQUENCY, self.installation).output["years"]

    def initiating(self, chosen: Initiating) -> Frequency:
        """The frequency of the initiating event. Its explanation is a phrase."""
        if chosen.per_year is not None:
            return Frequency(chosen.per_year, f"{as_entered(chosen.per_year)} initiating events a year")
        latest = self.leak_years[-1] if self.leak_years else None
        if latest is None or latest["frequency_per_year"] is None:
            raise InputError("The leak history gives no frequency. Add leak-history, or state one in stated-leaks.")
        per_year, used = latest["frequency_per_year"], ["frequency"]
        if size := _LEAK_WORDS[chosen.name]:
            if latest["size_basis"] == "prior":
                raise InputError("The leak history records no sizes. Add some, or start from all leaks.")
            shares = {"small": latest["small_share"], "medium": latest["medium_share"], "large": latest["large_share"]}
            per_year *= shares[size]
            used.append("size")
        notes = [f"The leak {each} is assumed." for each in used if each in (latest["assumed"] or "")]
        return Frequency(per_year, f"{significant(per_year)} {chosen.name} a year from the leak history", notes)


def _start(chosen: Initiating, initiating: Frequency) -> Start:
    return {"initiating": chosen.name, "initiating_per_year": initiating.per_year, "factor": 1.0}


def _frequency(initiating: Frequency, basis: FrequencyBasis, event: str, notes: list[str]) -> Frequency:
    probability = float(barrier_frequency.probabilities(basis)[0])
    times = f", times {significant(probability)} that {event}" if event else ""
    explanation = f"Follows {initiating.explanation}{times}."
    return Frequency(initiating.per_year * probability, explanation, [*initiating.assumed, *notes], basis)


def _through_barriers(site: _Site, scenario: Scenario) -> Frequency:
    named = scenario.frequency_of.partition(";")[2].strip("; ")
    data: BarrierData = site.register if named else {"elements": {}, "systems": {}, "last_leak_year": None}
    chosen, names = barrier_choice(scenario, [*data["elements"], *data["systems"]])
    reached, notes = _reached(data, names)
    event = f"{' and '.join(names)} {'fail' if names[1:] else 'fails'}" if names else ""
    initiating = site.initiating(chosen)
    basis: BarrierBasis = {**_start(chosen, initiating), **reached, "barriers": names}
    return _frequency(initiating, basis, event, notes)


def _through_network(site: _Site, scenario: Scenario) -> Frequency:
    chosen, node, state = node_choice(scenario)
    inputs = site.escalation
    bound = BoundNetwork(inputs | {"outcome": (node, state)})
    relevant = {node.name for node in bound.relevant}
    pairs = zip(inputs["bindings"], bound.bindings, strict=True)
    used = [(row, each) for row, each in pairs if each.rows.node in relevant]
    reached, notes = _reached(inputs["barriers"], [each.barrier for _, each in used if each.barrier])
    shares = {to: each for to, each in bound.leak_shares(None).items() if any(to == b.to for _, b in used)}
    notes += [f"The shares by {to.replace('_', ' ')} are assumed." for to, each in shares.items() if each.assumed]
    sources = analysis.sources(bound, None, bound.values(None))
    if tables := [each["input"] for each in sources if each["assumed"] and each["basis"] in ("table", "fallback")]:
        notes.append(f"The network's tables are assumed for: {', '.join(dict.fromkeys(tables))}.")
    initiating = site.initiating(chosen)
    basis: NetworkBasis = {
        **_start(chosen, initiating),
        **reached,
        "network": inputs["network"],
        "bindings": [row for row, _ in used],
        "outcome": json_row(bound.node, bound.state),
        "shares": {to: list(each.shares.values()) for to, each in shares.items()},
    }
    return _frequency(initiating, basis, f"the network's node {bound.node} is in the state {bound.state}", notes)


def _read(derive: Callable[[_Site, Scenario], Frequency], scenarios: Sequence[Scenario]) -> dict[int, Frequency]:
    sites: dict[int, _Site] = {}
    found = {}
    for scenario in scenarios:
        if scenario.installation_id not in sites:
            sites[scenario.installation_id] = _Site(scenario.installation)
        try:
            found[scenario.pk] = derive(sites[scenario.installation_id], scenario)
        except (InputError, ValueError) as error:
            raise InputError(f"The frequency of {scenario.code} cannot be derived. {error}") from None
    return found


def _check_barriers(scenario: Scenario) -> None:
    barrier_choice(scenario, barrier_names(scenario.installation))


_LEAKS: dict[Any, str | None] = {LEAK_FREQUENCY: "installation"}
register(Kind(BARRIERS, partial(_read, _through_barriers), _check_barriers, {BARRIER_PFD: "installation", **_LEAKS}))
register(Kind(NETWORK, partial(_read, _through_network), node_choice, {ESCALATION: "installation", **_LEAKS}))
