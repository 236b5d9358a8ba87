"""Functionals with two components."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from .._inputs import Floats, Values, as_pairs, check_level
from ._base import Functional, Predictions
from ._laws import Law, SciPyDistribution, finite


class Pair(Functional):
    """Two numbers predicted together: a tuple of two columns, a table of two columns, or one pair for all rows."""

    parts: ClassVar[tuple[str, str]]

    def of(self, sample: Values | SciPyDistribution, *, weights: Values | None = None) -> pd.Series:
        """Both components, by name, of a sample with optional case weights or of a SciPy distribution."""
        return pd.Series(super().of(sample, weights=weights), index=self.parts)

    def identify(self, y_obs: Values, y_pred: Predictions) -> pd.DataFrame:
        """The identification function, with a column a component."""
        return pd.DataFrame(super().identify(y_obs, y_pred), columns=self.parts)

    def _read_predictions(self, values: Any, name: str, n: int) -> Floats:
        return as_pairs(values, name, n, self.parts)

    def _count_rows(self, y_pred: Any) -> int:
        if isinstance(y_pred, tuple):
            return max(np.size(column) for column in y_pred)
        return len(np.atleast_2d(y_pred))


@dataclass(frozen=True)
class MeanVariance(Pair):
    """The pair (mean, variance), identified by (m - y, v - (m - y)²). A sample's variance divides by n.

    Source: Fissler, Lorentzen and Mayer (2023), Section 5.1.5.

    >>> MeanVariance().of([0, 4]).to_dict()
    {'mean': 2.0, 'variance': 4.0}
    """

    parts = ("mean", "variance")

    @property
    def name(self) -> str:
        return "mean and variance"

    def _of(self, law: Law) -> Floats:
        mean = law.mean()
        return np.array([mean, finite(law.expect(lambda y: (y - mean) ** 2), "variance")])

    def _identify(self, y: Floats, z: Floats) -> Floats:
        mean, variance = z.T
        return np.column_stack([mean - y, variance - (mean - y) ** 2])


def tail_value(y: Floats, quantile: Floats | float, level: float) -> Floats:
    """q + (y - q)+ / (1 - α). Its expectation is smallest at the α-quantile, and is then the expected shortfall."""
    return quantile + np.maximum(y - quantile, 0) / (1 - level)


@dataclass(frozen=True)
class QuantileShortfall(Pair):
    """The α-quantile q and the expected shortfall beyond it, q + E[(Y - q)+] / (1 - α).

    The shortfall is the mean of the highest 1 - α share of outcomes, as suits losses; for the lower tail, negate Y.
    The pair is identified by (1{q >= y} - α, e - q - (y - q)+ / (1 - α)).
    Source: Fissler, Lorentzen and Mayer (2023), Section 5.1.5.

    >>> QuantileShortfall(0.5).of([1, 2, 3, 7]).to_dict()
    {'quantile': 2.0, 'shortfall': 5.0}
    """

    level: float
    parts = ("quantile", "shortfall")

    def __post_init__(self) -> None:
        check_level(self.level)

    @property
    def name(self) -> str:
        return f"{self.level:g}-quantile and expected shortfall"

    def _of(self, law: Law) -> Floats:
        q = law.quantile(self.level)
        return np.array([q, finite(law.expect(lambda y: tail_value(y, q, self.level), [q]), "expected shortfall")])

    def _identify(self, y: Floats, z: Floats) -> Floats:
        q, shortfall = z.T
        return np.column_stack([(q >= y) - self.level, shortfall - tail_value(y, q, self.level)])


@dataclass(frozen=True)
class CentralInterval(Pair):
    """The quantiles at levels (1 - coverage) / 2 and (1 + coverage) / 2, each with its identification function.

    Source: Fissler, Lorentzen and Mayer (2023), Section 5.1.5.

    >>> CentralInterval(0.8).of(range(1, 11)).to_dict()
    {'lower': 1.0, 'upper': 9.0}
    """

    coverage: float
    parts = ("lower", "upper")

    def __post_init__(self) -> None:
        check_level(self.coverage, "coverage")

    @property
    def name(self) -> str:
        return f"central {100 * self.coverage:g}% interval"

    def _read_predictions(self, values: Any, name: str, n: int) -> Floats:
        return as_pairs(values, name, n, self.parts, unbounded=True)

    @property
    def _levels(self) -> Floats:
        return np.array([1 - self.coverage, 1 + self.coverage]) / 2

    def _of(self, law: Law) -> Floats:
        return np.array([law.quantile(level) for level in self._levels])

    def _identify(self, y: Floats, z: Floats) -> Floats:
        return (z >= y[:, None]) - self._levels
