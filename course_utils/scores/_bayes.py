"""Expected scores, and the prediction that minimises them, found by search and not from theory."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from scipy import optimize

from .._inputs import Domain, Floats, Values, as_floats, is_scalar
from ..functionals._base import Predictions
from ..functionals._laws import Atoms, Law, SciPyDistribution, as_law
from ..functionals._pairs import Pair
from ._base import Score, check_score
from ._user_functions import check_bounds

Loss = Score | Callable[[Floats, Floats], Floats]
Risk = Callable[[Any], float]


def expected_score(
    distribution: Values | SciPyDistribution, y_pred: Predictions, score: Loss, *, weights: Values | None = None
) -> float | Floats:
    """E S(z, Y) for each prediction z, where Y follows a SciPy distribution or a weighted sample.

    ``score`` is one of ours, or a function of arrays ``(y, z)``. One prediction gives a number, several an array.
    A divergent expectation is infinite; where quadrature cannot tell, a ValueError says so.

    A continuous distribution is integrated by tanh-sinh quadrature on its quantile function, which loses accuracy if
    the support has gaps, or if your own score jumps anywhere but at y = z. A heavy tail is extrapolated once it follows
    a power law, so ``stats.pareto(2.05)`` has a squared error of 41 at 0. A discrete distribution is summed, and
    refused if its tail is too long for that.

    Source: Fissler, Lorentzen and Mayer (2023), Section 3.1.

    >>> from scipy import stats
    >>> from course_utils import SquaredError
    >>> expected_score(stats.norm(), [0, 2], SquaredError()).round(6)
    array([1., 5.])
    """
    risk = _risk(as_law(distribution, weights), score)
    if isinstance(score, Score):
        z = score._read_predictions(y_pred, "y_pred", score.functional._count_rows(y_pred))
    else:
        z = as_floats(y_pred, "y_pred")
    risks = np.array([risk(value) for value in z])
    return float(risks[0]) if is_scalar(y_pred) or (z.ndim == 2 and len(z) == 1) else risks


def bayes_rule(
    distribution: Values | SciPyDistribution,
    score: Loss,
    *,
    weights: Values | None = None,
    bounds: tuple[float, float] | None = None,
) -> float | pd.Series:
    """The prediction z with the smallest expected score, where Y follows a SciPy distribution or a weighted sample.

    ``score`` is one of ours, or a function of arrays ``(y, z)``; ``bounds`` limits the search. The search scans a
    grid and refines its best point, to about six digits. It never consults ``score.functional``, so it is a check on
    theory. Of equally good predictions it returns one. A score for a pair gives a Series, and takes no bounds.
    Source: Fissler, Lorentzen and Mayer (2023), Section 3.1.

    >>> from scipy import stats
    >>> from course_utils import AbsoluteError
    >>> round(bayes_rule(stats.expon(), AbsoluteError()), 4)  # the median, log 2
    0.6931
    >>> round(bayes_rule([1, 2, 9], lambda y, z: (z - y) ** 2), 4)
    4.0
    """
    law = as_law(distribution, weights)
    risk = _risk(law, score)
    if isinstance(score, Score) and isinstance(score.functional, Pair):
        if bounds is not None:
            raise ValueError("bounds apply to a single number, not to a pair.")
        return pd.Series(_best_pair(law, risk), index=score.functional.parts)
    domain = score._predictions if isinstance(score, Score) else Domain()
    if bounds is not None:
        check_bounds(bounds, "bounds")
        domain = Domain(max(bounds[0], domain.low), min(bounds[1], domain.high))
    return _best_number(law, risk, domain)


def _risk(law: Law, score: Loss) -> Risk:
    """The expected score as a function of one prediction. It is NaN where that prediction is not allowed."""
    if isinstance(score, type) or not callable(score):
        check_score(score)
    if isinstance(score, Score):
        law.check_within(score._observations, score)
    formula = score.formula if isinstance(score, Score) else score

    def risk(z: Any) -> float:
        if isinstance(score, Score) and not _allowed(score, z):
            return np.nan
        with np.errstate(all="ignore"):
            kinks = score._kinks(z) if isinstance(score, Score) else [z]
            return law.expect(lambda y: formula(y, np.full((len(y), *np.shape(z)), z)), kinks)

    return risk


def _allowed(score: Score, z: Any) -> bool:
    try:
        score._check_predictions(np.array([z]), "y_pred")
    except ValueError:
        return False
    return True


def _grid(law: Law, domain: Domain) -> Floats:
    """Predictions to try: the law's quantiles and heaviest atoms, then ever longer steps beyond them."""
    values, probabilities = law.nodes()
    rough = Atoms(values, probabilities)
    inner = np.array([rough.quantile(level) for level in np.linspace(0.001, 0.999, 41)])
    heaviest = values[np.argsort(-probabilities)[:20]] if law.discrete else np.empty(0)
    steps = (np.ptp(inner) or abs(inner[0]) or 1) * 4.0 ** np.arange(-2, 20)
    near_zero = 10.0 ** np.arange(-12, 7, 2)  # a transformed target may live on another scale than Y
    grid = np.concatenate([inner, heaviest, inner[0] - steps, inner[-1] + steps, near_zero, -near_zero])
    return np.unique(np.clip(grid, domain.low, domain.high))


def _best_number(law: Law, risk: Risk, domain: Domain) -> float:
    grid = _grid(law, domain)
    risks = np.array([risk(z) for z in grid])
    if not np.isfinite(risks).any():
        raise ValueError("No prediction has a finite expected score under this distribution.")
    lowest = np.nanmin(risks)
    ties = np.flatnonzero(risks <= lowest + 1e-13 * abs(lowest))
    if len(ties) == len(grid):
        raise ValueError("Every prediction has the same expected score, so none is best.")
    best = ties[len(ties) // 2]
    if best in (0, len(grid) - 1) and domain.low < grid[best] < domain.high:
        raise ValueError("The expected score keeps falling as the prediction moves outwards; give bounds.")
    low, high = grid[max(ties[0] - 1, 0)], grid[min(ties[-1] + 1, len(grid) - 1)]
    centre = grid[best]  # searching for the offset keeps the digits when the spread is small beside the location
    with np.errstate(all="ignore"):
        offset = optimize.minimize_scalar(
            lambda step: np.nan_to_num(risk(centre + step), nan=np.inf, posinf=np.inf),
            bounds=(low - centre, high - centre),
            method="bounded",
            options={"xatol": 1e-12 * (high - low)},
        ).x
    candidates = [centre, centre + offset]
    if law.discrete:  # a piecewise linear risk has its minimum exactly on an atom
        atoms = law.nodes()[0]
        candidates.insert(0, np.clip(atoms[np.argmin(np.abs(atoms - candidates[1]))], domain.low, domain.high))
    return float(candidates[np.nanargmin([risk(z) for z in candidates])])


def _best_pair(law: Law, risk: Risk) -> Floats:
    """Nelder and Mead's search from the best of a few pairs, restarted once because its simplex can collapse."""
    rough = Atoms(*law.nodes())
    marks = np.array([rough.quantile(level) for level in (0.05, 0.25, 0.5, 0.75, 0.95, 0.999)])
    spread = np.ptp(marks[:-1]) or 1.0
    starts = np.array([(first, second) for first in marks for second in (*marks, spread**2)])
    risks = np.array([risk(start) for start in starts])
    if not np.isfinite(risks).any():
        raise ValueError("No prediction has a finite expected score under this distribution.")
    best = starts[np.nanargmin(risks)]
    for size in (0.3, 0.03):
        simplex = best + size * np.array([[0, 0], [-spread, 0], [0, max(spread, abs(best[1]))]])
        best = optimize.minimize(
            lambda pair: np.nan_to_num(risk(pair), nan=np.inf),
            best,
            method="Nelder-Mead",
            options={"initial_simplex": simplex, "xatol": 1e-7 * spread, "fatol": np.inf, "maxfev": 600},
        ).x
    return best
