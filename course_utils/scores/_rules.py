"""Scoring rules: scores for a whole predictive distribution."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._averages import weighted_mean
from .._inputs import (
    POSITIVE,
    Floats,
    Ints,
    Values,
    as_weights,
    check_aligned,
    model_label,
    name_whole_models,
    read_observations,
)
from ..distributions import Distribution
from ..distributions._discrete import atoms_and_masses, in_parts
from ..distributions._quadrature import integrate, settled
from ..distributions._scipy import Forecast, read_forecast


class ScoringRule(ABC):
    """A scoring rule S(F, y): the penalty for forecasting the distribution F when y occurs. Lower is better.

    A forecast is one of our distributions or a frozen SciPy distribution, with a row for each observation or one for
    all. For a rule of your own, subclass this with a ``formula``.

    >>> import course_utils as cu
    >>> cu.CRPS().per_observation([0, 10], cu.Samples([0, 10], [0.8, 0.2])).round(2)
    array([0.4, 6.4])
    >>> round(cu.CRPS()([0, 10], cu.Samples([0, 10], [0.8, 0.2]), weights=[4, 1]), 2)
    1.6
    """

    _zero_when_perfect = False

    @abstractmethod
    def formula(self, y: Floats, forecast: Distribution) -> Floats:
        """S(F, y) for observations and forecasts of one length."""

    @property
    def name(self) -> str:
        """The rule in words, for labels."""
        return type(self).__qualname__

    def per_observation(self, y_obs: Values, forecast: Forecast) -> Floats:
        """The score of each row."""
        return self.formula(*read_forecast(y_obs, forecast))

    def __call__(self, y_obs: Values, forecast: Forecast, *, weights: Values | None = None) -> float:
        """The mean score, with optional case weights."""
        check_aligned({"y_obs": y_obs, "weights": weights})
        scores = self.per_observation(y_obs, forecast)
        return weighted_mean(scores, as_weights(weights, len(scores)))

    def _score_best_constant(self, y: Floats, w: Floats) -> float:
        """The mean score of the best forecast that is the same in every row, if that is known."""
        return np.nan


def read_forecasts(y_obs: Any, models: Any, weights: Any) -> tuple[Floats, dict[Hashable, Distribution], Floats]:
    """Observations, predictive distributions by model name, and case weights."""
    named = name_whole_models(models)
    y, w = read_observations(y_obs, weights, {})
    return y, {name: read_forecast(y_obs, f, model_label(name), n=len(y))[1] for name, f in named.items()}, w


@dataclass(frozen=True)
class LogScore(ScoringRule):
    """S(F, y) = -log f(y), where f is the density, or the mass at an atom. It is infinite where f is zero.

    Strictly proper. Compare only forecasts that have their atoms in the same places: a mass and a density have
    different units. Source: Avanzi, Li, Wong and Xian, Section 3.1.2, who print its negative.

    >>> from course_utils import Normal
    >>> LogScore().per_observation([0, 40], Normal(0, 1)).round(3)
    array([  0.919, 800.919])
    """

    @property
    def name(self) -> str:
        return "log score"

    def formula(self, y: Floats, forecast: Distribution) -> Floats:
        return -forecast._logpdf(y)


@dataclass(frozen=True)
class QuadraticScore(ScoringRule):
    """S(F, y) = -2 f(y) + ∫ f(x)² dx. At an atom f is its mass, and the squared masses are added to the integral.

    Strictly proper among forecasts with the same atoms. It is infinite if f² has no finite integral, as for a Gamma
    distribution of dispersion 2 or more. Source: Lorentzen and Mayer's slides, "Proper Scoring Rules".

    >>> from scipy import stats
    >>> QuadraticScore().per_observation([1, 3], stats.uniform(0, 2)).round(6)
    array([-0.5,  0.5])
    """

    @property
    def name(self) -> str:
        return "quadratic score"

    def formula(self, y: Floats, forecast: Distribution) -> Floats:
        norm = forecast._exact_squared_norm()
        if norm is None:
            norm = settled(in_parts(lambda _, part: _squared_norm(part), y, forecast), "the quadratic score")
        return norm - 2 * np.where(np.isinf(norm), 0, np.exp(forecast._logpdf(y)))


@dataclass(frozen=True)
class DawidSebastianiScore(ScoringRule):
    """S(F, y) = (y - μ)² / σ² + 2 log σ, where F has mean μ and a finite variance σ² > 0.

    Proper, but not strictly: it sees only two moments. Source: Lorentzen and Mayer's slides, "Proper Scoring Rules".

    >>> from course_utils import Normal
    >>> DawidSebastianiScore()([2], Normal(0, 1))
    4.0
    """

    @property
    def name(self) -> str:
        return "Dawid-Sebastiani score"

    def formula(self, y: Floats, forecast: Distribution) -> Floats:
        variance = forecast.var()
        POSITIVE.check(variance, "The forecast's variance", self)
        return (y - forecast.mean()) ** 2 / variance + np.log(variance)


def _squared_norm(forecast: Distribution) -> Floats:
    if forecast._is_discrete():
        return np.broadcast_to(np.sum(atoms_and_masses(forecast)[1] ** 2, axis=1), len(forecast))

    def squared_density(x: Floats, rows: Ints) -> Floats:
        part = forecast._take(rows)
        log_density = part._logpdf(x)
        return np.where((part._logmass(x) > -np.inf) | (log_density == np.inf), 0, np.exp(2 * log_density))

    atoms = np.sort(forecast._atoms(), axis=0)
    distinct = np.diff(atoms, axis=0, prepend=-np.inf) > 0
    masses = np.sum(distinct * np.exp(2 * forecast._logmass(atoms)), axis=0)
    edges = np.vstack([atoms, forecast._landmarks()])
    integral = integrate(squared_density, edges, forecast._bulk()[1], 1e-8)
    # Floats come no nearer to a pole than their spacing. If that last sliver still matters, the integral is unknown,
    # unless a wider sliver holds no more: then it diverges.
    ends = np.where(np.isfinite(edges), edges, 0)
    gap, rows = np.maximum(np.abs(np.spacing(ends)), 1e-100), np.arange(len(forecast))
    slivers, wider = (step * squared_density(np.array([ends - step, ends + step]), rows) for step in (gap, 16 * gap))
    matter = slivers > 1e-3 * np.nan_to_num(integral)
    diverges = (matter & (wider > 0) & (slivers > (1 - 1e-9) * wider)).any(axis=(0, 1))
    return masses + np.select([diverges, matter.any(axis=(0, 1))], [np.inf, np.nan], integral)
