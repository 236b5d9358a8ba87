"""Pictures of the calibration of many classes."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal

import pandas as pd
from matplotlib.axes import Axes

from .. import classification
from .._inputs import Labels, Seed, Values, name_whole_models
from ..classification._calibration_error import Binning
from ..classification._many_classes import Kind
from ..scores._class_inputs import ClassModels, ClassProbabilities
from ._style import as_text, axes, draw_curves, draw_diagonal, model_colors


def class_reliability(
    y_obs: Labels,
    y_pred: ClassProbabilities,
    kind: Kind = "classwise",
    *,
    weights: Values | None = None,
    clusters: Labels | None = None,
    band: Literal["confidence", "consistency"] = "confidence",
    confidence: float = 0.9,
    n_boot: int = 200,
    rng: Seed = 0,
    ax: Axes | None = None,
) -> Axes:
    """A reliability curve for each class, or one for the top label; see ``course_utils.class_reliability``."""
    table = classification.class_reliability(
        y_obs,
        y_pred,
        kind,
        weights=weights,
        clusters=clusters,
        band=band,
        confidence=confidence,
        n_boot=n_boot,
        rng=rng,
    )
    ax = axes(ax, (5.4, 4.8))
    for label, color in model_colors(table["class"].unique()).items():
        curve = table[table["class"] == label]
        marker = "o" if len(curve) <= 12 else ""
        ax.plot(curve["prediction"], curve["recalibrated"], color=color, marker=marker, label=as_text(label))
        if n_boot:
            ax.fill_between(curve["prediction"], curve["lower"], curve["upper"], fc=color, alpha=0.2)
    draw_diagonal(ax, table["prediction"].min(), table["prediction"].max())
    event = "class" if kind == "classwise" else "top label"
    ax.set(xlabel=f"Predicted probability of the {event}", ylabel="Observed share (isotonic fit)")
    ax.legend(loc="upper left")
    return ax


def calibration_error_by_bins(
    y_obs: Labels,
    models: ClassModels,
    bins: Sequence[int] = (1, 2, 5, 10, 20, 50, 100, 200),
    *,
    kind: Kind = "top_label",
    binning: Binning = "width",
    weights: Values | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The ``expected_calibration_error`` against the number of bins. Several models, binary ones too, go in a dict."""
    if not pd.api.types.is_list_like(bins) or not len(bins):
        raise ValueError(f"bins must list the numbers of bins to try, such as [5, 10, 20], not {bins!r}.")
    counts = sorted(bins)
    errors = {
        name: [
            classification.expected_calibration_error(y_obs, p, count, kind=kind, binning=binning, weights=weights)
            for count in counts
        ]
        for name, p in name_whole_models(models).items()
    }
    ax = axes(ax)
    draw_curves(ax, pd.DataFrame(errors, index=counts), marker="o", clip_on=False)
    ax.set(xscale="log", xlabel=f"Number of bins of equal {binning}", ylabel="Expected calibration error")
    ax.set_ylim(bottom=0)
    if len(counts) <= 12:
        ax.set_xticks(counts, [str(count) for count in counts])
        ax.minorticks_off()
    return ax
