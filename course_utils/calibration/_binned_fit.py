"""The isotonic fit of the mean on many rows, without sorting most of them. The result is that of ``fit_arrays``.

Take the rows in the order of their predictions, and follow the running sum of the residuals w (y - fit). It is never
negative, and the fit can step up only where it is zero. So fit narrow bins of predictions first. If the sum enters a
bin with more than all the bin's negative residuals could use up, then no order of its rows brings it to zero, and the
finer fit has no step there either. Such a bin is settled, and a run of them counts as one row.
In noisy data most bins are. With little noise few are, and the fit costs a full sort.

A decomposition uses this from ``MANY_ROWS`` on, and for Tweedie deviances it scores only the fit's blocks.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import isotonic_regression

from .._inputs import Floats, Ints
from ..functionals import Mean
from ._isotonic import fit_arrays

MANY_ROWS = 20_000


class BinnedFit:
    """``values`` and ``weights`` are the fit of fewer rows: those of loose bins, then one a run of settled bins."""

    def __init__(self, y: Floats, z: Floats, w: Floats) -> None:
        self._bins = bins = _narrow_bins(z)
        weight, total = _bin_sums(bins, w), _bin_sums(bins, w * y)
        settled = _settled(y, w, bins, weight, total)
        self._loose = loose = np.flatnonzero((~settled)[bins])
        self._settled = np.flatnonzero(settled)
        # A run ends at a loose bin with some weight. No step precedes it, so it ties with the row before it.
        counted = loose[w[loose] > 0]
        highest = np.full_like(weight, -np.inf)
        np.maximum.at(highest, bins[counted], z[counted])
        after = np.maximum.accumulate(highest)[self._settled]
        places, self._run = np.unique(after, return_inverse=True)
        run_weight, run_total = (_bin_sums(self._run, sums[self._settled]) for sums in (weight, total))
        self.weights = np.append(w[loose], run_weight)
        outcomes, predictions = np.append(y[loose], run_total / run_weight), np.append(z[loose], places)
        self.values = fit_arrays(outcomes, predictions, self.weights, Mean()).fitted

    def by_row(self) -> Floats:
        """The fitted value of each row of positive weight."""
        per_bin = np.zeros(self._bins.max() + 1)
        per_bin[self._settled] = self.values[len(self._loose) :][self._run]
        result = per_bin[self._bins]
        result[self._loose] = self.values[: len(self._loose)]
        return result


def fitted_means(y: Floats, z: Floats, w: Floats) -> Floats:
    return BinnedFit(y, z, w).by_row()


def _narrow_bins(z: Floats) -> Ints:
    """Bins numbered in rising order. The outermost predictions share the two bins at the ends."""
    count = int(4 * len(z) ** 0.7)  # the fit's blocks lengthen with the sample, and so may the bins
    low, median, high = np.quantile(z[:: 1 + len(z) // 5000], [0.005, 0.5, 0.995], method="nearest")
    place = np.clip(z, low, high)
    if low > 0 and 4 * median < low + high:
        # Skewed predictions need a logarithmic scale. The bits of a positive float, read as an integer, are one.
        first, last = np.array([low, high]).view(np.int64)
        bits = place.view(np.int64)
        bits -= first
        bits //= (last - first) // count + 1
        return bits.astype(np.intp, copy=False)
    place -= low
    place /= (high - low) or 1
    place *= count
    return place.astype(np.intp)


def _bin_sums(bins: Ints, values: Floats) -> Floats:
    return np.bincount(bins, values).astype(float, copy=False)


def _settled(y: Floats, w: Floats, bins: Ints, weight: Floats, total: Floats) -> NDArray[np.bool_]:
    used, rough = weight > 0, np.zeros_like(weight)
    rough[used] = isotonic_regression(total[used] / weight[used], weights=weight[used]).x
    residuals = total - weight * rough
    on_entry = np.cumsum(residuals) - residuals
    shortfall = rough[bins]
    shortfall -= y
    shortfall *= w
    rounding = 1e-9 * np.abs(total).sum()
    return used & (on_entry > _bin_sums(bins, np.maximum(shortfall, 0, out=shortfall)) + rounding)
