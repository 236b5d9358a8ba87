"""The isotonic fit as a map, which can be kept inside a score's domain."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from ..._inputs import Floats
from ...functionals import Functional, Mean
from ...functionals._base import check_functional
from ...scores import Score
from ...scores._base import check_score
from .._isotonic import fit_arrays
from ._base import RecalibrationMap

_MEAN = Mean()


class IsotonicMap(RecalibrationMap):
    """The map of ``isotonic_fit``. Its ``parameters`` are the blocks' values, by their lowest prediction.

    The first block is often 0, and one new event there makes the log loss or a deviance infinite. With a ``score``,
    the map stays strictly inside that score's domain: a block of n rows on the edge gets one more row, halfway to
    the mean of the observations off that edge. So n rows without an event give 1 / (2 n + 2), as under Jeffreys'
    prior, or the next block's value if that is less. The other blocks stay, so the total shifts a little.

    >>> from course_utils import LogLoss
    >>> IsotonicMap(score=LogLoss()).fit([0, 0, 0, 1], [0.1, 0.2, 0.3, 0.4]).predict([0.1, 0.4])
    array([0.125, 0.75 ])
    """

    def __init__(self, functional: Functional = _MEAN, *, score: Score | None = None) -> None:
        check_functional(functional)
        self._observations = functional._observations
        if score is not None:
            check_score(score)
            if score.functional != functional:
                raise ValueError(
                    f"{score} is for the {score.functional.name}, but the map is for the {functional.name}. "
                    "Pass score.functional as the first argument."
                )
            self._observations = score._observations
        self.functional, self.score = functional, score

    def __repr__(self) -> str:
        return f"IsotonicMap({self.functional!r}{'' if self.score is None else f', score={self.score!r}'})"

    def _estimate(self, y: Floats, z: Floats, w: Floats) -> pd.Series:
        fit = fit_arrays(y, z, w, self.functional)
        values = fit.blocks["value"].to_numpy()
        if self.score is not None:
            domain = self.score._predictions
            values = self._lifted(values, domain.low, y, fit.fitted, w)
            values = -self._lifted(-values, -domain.high, -y, -fit.fitted, w)
        self._fit = replace(fit, fitted=np.empty(0), blocks=fit.blocks.assign(value=values))
        return self._fit.blocks.set_index("lowest")["value"]

    def _lifted(self, values: Floats, edge: float, y: Floats, fitted: Floats, w: Floats) -> Floats:
        """The blocks' values, all above the edge."""
        if values.min() > edge:
            return values
        if not (off := y > edge).any():
            raise ValueError(f"Every y_obs of the fit is on the edge of the domain of {self.score}, or beyond it.")
        rows = w[fitted <= edge].sum() / w[off].mean()
        step = np.average(y[off] - edge, weights=w[off]) / (2 * rows + 2)
        lifted = max(edge + step, np.nextafter(edge, np.inf))
        return np.maximum(values, values[values > edge].min(initial=lifted))

    def _apply(self, z: Floats) -> Floats:
        return np.asarray(self._fit.predict(z))
