"""The linear pool with the best log score."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._inputs import Domain, Floats, Models, Values, check_count, check_number
from ._base import Weights, read_log_densities, shortest_combination

_MOST_ITERATIONS = 500


@dataclass(frozen=True, eq=False, repr=False)
class PoolWeights(Weights):
    """The models' ``weights`` and ``names``, and the pool's mean ``log_score``, at most ``gap`` above the best.

    ``trace`` has the columns ``log_score`` and ``gap``, and ``path`` has each model's weight. Both have a row for each
    iteration, from the equal weights at 0.
    """

    log_score: float
    gap: float
    trace: pd.DataFrame
    path: pd.DataFrame

    def __repr__(self) -> str:
        return self._describe(
            f"Linear pool with a log score of {self.log_score:.4f}, within {self.gap:.0e} of the best"
        )


def pool_weights(
    log_densities: Models, *, weights: Values | None = None, iterations: int | None = None, tolerance: float = 1e-8
) -> PoolWeights:
    """The weights w >= 0, Σ w = 1, that minimise the mean log score -log Σ w_m f_m(y) of the linear pool.

    ``log_densities`` holds log f_m(y), with a row an observation and a column a model, or is a dict of such columns.
    An entry may be -inf, but not a whole row. ``weights`` are case weights. Identical models share their weight.

    The minorisation-maximisation (MM) step multiplies w_m by g_m, the mean of f_m(y) / Σ w_l f_l(y). By Jensen's
    inequality no weights can score more than the gap log max g_m below the present ones. ``iterations`` runs exactly
    that many MM steps from equal weights. MM slows to a crawl near the end, so by default a Newton step follows each,
    until the gap is below ``tolerance``. Source: Avanzi, Li, Wong and Xian, Section 4.1; (4.3) lacks the 1 / n.

    >>> result = pool_weights(np.log([[0.9, 0.1], [0.9, 0.1], [0.1, 0.9]]))
    >>> result.weights.round(4), round(result.log_score, 4), result.gap < 1e-8
    (array([0.7083, 0.2917]), 0.6365, True)
    """
    if iterations is not None:
        check_count(iterations, "iterations")
    check_number(tolerance, "tolerance", Domain(1e-12, 1, closed=True))
    table, names, w = read_log_densities(log_densities, weights)
    densities, w, offset = _relative_densities(table, w)

    x = np.full(len(names), 1 / len(names))
    path, trace = [], []
    for iteration in range((_MOST_ITERATIONS if iterations is None else iterations) + 1):
        pooled = densities @ x
        factors = (w / pooled) @ densities
        log_score, gap = float(-w @ np.log(pooled) - offset), max(float(np.log(factors.max())), 0.0)
        path.append(x)
        trace.append((log_score, gap))
        if iteration == iterations or (iterations is None and gap <= tolerance):
            index = pd.RangeIndex(len(path), name="iteration")
            steps = pd.DataFrame(np.array(path), index, pd.Index(names, name="model", tupleize_cols=False))
            return PoolWeights(x, names, log_score, gap, pd.DataFrame(trace, index, ["log_score", "gap"]), steps)
        x = x * factors / (x @ factors)
        if iterations is None:
            x = _newton_step(densities, w, x)
    raise ValueError(f"The pool's gap is still {gap:.1e} after {_MOST_ITERATIONS} iterations; raise tolerance.")


def _relative_densities(table: Floats, w: Floats) -> tuple[Floats, Floats, float]:
    """Densities over the largest of their row, which cannot all underflow; the rows' weights; the mean log divisor."""
    largest, counted = table.max(axis=1), w > 0
    if (hopeless := counted & np.isinf(largest)).any():
        raise ValueError(
            f"log_densities is -inf for every model in row {np.argmax(hopeless)}, so every pool has an infinite score."
        )
    return np.exp(table[counted] - largest[counted, None]), w[counted], float(w[counted] @ largest[counted])


def _newton_step(densities: Floats, w: Floats, x: Floats) -> Floats:
    """A step towards the minimum of the score's quadratic approximation, halved until it does no harm.

    If r is a row's new pooled density over its present one, -log r is about (r - 2)² / 2 plus a constant.
    """
    ratios = densities / (densities @ x)[:, None]
    target = shortest_combination(np.sqrt(w)[:, None] * (ratios - 2), x, 1e-9)
    change = ratios @ (target - x)
    step = 1.0 if change.min() > -0.9 else 0.9  # the approximation does not see that a density of zero is ruin
    for _ in range(30):
        if w @ np.log1p(step * change) >= -1e-15:
            return (1 - step) * x + step * target
        step /= 2
    return x
