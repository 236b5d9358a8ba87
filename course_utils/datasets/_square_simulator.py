"""Full claims squares, added up from simulated claims and their payments."""

from __future__ import annotations

import numpy as np
from scipy import optimize, special

from .._inputs import Floats, Ints, Seed, check_count
from ..reserving.triangles._triangle import Triangle

QUARTERS = 40
CLAIMS_A_QUARTER = 90
YEARLY_INFLATION = 0.02
#: The currency units in one unit of a square.
UNIT = 10_000


def simulate_square(size: int = 40, *, rng: Seed) -> Triangle:
    """A simulated full square: ten years of claims, in ``size`` origins by ``size`` development periods.

    Amounts are in units of 10,000, and payments after the last development period are left out. With time in quarters:

    - Claims occur at a Poisson rate of 90. The fifth root of a cost is normal (9.5, 3), cut off below 1.
    - The delay to report is Weibull with mean 2.47 and coefficient of variation 1.54; to settle, 11.74 and 0.61.
    - A cost up to 15,000 is paid in one to three instalments between those dates. A larger one has four or more, and
      the last but one is most of it. Each has inflation of 2% a year.

    The counts are built like those of the paper's squares. A claim counts once for each of its payments, and its
    development period is the length of its delay alone, so closures can run ahead of reports, and many cells have
    payments but no closure.

    Source: the design is that of Avanzi, Li, Wong and Xian, section 6.1, who use SynthETIC (Avanzi, Taylor, Wang and
    Wong 2021, Insurance: Mathematics and Economics 100, 296-308).

    >>> square = simulate_square(20, rng=0)
    >>> square.shape, int(square.future.sum()), bool(square.observed.all())
    ((20, 20), 190, True)
    """
    check_count(size, "size", 2)
    rng = np.random.default_rng(rng)
    n = rng.poisson(CLAIMS_A_QUARTER * QUARTERS)
    occurrence = rng.uniform(0, QUARTERS, n)
    cost = _costs(n, rng)
    to_report, to_settle = _weibull(2.47, 1.54, n, rng), _weibull(11.74, 0.61, n, rng)

    # From here on there is an entry a payment: whose it is, and how many more that claim has to come.
    counts = _payment_counts(cost, rng)
    claim = np.repeat(np.arange(n), counts)
    to_come = counts.cumsum()[claim] - np.arange(len(claim)) - 1
    time = (occurrence + to_report)[claim] + to_settle[claim] * _progress(cost, counts, claim, to_come, rng)
    amount = cost[claim] * _shares(cost, counts, claim, to_come, rng) * (1 + YEARLY_INFLATION) ** (time / 4)

    period = QUARTERS / size
    origin = occurrence[claim] // period
    return Triangle(
        _add_up(origin, time // period - origin, size, amount / UNIT),
        reported=_add_up(origin, to_report[claim] // period, size),
        closed=_add_up(origin, to_settle[claim] // period, size),
    )


def _costs(n: int, rng: np.random.Generator) -> Floats:
    """Costs before inflation. Their fifth root is normal (9.5, 3), cut off below 1."""
    return (9.5 + 3 * special.ndtri(rng.uniform(special.ndtr((1 - 9.5) / 3), 1, n))) ** 5


def _weibull(mean: float, variation: float, n: int, rng: np.random.Generator) -> Floats:
    """Weibull draws with a given mean and coefficient of variation."""
    shape = optimize.brentq(
        lambda k: special.gamma(1 + 2 / k) / special.gamma(1 + 1 / k) ** 2 - 1 - variation**2, 0.2, 50
    )
    return mean / special.gamma(1 + 1 / shape) * rng.weibull(shape, n)


def _payment_counts(cost: Floats, rng: np.random.Generator) -> Ints:
    """One to three payments up to a cost of 15,000. Above it at least four, and on average up to eight."""
    coin = rng.random(len(cost))
    small = np.where(cost <= 7_500, 1 + (coin < 1 / 2), 2 + (coin < 2 / 3))
    large = 3 + rng.geometric(1 / (1 + np.log(cost / 15_000).clip(0, 4)))
    return np.where(cost <= 15_000, small, large).astype(np.intp)  # as np.repeat needs on 32 bits


def _shares(cost: Floats, counts: Ints, claim: Ints, to_come: Ints, rng: np.random.Generator) -> Floats:
    """Each payment's share of its claim. A large claim ends with a settlement and then a small closing payment."""
    final_two = np.minimum(0.75 + 0.04 * np.log(cost / 20_000), 0.95)[claim]
    instalment = (1 - final_two) / np.maximum(counts[claim] - 2, 1)
    typical = np.select(
        [counts[claim] < 4, to_come == 0, to_come == 1], [1, 0.1 * final_two, 0.9 * final_two], instalment
    )
    return _fractions(typical * rng.lognormal(0, 0.2, len(claim)), claim)


def _progress(cost: Floats, counts: Ints, claim: Ints, to_come: Ints, rng: np.random.Generator) -> Floats:
    """How far each payment lies on the way from report (0) to settlement (1)."""
    usual_quarters = 0.87 * (6 + 4 * np.log(cost / 20_000)).clip(1, 25)
    closing = (to_come == 0) & (counts[claim] >= 4)
    waits = np.where(closing, 1, (usual_quarters / counts)[claim]) * _weibull(1, 0.35, len(claim), rng)
    # A claim's fractions add up to one, so the running total has reached k where claim k begins.
    return np.maximum(_fractions(waits, claim).cumsum() - claim, 0)


def _fractions(values: Floats, claim: Ints) -> Floats:
    return values / np.bincount(claim, values)[claim]


def _add_up(origin: Floats, lag: Floats, size: int, amounts: Floats | None = None) -> Floats:
    """The total amount, or the number of entries, in each cell."""
    edges = np.arange(size + 1) - 0.5
    return np.histogram2d(origin, lag, bins=[edges, edges], weights=amounts)[0]
