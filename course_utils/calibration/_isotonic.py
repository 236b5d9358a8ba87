"""The isotonic estimate of T(Y | prediction)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._inputs import Floats, Values, as_floats, is_scalar, read_sample
from ..functionals import BetaMedian, Expectile, Functional, Mean, Quantile, Reweighted
from ..functionals._base import check_functional
from ..functionals._laws import evaluate_weight
from ._pav import run_starts, solve, spread


@dataclass(frozen=True, repr=False, eq=False)
class IsotonicFit:
    """An increasing map from predictions to recalibrated predictions.

    ``fitted`` has a value for each row, in the rows' order. ``blocks`` has a row for each flat stretch of the map:
    its ``lowest`` and ``highest`` prediction, its ``value``, and its ``count`` of rows with positive weight.
    """

    functional: Functional
    fitted: Floats
    blocks: pd.DataFrame

    def predict(self, y_pred: Values) -> float | Floats:
        """Recalibrate new predictions: linear between the blocks, and constant beyond the first and the last."""
        knots = self.blocks[["lowest", "highest"]].to_numpy().ravel()
        values = interpolate(as_floats(y_pred, "y_pred"), knots, np.repeat(self.blocks["value"].to_numpy(), 2))
        return float(values[0]) if is_scalar(y_pred) else values

    def __repr__(self) -> str:
        return f"Isotonic fit of the {self.functional.name}: {len(self.fitted):,} rows in {len(self.blocks):,} blocks"


def isotonic_fit(
    y_obs: Values, y_pred: Values, functional: Functional, *, weights: Values | None = None
) -> IsotonicFit:
    """The increasing function of the predictions that fits the observations best.

    One fit minimises every consistent score for the functional at once: the mean, a quantile, an expectile, or a
    reweighted one such as a β-median. Tied predictions share a value. Rows of weight zero do not affect the fit, and
    get the value that ``predict`` gives them. Where several quantile fits are optimal, this is the lowest.
    Source: Fissler, Lorentzen and Mayer (2023), Section 4.2.1, after Jordan, Mühlemann and Ziegel (2022).

    >>> fit = isotonic_fit([1, 6, 4, 8], [2, 3, 4, 6], Mean())
    >>> fit.fitted
    array([1., 5., 5., 8.])
    >>> fit.predict([5, 7])
    array([6.5, 8. ])
    """
    return fit_arrays(*read_sample(y_obs, y_pred, weights), functional)


def interpolate(x: Floats, knots: Floats, values: Floats) -> Floats:
    """``np.interp`` by the share of the way between two knots. Its slope would overflow where they are very close."""
    x = np.clip(x, knots[0], knots[-1])
    left = np.searchsorted(knots, x, side="right") - 1
    right = np.minimum(left + 1, len(knots) - 1)
    unit = np.where(np.maximum(-knots[left], knots[right]) > 1e300, 2, 1)  # keeps the widest gaps finite
    way, gap = x / unit - knots[left] / unit, knots[right] / unit - knots[left] / unit
    share = way / np.where(gap > 0, gap, 1)
    low, high = values[left], values[right]
    return np.clip(low + share * (high - low), np.minimum(low, high), np.maximum(low, high))


def as_plain_problem(y: Floats, w: Floats, functional: Functional) -> tuple[Floats, Functional]:
    """Case weights and a mean, quantile or expectile that pose the same isotonic problem."""
    check_functional(functional)
    functional._observations.check(y, "y_obs", functional)
    if isinstance(functional, BetaMedian):
        functional = functional._reweighted
    if isinstance(functional, Reweighted):
        return as_plain_problem(y, w * evaluate_weight(functional.weight, y), functional.base)
    if not isinstance(functional, Mean | Quantile | Expectile):
        raise ValueError(f"An isotonic fit is for the mean, quantiles and expectiles, not the {functional.name}.")
    if not w.any():
        raise ValueError("The weight function is zero in every row.")
    return w, functional


def fit_arrays(y: Floats, z: Floats, w: Floats, functional: Functional) -> IsotonicFit:
    w, plain = as_plain_problem(y, w, functional)
    counted = w > 0
    order = np.argsort(z)
    if not counted.all():
        order = order[counted[order]]
    sorted_z = z[order]
    starts = run_starts(sorted_z)
    values = solve(y[order], w[order], starts, plain)

    first_groups = run_starts(values)
    first_rows = starts[first_groups]
    counts = np.diff(first_rows, append=len(order))
    blocks = {
        "lowest": sorted_z[first_rows],
        "highest": sorted_z[first_rows + counts - 1],
        "value": values[first_groups],
        "count": counts,
    }
    fit = IsotonicFit(functional, np.empty_like(y), pd.DataFrame(blocks))
    fit.fitted[order] = spread(values, starts, len(order))
    if not counted.all():
        fit.fitted[~counted] = fit.predict(z[~counted])
    return fit
