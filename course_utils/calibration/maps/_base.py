"""What all recalibration maps share."""

from __future__ import annotations

from abc import ABC, abstractmethod
from copy import copy
from typing import Any, Self

import numpy as np
import pandas as pd

from ..._inputs import REALS, Floats, Labels, Values, as_floats, is_scalar, read_sample


class RecalibrationMap(ABC):
    """A function from predictions to repaired predictions, to be fitted on rows that the model has not seen.

    ``fit`` returns a fitted copy, and leaves the map itself as it was.

    >>> import course_utils as cu
    >>> fitted = cu.FactorMap().fit([2, 4], [1, 2])
    >>> fitted.predict([3, 5]), fitted.parameters.to_dict()
    (array([ 6., 10.]), {'factor': 2.0})
    """

    _observations = REALS
    _predictions = REALS
    _parameters: pd.Series | None = None
    _span: tuple[float, float]  # the range of the predictions in the fit

    def fit(self, y_obs: Labels, y_pred: Values, *, weights: Values | None = None) -> Self:
        """A copy of the map that is fitted to these rows."""
        return self._fitted_to(*self._read(y_obs, y_pred, weights))

    def predict(self, y_pred: Values) -> float | Floats | pd.DataFrame:
        """The repaired predictions: an array, or a number for a number."""
        self._check_fitted()
        z = as_floats(y_pred, "y_pred")
        self._predictions.check(z, "y_pred", self)
        values = self._apply(z)
        return float(values[0]) if is_scalar(y_pred) else values

    @property
    def parameters(self) -> pd.Series:
        """What the fit has estimated."""
        self._check_fitted()
        return pd.Series(self._parameters, copy=True)

    def __repr__(self) -> str:
        return f"{type(self).__name__}()"

    def _check_fitted(self) -> None:
        if self._parameters is None:
            raise ValueError(f"{self} is not fitted. Use what fit returns: fitted = {self}.fit(y_obs, y_pred).")

    def _read(self, y_obs: Any, y_pred: Any, weights: Any) -> tuple[Floats, Floats, Floats]:
        y, z, w = read_sample(y_obs, y_pred, weights)
        self._observations.check(y, "y_obs", self)
        self._predictions.check(z, "y_pred", self)
        return y, z, w

    def _fitted_to(self, y: Floats, z: Floats, w: Floats) -> Self:
        fitted, counted = copy(self), w > 0
        fitted._span = float(z[counted].min()), float(z[counted].max())
        fitted._parameters = pd.Series(fitted._estimate(y[counted], z[counted], w[counted]), dtype=float)
        return fitted

    @abstractmethod
    def _estimate(self, y: Floats, z: Floats, w: Floats) -> dict[str, float] | pd.Series:
        """The parameters, from checked rows of positive weight."""

    @abstractmethod
    def _apply(self, z: Floats) -> Floats:
        """The fitted map at checked predictions."""


#: A penalty too small to matter, which picks one fit where several are equally good.
RIDGE = 1e-10


def standardised(features: Floats) -> tuple[Floats, Floats, Floats]:
    """Columns of mean 0 and variance 1, their centres and their scales. A constant column stays near 0."""
    centre, scale = features.mean(axis=0), np.where(np.ptp(features, axis=0) > 1e-9, features.std(axis=0), 1)
    return (features - centre) / scale, centre, scale
