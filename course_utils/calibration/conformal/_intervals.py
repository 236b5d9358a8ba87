"""Conformal intervals around a point prediction, or around two predicted quantiles."""

from __future__ import annotations

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..._inputs import POSITIVE, Floats, Labels, Values, as_floats, as_rows, check_aligned, is_scalar
from ..._noise._warning import ThinDataWarning
from ._margin import as_fraction, by_group, order_statistic, read_groups, some, warn_if_infinite

_BLOCK = 2**15  # rows that fit into the processor's cache
_EPSILON, _SMALLEST = np.finfo(float).eps, np.finfo(float).smallest_normal


@dataclass(frozen=True, eq=False)
class ConformalInterval:
    """What ``conformal_interval`` returns. ``margin`` is a number, or a Series with one for each group."""

    margin: float | pd.Series
    coverage: float
    scaled: bool = False

    def predict(self, y_pred: Values, *, scale: Values | None = None, by: Labels | None = None) -> pd.DataFrame:
        """The columns ``lower`` and ``upper``, z ∓ margin · scale. Give ``scale`` and ``by`` if the fit had them."""
        _check_as_fitted("scale", scale, self.scaled)
        n, index = _rows(y_pred=y_pred, scale=scale, by=by)
        z, reach = as_rows(y_pred, "y_pred", n), _margin_of_rows(self.margin, by, n)
        if scale is not None:
            reach = reach * _read_scale(scale, n)
        return pd.DataFrame(_widen(z, z, reach).T, index, ["lower", "upper"], copy=False)


@dataclass(frozen=True, eq=False)
class ConformalQuantiles:
    """What ``conformal_quantiles`` returns. ``margin`` is a number, or a Series with one for each group."""

    margin: float | pd.Series
    coverage: float

    def predict(self, lower: Values, upper: Values, *, by: Labels | None = None) -> pd.DataFrame:
        """The columns ``lower`` and ``upper``, moved outwards by the margin. Ends that would cross meet halfway."""
        n, index = _rows(lower=lower, upper=upper, by=by)
        margin = _margin_of_rows(self.margin, by, n)
        low, high = _widen(as_rows(lower, "lower", n), as_rows(upper, "upper", n), margin)
        crossed = low > high
        low[crossed] = high[crossed] = (low[crossed] + high[crossed]) / 2
        return pd.DataFrame({"lower": low, "upper": high}, index=index, copy=False)


def conformal_interval(
    y_obs: Values, y_pred: Values, *, coverage: float = 0.9, scale: Values | None = None, by: Labels | None = None
) -> ConformalInterval:
    """Intervals z ± margin · scale, where the margin is the ⌈(n + 1) coverage⌉-th smallest |y - z| / scale.

    If the model has not seen these n rows, and a new row is exchangeable with them, it is covered with a probability
    of at least ``coverage``. That is an average over rows and over calibration samples, not a promise for each row.
    ``scale`` is a positive guess at each row's spread, such as z for claims. With ``by``, each distinct value gets its
    own margin and guarantee. Too few rows give an infinite margin and a ``ThinDataWarning``.
    Source: Lei, G'Sell, Rinaldo, Tibshirani and Wasserman (2018), Sections 2.2 and 5.2.

    >>> conformal_interval([1, -2, 3, 4], 0, coverage=0.6).predict([10])
       lower  upper
    0    7.0   13.0
    """
    check_aligned({"y_obs": y_obs, "y_pred": y_pred, "scale": scale, "by": by})
    y = as_floats(y_obs, "y_obs")
    z = as_rows(y_pred, "y_pred", len(y))
    spread = None if scale is None else _read_scale(scale, len(y))
    return ConformalInterval(_fit_margin(y, z, z, spread, coverage, by), coverage, scale is not None)


def conformal_quantiles(
    y_obs: Values, lower: Values, upper: Values, *, coverage: float = 0.9, by: Labels | None = None
) -> ConformalQuantiles:
    """Intervals [l - margin, u + margin], with the ⌈(n + 1) coverage⌉-th smallest max(l - y, y - u) as the margin.

    The margin is negative if the predicted quantiles l and u lie too far apart. The guarantee and ``by`` are those of
    ``conformal_interval``. Source: Romano, Patterson and Candès (2019), conformalized quantile regression.

    >>> conformal_quantiles([1, -2, 3, 4], -1, 1, coverage=0.6).predict([5], [8])
       lower  upper
    0    3.0   10.0
    """
    check_aligned({"y_obs": y_obs, "lower": lower, "upper": upper, "by": by})
    y = as_floats(y_obs, "y_obs")
    low, high = as_rows(lower, "lower", len(y)), as_rows(upper, "upper", len(y))
    return ConformalQuantiles(_fit_margin(y, low, high, None, coverage, by), coverage)


def _widen(lower: Floats, upper: Floats, reach: float | Floats) -> Floats:
    ends = np.empty((2, len(lower)))
    np.subtract(lower, reach, out=ends[0])
    np.add(upper, reach, out=ends[1])
    return ends


def _fit_margin(
    y: Floats, lower: Floats, upper: Floats, scale: Floats | None, coverage: float, by: Labels | None
) -> float | pd.Series:
    share, scores = as_fraction(coverage), np.empty(len(y))
    for start in range(0, len(y), _BLOCK):
        rows = slice(start, start + _BLOCK)
        scores[rows] = _needed_margins(y[rows], lower[rows], upper[rows], None if scale is None else scale[rows])
    margin = order_statistic(scores, share) if by is None else by_group(scores, *read_groups(by, len(y)), share)
    warn_if_infinite(margin, share, "The intervals are infinite.", stacklevel=3)
    return margin


def _needed_margins(y: Floats, lower: Floats, upper: Floats, scale: Floats | None) -> Floats:
    """The margin that covers each row. Rounding can leave z + (y - z) below y, so it may be raised by a last digit."""
    needed = np.maximum(lower - y, y - upper)
    if scale is not None:
        needed /= scale
    return _raised(needed, y, lower, upper, scale)


def _raised(needed: Floats, y: Floats, lower: Floats, upper: Floats, scale: Floats | None) -> Floats:
    reach = needed if scale is None else needed * scale
    if len(missed := np.flatnonzero((y < lower - reach) | (upper + reach < y))):
        short = needed[missed]
        larger = short + np.maximum(np.abs(short) * _EPSILON, _SMALLEST)
        needed[missed] = _raised(
            larger, y[missed], lower[missed], upper[missed], None if scale is None else scale[missed]
        )
    return needed


def _margin_of_rows(margin: float | pd.Series, by: Labels | None, n: int) -> float | Floats:
    _check_as_fitted("by", by, isinstance(margin, pd.Series))
    if not isinstance(margin, pd.Series):
        return margin
    codes, labels = read_groups(by, n)
    position = margin.index.get_indexer(labels)
    if (unseen := position < 0).any():
        message = f"No calibration rows for {some(labels[unseen])}. The intervals are infinite."
        warnings.warn(message, ThinDataWarning, stacklevel=3)
    return np.where(unseen, np.inf, margin.to_numpy()[position])[codes]


def _rows(**inputs: Any) -> tuple[int, pd.Index | None]:
    """The number of new rows, and their pandas index if they have one."""
    check_aligned(inputs)
    columns = {name: values for name, values in inputs.items() if values is not None and not is_scalar(values)}
    if len({len(values) for values in columns.values()}) > 1:
        raise ValueError(f"Lengths differ: {', '.join(f'{name} has {len(v)} rows' for name, v in columns.items())}.")
    indexes = (values.index for values in columns.values() if isinstance(values, pd.Series | pd.DataFrame))
    return max(map(len, columns.values()), default=1), next(indexes, None)


def _read_scale(scale: Values, n: int) -> Floats:
    spread = as_rows(scale, "scale", n)
    POSITIVE.check(spread, "scale", "a scale")
    return spread


def _check_as_fitted(name: str, value: object, fitted_with: bool) -> None:
    if fitted_with and value is None:
        raise ValueError(f"The margin was fitted with {name}=, so predict needs {name}= for the new rows.")
    if not fitted_with and value is not None:
        raise ValueError(f"The margin was fitted without {name}=, so predict cannot use it.")
