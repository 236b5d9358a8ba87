"""Maps for the mean of amounts and counts."""

from __future__ import annotations

import numpy as np

from ..._inputs import NON_NEGATIVE, POSITIVE, Floats
from ...scores import TweedieDeviance
from ._base import RIDGE, RecalibrationMap, standardised


class FactorMap(RecalibrationMap):
    """z ↦ c z, with c = Σ w y / Σ w z: the predictions' total becomes the observed one.

    That factor minimises the Poisson deviance. With another Tweedie deviance of power p as ``score``, it is
    c = Σ w y z^(1-p) / Σ w z^(2-p): the mean of y / z for the Gamma deviance, and least squares for the squared error.
    A factor can take a probability above 1.

    >>> FactorMap().fit([1, 5], [1, 3]).parameters.to_dict()
    {'factor': 1.5}
    """

    def __init__(self, *, score: TweedieDeviance | None = None) -> None:
        if score is not None:
            if not isinstance(score, TweedieDeviance):
                raise ValueError(f"score must be a Tweedie deviance, such as cu.GammaDeviance(), not {score!r}.")
            self._observations, self._predictions = score._observations, score._predictions
        self.score = score

    def __repr__(self) -> str:
        return "FactorMap()" if self.score is None else f"FactorMap(score={self.score!r})"

    def _estimate(self, y: Floats, z: Floats, w: Floats) -> dict[str, float]:
        if self.score is not None and z.any():
            w = w * (z / abs(z).max()) ** (1 - self.score.power)
        if w @ z == 0:
            raise ValueError("y_pred sums to zero, so no factor can repair it.")
        return {"factor": float(w @ y / (w @ z))}

    def _apply(self, z: Floats) -> Floats:
        return self.parameters["factor"] * z


class PowerMap(RecalibrationMap):
    """z ↦ a z^b, for y >= 0 and z > 0. A power b below 1 pulls together predictions that are too spread out.

    It is a GLM of y on log z with the log link. It minimises the Poisson deviance, so that the total is right on the
    rows of the fit.

    >>> PowerMap().fit([3, 6, 9], [1, 4, 9]).parameters.round(4).to_dict()
    {'factor': 3.0, 'power': 0.5}
    """

    _observations = NON_NEGATIVE
    _predictions = POSITIVE

    def _estimate(self, y: Floats, z: Floats, w: Floats) -> dict[str, float]:
        from sklearn.linear_model import PoissonRegressor

        if not y.any():
            raise ValueError("y_obs is 0 in every row of the fit, but a power law is positive.")
        if np.ptp(z) > 0 and (z[y > 0].min() == z.max() or z[y > 0].max() == z.min()):
            raise ValueError("y_obs is positive only at one end of y_pred, so the best power is infinite.")
        x, centre, scale = standardised(np.log(z)[:, None])
        mean = np.average(y, weights=w)
        glm = PoissonRegressor(alpha=RIDGE, solver="newton-cholesky", tol=1e-9).fit(x, y / mean, sample_weight=w)
        power = glm.coef_[0] / scale[0]
        log_factor = np.log(mean) + glm.intercept_ - power * centre[0]
        if abs(log_factor) > 700:
            raise ValueError(f"y_pred varies too little for a power law: the power would be {power:.3g}.")
        return {"factor": np.exp(log_factor), "power": power}

    def _apply(self, z: Floats) -> Floats:
        factor, power = self.parameters
        return np.exp(np.log(factor) + power * np.log(z))
