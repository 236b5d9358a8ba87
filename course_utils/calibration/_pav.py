"""Isotonic regression of rows that are already sorted by prediction.

Rows with one prediction form a group and share a fitted value. ``starts`` holds the first row of each group, all
weights are positive, and each solver returns a value a group. That of the mean is SciPy's pool-adjacent-violators.
"""

import numpy as np
from scipy.optimize import isotonic_regression

from .._inputs import Floats, Ints
from ..functionals import Expectile, Functional, Quantile
from ..functionals._point import side_weights


def run_starts(values: Floats | Ints) -> Ints:
    """The first position of each run of equal values."""
    return np.flatnonzero(np.concatenate([[True], values[1:] != values[:-1]]))


def spread(per_group: np.ndarray, starts: Ints, n: int) -> np.ndarray:
    """Repeat each group's value for its rows."""
    return per_group if len(starts) == n else np.repeat(per_group, np.diff(starts, append=n))


def solve(y: Floats, w: Floats, starts: Ints, functional: Functional) -> Floats:
    if isinstance(functional, Quantile):
        return _quantiles(y, w, starts, functional.level)
    fit = _expectiles(y, w, starts, functional.level) if isinstance(functional, Expectile) else _means(y, w, starts)
    return np.clip(fit, y.min(), y.max())  # rounding must not turn a probability of 1 into more than 1


def _group_sums(values: Floats, starts: Ints) -> Floats:
    return values if len(starts) == len(values) else np.add.reduceat(values, starts)


def _means(y: Floats, w: Floats, starts: Ints) -> Floats:
    if len(starts) == len(y):
        return isotonic_regression(y, weights=w).x
    totals = _group_sums(w, starts)
    return isotonic_regression(_group_sums(w * y, starts) / totals, weights=totals).x


def _expectiles(y: Floats, w: Floats, starts: Ints, level: float) -> Floats:
    """An expectile is a mean in which rows above it weigh α and the others 1 - α: reweight until the fit settles."""
    fit = _means(y, w, starts)
    rounding = 1e-14 * np.abs(y).max()
    for _ in range(1000):
        previous, fit = fit, _means(y, w * side_weights(y, spread(fit, starts, len(y)), level), starts)
        if np.abs(fit - previous).max() <= rounding:
            return fit
    raise RuntimeError("The isotonic expectile fit did not settle.")


def _quantiles(y: Floats, w: Floats, starts: Ints, level: float) -> Floats:
    """The lowest optimal fit, by bisection on the rank of each fitted value among the observations.

    The groups whose fit is at most θ come first, and they end where the running sum of V(θ, y) = 1{y <= θ} - α
    peaks. A pass asks this of every stretch of groups whose ranks agree so far, each with its own θ, and so settles
    one more binary digit of all the ranks.
    """
    values = np.unique(y)
    groups = np.arange(len(starts))
    rank = np.zeros_like(groups)
    target = level * np.cumsum(_group_sums(w, starts))
    rounding = 4 * np.finfo(float).eps * w.sum()
    for digit in reversed(range((len(values) - 1).bit_length())):
        first = run_starts(rank)
        thetas = values[np.minimum(rank[first] + 2**digit, len(values)) - 1]
        below = y <= spread(thetas, starts[first], len(y))
        running = np.cumsum(_group_sums(w * below, starts)) - target
        before = np.where(first > 0, running[first - 1], 0)
        peak = np.maximum(np.maximum.reduceat(running, first), before)
        at_peak = running >= spread(peak - rounding, first, len(groups))
        last_low = np.maximum.reduceat(np.where(at_peak, groups, -1), first)
        rank += (groups > spread(last_low, first, len(groups))) * 2**digit
    return values[np.minimum(rank, len(values) - 1)]
