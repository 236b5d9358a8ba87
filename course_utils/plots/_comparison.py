"""Pictures that compare models. The function of the same name in ``course_utils`` gives each one's numbers."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any, Literal

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from scipy.special import ndtri

from .. import comparison
from .._inputs import Labels, Method, Models, Values
from ..comparison._contest import ForecastsByModel
from ..comparison._diebold_mariano import Alternative
from ..distributions._scipy import Forecast
from ..functionals import Functional
from ..functionals._base import Predictions
from ..scores import ClassScore, Score, ScoringRule
from ._style import BLACK, BLUE, as_text, axes, draw_curves, label_rows, model_colors, sentence


def compare(
    y_obs: Labels,
    models: Models | ForecastsByModel,
    score: Score | ScoringRule | ClassScore,
    *,
    weights: Values | None = None,
    paired: bool = False,
    confidence: float = 0.95,
    method: Method = "sample",
    clusters: Labels | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Each model's mean score with a confidence interval; if ``paired``, its gap to the best model."""
    table = comparison.compare(
        y_obs, models, score, weights=weights, method=method, clusters=clusters, confidence=confidence
    )
    ax = axes(ax)
    values, prefix = table["gap" if paired else "score"], "gap_" if paired else ""
    if method == "pooled":
        margins = np.abs([values - table[f"{prefix}low"], table[f"{prefix}high"] - values])
    else:
        margins = ndtri((1 + confidence) / 2) * np.array([table[f"{prefix}stderr"]] * 2)
    for row, color in enumerate(model_colors(table.index).values()):
        if np.isfinite(values.iloc[row]):
            ax.errorbar(values.iloc[row], row, xerr=margins[:, [row]], fmt="o", color=color, capsize=4)
        else:
            ax.text(1, row, "infinite", transform=ax.get_yaxis_transform(), color=color, ha="right", va="center")
    if paired:
        ax.axvline(0, color=BLACK, linewidth=1)
    label_rows(ax, table.index)
    what = f"{score.name} above the best" if paired else f"mean {score.name}"
    ax.set_xlabel(f"{sentence(what)} ({confidence:.0%} interval)")
    return ax


def diebold_mariano(
    y_obs: Labels,
    first: Predictions | Forecast,
    second: Predictions | Forecast,
    score: Score | ScoringRule | ClassScore,
    *,
    lags: int | Literal["auto"] = 0,
    alternative: Alternative = "two-sided",
    confidence: float = 0.95,
    weights: Values | None = None,
    method: Method = "sample",
    clusters: Labels | None = None,
    horizon: int = 1,
    ax: Axes | None = None,
) -> Axes:
    """The running total of the score differences, which shows whether a lead is steady or due to a few rows.

    The options are those of the test, whose p-value is in the title.
    """
    result = comparison.diebold_mariano(
        y_obs,
        first,
        second,
        score,
        lags=lags,
        alternative=alternative,
        confidence=confidence,
        weights=weights,
        method=method,
        clusters=clusters,
        horizon=horizon,
    )
    w = np.asarray(1 if weights is None else weights, dtype=float)
    both: list[Any] = [first, second]
    y: Any = y_obs  # labels or numbers, as the score needs
    scores = [np.where(w > 0, score.per_observation(y, z), 0) for z in both]
    running = np.cumsum((scores[0] - scores[1]) * w / w.mean())
    ax = axes(ax)
    ax.plot(np.arange(1, len(running) + 1), running, color=BLUE)
    ax.axhline(0, color=BLACK, linewidth=1)
    ax.set(xlabel="Rows so far", ylabel=f"Total {score.name},\nfirst minus second")
    ax.set_title(f"Diebold-Mariano test: p = {result.pvalue:.2g}")
    return ax


def murphy(
    y_obs: Values,
    models: Models,
    functional: Functional,
    *,
    thetas: Values | Literal["exact"] | None = None,
    weights: Values | None = None,
    reference: Hashable | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The Murphy diagram; with ``reference``, each curve minus that model's."""
    table = comparison.murphy(y_obs, models, functional, thetas=thetas, weights=weights).sort_index()
    return _draw_profile(table, reference, r"Threshold $\theta$", "Mean elementary score", ax)


def tweedie_diagram(
    y_obs: Values,
    models: Models,
    *,
    powers: Values | None = None,
    weights: Values | None = None,
    rescale: bool = True,
    reference: Hashable | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The mean Tweedie deviance against the power; with ``reference``, each curve divided by that model's."""
    table = comparison.tweedie_diagram(y_obs, models, powers=powers, weights=weights, rescale=rescale).sort_index()
    label = "Mean Tweedie deviance" + (", rescaled" if rescale and reference is None else "")
    return _draw_profile(table, reference, "Tweedie power $p$", label, ax, ratio=True)


def dominance(
    y_obs: Values, models: Models, functional: Functional, *, weights: Values | None = None, ax: Axes | None = None
) -> Axes:
    """A grid with a filled square wherever the row's model dominates the column's."""
    table = comparison.dominance(y_obs, models, functional, weights=weights)
    ax, edges = axes(ax), np.arange(len(table) + 1) - 0.5
    shades = ListedColormap(["#EEEEEE", BLUE])
    ax.pcolormesh(edges, edges, table.to_numpy(dtype=float), cmap=shades, vmin=0, vmax=1, edgecolors="white")
    label_rows(ax, table.index)
    ax.set_xticks(range(len(table)), [as_text(name) for name in table.columns], rotation=30, ha="right")
    ax.set(ylabel="This model", xlabel="dominates this one (if filled)", aspect="equal")
    ax.grid(visible=False)
    return ax


def _draw_profile(
    table: pd.DataFrame, reference: Hashable | None, xlabel: str, ylabel: str, ax: Axes | None, ratio: bool = False
) -> Axes:
    if reference is not None:
        if reference not in table.columns:
            raise ValueError(f"reference must name one of the models: {', '.join(map(repr, table.columns))}.")
        table = table.div(table[reference], axis=0) if ratio else table.sub(table[reference], axis=0)
        ylabel += f"\n{'relative to' if ratio else 'minus that of'} {as_text(reference)}"
    ax = axes(ax)
    draw_curves(ax, table)
    ax.set(xlabel=xlabel, ylabel=ylabel)
    return ax
