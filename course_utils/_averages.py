"""Weighted means, their standard errors, and the t-test built on them."""

from collections.abc import Callable

import numpy as np
from scipy import special

from ._inputs import Floats

_BLOCK = 2**15


def weighted_mean(values: Floats, w: Floats) -> float:
    """The weighted mean. A row of weight zero is ignored even if its value is infinite."""
    if not w.all():
        values, w = values[w > 0], w[w > 0]
    return float(np.sum(values * w) / w.sum())


def mean_score(formula: Callable[[Floats, Floats], Floats], y: Floats, z: Floats, w: Floats) -> float:
    """The weighted mean of formula(y, z), in blocks of rows small enough for the processor's cache."""
    blocks = [rows for start in range(0, len(y), _BLOCK) if w[rows := slice(start, start + _BLOCK)].any()]
    means = [weighted_mean(formula(y[rows], z[rows]), w[rows]) for rows in blocks]
    shares = np.array([w[rows].sum() for rows in blocks])
    return float(np.sum(shares / shares.sum() * means))


def standard_error(values: Floats, w: Floats, lags: int = 0) -> float:
    """The standard error of the weighted mean; with equal weights and no lags it is s / sqrt(n).

    With lags it is Newey and West's estimate, whose Bartlett weights keep the variance from turning negative.
    It is NaN for fewer than two rows and for infinite values.
    """
    counted = values[w > 0]
    n = len(counted)
    if n < 2 or not np.isfinite(counted).all():
        return np.nan
    if counted.min() == counted.max():
        return 0.0
    terms = np.where(w > 0, values - weighted_mean(values, w), 0) * w / w.sum()
    variance = np.sum(terms**2)
    for lag in range(1, lags + 1):
        variance += 2 * (1 - lag / (lags + 1)) * np.sum(terms[lag:] * terms[:-lag])
    return float(np.sqrt(max(variance, 0) * n / (n - 1)))


def t_statistic(mean: float, stderr: float) -> float:
    """The mean in standard errors. Without any noise, a zero mean is no evidence and any other is certain."""
    if stderr == 0:
        return 0.0 if mean == 0 else float(np.copysign(np.inf, mean))
    return mean / stderr


def t_pvalue(statistic: float, degrees: int, alternative: str = "two-sided") -> float:
    if alternative == "two-sided":
        return float(2 * special.stdtr(degrees, -abs(statistic)))
    return float(special.stdtr(degrees, statistic if alternative == "less" else -statistic))
