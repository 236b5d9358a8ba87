"""Pictures of isotonic fits, reliability and the score decomposition."""

from __future__ import annotations

from typing import Literal

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from .. import calibration
from .._inputs import Labels, Models, Seed, Values, check_aligned, read_models, read_sample
from ..functionals import Functional
from ..scores import CRPS, Score
from ._style import BLACK, BLUE, GREY, VERMILION, as_text, axes, draw_diagonal, label_rows, model_colors, sentence


def isotonic_fit(
    y_obs: Values, y_pred: Values, functional: Functional, *, weights: Values | None = None, ax: Axes | None = None
) -> Axes:
    """The observations against the predictions, and the isotonic fit through them."""
    y, z, w = read_sample(y_obs, y_pred, weights)
    fitted = calibration.isotonic_fit(y, z, functional, weights=w).fitted
    ax, order = axes(ax), np.argsort(z)
    ax.scatter(z, y, s=np.clip(6000 / len(y), 3, 36), color=GREY, alpha=0.6, linewidths=0, label="observations")
    ax.plot(z[order], fitted[order], color=BLUE, label=f"isotonic {functional.name}")
    ax.set(xlabel="Prediction $z$", ylabel="Observation $y$")
    ax.legend()
    return ax


def reliability(
    y_obs: Values,
    models: Models,
    functional: Functional,
    *,
    weights: Values | None = None,
    clusters: Labels | None = None,
    band: Literal["confidence", "consistency"] = "confidence",
    confidence: float = 0.9,
    n_boot: int = 200,
    rng: Seed = 0,
    log: bool = False,
    color: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The reliability diagram of one model or several; see ``course_utils.reliability`` for the bands.

    Ticks along the bottom mark the percentiles of a single model's predictions. ``log`` makes both axes logarithmic.
    ``color`` replaces the models' own colours.
    """
    check_aligned({"y_obs": y_obs, "clusters": clusters})
    y, predictions, w = read_models(y_obs, models, weights)
    tables = {
        name: calibration.reliability(
            y, z, functional, weights=w, clusters=clusters, band=band, confidence=confidence, n_boot=n_boot, rng=rng
        )
        for name, z in predictions.items()
    }
    ax, single = axes(ax, (5.4, 4.8)), len(tables) == 1
    for name, own_color in model_colors(tables).items():
        table, line = tables[name], color or own_color
        marker = "o" if len(table) <= 12 else ""
        ax.plot(table["prediction"], table["recalibrated"], color=line, marker=marker, label=as_text(name))
        if n_boot:
            label = f"{confidence:.0%} {band} band" if single else None
            shade = GREY if single and band == "consistency" else line
            ax.fill_between(table["prediction"], table["lower"], table["upper"], fc=shade, alpha=0.25, label=label)
        if single:
            ticks = np.quantile(predictions[name][w > 0], np.arange(0.5, 100) / 100, method="inverted_cdf")
            ax.vlines(ticks, 0, 0.025, transform=ax.get_xaxis_transform(), color=line, linewidth=0.6)
    shown = pd.concat(tables.values())["prediction"]
    draw_diagonal(ax, shown.min(), shown.max())
    ax.set(xlabel=f"Predicted {functional.name}", ylabel=f"Observed {functional.name} (isotonic fit)")
    if log:
        ax.set(xscale="log", yscale="log")
    ax.legend(loc="upper left")
    return ax


def decompose(
    y_obs: Values,
    models: Models,
    score: Score | CRPS,
    *,
    weights: Values | None = None,
    truth: Values | None = None,
    ax: Axes | None = None,
) -> Axes:
    """For each model, the way from the uncertainty to its score: down by discrimination, up by miscalibration.

    With ``CRPS()`` as the score, the models are ensembles, as in ``decompose_crps``.
    """
    table = _finite_decomposition(y_obs, models, score, weights, truth)
    ax, rows = axes(ax), np.arange(len(table))
    uncertainty = table["uncertainty"].iloc[0]
    floor = uncertainty - table["discrimination"]
    ax.axvline(uncertainty, color=BLACK, linewidth=1, linestyle="--", label="uncertainty")
    ax.barh(rows - 0.17, table["discrimination"], 0.32, left=floor, color=BLUE, label="− discrimination")
    ax.barh(rows + 0.17, table["miscalibration"], 0.32, left=floor, color=VERMILION, label="+ miscalibration")
    ax.plot(table["score"], rows + 0.17, "D", color=BLACK, markersize=6, label="= score")
    ax.use_sticky_edges = False
    label_rows(ax, table.index)
    ax.set_xlabel(sentence(f"mean {score.name}"))
    handles, labels = ax.get_legend_handles_labels()
    order = [labels.index(label) for label in ("uncertainty", "− discrimination", "+ miscalibration", "= score")]
    ax.legend(
        [handles[i] for i in order], [labels[i] for i in order], ncols=4, loc="lower center", bbox_to_anchor=(0.5, 1)
    )
    return ax


def miscalibration_discrimination(
    y_obs: Values,
    models: Models,
    score: Score | CRPS,
    *,
    weights: Values | None = None,
    truth: Values | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Each model as a point, the best at the top left. Along each grey line the score is the same.

    With ``CRPS()`` as the score, the models are ensembles, as in ``decompose_crps``.
    """
    table = _finite_decomposition(y_obs, models, score, weights, truth)
    ax = axes(ax)
    for (name, color), marker in zip(model_colors(table.index).items(), "osD^vP*X" * len(table), strict=False):
        point = table.loc[[name], ["miscalibration", "discrimination"]].to_numpy()[0]
        ax.plot(*point, marker, color=color, markersize=10, markeredgecolor="white", label=as_text(name), zorder=3)
    ax.margins(0.15)
    (left, right), (bottom, top) = ax.get_xlim(), ax.get_ylim()
    uncertainty = table["uncertainty"].iloc[0]
    lowest, highest = uncertainty + left - top, uncertainty + right - bottom
    for level in MaxNLocator(8).tick_values(lowest, highest):
        lift = uncertainty - level  # discrimination = miscalibration + lift
        start, end = max(left, bottom - lift), min(right, top - lift)
        if end - start > 0.05 * min(right - left, top - bottom):
            ax.plot([start, end], [start + lift, end + lift], color="#BBBBBB", linewidth=1)
            x = start + 0.85 * (end - start)
            backing = {"facecolor": "white", "edgecolor": "none", "pad": 1}
            ax.text(x, x + lift, f"{level:.4g}", color=GREY, size="small", ha="center", va="center", bbox=backing)
    ax.set(xlim=(left, right), ylim=(bottom, top), xlabel=f"Miscalibration ({score.name})", ylabel="Discrimination")
    ax.grid(visible=False)
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1))
    return ax


def _finite_decomposition(
    y_obs: Values, models: Models, score: Score | CRPS, weights: Values | None, truth: Values | None
) -> pd.DataFrame:
    if not isinstance(score, CRPS):
        table = calibration.decompose(y_obs, models, score, weights=weights, truth=truth)
    elif truth is None:
        table = calibration.decompose_crps(y_obs, models, weights=weights)
    else:
        raise ValueError("The CRPS is decomposed by its isotonic fit alone; leave out truth.")
    infinite = table.index[~np.isfinite(table).all(axis=1)]
    if len(infinite):
        raise ValueError(f"The {score.name} of {infinite[0]!r} is infinite and cannot be drawn; leave that model out.")
    return table
