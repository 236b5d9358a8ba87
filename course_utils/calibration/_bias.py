"""The mean of the identification function: overall, by group, and smoothed along the predictions."""

from __future__ import annotations

import warnings
from typing import Literal

import numpy as np
import pandas as pd

from .._averages import standard_error, weighted_mean
from .._groups import Bins, as_feature, group_rows
from .._inputs import (
    Domain,
    Floats,
    Ints,
    Labels,
    Method,
    Models,
    Seed,
    Values,
    as_rows,
    check_choice,
    check_count,
    check_method,
    check_number,
)
from .._noise._dependence import Dependence, by_group, read_clusters
from .._noise._null_law import NullLaw
from .._noise._warning import ADVICE, ThinDataWarning
from ..functionals import Functional
from ..functionals._pairs import Pair
from ._conditions import Row, pooled_tests, sample_test
from ._pav import run_starts, spread
from ._residuals import Residuals, read_residuals


def bias(
    y_obs: Values,
    models: Models,
    functional: Functional,
    *,
    by: Labels | Literal["prediction"] | None = None,
    bins: Bins = 10,
    max_levels: int = 20,
    normalise: Literal["group", "sample"] = "group",
    test_function: Values | Literal["prediction"] | None = None,
    weights: Values | None = None,
    method: Method = "sample",
    clusters: Labels | None = None,
    rng: Seed = 0,
) -> pd.DataFrame:
    """The mean of V(z, y), positive if predictions are too high, with a two-sided test of "it is zero".

    The columns are ``bias``, ``stderr``, ``pvalue`` and ``count``. There is a row for each model, for each component
    of a pair, and for each group of ``by``.

    ``method="sample"`` is the t-test, which warns if the rows are too few for their skewness, and gives NaN for a
    single row. "pooled" holds its level on skewed and sparse outcomes: it takes the variance from the hypothesis, as
    one function of the prediction and the weight that is fitted to all rows, and simulates the p-value with ``rng``.
    It errs if a group is much noisier than other rows with the same predictions. Rows with the same id in
    ``clusters`` may be correlated. If outcomes equal their predicted quantiles, a column ``ties`` gives their share:
    the bias then lies anywhere from ``bias - ties`` to ``bias``, and the test is of the end nearer to zero.

    ``by`` is a feature, or "prediction" for each model's own. Numbers and dates are cut into ``bins`` groups of about
    equal count, never parting equal values; ``bins`` may also list the cut points, each of which ends a bin. Beyond
    ``max_levels`` categories the rarest are pooled as "(other)". Missing values form the group "(missing)".

    ``normalise="group"`` divides a group's total by its own size: the bias of a typical member. "sample" divides by
    the size of the whole sample: the group's contribution, and these add up to the overall bias.
    ``test_function``, a value a row or "prediction", multiplies V before any of this.
    Source: Fissler, Lorentzen and Mayer (2023), Sections 4.1.3 and 4.3.

    >>> from course_utils import Mean
    >>> bias([1, 3, 5, 9], {"m": [3, 4, 4, 6]}, Mean(), by=["a", "a", "b", "b"]).round(3)
    ... # doctest: +NORMALIZE_WHITESPACE
                 bias  stderr  pvalue  count
    model group
    m     a       1.5     0.5   0.205      2
          b      -2.0     1.0   0.295      2
    """
    check_choice(normalise, "normalise", ("group", "sample"))
    check_method(method)
    others = {"by": by, "test_function": test_function, "clusters": clusters}
    by_model, counted = read_residuals(y_obs, models, functional, weights, others)
    own_groups, own_factor = _is_prediction(by, "by"), _is_prediction(test_function, "test_function")
    feature = None if by is None or own_groups else as_feature(by, "by", len(counted))
    given = 1.0 if test_function is None or own_factor else test_function
    factor = as_rows(given, "test_function", len(counted))[counted]
    dependence = Dependence(read_clusters(clusters, len(counted))).within(counted)
    if len(factor) < 2:
        warnings.warn("Too few rows to test the bias: it takes at least two.", stacklevel=2)
        method = "sample"
    groups = None if feature is None else group_rows(feature[counted], bins, max_levels)

    keys, rows, thin = [], [], 0
    for name, components in by_model.items():
        for component, residuals in components.items():
            if own_factor and np.isinf(residuals.z).any():
                raise ValueError(f"Model {name!r} has an infinite prediction, which cannot be a test function.")
            if own_groups:
                groups = group_rows(pd.Series(residuals.z), bins, max_levels)
            labels, codes = (
                ([None], np.zeros(len(factor), np.intp)) if groups is None else (groups.labels, groups.codes)
            )
            test = _pooled_groups if method == "pooled" else _sample_groups
            results, doubtful = test(
                residuals, residuals.z if own_factor else factor, codes, normalise == "group", dependence, rng
            )
            keys += [(name, component, label) for label in labels]
            counts = [len(codes)] if groups is None else np.bincount(codes)
            rows += [row | {"count": int(count)} for row, count in zip(results, counts, strict=True)]
            thin += doubtful
    if thin:
        warnings.warn(
            f"{thin} of {len(rows)} t-tests have too few rows for their skewness, so their p-values may be too small. "
            + ADVICE,
            ThinDataWarning,
            stacklevel=2,
        )

    title = "prediction" if own_groups else getattr(feature, "name", None)
    index = pd.DataFrame(keys, columns=["model", "component", "group"], dtype=object)
    index = index.loc[:, [True, isinstance(functional, Pair), by is not None]]
    if title not in (None, "model", "component"):
        index = index.rename(columns={"group": title})
    columns = ["bias", "stderr", "pvalue", "count", *(["ties"] if any(row["ties"] for row in rows) else [])]
    return pd.DataFrame(rows, index=_ordered_index(index), columns=columns)


def smoothed_bias(
    y_obs: Values,
    models: Models,
    functional: Functional,
    *,
    span: float = 0.2,
    points: int = 100,
    weights: Values | None = None,
    method: Method = "sample",
) -> pd.DataFrame:
    """A running mean of V(z, y) along each model's predictions.

    The columns are ``model``, ``prediction``, ``bias`` and ``stderr``.
    Each of the ``points`` averages a window that holds the share ``span`` of the rows, in the order of their
    predictions, with tricube weights. ``prediction`` is the same average of z, so an auto-calibrated model has
    expected bias zero at every point. Windows narrow towards the two ends. ``method`` is as in ``bias``.
    Source: Fissler, Lorentzen and Mayer (2023), Figures 4 and 5.

    >>> from course_utils import Mean
    >>> z = np.arange(100.0)
    >>> curve = smoothed_bias(z / 2, z, Mean())
    >>> bool(np.allclose(curve["bias"], curve["prediction"] / 2))
    True
    """
    check_number(span, "span", Domain(0, 2))
    check_count(points, "points", 2)
    if isinstance(functional, Pair):
        raise ValueError("The smoothed bias needs a single prediction a row; for a pair, use bias(by='prediction').")
    check_method(method)
    by_model, _ = read_residuals(y_obs, models, functional, weights, {})
    curves = [_smooth(parts[""], span, points, method).assign(model=name) for name, parts in by_model.items()]
    return pd.concat(curves, ignore_index=True)[["model", "prediction", "bias", "stderr"]]


def _pooled_groups(
    residuals: Residuals, factor: Floats, codes: Ints, own_size: bool, dependence: Dependence, rng: Seed
) -> tuple[list[Row], int]:
    size, w = codes.max() + 1, residuals.w
    totals = np.bincount(codes, w)[codes] if own_size and size > 1 else w.sum()
    return pooled_tests(
        residuals, by_group(factor * w / totals, codes, size), NullLaw(residuals.noise, dependence, rng)
    ), 0


def _sample_groups(
    residuals: Residuals, factor: Floats, codes: Ints, own_size: bool, dependence: Dependence, rng: Seed
) -> tuple[list[Row], int]:
    """Each group's test, and how many of them are in doubt."""
    results = [
        sample_test(residuals, factor, inside, dependence, rng)
        if own_size
        else sample_test(residuals, factor * inside, slice(None), dependence, rng)
        for inside in (codes == code for code in range(codes.max() + 1))
    ]
    return [row for row, _ in results], sum(thin for _, thin in results)


def _is_prediction(option: object, name: str) -> bool:
    if isinstance(option, str) and option != "prediction":
        raise ValueError(f"{name} must be a column of values, such as frame[{option!r}], or the word 'prediction'.")
    return isinstance(option, str)


def _ordered_index(keys: pd.DataFrame) -> pd.Index:
    """An index whose levels keep their order of appearance, so that labels of mixed types need no sorting."""
    if keys.shape[1] == 1:
        return pd.Index(keys["model"].tolist(), name="model", tupleize_cols=False)
    codes, levels = zip(*(pd.factorize(keys[name]) for name in keys), strict=True)
    return pd.MultiIndex(levels=levels, codes=codes, names=list(keys))


def _smooth(residuals: Residuals, span: float, points: int, method: Method) -> pd.DataFrame:
    order = np.argsort(residuals.z)
    z, v, w = residuals.z[order], residuals.v[order], residuals.w[order]
    variance = residuals.noise.variance[order] if method == "pooled" else None
    starts = run_starts(z)
    rank = spread(starts + np.diff(starts, append=len(z)) / 2, starts, len(z))  # tied rows share their middle rank
    rows = []
    for centre in np.unique(rank[np.linspace(0, len(z) - 1, points).astype(int)]):
        reach = max(span * len(z) / 2, 1.5)
        window = slice(np.searchsorted(rank, centre - reach, "right"), np.searchsorted(rank, centre + reach))
        kernel = w[window] * (1 - np.abs((rank[window] - centre) / reach) ** 3) ** 3
        if variance is None:
            stderr = standard_error(v[window], kernel)
        else:
            stderr = np.sqrt(kernel**2 @ variance[window]) / kernel.sum()
        rows.append([weighted_mean(z[window], kernel), weighted_mean(v[window], kernel), stderr])
    return pd.DataFrame(rows, columns=["prediction", "bias", "stderr"])
