"""Proper scores for the probabilities of several classes."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from .._averages import weighted_mean
from .._inputs import Floats, Labels, Values
from ._class_inputs import ClassProbabilities, read_classes


class ClassScore(ABC):
    """A score S(p, y): the penalty for the probabilities p = (p₁, …, p_K) when the class y occurs. Lower is better.

    Predictions are a table with a column a class, to whose names the labels in ``y_obs`` are matched, or an (n, K)
    array for the labels 0 to K - 1. Each row sums to 1. For a score of your own, subclass this with a ``formula``.

    >>> import pandas as pd
    >>> p = pd.DataFrame({"sun": [0.5, 1], "rain": [0.25, 0], "snow": [0.25, 0]})
    >>> ClassBrierScore().per_observation(["sun", "snow"], p).tolist()
    [0.375, 2.0]
    """

    _zero_when_perfect = True
    _ordered = False

    @abstractmethod
    def formula(self, y: Floats, p: Floats) -> Floats:
        """S(p, y) for an (n, K) array and the positions of the observed classes, as floats, without input checks."""

    @property
    def name(self) -> str:
        """The score in words, for labels."""
        return type(self).__qualname__

    def per_observation(self, y_obs: Labels, y_pred: ClassProbabilities) -> Floats:
        """The score of each row."""
        return self._score_rows(y_obs, y_pred, None)[0]

    def __call__(self, y_obs: Labels, y_pred: ClassProbabilities, *, weights: Values | None = None) -> float:
        """The mean score, with optional case weights."""
        return weighted_mean(*self._score_rows(y_obs, y_pred, weights))

    def _score_rows(self, y_obs: Labels, y_pred: ClassProbabilities, weights: Values | None) -> tuple[Floats, Floats]:
        sample = read_classes(y_obs, {"y_pred": y_pred}, weights, ordered=self._ordered)
        return self.formula(sample.y.astype(float), sample.tables["y_pred"]), sample.w

    def _score_best_constant(self, y: Floats, w: Floats) -> float:
        """The mean score of the classes' shares. Classes after the last that occurs would add nothing."""
        shares = np.bincount(y.astype(int), w, minlength=2) / w.sum()
        return weighted_mean(self.formula(y, np.broadcast_to(shares, (len(y), len(shares)))), w)


@dataclass(frozen=True)
class ClassLogLoss(ClassScore):
    """S(p, y) = -log p_y, which is infinite if the class that occurs had probability 0. Nothing is clipped.

    Source: Gneiting and Raftery (2007), "Strictly proper scoring rules, prediction, and estimation", Section 3.

    >>> round(ClassLogLoss()([2], [[0.25, 0.25, 0.5]]), 4)
    0.6931
    """

    @property
    def name(self) -> str:
        return "log loss"

    def formula(self, y: Floats, p: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return 0.0 - np.log(p[np.arange(len(y)), y.astype(int)])


@dataclass(frozen=True)
class ClassBrierScore(ClassScore):
    """S(p, y) = Σₖ (pₖ - 1{y = k})², from 0 to 2. For two classes it is twice ``BrierScore``.

    Source: Brier (1950), "Verification of forecasts expressed in terms of probability".

    >>> ClassBrierScore()([2], [[0.25, 0.25, 0.5]])
    0.375
    """

    @property
    def name(self) -> str:
        return "Brier score"

    def formula(self, y: Floats, p: Floats) -> Floats:
        return np.sum((p - (y[:, None] == np.arange(p.shape[1]))) ** 2, axis=1)


@dataclass(frozen=True)
class RankedProbabilityScore(ClassScore):
    """S(p, y) = Σₖ (p₁ + … + pₖ - 1{y ≤ k})², for ordered classes: a near miss costs less than a far one.

    It is the CRPS of the class's rank, from 0 to K - 1; some authors divide by K - 1. The order is that of ``y_obs``
    if this is an ordered pandas categorical that lists every class, and else that of the columns.
    Source: Epstein (1969), "A scoring system for probability forecasts of ranked categories".

    >>> RankedProbabilityScore().per_observation([0, 1, 2], [1, 0, 0]).tolist()
    [0.0, 1.0, 2.0]
    """

    _ordered = True

    @property
    def name(self) -> str:
        return "ranked probability score"

    def formula(self, y: Floats, p: Floats) -> Floats:
        return np.sum((np.cumsum(p[:, :-1], axis=1) - (y[:, None] <= np.arange(p.shape[1] - 1))) ** 2, axis=1)
