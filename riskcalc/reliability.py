"""Probability of failure on demand (PFD): estimates from tests, systems of elements, SIL bands and trends.

>>> valve = posterior({2024: (4, 0)}, year=2024)  # Four tests, and no failure.
>>> valve.mean, round(float(series([valve.mean], counts=[2])), 6)
(0.1, 0.19)
"""

from __future__ import annotations

import itertools
import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from riskcalc.errors import InvalidInputError

METHOD_VERSION = 1  # Raise it whenever the same arguments would give another result.

Floats = NDArray[np.float64]
Counts = Mapping[int, tuple[int, int]]  # By year: tests, failures.

QUANTILES = (0.05, 0.95)
MAX_ITEMS = 1000
MAX_SHARED = 8
MAX_EXACT_FAILURES = 50


@dataclass(frozen=True)
class Beta:
    """What is known of a PFD. `mean` is the estimate, and `interval` its 5 % and 95 % quantiles.

    Parameters
    ----------
    a, b
        The distribution's parameters, above 0. They count as failed and as passed tests.
    """

    a: float
    b: float

    def __post_init__(self) -> None:
        if not (0 < self.a < math.inf and 0 < self.b < math.inf):
            raise InvalidInputError("Both parameters of a Beta distribution must be above 0.")

    @property
    def mean(self) -> float:
        return self.a / (self.a + self.b)

    @property
    def interval(self) -> tuple[float, float]:
        """The 5 % and 95 % quantiles."""
        from scipy.special import betaincinv

        low, high = betaincinv(self.a, self.b, QUANTILES)
        return float(low), float(high)


JEFFREYS = Beta(0.5, 0.5)


def generic_prior(pfd: float, weight: float | None = None) -> Beta:
    """A prior with mean `pfd` that counts as `weight` tests. By default it counts as half a failure, like JEFFREYS.

    Parameters
    ----------
    pfd
        A probability, above 0 and below 1.
    weight
        A number of tests.

    Returns
    -------
    Beta
        A prior for `posterior`.

    References
    ----------
    An addition of ours to Bubbico, Lee, Moscati and Paltrinieri (2020), Safety Science, who take PFDs as given: see
    docs/methods/barriers.md.
    """
    if not 0 < pfd < 1:
        raise InvalidInputError("A generic PFD must be above 0 and below 1.")
    weight = 0.5 / min(pfd, 1 - pfd) if weight is None else weight
    return Beta(weight * pfd, weight * (1 - pfd))


def posterior(
    counts: Counts, year: int, prior: Beta = JEFFREYS, *, window_years: int | None = None, discount: float = 1.0
) -> Beta:
    """The prior updated by the tests up to `year`. Tests of `age` years count `discount ** age` inside the window.

    Parameters
    ----------
    counts
        By year, the numbers of tests and of failures.
    year
        The last year that counts.
    prior
        Jeffreys' Beta(0.5, 0.5) by default.
    window_years
        How many years count, `year` among them. None is all.
    discount
        Above 0 and at most 1.

    Returns
    -------
    Beta
        What is known of the PFD in that year.

    References
    ----------
    An addition of ours to Bubbico, Lee, Moscati and Paltrinieri (2020), Safety Science, who take PFDs as given: see
    docs/methods/barriers.md.
    """
    if not 0 < discount <= 1 or (window_years is not None and window_years < 1):
        raise InvalidInputError("A discount is above 0 and at most 1, and a window is at least 1 year.")
    _check_counts(counts)
    a, b = prior.a, prior.b
    for tested, (tests, failures) in sorted(counts.items()):
        age = year - tested
        if 0 <= age < (window_years or math.inf):
            a += discount**age * failures
            b += discount**age * (tests - failures)
    return Beta(a, b)


def _check_counts(counts: Counts) -> None:
    for year, (tests, failures) in counts.items():
        if not 0 <= failures <= tests:
            raise InvalidInputError(f"{year}: {failures} failures in {tests} tests is impossible.")


def sil_limit(level: int) -> float:
    """A low-demand SIL needs a PFD below this."""
    if level not in (1, 2, 3, 4):
        raise InvalidInputError("A SIL is 1, 2, 3 or 4.")
    return float(f"1e-{level}")


def sil(pfd: float) -> int:
    """The low-demand band: SIL n is from 10^-(n+1) up to 10^-n. 0 is no SIL, and nothing is better than 4.

    Parameters
    ----------
    pfd
        A probability.

    Returns
    -------
    int
        The safety integrity level, from 0 to 4.

    References
    ----------
    The low-demand bands, as docs/methods/barriers.md applies them.
    """
    return sum(pfd < sil_limit(level) for level in (1, 2, 3, 4))


def k_out_of_n(
    k: int, pfds: Sequence[ArrayLike], counts: Sequence[int] | None = None, common_cause: float = 0.0
) -> Floats:
    """The probability that fewer than k items work. Member i is `counts[i]` like items; its PFD may be an array.

    Beta-factor model: one cause fails every item with probability q = common_cause x the lowest PFD. Otherwise the
    items fail independently with (p - q) / (1 - q), so that each keeps its own PFD p.

    Parameters
    ----------
    k
        How many items must work.
    pfds
        Each member's PFD: a probability, or an array of them.
    counts
        How many like items each member stands for. One by default.
    common_cause
        The beta factor, from 0 to 1.

    Returns
    -------
    array
        The system's PFD, in the shape of the members' PFDs.

    References
    ----------
    The beta-factor model, as docs/methods/barriers.md states it.
    """
    counts = [1] * len(pfds) if counts is None else counts
    n = sum(counts)
    if not pfds or len(counts) != len(pfds) or min(counts) < 1 or n > MAX_ITEMS:
        raise InvalidInputError(f"A system needs from 1 to {MAX_ITEMS:,} items.")
    if not 1 <= k <= n:
        raise InvalidInputError(f"It needs {k} working items, but has {n}.")
    p = np.array(np.broadcast_arrays(*pfds), dtype=float)
    if not (np.all((p >= 0) & (p <= 1)) and 0 <= common_cause <= 1):
        raise InvalidInputError("A PFD and a common-cause factor lie from 0 to 1.")
    common = common_cause * p.min(axis=0)
    own = np.repeat((p - common) / np.where(common < 1, 1 - common, 1), counts, axis=0)
    # Count whichever is fewer, failures or working items. Only sums of products, so tiny PFDs keep their digits.
    fatal = n - k + 1
    independent = _tally(own, 1 - own, fatal)[-1] if fatal <= k else _tally(1 - own, own, k)[:-1].sum(axis=0)
    return np.asarray(np.minimum(common + (1 - common) * independent, 1.0))


def _tally(hits: Floats, misses: Floats, most: int) -> Floats:
    """The probabilities of 0, 1, ... and of `most` or more independent events."""
    tally = np.zeros((most + 1, *hits.shape[1:]))
    tally[0] = 1
    for hit, miss in zip(hits, misses, strict=True):
        moved = tally[:-1] * hit
        tally[:-1] *= miss
        tally[1:] += moved
    return tally


def series(pfds: Sequence[ArrayLike], counts: Sequence[int] | None = None) -> Floats:
    """Every item must work: 1 - (1 - p)^n for like items.

    Parameters
    ----------
    pfds
        Each member's PFD: a probability, or an array of them.
    counts
        How many like items each member stands for. One by default.

    Returns
    -------
    array
        The system's PFD, in the shape of the members' PFDs.

    References
    ----------
    Bubbico, Lee, Moscati and Paltrinieri (2020), Safety Science, section 4.2.6.
    """
    return k_out_of_n(len(pfds) if counts is None else sum(counts), pfds, counts)


def parallel(pfds: Sequence[ArrayLike], counts: Sequence[int] | None = None, common_cause: float = 0.0) -> Floats:
    """One working item is enough.

    Parameters
    ----------
    pfds
        Each member's PFD: a probability, or an array of them.
    counts
        How many like items each member stands for. One by default.
    common_cause
        The beta factor, from 0 to 1.

    Returns
    -------
    array
        The system's PFD, in the shape of the members' PFDs.

    References
    ----------
    `k_out_of_n` with k = 1: see docs/methods/barriers.md.
    """
    return k_out_of_n(1, pfds, counts, common_cause)


@dataclass(frozen=True)
class Block:
    """A system that works if k of its items do. A member is an element's name or a block, with a count of copies."""

    k: int
    members: tuple[tuple[str | Block, int], ...]
    common_cause: float = 0.0

    def places(self, single: bool = True) -> Iterator[tuple[str, bool]]:
        """Each use of an element, and whether it is one item outside any common-cause group."""
        for member, count in self.members:
            alone = single and count == 1 and not self.common_cause
            yield from member.places(alone) if isinstance(member, Block) else [(member, alone)]

    def shared(self) -> list[str]:
        """The elements in more than one branch. Refuses those for which no exact answer is defined."""
        places = list(self.places())
        shared = [name for name, uses in Counter(name for name, _ in places).items() if uses > 1]
        for name, alone in places:
            if name in shared and not alone:
                raise InvalidInputError(
                    f"{name} is in several branches, and has a count above 1 or a common cause in one, so it is "
                    "unclear which items they share. Give each branch its own element."
                )
        if len(shared) > MAX_SHARED:
            raise InvalidInputError(f"Its branches share {len(shared)} elements; the limit is {MAX_SHARED}.")
        return shared

    def pfd(self, pfds: Mapping[str, ArrayLike]) -> Floats:
        """Exact also where branches share elements, by summing over the states of those."""
        shared, total = self.shared(), np.zeros(())
        for states in itertools.product((0.0, 1.0), repeat=len(shared)):
            fixed, weight = dict(zip(shared, states, strict=True)), np.ones(())
            for name, failed in fixed.items():
                p = np.asarray(pfds[name], dtype=float)
                weight = weight * (p if failed else 1 - p)
            total = total + weight * self._independent({**pfds, **fixed})
        return np.asarray(np.minimum(total, 1.0))

    def _independent(self, pfds: Mapping[str, ArrayLike]) -> Floats:
        members = [each._independent(pfds) if isinstance(each, Block) else pfds[each] for each, _ in self.members]
        return k_out_of_n(self.k, members, [count for _, count in self.members], self.common_cause)


def count_trend_p(counts: Counts) -> float | None:
    """One-sided p-value of a rising share of failed tests (Cochran-Armitage, given the total of failures).

    It reads each year's own counts: cumulative estimates depend on each other. None with fewer than two tested years.
    """
    _check_counts(counts)
    rows = [(year, tests, failures) for year, (tests, failures) in sorted(counts.items()) if tests]
    if len(rows) < 2:
        return None
    years, tests, failures = np.array(rows, dtype=np.int64).T
    scores = years - years[0]
    if 2 * failures.sum() > tests.sum():  # The same question about the passed tests, which are fewer.
        scores, failures = scores[-1] - scores, tests - failures
    n, total, observed = int(tests.sum()), int(failures.sum()), int(scores @ failures)
    if total == 0:
        return 1.0
    if total <= MAX_EXACT_FAILURES:
        return float(min(_score_distribution(scores.tolist(), tests.tolist(), total)[observed:].sum(), 1.0))
    mean = float(scores @ tests) / n
    variance = total * (n - total) / (n * (n - 1)) * float((scores - mean) ** 2 @ tests)
    half_step = np.gcd.reduce(scores) / 2
    return 0.5 * math.erfc((observed - half_step - total * mean) / math.sqrt(2 * variance))


def _score_distribution(scores: list[int], tests: list[int], total: int) -> Floats:
    """Of the sum of the scores of `total` failures that fall on the tests at random."""
    width, share = total * max(scores) + 1, total / sum(tests)
    ways = np.zeros((total + 1, width))
    ways[0, 0] = 1
    for score, n in zip(scores, tests, strict=True):
        before, ways, weight = ways, np.zeros_like(ways), 1.0
        for j in range(min(n, total) + 1):
            ways[j:, j * score :] += weight * before[: total + 1 - j, : width - j * score]
            weight *= share * (n - j) / (j + 1)  # Binomial coefficients, scaled so that they cannot overflow.
    return np.asarray(ways[total] / ways[total].sum())


def value_trend_p(values: Sequence[float]) -> float | None:
    """One-sided exact Mann-Kendall p-value of rising values. A tie counts against the trend. None below three."""
    if len(values) < 3:
        return None
    not_rising = sum(later <= earlier for earlier, later in itertools.combinations(values, 2))
    inversions = np.ones(1)
    for size in range(2, len(values) + 1):
        inversions = np.convolve(inversions, np.full(size, 1 / size))
    return float(min(inversions[: not_rising + 1].sum(), 1.0))
