"""Distributions made from another: moved, cut off at zero, or given a mass at zero."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._inputs import REALS, UNIT, Floats, Values
from ._base import Distribution, Pair, log, read_parameter
from ._quadrature import settled
from ._scipy import Forecast, as_distribution


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Shifted(Distribution):
    """The distribution of X + ``shift``, where X has the distribution ``base``.

    A model fitted to y + 5 forecasts y with a shift of -5.

    >>> from course_utils import Gamma
    >>> Shifted(Gamma(8, 0.5), -5).mean()
    array([3.])
    """

    base: Distribution
    shift: Floats

    def __init__(self, base: Forecast, shift: Values) -> None:
        base = as_distribution(base, name="base")
        self._store({"base": base, "shift": shift}, base=base, shift=read_parameter(shift, "shift", REALS, self))

    def mean(self) -> Floats:
        return self.base.mean() + self.shift

    def var(self) -> Floats:
        return self.base.var()

    def _unshift(self, y: Floats) -> Floats:
        """y - shift, but exactly the base's atom where y is that atom, shifted: rounding must not lose its mass."""
        x = y - self.shift
        for atom in self.base._atoms_near(x):
            x = np.where(y == atom + self.shift, atom, x)
        return x

    def _logpdf(self, y: Floats) -> Floats:
        return self.base._logpdf(self._unshift(y))

    def _logmass(self, y: Floats) -> Floats:
        return self.base._logmass(self._unshift(y))

    def _cdf(self, y: Floats) -> Floats:
        return self.base._cdf(self._unshift(y))

    def _sf(self, y: Floats) -> Floats:
        return self.base._sf(self._unshift(y))

    def _logcdf(self, y: Floats) -> Floats:
        return self.base._logcdf(self._unshift(y))

    def _ppf(self, level: Floats) -> Floats:
        return self.base._ppf(level) + self.shift

    def _sample(self, size: int, rng: np.random.Generator) -> Floats:
        return self.base._sample(size, rng) + self.shift

    def _excess(self, threshold: Floats) -> Pair:
        return self.base._excess(threshold - self.shift)

    def _support(self) -> Pair:
        low, high = self.base._support()
        return low + self.shift, high + self.shift

    def _atoms(self) -> Floats:
        return self.base._atoms() + self.shift

    def _atoms_near(self, y: Floats) -> list[Floats]:
        return [atom + self.shift for atom in self.base._atoms_near(y - self.shift)]

    def _is_discrete(self) -> bool:
        return self.base._is_discrete()

    def _bulk(self) -> Pair:
        centre, width = self.base._bulk()
        return centre + self.shift, width

    def _bulks(self) -> list[Pair]:
        return [(centre + self.shift, width) for centre, width in self.base._bulks()]

    def _landmarks(self) -> Floats:
        return self.base._landmarks() + self.shift

    def _exact_crps(self, y: Floats) -> Floats | None:
        return self.base._exact_crps(y - self.shift)

    def _exact_squared_norm(self) -> Floats | None:
        return self.base._exact_squared_norm()


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Censored(Distribution):
    """The distribution of max(X, 0), where X has the distribution ``base``: its negative part becomes a mass at zero.

    The moments of a SciPy ``base`` are integrated, in the same way as the ``CRPS``. So
    ``Censored(stats.t(1.1)).mean()`` is 3.564, although it converges slowly, and that of ``stats.t(1)`` is infinite.

    >>> from course_utils import Normal
    >>> forecast = Censored(Normal(0, 1))
    >>> forecast.mass(0), forecast.mean().round(3)
    (array([0.5]), array([0.399]))
    """

    base: Distribution

    def __init__(self, base: Forecast) -> None:
        base = as_distribution(base, name="base")
        self._store({"base": base}, base=base)

    def mean(self) -> Floats:
        return settled(self.base._excess(np.zeros(len(self)))[0], "the mean")

    def var(self) -> Floats:
        first, second = self.base._excess(np.zeros(len(self)))
        with np.errstate(over="ignore", invalid="ignore"):
            variance = np.where(np.isinf(second), np.inf, np.maximum(second - first**2, 0))
        # Far above zero the difference loses its digits, and censoring changes nothing.
        untouched = self.base._cdf(np.zeros(len(self))) == 0
        return np.where(untouched, self.base.var(), settled(np.where(untouched, 0, variance), "the variance"))

    def _logpdf(self, y: Floats) -> Floats:
        return np.where(y > 0, self.base._logpdf(y), self._log_mass_at_zero(y))

    def _logmass(self, y: Floats) -> Floats:
        return np.where(y > 0, self.base._logmass(y), self._log_mass_at_zero(y))

    def _log_mass_at_zero(self, y: Floats) -> Floats:
        return np.where(y == 0, self.base._logcdf(np.zeros(len(self))), -np.inf)

    def _cdf(self, y: Floats) -> Floats:
        return np.where(y < 0, 0, self.base._cdf(y))

    def _sf(self, y: Floats) -> Floats:
        return np.where(y < 0, 1, self.base._sf(y))

    def _logcdf(self, y: Floats) -> Floats:
        return np.where(y < 0, -np.inf, self.base._logcdf(y))

    def _ppf(self, level: Floats) -> Floats:
        return np.where(
            level <= self._cdf(np.zeros(len(self))), self._support()[0], np.maximum(self.base._ppf(level), 0)
        )

    def _sample(self, size: int, rng: np.random.Generator) -> Floats:
        return np.maximum(self.base._sample(size, rng), 0)

    def _excess(self, threshold: Floats) -> Pair:
        first, second = self.base._excess(np.maximum(threshold, 0))
        below = np.maximum(-threshold, 0)
        return first + below, second + below * (2 * first + below)

    def _support(self) -> Pair:
        low, high = self.base._support()
        return np.maximum(low, 0), np.maximum(high, 0)

    def _atoms(self) -> Floats:
        return np.vstack([np.zeros(len(self)), self.base._atoms()])

    def _atoms_near(self, y: Floats) -> list[Floats]:
        return [np.zeros(len(self)), *self.base._atoms_near(y)]

    def _is_discrete(self) -> bool:
        return self.base._is_discrete()

    def _bulk(self) -> Pair:
        centre, width = self.base._bulk()
        return np.maximum(centre, 0), width

    def _bulks(self) -> list[Pair]:
        return [(np.maximum(centre, 0), width) for centre, width in self.base._bulks()]

    def _landmarks(self) -> Floats:
        return np.maximum(self.base._landmarks(), 0)


@dataclass(frozen=True, eq=False, repr=False, init=False)
class ZeroAdjusted(Distribution):
    """Zero with probability ``zero_probability``, in [0, 1], and otherwise a draw from ``base``.

    With a Gamma or log-normal base this is the ZAGA or ZALN of Avanzi, Li, Wong and Xian.

    >>> from course_utils import Gamma
    >>> forecast = ZeroAdjusted(Gamma(10, 1), 0.4)
    >>> forecast.mean(), forecast.ppf([0.3, 0.7]).round(2)
    (array([6.]), array([0.  , 6.93]))
    """

    base: Distribution
    zero_probability: Floats

    def __init__(self, base: Forecast, zero_probability: Values) -> None:
        base = as_distribution(base, name="base")
        p = read_parameter(zero_probability, "zero_probability", UNIT, self)
        self._store({"base": base, "zero_probability": zero_probability}, base=base, zero_probability=p)

    def _rest(self, values: Floats) -> Floats:
        """The values times the probability of the base, with 0 * inf = 0."""
        return (1 - self.zero_probability) * np.where(self.zero_probability < 1, values, 0)

    def mean(self) -> Floats:
        return self._rest(self.base.mean())

    def var(self) -> Floats:
        with np.errstate(over="ignore"):
            between = self.zero_probability * np.where(self.zero_probability > 0, self.base.mean(), 0) ** 2
        return self._rest(self.base.var() + between)

    def _logpdf(self, y: Floats) -> Floats:
        return np.where(y == 0, self._logmass(y), log(1 - self.zero_probability) + self.base._logpdf(y))

    def _logmass(self, y: Floats) -> Floats:
        p = self.zero_probability
        return np.logaddexp(log(p * (y == 0)), log(1 - p) + self.base._logmass(y))

    def _cdf(self, y: Floats) -> Floats:
        return self.zero_probability * (y >= 0) + (1 - self.zero_probability) * self.base._cdf(y)

    def _sf(self, y: Floats) -> Floats:
        return self.zero_probability * (y < 0) + (1 - self.zero_probability) * self.base._sf(y)

    def _logcdf(self, y: Floats) -> Floats:
        p = self.zero_probability
        return np.logaddexp(log(p * (y >= 0)), log(1 - p) + self.base._logcdf(y))

    def _ppf(self, level: Floats) -> Floats:
        p, zero = self.zero_probability, np.zeros(len(self))
        above = level > self._cdf(zero)
        quantile = self.base._ppf(np.clip((level - p * above) / np.where(p < 1, 1 - p, 1), 0, 1))
        quantile = np.where(above, np.maximum(quantile, 0), np.minimum(quantile, 0))
        low, high = self._support()
        return np.clip(np.where(level == 1, high, quantile), low, high)

    def _sample(self, size: int, rng: np.random.Generator) -> Floats:
        draws = self.base._sample(size, rng)
        return np.where(rng.random(draws.shape) < self.zero_probability, 0, draws)

    def _excess(self, threshold: Floats) -> Pair:
        first, second = self.base._excess(threshold)
        p, below = self.zero_probability, np.maximum(-threshold, 0)
        return p * below + self._rest(first), p * below**2 + self._rest(second)

    def _support(self) -> Pair:
        p = self.zero_probability
        low, high = np.where(p < 1, self.base._support(), 0)
        return np.where(p > 0, np.minimum(low, 0), low), np.where(p > 0, np.maximum(high, 0), high)

    def _atoms(self) -> Floats:
        return np.vstack([np.zeros(len(self)), self.base._atoms()])

    def _atoms_near(self, y: Floats) -> list[Floats]:
        return [np.zeros(len(self)), *self.base._atoms_near(y)]

    def _is_discrete(self) -> bool:
        return self.base._is_discrete()

    def _bulk(self) -> Pair:
        return self.base._bulk()

    def _bulks(self) -> list[Pair]:
        return self.base._bulks()

    def _landmarks(self) -> Floats:
        return self.base._landmarks()

    def _exact_squared_norm(self) -> Floats | None:
        p, norm = self.zero_probability, self.base._exact_squared_norm()
        return None if norm is None else p**2 + self._rest(2 * p * self.base.mass(0) + self._rest(norm))
