"""One model's rows in the order of its predictions, and new outcomes for them.

The rows are sorted once, and a simulated sample is one look-up a row.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ..._inputs import Floats, Ints
from ..._noise._dependence import Dependence
from ..._noise._variance import Noise, outcome_noise
from ...functionals import Functional, Mean, Quantile
from ...scores import Score
from .._isotonic import as_plain_problem
from .._pav import run_starts, solve, spread
from ._mean_laws import kurtosis, mean_law
from ._neighbours import WeightedLaw, neighbour_law
from ._smooth_fit import SmoothFit, equal_blocks, is_plausible, smooth_fit, stiff_fit

_MANY = 200  # with fewer rows, even wild predictions may pass for plausible


class SortedRows:
    """The rows that count. ``functional`` and ``w`` pose the isotonic problem as a mean, quantile or expectile.

    ``cautious`` allows for the error in the fitted variance. A test needs no such margin: its statistic rises and falls
    with that variance.
    """

    def __init__(
        self, y: Floats, z: Floats, w: Floats, functional: Functional, clusters: Ints | None, *, cautious: bool = True
    ) -> None:
        self._asked, self._case_weight, self._cautious = functional, w.sum(), cautious
        w, self.functional = as_plain_problem(y, w, functional)
        order = np.argsort(z)
        if len(run_starts(z[order])) < len(z):
            order = np.lexsort((w, y, z))  # so that the order in which the rows came changes nothing
        order = order[w[order] > 0]
        self.y, self.z, self.w = y[order], z[order], w[order]
        self.starts = run_starts(self.z)
        self.dependence = Dependence(clusters).within(order)

    def fit(self, y: Floats, w: Floats) -> Floats:
        """The isotonic fit of these outcomes, a value a row."""
        return spread(solve(y, w, self.starts, self.functional), self.starts, len(y))

    @cached_property
    def smooth(self) -> SmoothFit:
        return smooth_fit(self.y, self.z, self.w, self.functional)

    def draws(self, target: Floats, count: int, rng: np.random.Generator) -> Iterator[tuple[Floats, Floats]]:
        """Outcomes and weights for which ``target`` is the true value of the functional in each row."""
        law, clusters, n = self._law(target), self.dependence.clusters, len(target)
        together = self._chance_to_follow(law, target, rng)
        for _ in range(count):
            u = rng.random(n)
            if clusters is not None:
                u = np.where(rng.random(n) < together, rng.random(clusters.max() + 1)[clusters], u)
            yield law(u)

    def scored_draws(
        self, target: Floats, score: Score, count: int, rng: np.random.Generator
    ) -> Iterator[tuple[Floats, Floats, Floats]]:
        """Outcomes within the score's domain, their isotonic fit, and each row's share in a mean score."""
        low, high = min(self.y.min(), target.min()), max(self.y.max(), target.max())
        for drawn, w in self.draws(target, count, rng):
            inside = score._observations.contains(drawn)
            y = drawn if inside.all() else np.where(inside, drawn, np.clip(drawn, low, high))
            yield y, self.fit(y, w), self.shares(y, w)

    def shares(self, y: Floats, w: Floats) -> Floats:
        """Each row's share in a mean score. The score of a reweighted functional applies that one's weights itself."""
        if self._asked == self.functional:
            return w / w.sum()
        own = as_plain_problem(y, np.ones_like(y), self._asked)[0]
        return np.divide(w / self._case_weight, own, out=np.zeros_like(w), where=own > 0)

    @cached_property
    def _stiff(self) -> tuple[SmoothFit, Noise]:
        return stiff_fit(self.y, self.z, self.w)

    @property
    def stiff(self) -> Floats:
        """A curve with no more detail than the outcomes demand."""
        return self._stiff[0].values if self._asked == Mean() else self.smooth.values

    @cached_property
    def _noise(self) -> tuple[Floats, Noise, int]:
        """The means from which errors are measured, the noise, and how many numbers were fitted to get the means.

        They are the predictions themselves, unless the outcomes plainly contradict those.
        """
        if self.y.min() < 0 or self.z[0] > 0:
            noise = outcome_noise(self.y, self.z, self.w)
            if len(self.y) >= _MANY and is_plausible(noise, self.w, equal_blocks(self.z, 8)):
                return self.z, noise, 0
        fit, noise = self._stiff
        return fit.values, noise, len(fit.starts) - 1

    def _law(self, target: Floats) -> WeightedLaw:
        if self._asked != Mean():
            return neighbour_law(self.y, self.z, self.w, self.functional, self.smooth.values, target)
        fitted, noise, spent = self._noise
        stretch = np.sqrt(len(self.y) / (len(self.y) - spent))
        if self._cautious:
            # As Student's t widens the normal law, for a variance from 2 n / kurtosis degrees of freedom.
            stretch *= 1 + max(kurtosis(noise.standardised) - 3, 0) / (2 * len(self.y))
        law = mean_law(self.y, self.w, fitted, noise, target, stretch)
        return lambda u: (law(u), self.w)

    def _chance_to_follow(self, law: WeightedLaw, target: Floats, rng: np.random.Generator) -> float:
        """With this chance a row takes its cluster's uniform number, so that errors correlate as the real ones do."""
        clusters = self.dependence.clusters
        if clusters is None:
            return 0.0
        seen = self._correlation(self.y, self.stiff)
        if seen <= 0:
            return 0.0
        most = np.mean([self._correlation(law(rng.random(clusters.max() + 1)[clusters])[0], target) for _ in range(10)])
        return float(np.sqrt(seen / max(float(most), seen)))

    def _correlation(self, y: Floats, centre: Floats) -> float:
        variance = np.ones_like(y) if isinstance(self.functional, Quantile) else self._stiff[1].variance
        return self.dependence.correlation(Noise(self.functional._identify(y, centre), variance, variance))
