"""Temperature scaling, for an event or for many classes."""

from __future__ import annotations

from typing import Any, Self

import numpy as np
import pandas as pd
from scipy.optimize import minimize_scalar
from scipy.special import log_softmax, softmax

from ..._inputs import (
    UNIT,
    Floats,
    Labels,
    Values,
    as_array,
    as_column,
    as_floats,
    as_weights,
    check_aligned,
    check_length,
)
from ._base import RecalibrationMap
from ._logistic import probability


class TemperatureMap(RecalibrationMap):
    """pₖ ↦ pₖ^(1/T) / Σ pⱼ^(1/T), with the temperature T that minimises the log loss. T > 1 tames overconfidence.

    Predictions are an event's probabilities, a table with a column a class, or an (n, K) array with y in 0, …, K - 1.
    The most probable class stays the same. As in scikit-learn, 1e-12 is added to each probability, and log T lies
    between -10 and 10. Source: Guo, Pleiss, Sun and Weinberger (2017).

    >>> TemperatureMap().fit([1, 1, 1, 0], [0.9, 0.9, 0.9, 0.9]).parameters.round(4).to_dict()
    {'temperature': 2.0}
    """

    _observations = UNIT
    _predictions = UNIT

    def fit(self, y_obs: Labels, y_pred: Values | pd.DataFrame, *, weights: Values | None = None) -> Self:
        """A copy of the map that is fitted to these rows."""
        return super().fit(y_obs, y_pred, weights=weights)

    def predict(self, y_pred: Values | pd.DataFrame) -> float | Floats | pd.DataFrame:
        """The repaired probabilities. A table of classes gives a DataFrame with the same columns."""
        if not has_classes(y_pred):
            return super().predict(y_pred)
        return like(y_pred, self._apply(_read_probabilities(y_pred)))

    def _read(self, y_obs: Any, y_pred: Any, weights: Any) -> tuple[Floats, Floats, Floats]:
        if not has_classes(y_pred):
            return super()._read(y_obs, y_pred, weights)
        check_aligned({"y_obs": y_obs, "y_pred": y_pred, "weights": weights})
        p, labels = _read_probabilities(y_pred), as_column(y_obs, "y_obs").tolist()
        classes = list(getattr(y_pred, "columns", range(p.shape[1])))
        position = {label: k for k, label in enumerate(classes)}
        codes = np.array([position.get(label, -1) for label in labels])
        check_length(p, "y_pred", len(codes))
        if codes.min() < 0:
            row = int(np.argmin(codes))
            raise ValueError(f"y_obs is {labels[row]!r} in row {row}, but the classes of y_pred are {classes}.")
        return np.eye(len(classes))[codes], p, as_weights(weights, len(p))

    def _estimate(self, y: Floats, z: Floats, w: Floats) -> dict[str, float]:
        outcomes, logs = (y if y.ndim == 2 else np.column_stack([1 - y, y])), _logs(z)
        if not np.ptp(logs, axis=1).any():  # every temperature leaves equal probabilities alone
            return {"temperature": 1.0}

        def loss(log_temperature: float) -> float:
            return -w @ (outcomes * log_softmax(logs / np.exp(log_temperature), axis=1)).sum(axis=1)

        return {"temperature": np.exp(minimize_scalar(loss, bounds=(-10, 10), options={"xatol": 1e-10}).x)}

    def _apply(self, z: Floats) -> Floats:
        logs = _logs(z) / self.parameters["temperature"]
        if z.ndim == 1:
            return probability(logs[:, 1] - logs[:, 0])
        return np.maximum(softmax(logs, axis=1), np.finfo(float).tiny)


def has_classes(y_pred: Any) -> bool:
    shape = as_array(y_pred, "y_pred").shape
    return len(shape) == 2 and shape[1] > 1


def like(y_pred: Any, values: Floats) -> Floats | pd.DataFrame:
    """Probabilities of classes with the labels of ``y_pred``, if it has any."""
    if values.ndim == 1 or not hasattr(y_pred, "columns"):
        return values
    return pd.DataFrame(values, index=getattr(y_pred, "index", None), columns=y_pred.columns)


def _logs(z: Floats) -> Floats:
    return np.log((z if z.ndim == 2 else np.column_stack([1 - z, z])) + 1e-12)


def _read_probabilities(y_pred: Any) -> Floats:
    p = np.column_stack([as_floats(column, "y_pred") for column in as_array(y_pred, "y_pred").T])
    for column in p.T:
        UNIT.check(column, "y_pred", "probabilities")
    if (off := abs(p.sum(axis=1) - 1) > 0.02).any():
        row = int(np.argmax(off))
        raise ValueError(f"y_pred sums to {p[row].sum():g} in row {row}, but the classes' probabilities sum to 1.")
    return p
