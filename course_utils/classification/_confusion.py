"""The confusion matrix and its measures, at one threshold or at all."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from .._groups import as_feature
from .._inputs import (
    Floats,
    Labels,
    Values,
    as_rows,
    as_weights,
    check_aligned,
    check_length,
    check_number,
    is_scalar,
    model_label,
    name_models,
)
from ._labels import read_events

#: As ``Models``, but a model may give class labels instead of probabilities.
Classifiers: TypeAlias = Mapping[Any, Labels] | pd.DataFrame | Labels


def confusion(
    y_obs: Labels,
    models: Classifiers,
    *,
    threshold: float = 0.5,
    positive: Hashable | None = None,
    weights: Values | None = None,
) -> pd.DataFrame:
    """The confusion matrix and the measures built on it: a row a model.

    A model gives probabilities of the ``positive`` class, and raises an alarm where they exceed ``threshold``; or it
    gives the same labels as ``y_obs`` (floats are always read as probabilities).
    The counts are ``hits``, ``misses``, ``false_alarms`` and
    ``correct_rejections``; with weights they are scaled to add up to the number of rows that count. The measures are
    ``accuracy``, ``hit_rate`` (recall), ``false_alarm_rate`` (one minus specificity), ``precision`` and ``f1``.
    One whose denominator is zero, as in a sample with one class, is NaN. None of them is fit to rank probabilities.
    Source: Fissler, Lorentzen and Mayer (2023), Section 6.2.1.

    >>> confusion([1, 1, 0, 0], [0.9, 0.4, 0.2, 0.1]).iloc[0].round(2).tolist()
    [1.0, 1.0, 0.0, 2.0, 0.75, 0.5, 0.0, 1.0, 0.67]
    """
    check_number(threshold, "threshold")
    named = name_models(models)
    y, w = _read_outcomes(y_obs, positive, weights, {model_label(name): z for name, z in named.items()})
    alarms = np.array([_alarms(z, model_label(name), y_obs, threshold, positive) for name, z in named.items()])
    table = _measures(
        *((mask * w).sum(axis=1) for mask in (alarms * y, ~alarms * y, alarms * (1 - y), ~alarms * (1 - y)))
    )
    return table.set_axis(pd.Index(list(named), name="model", tupleize_cols=False))


def confusion_curve(
    y_obs: Labels, y_pred: Values, *, positive: Hashable | None = None, weights: Values | None = None
) -> pd.DataFrame:
    """The columns of ``confusion`` at every threshold, from the highest prediction (no alarm) to -inf (all alarms).

    The predictions may be any real numbers. Source: Fissler, Lorentzen and Mayer (2023), Section 6.2.2.

    >>> confusion_curve([0, 1], [0.2, 0.7])["accuracy"].to_dict()
    {0.7: 0.5, 0.2: 1.0, -inf: 0.5}
    """
    y, w = _read_outcomes(y_obs, positive, weights, {"y_pred": y_pred})
    z = as_rows(y_pred, "y_pred", len(y))
    negated, rank = np.unique(-z[w > 0], return_inverse=True)
    hits, false_alarms = (np.bincount(rank + 1, (w * kind)[w > 0]).cumsum() for kind in (y, 1 - y))
    table = _measures(hits, hits[-1] - hits, false_alarms, false_alarms[-1] - false_alarms)
    return table.set_axis(pd.Index(np.append(-negated, -np.inf), name="threshold"))


def roc(
    y_obs: Labels, y_pred: Values, *, positive: Hashable | None = None, weights: Values | None = None
) -> pd.DataFrame:
    """The ROC curve: ``false_alarm_rate`` and ``hit_rate`` at every threshold. Tied predictions move together.

    It needs both classes. Source: Fissler, Lorentzen and Mayer (2023), Section 6.2.2.

    >>> roc([0, 1], [0.2, 0.7]).to_numpy().tolist()
    [[0.0, 0.0], [0.0, 1.0], [1.0, 1.0]]
    """
    curve = confusion_curve(y_obs, y_pred, positive=positive, weights=weights)[["false_alarm_rate", "hit_rate"]]
    if curve.isna().any(axis=None):
        absent = "positive" if curve["hit_rate"].isna().any() else "negative"
        raise ValueError(f"y_obs has only one class (no {absent} row counts), so ROC and AUC are undefined.")
    return curve


def auc(y_obs: Labels, y_pred: Values, *, positive: Hashable | None = None, weights: Values | None = None) -> float:
    """The area under the ROC curve: the chance that an event has a higher prediction than a non-event.

    Ties count half, and higher is better. It sees only the order of the predictions, so it ignores calibration.
    It needs both classes. Source: Fissler, Lorentzen and Mayer (2023), Section 6.2.1.

    >>> auc(["no", "no", "yes", "yes"], [0.1, 0.5, 0.5, 0.9], positive="yes")
    0.875
    """
    curve = roc(y_obs, y_pred, positive=positive, weights=weights)
    return float(np.trapezoid(curve["hit_rate"], curve["false_alarm_rate"]))


def precision_recall(
    y_obs: Labels, y_pred: Values, *, positive: Hashable | None = None, weights: Values | None = None
) -> pd.DataFrame:
    """The precision-recall curve: ``recall`` (hits / events) and ``precision`` (hits / alarms) at every threshold.

    The rows are those of ``confusion_curve`` without the first, which has no alarm and so no precision. Tied
    predictions move together. It needs an event. Unlike the ROC curve, it depends on how common events are: with all
    alarms raised, the precision is their share. Source: Fissler, Lorentzen and Mayer (2023), Section 6.2.1, for the
    two measures.

    >>> precision_recall([1, 0, 0, 1], [0.9, 0.6, 0.6, 0.2]).round(2).to_numpy().tolist()
    [[0.5, 1.0], [0.5, 0.33], [1.0, 0.5]]
    """
    curve = confusion_curve(y_obs, y_pred, positive=positive, weights=weights).iloc[1:]
    if curve["hit_rate"].isna().any():
        raise ValueError("y_obs has no event (no positive row counts), so the recall is undefined.")
    return curve[["hit_rate", "precision"]].rename(columns={"hit_rate": "recall"})


def average_precision(
    y_obs: Labels, y_pred: Values, *, positive: Hashable | None = None, weights: Values | None = None
) -> float:
    """The area under the steps of ``precision_recall``: the sum of (recall_k - recall_(k-1)) · precision_k.

    Higher is better, and a constant prediction gets the share of events. Like the AUC it sees only the order of the
    predictions. It needs an event. Source: the definition of scikit-learn's ``average_precision_score``.

    >>> average_precision([1, 0, 0, 1], [0.9, 0.6, 0.6, 0.2])
    0.75
    """
    curve = precision_recall(y_obs, y_pred, positive=positive, weights=weights)
    return float(np.diff(curve["recall"], prepend=0) @ curve["precision"].to_numpy())


def _read_outcomes(
    y_obs: Labels, positive: Hashable | None, weights: Values | None, others: Mapping[str, object]
) -> tuple[Floats, Floats]:
    check_aligned({"y_obs": y_obs, **others, "weights": weights})
    y = read_events(y_obs, "y_obs", positive)
    w = as_weights(weights, len(y))
    return y, w / w[w > 0].mean()


def _alarms(predicted: Labels, name: str, y_obs: Labels, threshold: float, positive: Hashable | None) -> np.ndarray:
    observed = as_feature(y_obs, "y_obs")
    values = as_feature([predicted] * len(observed) if is_scalar(predicted) else predicted, name)
    check_length(values.to_numpy(), name, len(observed))
    if positive is None or values.dtype.kind == "f" or (values.dtype.kind in "biu" and isinstance(positive, str)):
        return as_rows(values, name, len(observed)) > threshold
    alarms = read_events(values, name, positive) == 1
    if len({*observed.unique().tolist(), *values.unique().tolist(), positive}) > 2:
        raise ValueError(f"{name} has the labels {values.unique().tolist()}, which are not those of y_obs.")
    return alarms


def _measures(hits: Floats, misses: Floats, false_alarms: Floats, rejections: Floats) -> pd.DataFrame:
    with np.errstate(invalid="ignore"):
        return pd.DataFrame(
            {
                "hits": hits,
                "misses": misses,
                "false_alarms": false_alarms,
                "correct_rejections": rejections,
                "accuracy": (hits + rejections) / (hits + misses + false_alarms + rejections),
                "hit_rate": hits / (hits + misses),
                "false_alarm_rate": false_alarms / (false_alarms + rejections),
                "precision": hits / (hits + false_alarms),
                "f1": 2 * hits / (2 * hits + misses + false_alarms),
            }
        )
