"""The isotonic fit of the mean on many rows, without sorting most of them. The result is that of ``fit_arrays``.

Take the rows in the order of their predictions, and follow the running sum of the residuals w (y - fit). It is never
negative, and the fit can step up only where it is zero. So fit narrow bins of predictions first. If the sum enters a
bin with more than all the bin's negative residuals could use up, then no order of its rows brings it to zero, and the
finer fit has no step there either. Such a bin is settled, and counts as one row. In noisy data most bins are.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import isotonic_regression

from .._inputs import Floats, Ints
from ..functionals import Mean
from ._isotonic import fit_arrays

MANY_ROWS = 20_000


def fitted_means(y: Floats, z: Floats, w: Floats) -> Floats:
    """The fitted value of each row of positive weight."""
    bins = _narrow_bins(z)
    weight, total = _bin_sums(bins, w), _bin_sums(bins, w * y)
    settled = _settled(y, w, bins, weight, total)
    loose = np.flatnonzero(~settled[bins])
    per_bin = np.zeros_like(weight)
    per_bin[bins] = z  # any of its predictions gives a bin its place in the order
    fitted = fit_arrays(
        np.append(y[loose], total[settled] / weight[settled]),
        np.append(z[loose], per_bin[settled]),
        np.append(w[loose], weight[settled]),
        Mean(),
    ).fitted
    per_bin[settled] = fitted[len(loose) :]
    result = per_bin[bins]
    result[loose] = fitted[: len(loose)]
    return result


def _narrow_bins(z: Floats) -> Ints:
    """Bins of one width, numbered in rising order. The outermost predictions share the two bins at the ends."""
    count = int(8 * len(z) ** 0.7)  # the fit's blocks lengthen with the sample, and so may the bins
    low, high = np.quantile(z[:: 1 + len(z) // 5000], [0.005, 0.995], method="nearest")
    place = np.clip(z, low, high)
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
