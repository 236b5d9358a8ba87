"""Prediction intervals, and how often they cover."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from .._groups import Bins
from .._inputs import Labels, Values, as_rows, check_aligned, check_count, check_level
from ..calibration.conformal import _coverage
from ..calibration.conformal._coverage import Regions, read_intervals
from ._style import BLACK, BLUE, SKY, VERMILION, as_text, axes, label_columns, model_colors


def coverage(
    y_obs: Labels,
    predictions: Regions | Mapping[Any, Regions],
    by: Labels | None = None,
    *,
    target: float | None = None,
    bins: Bins = 10,
    max_levels: int = 20,
    confidence: float = 0.95,
    ax: Axes | None = None,
) -> Axes:
    """The table of ``cu.coverage`` as points with error bars, and a dashed line at the ``target`` coverage."""
    if target is not None:
        check_level(target, "target")
    named = predictions if isinstance(predictions, Mapping) else {"model": predictions}
    table = _coverage.coverage(y_obs, named, by, bins=bins, max_levels=max_levels, confidence=confidence)
    ax, groups = axes(ax), len(table) // len(named)
    for k, (name, color) in enumerate(model_colors(named).items()):
        rows = table.iloc[k * groups : (k + 1) * groups]
        x = k if by is None else np.arange(groups) + 0.5 * (k - (len(named) - 1) / 2) / len(named)
        errors = [rows["coverage"] - rows["low"], rows["high"] - rows["coverage"]]
        ax.errorbar(x, rows["coverage"], errors, fmt="o", color=color, label=as_text(name))
    if target is not None:
        ax.axhline(target, color=BLACK, linewidth=1, linestyle="--", zorder=1.5)
    labels = list(named if by is None else table.index.get_level_values(-1)[:groups])
    label_columns(ax, labels)
    ax.set(xlim=(-0.5, len(labels) - 0.5), ylabel=f"Coverage, with its {100 * confidence:g}% interval")
    if by is not None:
        ax.set_xlabel(as_text(table.index.names[-1]))
        if len(named) > 1:
            ax.legend()
    return ax


def prediction_intervals(
    y_obs: Values, intervals: Regions, *, x: Values | None = None, max_rows: int = 200, ax: Axes | None = None
) -> Axes:
    """Intervals as bars and outcomes as points, against ``x`` or else in the order of the intervals' midpoints.

    At most ``max_rows`` are drawn, evenly spaced in that order; the legend's shares are of all rows. An infinite
    interval runs from edge to edge.
    """
    check_count(max_rows, "max_rows", 1)
    check_aligned({"y_obs": y_obs, "intervals": intervals, "x": x})
    y, lower, upper = read_intervals(y_obs, intervals)
    with np.errstate(invalid="ignore"):  # an infinite interval has no midpoint, and comes last
        key = lower + upper if x is None else as_rows(x, "x", len(y))
    ranks = np.linspace(0, len(y) - 1, min(max_rows, len(y))).round().astype(int)
    rows, covered = np.argsort(key, kind="stable")[ranks], (lower <= y) & (y <= upper)
    at, ax = ranks + 1 if x is None else key[rows], axes(ax)
    values = np.concatenate([y[rows], lower[rows], upper[rows]])
    low, high = np.sort(values[np.isfinite(values)])[[0, -1]]
    pad = 0.05 * (high - low) or 1.0
    ends = np.clip([lower[rows], upper[rows]], low - pad, high + pad)
    ax.vlines(at, ends[0], ends[1], color=SKY, alpha=0.6, linewidth=1.5, label="Interval")
    for chosen, word, color, marker in ((covered, "Covered", BLUE, "."), (~covered, "Missed", VERMILION, "x")):
        drawn = chosen[rows]
        ax.plot(at[drawn], y[rows][drawn], marker, color=color, label=f"{word}, {chosen.mean():.1%}")
    if np.isinf(values).any():
        ax.set_ylim(low - pad, high + pad)
    title = "Rows, by their interval's midpoint" if x is None else as_text(getattr(x, "name", None) or "x")
    ax.set(xlabel=title, ylabel="Outcome")
    ax.legend(loc="upper left" if x is None else "best")
    return ax
