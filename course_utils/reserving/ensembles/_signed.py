"""Room for recoveries: an amount is a size, and a sign whose odds depend on that size.

Up to the median recovery, and from there to the largest, the chance of a recovery is logistic in j, with a level for
each band. Up to twice the largest it is that of the second band over the number of recoveries plus one, and beyond that
10⁻⁸. The components share these chances, so the signs of small cells hardly move the weights.

Poisson models are fitted to the signed amounts, and their payments grow to keep that mean. Their recoveries are held to
half of a cell's expected size. Where a negative cell leaves a period's total not positive, those with an effect for
that period are fitted to the sizes like the others; the preset "paper" leaves them out, naming the cell.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..._inputs import Floats
from ...distributions import Distribution
from ...distributions._base import Pair, log
from ...distributions._search import smallest_reaching
from ..triangles._triangle import Triangle
from ._cells import Cells, cells_where
from ._regression import chance
from ._terms import Block, Shape, Term, development_trend, plain

# A recovery of over twice the largest on record is all but ruled out. Its log score is still finite.
_REMOTE = 1e-8


def with_signs(sizes: Distribution, train: Triangle, cells: Cells, *, keep_mean: bool = False) -> Distribution:
    """Amounts of these ``sizes``, which are negative as often as the training cells of about their size and age.

    The mean is that of the sizes less twice the expected recoveries, unless the payments grow to ``keep_mean``.
    """
    if not (train.paid < 0).any():
        return sizes
    return Signed(sizes, *_recovery_chances(train, cells), keep_mean=keep_mean)


def _recovery_chances(train: Triangle, cells: Cells) -> Pair:
    """Four bands of size, and each cell's chance of a negative sign in each.

    The first two end at the median and the largest recovery. There the chance is logistic in j, and cells count by
    their size within the band, so that the recoveries' share of the money is right. The third is for a new record.
    """
    recoveries = -train.paid[train.paid < 0]
    median, largest = np.median(recoveries), recoveries.max()
    known = cells_where((train.paid != 0) & (np.abs(train.paid) <= largest))
    y = known.take(train.paid)
    upper = np.abs(y) > median
    weights = np.abs(y) / (np.bincount(upper, np.abs(y))[1 * upper] / np.bincount(upper)[1 * upper])
    both = Cells(np.tile(cells.origin, 2), np.tile(cells.development, 2))

    def band(which: Cells, shape: Shape) -> list[Block]:
        return plain((upper if which is known else np.repeat([0, 1], len(cells))).astype(float))

    terms: list[Term] = [development_trend] if np.ptp(known.development) else []
    terms += [band] if upper.any() else []
    low, high = chance(y < 0, known, train.shape, terms, both, prior=0.5, weights=weights).reshape(2, -1)
    negative = np.column_stack([low, high, high / (len(recoveries) + 1), np.full(len(cells), _REMOTE)])
    return np.array([0, median, largest, 2 * largest]), negative


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Signed(Distribution):
    """-S with probability ``negative[:, k]`` if the size S is above ``edges[k]`` and not the next, else ``growth`` S.

    The edges rise from zero, which is the only atom that the ``sizes`` may have. The growth is 1, unless it is to
    ``keep_mean`` of the sizes.
    """

    sizes: Distribution
    edges: Floats
    negative: Floats
    growth: Floats
    _edge_tails: Floats

    def __init__(self, sizes: Distribution, edges: Floats, negative: Floats, *, keep_mean: bool = False) -> None:
        vars(self).update(sizes=sizes, edges=edges)
        tails = self._tails(np.repeat(edges[:, None], len(sizes), axis=1)).T
        growth = np.ones(len(sizes))
        if keep_mean:
            share = (np.diff(negative, prepend=0) * tails[:, :, 1]).sum(axis=1) / sizes.mean()
            # Payments must be left to make up for the recoveries, so those are held to half of the money.
            negative, share = negative / np.maximum(2 * share, 1)[:, None], share.clip(max=0.5)
            growth = (1 + share) / (1 - share)
        self._store({}, sizes=sizes, negative=negative, growth=growth, _edge_tails=tails)

    def _tails(self, size: Floats) -> Floats:
        """E[S^k; S > size] for k = 0, 1, 2."""
        beyond, (first, second) = self.sizes._sf(size), self.sizes._excess(size)
        return np.array([beyond, first + size * beyond, second + size * (2 * first + size * beyond)])

    def _recovered(self, tail: Floats | float, k: int) -> Floats:
        """The part of a ``tail`` E[S^k; S > size] that has a negative sign."""
        steps, at_edges = np.diff(self.negative, prepend=0), self._edge_tails[:, :, k]
        return np.maximum((steps * np.minimum(np.asarray(tail)[..., None], at_edges)).sum(axis=-1), 0)

    def _moment(self, k: int) -> Floats:
        recovered = self._recovered(np.inf, k)
        return self.growth**k * (self._edge_tails[:, 0, k] - recovered) + (-1) ** k * recovered

    def mean(self) -> Floats:
        return self._moment(1)

    def var(self) -> Floats:
        return np.maximum(self._moment(2) - self._moment(1) ** 2, 0)

    def _size_of(self, y: Floats) -> Floats:
        return np.where(y < 0, -y, y / self.growth)

    def _chance(self, size: Floats) -> Floats:
        return self.negative[np.arange(len(self)), np.searchsorted(self.edges[1:], size)]

    def _logpdf(self, y: Floats) -> Floats:
        size = self._size_of(y)
        negative = self._chance(size)
        return self.sizes._logpdf(size) + log(np.select([y < 0, y > 0], [negative, (1 - negative) / self.growth], 1))

    def _logmass(self, y: Floats) -> Floats:
        return self.sizes._logmass(np.abs(y))

    def _cdf(self, y: Floats) -> Floats:
        beyond = self.sizes._sf(self._size_of(y))
        return np.clip(self._recovered(beyond, 0) + (y >= 0) * (1 - beyond), 0, 1)

    def _ppf(self, level: Floats) -> Floats:
        low, high = 0 - self.sizes._ppf(1 - level), self.growth * self.sizes._ppf(level)
        return np.where(level == 1, high, smallest_reaching(self._cdf, level, low, high))

    def _sample(self, size: int, rng: np.random.Generator) -> Floats:
        sizes = self.sizes._sample(size, rng)
        return np.where(rng.random(sizes.shape) < self._chance(sizes), 0 - sizes, self.growth * sizes)

    def _excess(self, threshold: Floats) -> Pair:
        tails = self._tails(self._size_of(threshold))
        recovered = [self._recovered(tail, k) for k, tail in enumerate(tails)]
        # E[Y^k; Y > threshold]: the payments beyond it, or else everything but the recoveries beyond it.
        zeroth, first, second = (
            np.where(threshold < 0, (self._moment(k) if k else 1) - (-1) ** k * part, self.growth**k * (tail - part))
            for k, (tail, part) in enumerate(zip(tails, recovered, strict=True))
        )
        excess = first - threshold * zeroth
        return np.maximum(excess, 0), np.maximum(second - threshold * (first + excess), 0)

    def _atoms(self) -> Floats:
        return np.zeros((1, len(self)))

    def _bulk(self) -> Pair:
        centre, width = self.sizes._bulk()
        return self.growth * centre, self.growth * width

    def _bulks(self) -> list[Pair]:
        largest = np.full(len(self), self.edges[-1])
        return [self._bulk(), (-largest / 4, largest / 4)]

    def _landmarks(self) -> Floats:
        marks = np.vstack([self.sizes._landmarks(), np.repeat(self.edges[:, None], len(self), axis=1)])
        return np.vstack([-marks, self.growth * marks])
