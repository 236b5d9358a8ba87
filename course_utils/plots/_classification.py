"""Pictures for binary outcomes."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes

from .. import classification
from .._inputs import Labels, Models, Values, check_choice, name_models
from ._style import PALETTE, as_text, axes, draw_diagonal, model_colors


def roc(
    y_obs: Labels,
    models: Models,
    *,
    positive: Hashable | None = None,
    weights: Values | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Each model's ROC curve, with its AUC in the legend."""
    curves = {
        n: classification.roc(y_obs, z, positive=positive, weights=weights) for n, z in name_models(models).items()
    }
    ax = axes(ax, (5.4, 4.8))
    for name, color in model_colors(curves).items():
        x, y = curves[name].to_numpy().T
        ax.plot(x, y, color=color, label=f"{as_text(name)} (AUC {np.trapezoid(y, x):.3f})")
    draw_diagonal(ax, 0, 1)
    ax.set(xlabel="False alarm rate", ylabel="Hit rate")
    ax.legend(loc="lower right")
    return ax


def precision_recall(
    y_obs: Labels,
    models: Models,
    *,
    positive: Hashable | None = None,
    weights: Values | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Each model's precision-recall curve, with its average precision (AP) in the legend.

    The curves are drawn as steps, whose area is the AP. The dotted line is the share of events, which guessing reaches.
    """
    named = name_models(models)
    curves = {
        n: classification.precision_recall(y_obs, z, positive=positive, weights=weights) for n, z in named.items()
    }
    ax = axes(ax, (5.4, 4.8))
    for name, color in model_colors(curves).items():
        recall, precision = curves[name].to_numpy().T
        label = f"{as_text(name)} (AP {np.diff(recall, prepend=0) @ precision:.3f})"
        ax.step(np.append(0, recall), np.append(precision[0], precision), where="pre", color=color, label=label)
    ax.axhline(precision[-1], color="grey", linestyle=":")
    ax.set(xlabel="Recall (hit rate)", ylabel="Precision", ylim=(-0.03, 1.03))
    ax.legend(loc="best")
    return ax


def confusion(
    y_obs: Labels,
    y_pred: Labels,
    *,
    threshold: float = 0.5,
    positive: Hashable | None = None,
    weights: Values | None = None,
    ax: Axes | None = None,
) -> Axes:
    """One model's confusion matrix. The options are those of ``course_utils.confusion``."""
    table = classification.confusion(y_obs, {"y_pred": y_pred}, threshold=threshold, positive=positive, weights=weights)
    row = table.iloc[0]
    names = np.array([["correct_rejections", "false_alarms"], ["misses", "hits"]])
    counts, ax = row[names.ravel()].to_numpy().reshape(2, 2), axes(ax, (4.8, 4.2))
    ax.imshow(counts, cmap="Blues", vmin=0, vmax=2 * counts.max(), aspect="auto")
    for (i, j), name in np.ndenumerate(names):
        ax.text(j, i, "\n".join([f"{counts[i, j]:,.0f}", *name.split("_")]), ha="center", va="center")
    ax.set_xticks([0, 1], ["no alarm", "alarm"])
    ax.set_yticks([0, 1], ["no event", "event"])
    ax.set(xlabel="Decision", ylabel="Outcome")
    ax.grid(visible=False)
    return ax


def confusion_curve(
    y_obs: Labels,
    y_pred: Values,
    *,
    measures: Sequence[str] = ("accuracy", "hit_rate", "false_alarm_rate", "f1"),
    positive: Hashable | None = None,
    weights: Values | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Measures of one model against the threshold. The options are those of ``course_utils.confusion_curve``."""
    table = classification.confusion_curve(y_obs, y_pred, positive=positive, weights=weights).iloc[-2::-1]
    for measure in measures:
        check_choice(measure, "Each of measures", tuple(table.columns))
    ax = axes(ax)
    for measure, color in zip(measures, cycle(PALETTE)):
        label = "F1" if measure == "f1" else measure.replace("_", " ")
        ax.step(table.index, table[measure], where="post", color=color, label=label)
    ax.set(xlabel="Threshold", ylabel="Value of the measure")
    ax.legend()
    return ax
