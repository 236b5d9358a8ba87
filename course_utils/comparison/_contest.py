"""Models scored on the same rows, and the gap between any two of them by either method."""

import warnings
from collections.abc import Hashable, Mapping
from functools import cached_property
from types import UnionType
from typing import Any, TypeAlias

import numpy as np

from .._averages import weighted_mean
from .._inputs import UNIT, Floats, Ints, Labels, Method, Models, Values, check_aligned
from .._noise._dependence import Dependence, read_clusters
from .._noise._warning import ADVICE, ThinDataWarning, is_thin
from ..distributions._scipy import Forecast
from ..functionals import CentralInterval, Expectile, Mean, Quantile
from ..scores import ClassScore, Score, ScoringRule, TweedieDeviance
from ..scores._base import read_scored_models
from ..scores._class_inputs import read_class_models
from ..scores._rules import read_forecasts
from ._gap import Gap, centred_terms
from ._pooled import Moments, outcome_moments, pooled_gap

#: Predictive distributions by model, ours or SciPy's: a dict of them, or one.
ForecastsByModel: TypeAlias = Mapping[Any, Forecast] | Forecast
_MODELLED_ROWS = 2000  # only the rows that move a gap most need a model: the rest are many and alike


class Contest:
    def __init__(
        self,
        y: Floats,
        predictions: Mapping[Hashable, Any],
        score: Score | ScoringRule | ClassScore,
        w: Floats,
        dependence: Dependence,
    ) -> None:
        self.y, self.predictions, self.score, self.w, self.dependence = y, predictions, score, w, dependence
        self.scores = {name: score.formula(y, z) for name, z in predictions.items()}
        if not w.all():
            self.scores = {name: np.where(w > 0, values, 0.0) for name, values in self.scores.items()}
        self._thin = False

    @cached_property
    def means(self) -> dict[Hashable, float]:
        return {name: weighted_mean(values, self.w) for name, values in self.scores.items()}

    def mean_score(self, name: Hashable, method: Method) -> Gap:
        if method == "sample" or not np.isfinite(self.means[name]):
            return self._sample(self.scores[name], watch=False)
        jumps = None
        if others := self._unseen_outcomes(name):
            jumps = np.array([self.score.formula(y, self.predictions[name]) for y in others]) - self.scores[name]
        return pooled_gap(self.scores[name], self.w, self.dependence, jumps=jumps)

    def gap(self, first: Hashable, second: Hashable, method: Method) -> Gap:
        with np.errstate(invalid="ignore"):  # infinity minus infinity
            differences = self.scores[first] - self.scores[second]
        if method == "sample" or first == second or not np.isfinite(differences).all():
            gap = self._sample(differences, watch=True)
            self._thin |= self.shows_no_noise(first, second, gap)
            return gap
        if self._is_for(Mean) and not self._lacks_amounts and (model := self._linear_moments(first, second)):
            return pooled_gap(differences, self.w, self.dependence, model)
        one, other = self.predictions[first], self.predictions[second]
        if self._is_for(Quantile | CentralInterval):  # beyond the predictions, y no longer changes the difference
            outcomes = list(np.column_stack([one, other]).T)
        else:
            outcomes = self._unseen_outcomes(first)
        with np.errstate(all="ignore"):
            jumps = [self.score.formula(y, one) - self.score.formula(y, other) - differences for y in outcomes]
        return pooled_gap(differences, self.w, self.dependence, jumps=np.array(jumps) if jumps else None)

    def shows_no_noise(self, first: Hashable, second: Hashable, gap: Gap) -> bool:
        """Whether the differences' own squares say nothing of the outcomes' noise, as when no event came about."""
        if not gap.difference or not np.isfinite(gap.stderr):
            return False
        one, other, counted = self.predictions[first], self.predictions[second], self.w > 0
        if gap.stderr == 0:
            return not np.ptp((self.scores[first] - self.scores[second])[counted]) > 1e-14 * abs(gap.difference)
        if isinstance(self.score, ClassScore):
            return self._constant is not None
        if isinstance(self.score, ScoringRule):
            return self._constant is not None and bool(np.isfinite(one._logmass(self.y)).all())
        if isinstance(functional := self.score.functional, Quantile | CentralInterval):
            return _has_no_exceedance(self.y[counted], one[counted], other[counted], functional)
        if not self._is_for(Mean | Expectile) or self._constant not in (0, 1):
            return False
        return self._lacks_amounts or bool(UNIT.contains(np.array([one, other])).all())

    def warn_if_thin(self) -> None:
        """Warn the caller's caller if a gap was given a standard error that cannot be trusted."""
        if self._thin:
            message = "The rows are too few, for the skewness of their score differences, to trust their own variance."
            warnings.warn(f"{message} {ADVICE}", ThinDataWarning, stacklevel=3)

    def _sample(self, values: Floats, *, watch: bool) -> Gap:
        degrees = self.dependence.units(self.w) - 1
        if not np.isfinite(values).all():
            with np.errstate(invalid="ignore"):
                return Gap(weighted_mean(values, self.w), np.nan, degrees)
        mean, terms = centred_terms(values, self.w)
        if watch:
            self._thin |= is_thin(self.dependence.totals(terms))
        variance = self.dependence.sample_covariance(terms[:, None], self.w)[0, 0]
        return Gap(mean, float(np.sqrt(np.maximum(variance, 0))), degrees)

    def _is_for(self, kind: type | UnionType) -> bool:
        return isinstance(self.score, Score) and isinstance(self.score.functional, kind)

    @cached_property
    def _constant(self) -> float | None:
        """The outcome, if it is the same in every row."""
        y = self.y if self.w.all() else self.y[self.w > 0]
        return None if np.ptp(y) else float(y[0])

    @property
    def _lacks_amounts(self) -> bool:
        """Whether the outcomes are amounts, and all zero. Nothing then says how large one can be."""
        return isinstance(self.score, TweedieDeviance) and self.score.power > 1 and self._constant == 0

    def _unseen_outcomes(self, name: Hashable) -> list[Floats]:
        """What else could have happened, in a sample that has only one outcome. Any class may be too rare to show."""
        if isinstance(self.score, ClassScore):
            return [np.full_like(self.y, k) for k in range(self.predictions[name].shape[1])]
        if self._constant is None:
            return []
        if isinstance(self.score, ScoringRule):
            forecast, rare = self.predictions[name], 0.01 / len(self.y)
            has_mass = np.isfinite(forecast._logmass(self.y)).all()
            return [np.broadcast_to(forecast.ppf(p), self.y.shape) for p in (rare, 1 - rare)] if has_mass else []
        if self._lacks_amounts:  # one claim might make up the whole predicted total
            return [np.full_like(self.y, self.predictions[name].sum())]
        is_event = self._constant in (0, 1) and self.score._observations.contains(1 - self.y).all()
        return [1 - np.full_like(self.y, self._constant)] if is_event else []

    def _linear_moments(self, first: Hashable, second: Hashable) -> Moments | None:
        """Those of the differences of a score for the mean. They are linear in y, so two outcomes give the line."""
        one, other = self.predictions[first], self.predictions[second]
        formula: Any = self.score.formula
        with np.errstate(all="ignore"):
            at_one = -formula(one, other)
            slope = (at_one - formula(other, one)) / (one - other)
            influence = np.abs(slope * self.w)
            if self.y.min() >= 0:
                influence *= np.abs(np.maximum(one, other))
        influence[~np.isfinite(influence)] = 0
        rows = np.flatnonzero(self.w) if len(influence) <= _MODELLED_ROWS else _largest(influence)
        if not influence.any():
            return None
        outcomes = outcome_moments(self.y, one, other, self.w, rows)
        outcomes = outcomes.take(np.flatnonzero(influence[rows]))
        return outcomes.linear(one[outcomes.rows], at_one[outcomes.rows], slope[outcomes.rows])


def _has_no_exceedance(y: Floats, first: Floats, second: Floats, functional: Quantile | CentralInterval) -> bool:
    """Whether every outcome fell on the usual side of both predictions, in a sample so small that this may happen."""
    if isinstance(functional, CentralInterval):
        chance, usual = functional.coverage, [(z[:, 0] <= y) & (y <= z[:, 1]) for z in (first, second)]
    else:
        chance = max(functional.level, 1 - functional.level)
        usual = [y <= z if functional.level > 0.5 else y >= z for z in (first, second)]
    return chance > 0.5 and chance ** len(y) > 0.001 and bool(np.all(usual))


def _largest(influence: Floats) -> Ints:
    rows = np.argpartition(influence, -_MODELLED_ROWS)[-_MODELLED_ROWS:]
    return rows[influence[rows] > 0]


def read_contest(
    y_obs: Labels,
    models: Models | ForecastsByModel,
    score: Score | ScoringRule | ClassScore,
    weights: Values | None,
    clusters: Labels | None,
) -> Contest:
    predictions: Mapping[Hashable, Any]
    if isinstance(score, ClassScore):
        sample = read_class_models(y_obs, models, weights, ordered=score._ordered, clusters=clusters)
        y, predictions, w = sample.y.astype(float), sample.tables, sample.w
    elif isinstance(score, ScoringRule):
        check_aligned({"y_obs": y_obs, "weights": weights, "clusters": clusters})
        y, predictions, w = read_forecasts(y_obs, models, weights)
    else:
        y, predictions, w = read_scored_models(y_obs, models, score, weights, clusters=clusters)
    return Contest(y, predictions, score, w, Dependence(read_clusters(clusters, len(y))))


def bartlett_weights(lags: int) -> tuple[float, ...]:
    return tuple(1 - lag / (lags + 1) for lag in range(1, lags + 1))
