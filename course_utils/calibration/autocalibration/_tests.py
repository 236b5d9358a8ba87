"""Wüthrich's seven tests of auto-calibration for the mean."""

from __future__ import annotations

import warnings
from dataclasses import dataclass

import pandas as pd

from ..._groups import Bins
from ..._inputs import Labels, Method, Seed, Values, check_choice, check_level
from ..._noise._warning import ADVICE, ThinDataWarning
from . import _limits
from ._levels import Past, find_levels, read_probabilities, read_variances
from ._limits import TESTS
from ._null import Null


class ThinLevelWarning(ThinDataWarning):
    """A level has too few rows, for its skewness, to trust the normal approximation."""


@dataclass(frozen=True, repr=False, eq=False)
class AutocalibrationResult:
    """One test's result. ``levels`` is the table of ``autocalibration_levels``."""

    test: str
    statistic: float
    pvalue: float
    levels: pd.DataFrame

    def __repr__(self) -> str:
        thin = self.levels["thin"].sum()
        return (
            f"Auto-calibration test {self.test} on {len(self.levels)} levels{f' ({thin} thin)' if thin else ''}: "
            f"statistic {self.statistic:.4g}, p-value {self.pvalue:.2g}"
        )


def autocalibration_test(
    y_obs: Values,
    y_pred: Values,
    *,
    test: str = "2a",
    probabilities: Values | None = None,
    variances: Values | None = None,
    levels: Values | None = None,
    past: Past | None = None,
    bins: Bins | None = None,
    weights: Values | None = None,
    method: Method = "sample",
    clusters: Labels | None = None,
    rng: Seed = 0,
) -> AutocalibrationResult:
    """Test that the mean of Y on each level of the prediction is that prediction.

    With D(k) the increments of ``autocalibration_levels``, which explains the options, and s(k) their standard
    deviations, the statistics are

    - 1a: max |D(k)|, and 1b: max |D(k)| / s(k);
    - 2a: max |D(1) + ... + D(k)|, and 2b: the same from the highest level down;
    - 3a: Σ D(k)² P(level k or higher), 3b: Σ D(k)², and 3c: Σ D(k)² / s(k)².

    2a and 2b are best at finding a shift of all levels, 1b and 3c at finding one on a single level. With
    ``method="sample"`` the p-value is that of the large-sample limit, found by quadrature, and a thin level raises a
    ``ThinLevelWarning``. "pooled" simulates it with ``rng``, and holds its level on skewed and sparse outcomes.
    The quadrature's p-value of 2a or 2b is right only within a factor of 2 where it is below about 1e-12.
    Source: Wüthrich (2024).

    >>> from course_utils import simulate_levels
    >>> sample = simulate_levels(1000, shift=0.5, rng=1)
    >>> autocalibration_test(sample["observed"], sample["prediction"], test="2a").pvalue < 0.001
    True
    """
    check_choice(test, "test", TESTS)
    table, null = find_levels(
        y_obs, y_pred, probabilities, variances, levels, past, bins, weights, method, clusters, rng
    )
    _warn_if_thin(table)
    return _run(test, table, null)


def autocalibration_table(
    y_obs: Values,
    y_pred: Values,
    *,
    level: float = 0.05,
    probabilities: Values | None = None,
    variances: Values | None = None,
    levels: Values | None = None,
    past: Past | None = None,
    bins: Bins | None = None,
    weights: Values | None = None,
    method: Method = "sample",
    clusters: Labels | None = None,
    rng: Seed = 0,
) -> pd.DataFrame:
    """All seven tests, with the ``statistic``, the ``critical_value`` at that significance level, and the ``pvalue``.

    See ``autocalibration_test``. Choose your test before you look: the smallest of seven p-values is not a p-value.

    >>> from course_utils import simulate_levels
    >>> sample = simulate_levels(1000, rng=1)
    >>> autocalibration_table(sample["observed"], sample["prediction"])["critical_value"].round(4)["3c"].item()
    12.5916
    """
    check_level(level)
    table, null = find_levels(
        y_obs, y_pred, probabilities, variances, levels, past, bins, weights, method, clusters, rng
    )
    _warn_if_thin(table)
    results = [_run(test, table, null) for test in TESTS]
    rows = [[result.statistic, null.critical_value(result.test, level), result.pvalue] for result in results]
    return pd.DataFrame(rows, index=pd.Index(TESTS, name="test"), columns=["statistic", "critical_value", "pvalue"])


def autocalibration_critical_value(
    test: str, probabilities: Values, variances: Values, *, level: float = 0.05
) -> float:
    """The value above which a test rejects at the significance ``level``, in the large-sample limit.

    ``probabilities`` and ``variances`` are those of the levels, from the lowest prediction to the highest.
    Source: Wüthrich (2024), Table 2.

    >>> p, variances = [0.1, 0.15, 0.25, 0.25, 0.15, 0.1], [mean / 3 for mean in range(10, 16)]
    >>> round(autocalibration_critical_value("2a", p, variances), 4)
    4.2011
    """
    check_choice(test, "test", TESTS)
    check_level(level)
    p = read_probabilities(probabilities)
    return _limits.critical_value(test, level, p, p * read_variances(variances, len(p)))


def _run(test: str, table: pd.DataFrame, null: Null) -> AutocalibrationResult:
    value = float(null.statistic(test, table["increment"].to_numpy()))
    return AutocalibrationResult(test, value, null.pvalue(test, value), table)


def _warn_if_thin(table: pd.DataFrame) -> None:
    thin = table.index[table["thin"]]
    if len(thin):
        warnings.warn(
            f"{len(thin)} of {len(table)} levels are thin (first: level {thin[0]}, {table['count'][thin[0]]:,} rows). "
            "They have too few rows for their skewness, so the p-value may be too small. " + ADVICE,
            ThinLevelWarning,
            stacklevel=3,
        )
