"""Pictures of what a comparison leaves open: which models may be the best, and at which thresholds one is better."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Literal

import numpy as np
from matplotlib.axes import Axes

from .. import comparison
from .._inputs import Labels, Method, Models, Seed, Values
from ..comparison._contest import ForecastsByModel
from ..functionals import Functional
from ..scores import ClassScore, Score, ScoringRule
from ._style import BLACK, BLUE, GREY, as_text, axes, label_rows, sentence


def model_confidence_set(
    y_obs: Labels,
    models: Models | ForecastsByModel,
    score: Score | ScoringRule | ClassScore,
    *,
    level: float = 0.1,
    method: Method = "sample",
    weights: Values | None = None,
    clusters: Labels | None = None,
    block_length: int | Literal["auto"] = 1,
    resamples: int = 1000,
    rng: Seed = 0,
    ax: Axes | None = None,
) -> Axes:
    """The models from best to worst, each with its mean score and p-value. Those in the set have filled dots."""
    table = comparison.model_confidence_set(
        y_obs,
        models,
        score,
        level=level,
        method=method,
        weights=weights,
        clusters=clusters,
        block_length=block_length,
        resamples=resamples,
        rng=rng,
    ).sort_values("score", kind="stable")
    ax = axes(ax)
    rows, scores, included = np.arange(len(table)), table["score"].to_numpy(), table["included"].to_numpy()
    ax.plot(scores[included], rows[included], "o", color=BLUE, label=f"In the {100 * (1 - level):g}% set")
    if (dropped := ~included & np.isfinite(scores)).any():
        ax.plot(scores[dropped], rows[dropped], "o", color=GREY, markerfacecolor="white", label="Dropped")
    for row, pvalue in enumerate(table["pvalue"]):
        text = f"p {'≤' if pvalue <= 1 / (resamples + 1) else '='} {pvalue:.2g}" if pvalue else "infinite"
        color = BLUE if included[row] else GREY
        ax.text(1.02, row, text, transform=ax.get_yaxis_transform(), color=color, va="center")
    label_rows(ax, table.index)
    ax.set_xlabel(sentence(f"mean {score.name}"))
    ax.legend(ncols=2, loc="lower center", bbox_to_anchor=(0.5, 1))
    return ax


def murphy_difference(
    y_obs: Values,
    first: Values,
    second: Values,
    functional: Functional,
    *,
    thetas: Values | None = None,
    weights: Values | None = None,
    clusters: Labels | None = None,
    lags: int = 0,
    confidence: float = 0.9,
    simultaneous: bool = False,
    rng: Seed = 0,
    names: tuple[Hashable, Hashable] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The first model's Murphy curve minus the second's, with its band. Below zero the first is better.

    ``names`` labels the two models; by default, columns of a table bring their own.
    """
    table = comparison.murphy_difference(
        y_obs,
        first,
        second,
        functional,
        thetas=thetas,
        weights=weights,
        clusters=clusters,
        lags=lags,
        confidence=confidence,
        simultaneous=simultaneous,
        rng=rng,
    ).sort_index()
    one, other = names or (getattr(first, "name", None) or "first", getattr(second, "name", None) or "second")
    ax = axes(ax)
    band = f"{100 * confidence:g}% band, {'simultaneous' if simultaneous else 'pointwise'}"
    ax.plot(table.index, table["difference"], color=BLUE, label=f"{as_text(one)} minus {as_text(other)}")
    ax.fill_between(table.index, table["low"], table["high"], color=BLUE, alpha=0.2, linewidth=0, label=band)
    ax.axhline(0, color=BLACK, linewidth=1)
    ax.set(xlabel=r"Threshold $\theta$", ylabel=f"Difference in elementary score\n(below 0: {as_text(one)} is better)")
    ax.legend()
    return ax
