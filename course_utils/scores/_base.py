"""What all scoring functions share."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Hashable
from typing import Any

import numpy as np

from .._averages import mean_score, weighted_mean
from .._inputs import (
    REALS,
    Domain,
    Floats,
    Values,
    as_weights,
    check_aligned,
    model_label,
    name_models,
    read_observations,
)
from ..distributions import Distribution
from ..distributions._scipy import is_scipy
from ..functionals import Functional
from ..functionals._base import Predictions
from ..functionals._laws import Atoms
from ..functionals._pairs import Pair
from ._classes import ClassScore
from ._rules import ScoringRule


class Score(ABC):
    """A scoring function S(z, y): the penalty for predicting z when y occurs. Lower is better.

    For a score of your own, subclass this with a ``functional`` and a ``formula``.

    >>> import course_utils as cu
    >>> score = cu.SquaredError()
    >>> score.per_observation([0, 0], [1, 3])
    array([1., 9.])
    >>> score([0, 0], [1, 3], weights=[3, 1])
    3.0
    >>> score.functional
    Mean()
    """

    _zero_when_perfect = True

    @property
    @abstractmethod
    def functional(self) -> Functional:
        """The functional for which this score is consistent."""

    @abstractmethod
    def formula(self, y: Floats, z: Floats) -> Floats:
        """S(z, y) for arrays of one length, without input checks. On the edge of the domain it gives the limit."""

    @property
    def name(self) -> str:
        """The score in words, for labels."""
        return type(self).__qualname__

    @property
    def __name__(self) -> str:
        """Lets a score pass for a function in scikit-learn's own ``make_scorer``."""
        return repr(self)

    def per_observation(self, y_obs: Values, y_pred: Predictions) -> Floats:
        """The score of each row. Either argument may be a single value, which then stands for every row."""
        self._refuse_distribution(y_pred, "y_pred")
        y, z = self.functional._read(y_obs, y_pred)
        self._observations.check(y, "y_obs", self)
        self._check_predictions(z, "y_pred")
        return self.formula(y, z)

    def __call__(self, y_obs: Values, y_pred: Predictions, *, weights: Values | None = None) -> float:
        """The mean score, with optional case weights."""
        check_aligned({"y_obs": y_obs, "y_pred": y_pred, "weights": weights})
        scores = self.per_observation(y_obs, y_pred)
        return weighted_mean(scores, as_weights(weights, len(scores)))

    @property
    def _observations(self) -> Domain:
        return REALS

    @property
    def _predictions(self) -> Domain:
        return REALS

    def _check_predictions(self, z: Floats, name: str) -> None:
        self._predictions.check(z, name, self)

    def _refuse_distribution(self, values: Any, name: str) -> None:
        if isinstance(values, Distribution) or is_scipy(values):
            raise ValueError(
                f"{name} is a distribution, but {self} scores point predictions. "
                "Pass its mean() or ppf(level), or use a scoring rule such as cu.CRPS()."
            )

    def _read_predictions(self, values: Any, name: str, n: int) -> Floats:
        self._refuse_distribution(values, name)
        z = self.functional._read_predictions(values, name, n)
        self._check_predictions(z, name)
        return z

    def _kinks(self, z: Any) -> list[float]:
        """The observations at which S(z, ·) may fail to be smooth."""
        return list(np.atleast_1d(z))

    def _score_fit(self, y: Floats, fitted: Floats) -> Floats:
        """Scores of a fit to the sample. A fit beyond the domain is best replaced by the domain's edge."""
        return self.formula(y, np.clip(fitted, self._predictions.low, self._predictions.high))

    def _score_best_constant(self, y: Floats, w: Floats) -> float:
        constant = self.functional._of(Atoms(y, w))
        return mean_score(self._score_fit, y, np.broadcast_to(constant, (len(y), *np.shape(constant))), w)


def check_score(score: Any) -> None:
    if isinstance(score, ScoringRule | ClassScore):
        raise TypeError(f"score must be one for point predictions, such as cu.SquaredError(), but {score!r} is not.")
    if not isinstance(score, Score):
        raise TypeError(f"score must be one such as cu.SquaredError() or cu.PinballLoss(0.9), not {score!r}.")


def read_scored_models(
    y_obs: Any, models: Any, score: Score, weights: Any, **others: Any
) -> tuple[Floats, dict[Hashable, Floats], Floats]:
    """Observations, predictions by model name and case weights, all within the score's domain."""
    check_score(score)
    one_pair = isinstance(score.functional, Pair) and not isinstance(models, dict)
    named: dict[Hashable, Any] = {"model": models} if one_pair else name_models(models)
    y, w = read_observations(y_obs, weights, {model_label(name): z for name, z in named.items()} | others)
    score._observations.check(y, "y_obs", score)
    return y, {name: score._read_predictions(z, model_label(name), len(y)) for name, z in named.items()}, w
