"""Recalibrate the rows at hand, each by a map that was fitted to the others."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..._inputs import Floats, Ints, Labels, Seed, Values, check_aligned, check_count, read_sample
from ..._noise._dependence import read_clusters
from ...functionals import Functional
from .._isotonic import fit_arrays
from ._base import RecalibrationMap
from ._isotonic import IsotonicMap
from ._temperature import like


def recalibrate(
    y_obs: Labels,
    y_pred: Values,
    functional: Functional | RecalibrationMap,
    *,
    weights: Values | None = None,
    folds: int | None = None,
    clusters: Labels | None = None,
    rng: Seed = 0,
) -> Floats | pd.DataFrame:
    """Each prediction replaced by an estimate of T(Y | prediction), in the rows' order.

    The third argument is a functional, for its isotonic fit, or a map such as ``PlattMap()``. The result is an array,
    but a table of classes gives a DataFrame.

    By default a row helps to fit its own value, so scoring the result on these rows flatters it. With ``folds`` the
    rows are dealt at random into that many parts, and each part is recalibrated by a fit to the others. Rows with the
    same id in ``clusters`` stay in one part. For new rows, use a map's ``fit(...).predict``.
    Source: Fissler, Lorentzen and Mayer (2023), Section 5.1.4.

    >>> from course_utils import FactorMap, Mean
    >>> recalibrate([1, 6, 4, 8], [2, 3, 4, 6], Mean())
    array([1., 5., 5., 8.])
    >>> recalibrate([1, 6, 4, 8], [2, 3, 4, 6], Mean(), folds=4).round(2).tolist()
    [5.0, 2.5, 6.67, 5.0]
    >>> recalibrate([2, 9], [1, 3], FactorMap(), folds=2)
    array([3., 6.])
    """
    if isinstance(functional, type) and issubclass(functional, RecalibrationMap):
        raise TypeError(f"Pass {functional.__name__}(), with the brackets.")
    if folds is None and clusters is not None:
        raise ValueError("clusters keeps rows together in a fold, so it needs folds, such as folds=5.")
    if folds is None and not isinstance(functional, RecalibrationMap):
        return fit_arrays(*read_sample(y_obs, y_pred, weights), functional).fitted
    repair = functional if isinstance(functional, RecalibrationMap) else IsotonicMap(functional)
    y, z, w = repair._read(y_obs, y_pred, weights)
    if folds is None:
        return like(y_pred, repair._fitted_to(y, z, w)._apply(z))
    check_aligned({"y_obs": y_obs, "y_pred": y_pred, "weights": weights, "clusters": clusters})
    parts = _deal(w, folds, read_clusters(clusters, len(y)), rng)
    result = np.empty_like(z)
    for fold in range(folds):
        held_out = parts == fold
        result[held_out] = repair._fitted_to(y, z, w * ~held_out)._apply(z[held_out])
    return like(y_pred, result)


def _deal(w: Floats, folds: int, clusters: Ints | None, rng: Seed) -> Ints:
    """The fold of each row."""
    check_count(folds, "folds", 2)
    totals, units = (w, "rows") if clusters is None else (np.bincount(clusters, w), "clusters")
    if folds > np.count_nonzero(totals):
        raise ValueError(f"folds is {folds}, but only {np.count_nonzero(totals)} {units} have a positive weight.")
    shuffled = np.random.default_rng(rng).permutation(len(totals))
    dealt = shuffled[np.argsort(totals[shuffled] == 0, kind="stable")]  # those that count are shared out first
    parts = np.argsort(dealt) % folds
    return parts if clusters is None else parts[clusters]
