"""Wüthrich's Gamma example, and the size and power of the tests on it."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from ..._inputs import POSITIVE, Floats, Ints, Seed, Values, as_floats, check_count, check_level, check_number
from . import _limits
from ._levels import read_probabilities
from ._limits import TESTS

_ROWS_AT_ONCE = 1_000_000


def example_levels() -> pd.DataFrame:
    """The six levels of Wüthrich (2024), Table 1: a ``prediction``, its ``probability`` and the ``variance`` of Y.

    >>> example_levels()["prediction"].tolist()
    [10.0, 11.0, 12.0, 13.0, 14.0, 15.0]
    """
    means = np.arange(10.0, 16.0)
    columns = {"prediction": means, "probability": [0.1, 0.15, 0.25, 0.25, 0.15, 0.1], "variance": means / 3}
    return pd.DataFrame(columns, index=pd.RangeIndex(1, 7, name="level"))


def simulate_levels(
    n: int, *, shift: float = 0.0, at: int | None = None, design: pd.DataFrame | None = None, rng: Seed = 0
) -> pd.DataFrame:
    """Simulate n rows of ``prediction`` and ``observed`` from an auto-calibrated model, and then shift them.

    Each row draws a level of ``design``, a table like ``example_levels()``, and a Gamma outcome with that level's mean
    and variance. ``shift`` is added to all outcomes, or only to those of the level number ``at``, counted from 1.
    Source: Wüthrich (2024), equations (S.5) and (S.6).

    >>> simulate_levels(1000, rng=0).shape
    (1000, 2)
    """
    check_count(n, "n", 1)
    check_number(shift, "shift")
    means, p, variances = _read_design(design)
    level, y = _draw((n,), means, p, variances, np.random.default_rng(rng))
    return pd.DataFrame({"prediction": means[level], "observed": y + shift * _shifted(at, len(p))[level]})


def autocalibration_power(
    shifts: Values,
    *,
    at: int | None = None,
    n: int = 1000,
    repeats: int = 10_000,
    design: pd.DataFrame | None = None,
    estimate_variances: bool = False,
    level: float = 0.05,
    rng: Seed = 0,
) -> pd.DataFrame:
    """How often each test rejects in ``repeats`` samples of ``simulate_levels``: a row a shift, a column a test.

    The rate at shift 0 is the test's size. The tests know the true probabilities and variances. With
    ``estimate_variances`` both are estimated from each sample; the result then holds only 1b and 3c, whose critical
    values do not depend on them. All shifts reuse the same random numbers. Source: Wüthrich (2024), Figure 4.

    >>> autocalibration_power([0, 1], repeats=2000)["2a"].round(1).tolist()
    [0.0, 1.0]
    """
    grid = as_floats(shifts, "shifts")
    check_count(n, "n", 1)
    check_count(repeats, "repeats", 1)
    check_level(level)
    means, p, variances = _read_design(design)
    moved, generator = _shifted(at, len(p)), np.random.default_rng(rng)
    tests = ("1b", "3c") if estimate_variances else TESTS
    if estimate_variances:
        counts, sums, estimates = _summarise_rows(n, repeats, means, p, variances, generator)
        steps = counts / n * estimates
    else:  # a sum of Gamma variables with one scale is a Gamma variable, so the rows need not be drawn
        counts = generator.multinomial(n, p / p.sum(), size=repeats)
        sums = generator.gamma(counts * means**2 / variances, variances / means) - counts * means
        steps = p * variances
    rates = {}
    for test in tests:
        critical = _limits.critical_value(test, level, p, p * variances)
        values = (_limits.statistic(test, (sums + shift * moved * counts) / np.sqrt(n), p, steps) for shift in grid)
        rates[test] = [np.mean(value > critical) for value in values]
    return pd.DataFrame(rates, index=pd.Index(grid, name="shift")).rename_axis(columns="test")


def _read_design(design: pd.DataFrame | None) -> tuple[Floats, Floats, Floats]:
    design = example_levels() if design is None else design
    if not {"prediction", "probability", "variance"} <= set(getattr(design, "columns", [])):
        raise ValueError("design must be a table with the columns prediction, probability and variance.")
    means, variances = (as_floats(design[name], f"design[{name!r}]") for name in ("prediction", "variance"))
    POSITIVE.check(means, "design['prediction']", "a Gamma distribution")
    POSITIVE.check(variances, "design['variance']", "a Gamma distribution")
    if (np.diff(means) <= 0).any():
        raise ValueError("The predictions of design must be increasing.")
    return means, read_probabilities(design["probability"]), variances


def _shifted(at: int | None, size: int) -> Floats:
    if at is not None and at not in range(1, size + 1):
        raise ValueError(f"at must be the number of a level, from 1 to {size}, not {at!r}.")
    return np.ones(size) if at is None else np.eye(size)[int(at) - 1]


def _draw(
    shape: tuple[int, ...], means: Floats, p: Floats, variances: Floats, rng: np.random.Generator
) -> tuple[Ints, Floats]:
    level = rng.choice(len(p), size=shape, p=p / p.sum()).astype(np.intp, copy=False)
    return level, rng.gamma((means**2 / variances)[level], (variances / means)[level])


def _summarise_rows(
    n: int, repeats: int, means: Floats, p: Floats, variances: Floats, rng: np.random.Generator
) -> tuple[Any, Floats, Floats]:
    """For each sample and level: the count, the sum and the sample variance of the residuals."""
    batches, at_once = [], max(_ROWS_AT_ONCE // n, 1)
    for done in range(0, repeats, at_once):
        size = min(at_once, repeats - done)
        level, y = _draw((size, n), means, p, variances, rng)
        cell, residual = (level + len(p) * np.arange(size)[:, None]).ravel(), (y - means[level]).ravel()
        batches.append([np.bincount(cell, residual**k, size * len(p)).reshape(size, -1) for k in range(3)])
    counts, sums, squares = np.concatenate(batches, axis=1)
    spread = np.maximum(squares - sums**2 / np.maximum(counts, 1), 0) / np.maximum(counts - 1, 1)
    return counts, sums, np.where(counts > 1, spread, squares)
