"""Conformal sets of classes."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..._inputs import UNIT, Floats, Ints, Labels, Values, as_array, as_column, as_floats, check_aligned, check_length
from ...scores._class_inputs import find_class
from ._margin import as_fraction, by_group, order_statistic, some, warn_if_infinite


@dataclass(frozen=True, eq=False)
class ConformalSets:
    """What ``conformal_sets`` returns. ``margin`` is a number, or a Series with one for each class."""

    margin: float | pd.Series
    coverage: float
    classes: pd.Index

    def predict(self, probabilities: pd.DataFrame | Values) -> pd.DataFrame:
        """A column a class, true where 1 - p <= margin. A set may be empty."""
        p, classes = _read_probabilities(probabilities)
        if hasattr(probabilities, "columns") and set(classes) == set(self.classes):
            p = p[:, classes.get_indexer(self.classes)]
        elif hasattr(probabilities, "columns") or len(classes) != len(self.classes):
            raise ValueError(f"probabilities has the classes {some(classes)}, but the fit had {some(self.classes)}.")
        index = probabilities.index if isinstance(probabilities, pd.Series | pd.DataFrame) else None
        return pd.DataFrame(1 - p <= np.asarray(self.margin), index=index, columns=self.classes)


def conformal_sets(
    y_obs: Labels, probabilities: pd.DataFrame | Values, *, coverage: float = 0.9, by_class: bool = False
) -> ConformalSets:
    """Sets of the classes with 1 - p <= margin, the ⌈(n + 1) coverage⌉-th smallest 1 - p of the observed classes.

    ``probabilities`` is a table with a column a class, an (n, K) array for the classes 0 to K - 1, or one column for
    class 1 of two. The guarantee is that of ``conformal_interval``; ``by_class`` makes it hold within each true class.
    A class with too few rows is then in every set, with a warning. Source: Sadinle, Lei and Wasserman (2019).

    >>> conformal_sets([0, 1, 1, 0], [0.1, 0.8, 0.4, 0.3], coverage=0.8).predict([0.5, 0.9])
           0     1
    0   True  True
    1  False  True
    """
    share = as_fraction(coverage)
    check_aligned({"y_obs": y_obs, "probabilities": probabilities})
    p, classes = _read_probabilities(probabilities)
    codes = class_positions(y_obs, classes)
    check_length(p, "probabilities", len(codes))
    scores = 1 - p[np.arange(len(p)), codes]
    margin = by_group(scores, codes, classes, share) if by_class else order_statistic(scores, share)
    warn_if_infinite(margin, share, f"Every set holds {'such a class' if by_class else 'all classes'}.", stacklevel=2)
    return ConformalSets(margin, coverage, classes)


def class_positions(y_obs: Any, classes: pd.Index) -> Ints:
    """The column of each observed class."""
    codes, labels = pd.factorize(as_column(y_obs, "y_obs"), use_na_sentinel=False)
    columns = [None if pd.isna(label) else find_class(label, list(classes)) for label in labels.tolist()]
    if None in columns:
        label = labels.tolist()[columns.index(None)]
        raise ValueError(f"y_obs holds {label!r}, which is none of the classes {some(classes)}.")
    return np.array(columns)[codes]


def _read_probabilities(values: Any) -> tuple[Floats, pd.Index]:
    array = as_array(values, "probabilities")
    binary = array.ndim != 2 or array.shape[1] < 2
    columns = [as_floats(column, "probabilities") for column in ([array] if binary else array.T)]
    for column in columns:
        UNIT.check(column, "probabilities", "a probability")
    if binary:
        return np.column_stack([1 - columns[0], columns[0]]), pd.RangeIndex(2)
    classes = pd.Index(getattr(values, "columns", range(len(columns))))
    if not classes.is_unique:
        raise ValueError(f"probabilities has two columns of the same name: {list(classes)}.")
    return np.column_stack(columns), classes
