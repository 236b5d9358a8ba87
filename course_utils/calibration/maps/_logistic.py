"""Maps for the probability of an event: logistic regressions on functions of the prediction."""

from __future__ import annotations

import numpy as np
from scipy.special import expit, logit

from ..._inputs import UNIT, Floats
from ..._sklearn import logistic_regression
from ._base import RIDGE, RecalibrationMap, standardised

EPSILON = float(np.finfo(float).eps)


class _LogisticMap(RecalibrationMap):
    _observations = UNIT
    _predictions = UNIT

    def _set_limits(self, z: Floats) -> None:
        """A prediction of 0 or 1 has no logit. Where the fit meets one, it moves halfway to the nearest other."""
        low = z[z > 0].min(initial=0.5) / 2 if z.min() == 0 else 0
        high = (1 + z[z < 1].max(initial=0.5)) / 2 if z.max() == 1 else 1
        self._limits = max(low, EPSILON), min(high, 1 - EPSILON)

    def _logs(self, z: Floats) -> Floats:
        """The columns log z and -log(1 - z), whose sum is the logit."""
        z = np.clip(z, *self._limits)
        return np.column_stack([np.log(z), -np.log1p(-z)])


class PlattMap(_LogisticMap):
    """logit z ↦ intercept + slope · logit z, for y and z in [0, 1]. A slope below 1 tames overconfidence.

    As in scikit-learn's ``method="sigmoid"``, it minimises the log loss after n₁ events are softened to
    (n₁ + 1) / (n₁ + 2), and n₀ others to 1 / (n₀ + 2), which keeps the fit finite. The lightest row counts as one.
    Predictions of 0 or 1 in the fit move halfway to the nearest other one. Source: Platt (1999).

    >>> PlattMap().fit([0, 0, 1, 1], [0.1, 0.1, 0.9, 0.9]).predict([0.1, 0.5, 0.9]).round(4)
    array([0.25, 0.5 , 0.75])
    """

    def _estimate(self, y: Floats, z: Floats, w: Floats) -> dict[str, float]:
        self._set_limits(z)
        intercept, (slope,) = _regress(y, self._logs(z).sum(axis=1, keepdims=True), w)
        return {"intercept": intercept, "slope": slope}

    def _apply(self, z: Floats) -> Floats:
        intercept, slope = self.parameters
        return probability(intercept + slope * self._logs(z).sum(axis=1))


class BetaMap(_LogisticMap):
    """logit z ↦ c + a log z - b log(1 - z), for y and z in [0, 1]: Platt's map with a slope for each tail.

    It is fitted like ``PlattMap``, with a, b >= 0 so that it never decreases.
    Source: Kull, Silva Filho and Flach (2017).

    >>> BetaMap().fit([0, 0, 1, 1], [0.1, 0.1, 0.9, 0.9]).parameters.round(3).abs().to_dict()
    {'a': 0.5, 'b': 0.5, 'c': 0.0}
    """

    def _estimate(self, y: Floats, z: Floats, w: Floats) -> dict[str, float]:
        self._set_limits(z)
        logs, targets, fits = self._logs(z), _softened(y, w), []
        for free in [0, 1], [0], [1], []:
            slopes = np.zeros(2)
            c, slopes[free] = _regress(y, logs[:, free], w)
            if slopes.min() >= 0:
                odds = c + logs @ slopes
                fits.append((float(w @ (np.logaddexp(0, odds) - targets * odds)), *slopes, c))
                if len(free) == 2:
                    break
        return dict(zip("abc", min(fits)[1:], strict=True))

    def _apply(self, z: Floats) -> Floats:
        a, b, c = self.parameters
        return probability(c + self._logs(z) @ [a, b])


def probability(log_odds: Floats) -> Floats:
    """The inverse of the logit, which rounding may not take to 0 or 1."""
    return np.clip(expit(log_odds), np.finfo(float).tiny, 1 - EPSILON)


def _softened(y: Floats, w: Floats) -> Floats:
    events, others = w @ y / w.min(), w @ (1 - y) / w.min()
    return y * (events + 1) / (events + 2) + (1 - y) / (others + 2)


def _regress(y: Floats, features: Floats, w: Floats) -> tuple[float, Floats]:
    """Intercept and slopes. Each row enters as an event and as none, so that its target may lie between them."""
    targets, shares = _softened(y, w), w / w.sum()
    if features.shape[1] == 0:
        return logit(shares @ targets), np.empty(0)
    x, centre, scale = standardised(features)
    model = logistic_regression(RIDGE, solver="newton-cholesky", tol=1e-9)
    model.fit(np.vstack([x, x]), np.repeat([1, 0], len(y)), np.concatenate([shares * targets, shares * (1 - targets)]))
    slopes = model.coef_[0] / scale
    return model.intercept_[0] - slopes @ centre, slopes
