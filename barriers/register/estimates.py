"""PFDs and leak figures from ``selectors.barrier_inputs`` and ``selectors.leak_inputs``. No database.

A year without data keeps the figure of the last year that has some. Nothing is carried backwards.
"""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from barriers.register._types import BarrierData, ElementInputs, LeakInputs, StatedLeaksRow, SystemInputs
from riskcalc import leaks, reliability
from riskcalc.errors import InvalidInputError
from riskcalc.reliability import Beta, Block, Floats

MAX_DEPTH = 10
MAX_PLACES = 2000


class UnknownError(InvalidInputError):
    """A figure has no data to rest on. The message names what is missing."""


class StructureError(InvalidInputError):
    """A system contains itself, or is too large."""


def _generator(seed: int, name: str) -> np.random.Generator:
    """One stream per name, so that adding an element leaves the samples of the others as they were."""
    return np.random.default_rng([seed, int.from_bytes(hashlib.sha256(name.encode()).digest()[:8])])


@dataclass(frozen=True)
class Estimate:
    """An element's PFD in a year."""

    pfd: float
    basis: str  # "tests", "stated", "prior" or "out_of_service".
    data_year: int | None = None
    assumed: bool = False
    posterior: Beta | None = None  # None where the figure has no interval.


class Barriers:
    """An installation's elements and systems, by name. The year None is the present, even where no year has data."""

    def __init__(self, inputs: BarrierData) -> None:
        self.elements: Mapping[str, ElementInputs] = inputs["elements"]
        self.systems: Mapping[str, SystemInputs] = inputs["systems"]
        if twice := sorted(self.elements.keys() & self.systems.keys()):
            raise InvalidInputError(f"{twice[0]} names both an element and a system. Rename one.")
        years = {row[0] for each in self.elements.values() for row in each["tests"] + each["stated"]}
        last_leak_year = inputs["last_leak_year"]
        if last_leak_year and last_leak_year > max(years, default=0):
            years.add(last_leak_year)
        self.years: list[int] = sorted(years)
        self.present_year: int | None = max(years, default=None)
        self._blocks: dict[str, tuple[Block, int]] = {}

    def is_present(self, year: int | None) -> bool:
        return year is None or self.present_year is None or year >= self.present_year

    def out_of_service(self, year: int | None = None) -> list[str]:
        """The elements whose PFD counts as 1 in that year."""
        return [name for name, each in self.elements.items() if each["out_of_service"] and self.is_present(year)]

    def estimate(self, name: str, year: int | None = None, *, in_service: bool = False) -> Estimate | None:
        """None if unknown. In one year, tests win over a stated PFD. ``in_service`` ignores the present status."""
        element = self.elements[name]
        if element["out_of_service"] and self.is_present(year) and not in_service:
            return Estimate(1.0, "out_of_service", self.present_year)
        until = (self.present_year or 0) if year is None else year
        counts = {when: (tests, failures) for when, tests, failures in element["tests"] if tests and when <= until}
        stated = max((row for row in element["stated"] if row[0] <= until), default=None)
        if stated and stated[0] > max(counts, default=0):
            return Estimate(stated[1], "stated", stated[0], stated[2])
        generic_pfd, prior, assumed = element["prior_pfd"], reliability.JEFFREYS, False
        if generic_pfd is not None:
            prior, assumed = reliability.generic_prior(generic_pfd, element["prior_weight"]), element["prior_assumed"]
        if not counts:
            return None if generic_pfd is None else Estimate(generic_pfd, "prior", None, assumed, prior)
        known = reliability.posterior(
            counts, max(counts), prior, window_years=element["window_years"], discount=element["discount"] or 1.0
        )
        return Estimate(known.mean, "tests", max(counts), assumed, known)

    def estimates(self, year: int | None = None, *, in_service: bool = False) -> dict[str, Estimate]:
        """Unknown elements are left out, here and in the two methods below."""
        return {name: each for name in self.elements if (each := self.estimate(name, year, in_service=in_service))}

    def element_pfds(self, year: int | None = None, *, in_service: bool = False) -> dict[str, float]:
        return {name: each.pfd for name, each in self.estimates(year, in_service=in_service).items()}

    def element_samples(self, year: int | None, size: int, seed: int) -> dict[str, Floats]:
        """Draws from each posterior. A PFD that has no interval is repeated."""
        return {
            name: _generator(seed, name).beta(each.posterior.a, each.posterior.b, size)
            if each.posterior
            else np.full(size, each.pfd)
            for name, each in self.estimates(year).items()
        }

    def below(self, names: Iterable[str]) -> set[str]:
        """These barriers, and every system and element that they rest on. Loops and retired members do no harm."""
        waiting, reached = list(names), set()
        while waiting:
            reached.add(name := waiting.pop())
            if name in self.systems:
                waiting += [each for each, _ in self.systems[name]["members"] if each not in reached]
        return reached

    def elements_of(self, name: str) -> list[str]:
        """The elements that an element's or a system's PFD rests on."""
        return [name] if name in self.elements else sorted({each for each, _ in self.block(name).places()})

    def pfd(self, name: str, element_pfds: Mapping[str, ArrayLike]) -> Floats:
        """An element's or a system's PFD from these element PFDs, numbers or arrays. Raises UnknownError."""
        if missing := [each for each in self.elements_of(name) if each not in element_pfds]:
            raise UnknownError(f"No tests, stated PFD or prior for {', '.join(missing)}.")
        if name in self.elements:
            return np.asarray(element_pfds[name], dtype=float)
        try:
            return self.block(name).pfd(element_pfds)
        except InvalidInputError as error:
            raise InvalidInputError(f"{name}: {error}") from error

    def block(self, name: str, path: tuple[str, ...] = ()) -> Block:
        """A system's structure. ``path`` holds the systems around it."""
        if name in path:
            raise StructureError(f"{name} contains itself: {' > '.join((*path[path.index(name) :], name))}.")
        block, depth = self._blocks.get(name, (None, 1))
        if len(path) + depth > MAX_DEPTH:
            raise StructureError(f"{path[0]} has more than {MAX_DEPTH} levels of systems.")
        if block:
            return block
        if name not in self.systems:
            raise UnknownError(f"{name}{f', a member of {path[-1]},' if path else ''} is retired or does not exist.")
        system = self.systems[name]
        if not system["members"]:
            raise UnknownError(f"{name} has no members.")
        members = tuple(
            (each if each in self.elements else self.block(each, (*path, name)), count)
            for each, count in system["members"]
        )
        n = sum(count for _, count in members)
        k = {"series": n, "parallel": 1}.get(system["logic"], system["k"] or 0)
        if k > n:
            raise UnknownError(f"{name} needs {k} working items, but has {n}.")
        # Without redundancy, a common cause would lower the PFD.
        block = Block(k, members, system["common_cause"] if k < n else 0.0)
        if sum(1 for _ in block.places()) > MAX_PLACES:
            raise StructureError(f"{name} has more than {MAX_PLACES:,} members in all.")
        below = (self._blocks[each][1] for each, _ in system["members"] if each in self._blocks)
        self._blocks[name] = (block, 1 + max(below, default=0))
        return block


@dataclass(frozen=True)
class Frequency:
    per_year: float
    basis: str  # "counts" or "stated".
    data_year: int
    assumed: bool = False
    posterior: leaks.Gamma | None = None

    def samples(self, size: int, seed: int) -> Floats:
        if self.posterior is None:
            return np.full(size, self.per_year)
        return _generator(seed, "\nfrequency").gamma(self.posterior.shape, 1 / self.posterior.exposure_years, size)


@dataclass(frozen=True)
class Shares:
    shares: dict[str, float]  # By class, in the order of SIZES or PHASES.
    basis: str  # "counts", "stated", or "prior": equal shares, where nothing is known. Those are assumed.
    data_year: int | None
    assumed: bool = False
    posterior: tuple[float, ...] | None = None

    def samples(self, size: int, seed: int) -> Floats:
        """One row per sample, one column per class."""
        if self.posterior is None:
            return np.tile(list(self.shares.values()), (size, 1))
        return _generator(seed, "\n".join(self.shares)).dirichlet(self.posterior, size)


class Leaks:
    """An installation's leak history. In one year, counts win over a stated figure."""

    def __init__(self, inputs: LeakInputs) -> None:
        self.counts = inputs["counts"]
        self.exposure: dict[int, float] = dict(inputs["exposure"])
        self.stated = inputs["stated"]
        self.years: list[int] = sorted({*self.exposure, *(row[0] for row in self.stated)})

    def _stated(self, quantity: str, after: int, until: int) -> StatedLeaksRow | None:
        return max((row for row in self.stated if row[1] == quantity and after < row[0] <= until), default=None)

    def frequency(self, year: int) -> Frequency | None:
        """None if unknown."""
        observed = [when for when in self.exposure if when <= year]
        stated = self._stated("frequency", max(observed, default=0), year)
        if stated and not isinstance(stated[2], Sequence):
            return Frequency(stated[2], "stated", stated[0], stated[3])
        if not observed:
            return None
        count = sum(row[3] for row in self.counts if row[0] <= year)
        known = leaks.frequency(count, sum(self.exposure[when] for when in observed))
        return Frequency(known.mean, "counts", max(observed), posterior=known)

    def sizes(self, year: int) -> Shares:
        return self._shares("size", leaks.SIZES, year)

    def phases(self, year: int) -> Shares:
        return self._shares("phase", leaks.PHASES, year)

    def _shares(self, quantity: str, classes: tuple[str, ...], year: int) -> Shares:
        column = 1 if quantity == "size" else 2
        rows = [row for row in self.counts if row[0] <= year and row[column] and row[3]]
        last = max((row[0] for row in rows), default=None)
        stated = self._stated(quantity, last or 0, year)
        if stated and isinstance(stated[2], Sequence):
            return Shares(dict(zip(classes, leaks.shares(stated[2]), strict=True)), "stated", stated[0], stated[3])
        known = leaks.dirichlet([sum(row[3] for row in rows if row[column] == name) for name in classes])
        found = Shares(dict(zip(classes, leaks.shares(known), strict=True)), "counts", last, posterior=known)
        return found if rows else replace(found, basis="prior", assumed=True)
