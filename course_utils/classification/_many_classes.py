"""The calibration of many classes, judged through binary events."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Literal, TypeAlias

import numpy as np
import pandas as pd

from .._inputs import Floats, Labels, Seed, Values, check_choice
from ..calibration import decompose, reliability
from ..functionals import Mean
from ..scores import BrierScore, Score
from ..scores._class_inputs import (
    ClassModels,
    ClassProbabilities,
    ClassSample,
    find_class,
    read_class_models,
    read_classes,
)

#: The events to judge: each class against the rest, or that the likeliest class is the right one.
Kind: TypeAlias = Literal["classwise", "top_label"]
_BRIER = BrierScore()


def one_against_rest(y_obs: Labels, y_pred: ClassProbabilities, label: Hashable) -> pd.DataFrame:
    """One class as a binary problem: ``y_obs`` is 1{y = label}, and ``y_pred`` is its probability.

    Any binary tool takes the two columns. A pandas index is kept.

    >>> one_against_rest([0, 2], [[0.5, 0.3, 0.2], [0.1, 0.6, 0.3]], 2).to_dict("list")
    {'y_obs': [0.0, 1.0], 'y_pred': [0.2, 0.3]}
    """
    sample = read_classes(y_obs, {"y_pred": y_pred}, None)
    if (position := find_class(label, sample.classes)) is None:
        raise ValueError(f"label is {label!r}, but y_pred has the classes {sample.classes}.")
    return _as_frame(binary_events(sample, "y_pred", "classwise")[sample.classes[position]], y_obs, y_pred)


def top_label(y_obs: Labels, y_pred: ClassProbabilities) -> pd.DataFrame:
    """The likeliest class as a binary problem: ``y_obs`` is 1 if it occurred, and ``y_pred`` is its probability.

    Of tied classes the first is taken. A pandas index is kept. Calibration of this event is also called confidence
    calibration; it says nothing of the other classes. Source: Guo, Pleiss, Sun and Weinberger (2017).

    >>> top_label([0, 2], [[0.5, 0.3, 0.2], [0.1, 0.6, 0.3]]).to_dict("list")
    {'y_obs': [1.0, 0.0], 'y_pred': [0.5, 0.6]}
    """
    sample = read_classes(y_obs, {"y_pred": y_pred}, None)
    return _as_frame(binary_events(sample, "y_pred", "top_label")["top label"], y_obs, y_pred)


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
) -> pd.DataFrame:
    """The tables of ``reliability`` for each class against the rest, or for the top label, one below the other.

    The first column, ``class``, names the class, or says "top label". Bands hold for one class and point at a time.
    Even if every class lies on the diagonal, the vector of probabilities need not be auto-calibrated.

    >>> class_reliability([0, 2], [[0.7, 0.1, 0.2], [0.1, 0.6, 0.3]], "top_label", n_boot=0)
           class  prediction  recalibrated
    0  top label         0.6           0.0
    1  top label         0.7           1.0
    """
    sample = read_classes(y_obs, {"y_pred": y_pred}, weights, clusters=clusters)
    tables = []
    for label, (y, z) in binary_events(sample, "y_pred", kind).items():
        table = reliability(
            y, z, Mean(), weights=sample.w, clusters=clusters, band=band, confidence=confidence, n_boot=n_boot, rng=rng
        )
        table.insert(0, "class", pd.Series([label] * len(table)))
        tables.append(table)
    return pd.concat(tables, ignore_index=True)


def class_decompose(
    y_obs: Labels,
    models: ClassModels,
    score: Score = _BRIER,
    *,
    kind: Kind = "classwise",
    weights: Values | None = None,
) -> pd.DataFrame:
    """The table of ``decompose`` for class probabilities and a binary ``score``: a row a model.

    "classwise" adds up the terms of each class against the rest. With the Brier score, ``score`` is then the
    ``ClassBrierScore``; with the log loss it is not the ``ClassLogLoss``. For one class, decompose the columns of
    ``one_against_rest``.

    "top_label" decomposes the score of the event that the likeliest class occurs. Each model then has its own event,
    and its own uncertainty, so these scores do not rank models: one that is surely wrong can score well.

    >>> class_decompose([0, 1], [[0.75, 0.25], [0.25, 0.75]]).iloc[0].to_dict()
    {'score': 0.125, 'miscalibration': 0.125, 'discrimination': 0.5, 'uncertainty': 0.5}
    """
    if not isinstance(score, Score) or score.functional != Mean():
        raise ValueError(f"score must be one for an event's probability, such as cu.BrierScore(), not {score!r}.")
    sample = read_class_models(y_obs, models, weights)
    rows = []
    for name in sample.tables:
        parts = [
            decompose(y, {name: z}, score, weights=sample.w) for y, z in binary_events(sample, name, kind).values()
        ]
        rows.append(sum(parts[1:], parts[0]))
    return pd.concat(rows)


def binary_events(sample: ClassSample, model: Hashable, kind: Kind) -> dict[Hashable, tuple[Floats, Floats]]:
    """The outcomes and the probabilities of each event."""
    check_choice(kind, "kind", ("classwise", "top_label"))
    p = sample.tables[model]
    if kind == "top_label":
        return {"top label": ((sample.y == p.argmax(axis=1)).astype(float), p.max(axis=1))}
    return {label: ((sample.y == k).astype(float), p[:, k]) for k, label in enumerate(sample.classes)}


def _as_frame(event: tuple[Floats, Floats], y_obs: Labels, y_pred: ClassProbabilities) -> pd.DataFrame:
    index = y_pred.index if isinstance(y_pred, pd.DataFrame) else None
    if isinstance(y_obs, pd.Series | pd.DataFrame):
        index = y_obs.index
    return pd.DataFrame(np.column_stack(event), index=index, columns=["y_obs", "y_pred"])
