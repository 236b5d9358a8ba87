"""How often intervals or sets hold the outcome."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from scipy import special

from ..._groups import Bins, Groups, as_feature, group_rows
from ..._inputs import (
    NON_NEGATIVE,
    Floats,
    Labels,
    Values,
    as_array,
    as_column,
    as_floats,
    as_pairs,
    check_aligned,
    check_length,
    check_level,
)
from ._sets import class_positions

#: Intervals, as a table or a tuple of ``lower`` and ``upper``, or sets, as a boolean table with a column a class.
Regions: TypeAlias = pd.DataFrame | tuple[Values, Values] | Values


def coverage(
    y_obs: Labels,
    predictions: Regions | Mapping[Any, Regions],
    by: Labels | None = None,
    *,
    bins: Bins = 10,
    max_levels: int = 20,
    confidence: float = 0.95,
) -> pd.DataFrame:
    """The share of outcomes in their intervals, ends included, or in their sets.

    The columns are ``coverage``, Clopper and Pearson's (1934) interval for it from ``low`` to ``high``, ``count``, and
    the mean ``width`` or ``size``. That interval takes the rows as independent and the fitted margin as given.
    There is a row for each group of ``by``, formed as in ``bias``, and for each model if ``predictions`` is a dict.

    >>> coverage([1, 2, 3, 9], (0, 3)).round(2)  # doctest: +NORMALIZE_WHITESPACE
           coverage   low  high  count  width
    group
    all        0.75  0.19  0.99      4    3.0
    """
    check_level(confidence, "confidence")
    if isinstance(predictions, Mapping):
        if not predictions:
            raise ValueError("predictions is empty.")
        tables: dict[Hashable, pd.DataFrame] = {
            name: coverage(y_obs, one, by, bins=bins, max_levels=max_levels, confidence=confidence)
            for name, one in predictions.items()
        }
        table = pd.concat(tables, names=["model"])
        return table.droplevel(-1) if by is None else table
    check_aligned({"y_obs": y_obs, "predictions": predictions, "by": by})
    covered, extent, extent_name = _judge(y_obs, predictions)
    feature = None if by is None else as_feature(by, "by", len(covered))
    groups = Groups(np.zeros(len(covered), np.intp), ["all"]) if by is None else group_rows(feature, bins, max_levels)
    count, hits, tail = np.bincount(groups.codes), np.bincount(groups.codes, covered), (1 - confidence) / 2
    columns = {
        "coverage": hits / count,
        "low": np.where(hits > 0, special.betaincinv(np.maximum(hits, 1), count - hits + 1, tail), 0),
        "high": np.where(hits < count, special.betaincinv(hits + 1, np.maximum(count - hits, 1), 1 - tail), 1),
        "count": count,
        extent_name: np.bincount(groups.codes, extent) / count,
    }
    return pd.DataFrame(columns, index=pd.Index(groups.labels, name=getattr(feature, "name", None) or "group"))


def read_intervals(y_obs: Any, intervals: Any) -> tuple[Floats, Floats, Floats]:
    """The observations and the two ends, which may be infinite."""
    y = as_floats(y_obs, "y_obs")
    lower, upper = as_pairs(intervals, "intervals", len(y), ("lower", "upper"), unbounded=True).T
    NON_NEGATIVE.check(upper - lower, "upper minus lower", "an interval's width")
    return y, lower, upper


def _judge(y_obs: Any, predictions: Any) -> tuple[np.ndarray, np.ndarray, str]:
    """Whether each row is covered, and how large its interval or set is."""
    if not isinstance(predictions, tuple):
        sets = as_array(predictions, "predictions")
        if sets.dtype == object and pd.api.types.infer_dtype(sets.ravel(), skipna=False) == "boolean":
            sets = sets.astype(bool)
        if sets.dtype == bool and sets.ndim == 2:
            check_length(sets, "predictions", len(as_column(y_obs, "y_obs")))
            codes = class_positions(y_obs, pd.Index(getattr(predictions, "columns", range(sets.shape[1]))))
            return sets[np.arange(len(sets)), codes], sets.sum(axis=1), "size"
    y, lower, upper = read_intervals(y_obs, predictions)
    return (lower <= y) & (y <= upper), upper - lower, "width"
