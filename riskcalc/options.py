"""Cost-benefit of risk control options. Psaraftis (2008), "Environmental Risk Evaluation Criteria", sections 4 and 5.

Costs, benefits, tonnes and fatalities are all per year.

>>> Appraisal(cost_usd=4, averted_cost_usd=8).net_benefit_usd
4.0
"""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from riskcalc.errors import InvalidInputError

METHOD_VERSION = 1  # Raise it whenever the same arguments would give another result.
FATALITY_USD = 3e6  # Section 5: the value in use in IMO's formal safety assessments.
CATS_USD_PER_T = 60_000.0  # Project SAFEDOR's threshold, as the paper reports it.
MAX_SETS = 16_384  # 14 options that all combine.
NOISE = 1e-12  # Relative differences below this come from floating-point arithmetic.

Members = tuple[int, ...]


class TooManySets(InvalidInputError):
    """The exact search would take too long."""


def annualised(investment_usd: float, lifetime_years: float, discount_rate: float) -> float:
    """The equal payments, at the end of each year, whose present value is the investment.

    Parameters
    ----------
    investment_usd
        Paid at the start, in USD.
    lifetime_years
        In years.
    discount_rate
        A year, as a fraction: 0.05 is 5 %.

    Returns
    -------
    float
        The payment, in USD/year.

    References
    ----------
    Psaraftis (2008), "Environmental Risk Evaluation Criteria", footnote 6.
    """
    if not (0 <= investment_usd < math.inf and 0 < lifetime_years < math.inf and 0 <= discount_rate < math.inf):
        raise InvalidInputError("An investment needs a lifetime above 0, and an amount and a rate of 0 or more.")
    if discount_rate < NOISE:
        return investment_usd / lifetime_years
    return investment_usd * discount_rate / -math.expm1(-lifetime_years * math.log1p(discount_rate))


def averted(before: float, after: float) -> float:
    """The difference, but never rounding noise, of which a ratio would make a huge figure."""
    return 0.0 if math.isclose(before, after, rel_tol=NOISE) else before - after


def _per(amount: float, units: float) -> float | None:
    ratio = amount / units if units > 0 else math.inf
    return ratio if math.isfinite(ratio) else None


@dataclass(frozen=True)
class Appraisal:
    """One option, or several together. A ratio is None where nothing is averted.

    It gives `net_benefit_usd` (a year), `cost_effective`, and the ratios `cats_usd_per_t`, `gcaf_usd` and `ncaf_usd`.

    Parameters
    ----------
    cost_usd
        What the option costs, in USD/year.
    averted_cost_usd
        The fall in the expected cost of spills, in USD/year.
    averted_t
        The fall in the expected spilled mass, in t/year.
    fatalities_averted
        In 1/year.
    other_benefits_usd
        In USD/year, without the averted cost of spills.
    fatality_usd
        The value of averting one fatality, in USD.
    cats_threshold_usd_per_t
        What averting a tonne of spilled oil may cost, in USD/t.

    References
    ----------
    Psaraftis (2008), "Environmental Risk Evaluation Criteria", sections 4 and 5.
    """

    cost_usd: float
    averted_cost_usd: float
    averted_t: float = 0.0
    fatalities_averted: float = 0.0
    other_benefits_usd: float = 0.0
    fatality_usd: float = FATALITY_USD
    cats_threshold_usd_per_t: float = CATS_USD_PER_T

    @property
    def benefit_usd(self) -> float:
        """Section 5 with footnote 8. The verdict flips at this cost."""
        return self.averted_cost_usd + self.fatality_usd * self.fatalities_averted + self.other_benefits_usd

    @property
    def net_benefit_usd(self) -> float:
        return averted(self.benefit_usd, self.cost_usd)

    @property
    def cost_effective(self) -> bool:
        return self.net_benefit_usd > 0

    @property
    def cats_usd_per_t(self) -> float | None:
        return _per(self.cost_usd, self.averted_t)

    @property
    def gcaf_usd(self) -> float | None:
        return _per(self.cost_usd, self.fatalities_averted)

    @property
    def ncaf_usd(self) -> float | None:
        """Footnote 7. As in footnote 8, the other benefits do not hold the averted spill cost."""
        return _per(self.cost_usd - self.other_benefits_usd, self.fatalities_averted)

    @property
    def ncaf_after_spills_usd(self) -> float | None:
        return _per(self.cost_usd - self.other_benefits_usd - self.averted_cost_usd, self.fatalities_averted)

    @property
    def cats_break_even_usd(self) -> float | None:
        return self.cats_threshold_usd_per_t * self.averted_t if self.averted_t > 0 else None

    @property
    def gcaf_break_even_usd(self) -> float | None:
        return self.fatality_usd * self.fatalities_averted if self.fatalities_averted > 0 else None

    @property
    def ncaf_break_even_usd(self) -> float | None:
        return None if self.gcaf_break_even_usd is None else self.gcaf_break_even_usd + self.other_benefits_usd

    def passes(self, break_even_usd: float | None) -> bool | None:
        return None if break_even_usd is None else averted(break_even_usd, self.cost_usd) > 0

    @property
    def break_even_cost_factor(self) -> float | None:
        """The factor on all spill costs at which the verdict flips. None if no positive factor flips it."""
        uncovered = self.cost_usd - self.fatality_usd * self.fatalities_averted - self.other_benefits_usd
        factor = uncovered / self.averted_cost_usd if self.averted_cost_usd else 0.0
        return factor if 0 < factor < math.inf else None


def ranked(appraisals: Sequence[Appraisal]) -> list[int]:
    """Rank options by net benefit, and never by a ratio. Of equals, the cheaper comes first.

    Parameters
    ----------
    appraisals
        One for each option.

    Returns
    -------
    list of int
        Positions in `appraisals`, best first.

    References
    ----------
    Psaraftis (2008), "Environmental Risk Evaluation Criteria", section 4.
    """
    return sorted(range(len(appraisals)), key=lambda i: (-appraisals[i].net_benefit_usd, appraisals[i].cost_usd))


def _choices(groups: Sequence[str]) -> list[list[Members]]:
    by_group: dict[str | int, list[Members]] = {}
    for position, group in enumerate(groups):
        by_group.setdefault(group or position, [()]).append((position,))
    return list(by_group.values())


def count_sets(groups: Sequence[str]) -> int:
    return math.prod(map(len, _choices(groups)))


def allowed_sets(groups: Sequence[str]) -> Iterator[Members]:
    """Every set with at most one option of each group. An option whose group is "" excludes no other."""
    if count_sets(groups) > MAX_SETS:
        raise TooManySets(
            f"These {len(groups)} options give more than {MAX_SETS:,} sets, which is the limit of the exact search. "
            "Retire some, or put alternatives in an exclusive group."
        )
    for picked in itertools.product(*_choices(groups)):
        yield tuple(sorted(itertools.chain(*picked)))


def best_sets(
    groups: Sequence[str], appraise: Callable[[Members], Appraisal | None]
) -> list[tuple[Members, Appraisal]]:
    """The sets that are best under some budget, cheapest first. Each is best from its own cost to that of the next.

    `appraise` evaluates a set as a whole, and gives None for options that cannot be combined. Every set is tried:
    options can hide or strengthen each other, so single options' figures give no bound.
    """
    found = [(members, each) for members in allowed_sets(groups) if (each := appraise(members))]
    found.sort(key=lambda pair: (pair[1].cost_usd, -pair[1].net_benefit_usd, len(pair[0]), pair[0]))
    best: list[tuple[Members, Appraisal]] = []
    for members, each in found:
        if not best or averted(each.net_benefit_usd, best[-1][1].net_benefit_usd) > 0:
            best.append((members, each))
    return best


def within_budget(costs_usd: Sequence[float], budget_usd: float) -> int:
    """Which of `best_sets`, given their costs, is the best for this budget."""
    if not budget_usd >= 0:
        raise InvalidInputError("A budget must be a number of 0 or more.")
    return max(position for position, cost in enumerate(costs_usd) if averted(budget_usd, cost) >= 0)
