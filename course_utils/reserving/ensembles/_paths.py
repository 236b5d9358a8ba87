"""Simulate future payments from a pool of components, with or without the uncertainty of their parameters.

Paths are drawn in blocks of at most 8 million cells.
"""

import warnings
from contextlib import suppress
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ..._inputs import Floats, Ints
from ...distributions import Distribution
from ..triangles._triangle import Triangle
from ._cells import Cells, cells_where
from ._components import Component, checked_forecast, predict

Picks = NDArray[np.unsignedinteger]

# No more amounts than this are drawn at once, which bounds the memory.
_BLOCK = 8_000_000
# A refit's mean total of over this many times the median refit's comes from a tail that has run away.
_WILDEST = 3


def _blocks(paths: Ints, cells: Cells) -> list[Ints]:
    size = max(_BLOCK // len(cells), 1)
    return [paths[start : start + size] for start in range(0, len(paths), size)]


def origin_totals(amounts: Floats, cells: Cells, origins: int) -> Floats:
    """Add up the last axis, whose ``cells`` run row by row, for each origin."""
    present, starts = np.unique(cells.origin, return_index=True)
    totals = np.zeros((*amounts.shape[:-1], origins))
    totals[..., present - 1] = np.add.reduceat(amounts, starts, axis=-1)
    return totals


def pick_components(weights: Floats, cells: Cells, n_paths: int, draw: str, rng: np.random.Generator) -> Picks:
    """The component of each path in each column, by ``weights`` with a row a column.

    A column is a cell if ``draw`` is "cell". If it is "path", a column is an origin, and one number decides for all.
    """
    upper = weights.cumsum(axis=1)
    upper /= upper[:, -1:]
    picks = np.zeros((n_paths, len(weights)), np.min_scalar_type(weights.shape[1]))
    for paths in _blocks(np.arange(n_paths), cells):
        uniforms = rng.random((len(paths), 1 if draw == "path" else len(weights)))
        for bound in upper.T[:-1]:
            picks[paths[0] : paths[-1] + 1] += uniforms >= bound
    return picks


def simulate_pool(
    versions: list[list[Distribution]],
    scales: list[float],
    picks: Picks,
    columns: Ints,
    cells: Cells,
    origins: int,
    rng: np.random.Generator,
) -> Floats:
    """The reserve of each path and origin: the paper's Algorithm 2.

    ``columns`` has each cell's column in the ``picks``. A component's paths are shared among its ``versions``, and
    multiplied by its entry of ``scales``.
    """
    reserves = np.zeros((len(picks), origins))
    for m, forecasts in enumerate(versions):
        shares = np.array_split(np.flatnonzero((picks == m).any(axis=1)), len(forecasts))
        for forecast, share in zip(forecasts, shares, strict=True):
            for paths in _blocks(share, cells):
                amounts = forecast.sample(len(paths), rng=rng) * (picks[paths] == m).take(columns, axis=1)
                reserves[paths] += scales[m] * origin_totals(amounts, cells, origins)
    return reserves


def without_wild(refits: list[Distribution]) -> list[Distribution]:
    """The refits but those whose mean has run away: in ``recentring``, one of them would shrink all the others."""
    totals = np.array([forecast.mean().sum() for forecast in refits])
    limit = _WILDEST * np.median(totals) if refits and (totals > 0).all() else np.inf
    return [forecast for forecast, total in zip(refits, totals, strict=True) if total <= limit]


def recentring(original: Distribution, refits: list[Distribution]) -> float:
    """The factor that gives the refits, on average, the original forecast's total; 1 unless all totals are positive.

    The bootstrap is to add spread, not the bias of an estimator or the luck of a few refits.
    """
    totals = np.array([forecast.mean().sum() for forecast in (original, *refits)])
    usable = refits and np.all((totals > 0) & np.isfinite(totals))
    return float(totals[0] / totals[1:].mean()) if usable else 1.0


def refit(
    name: str, component: Component, past: Triangle, future: Cells, count: int, rng: np.random.Generator
) -> list[Distribution]:
    """The parametric bootstrap: forecasts from ``count`` pasts that the component itself has simulated.

    A past that it cannot fit is drawn again, up to a limit.
    """
    fitted = predict(component, past, cells_where(past.observed))
    forecasts: list[Distribution] = []
    for amounts in fitted.sample(3 * count + 10, rng=rng):
        paid = past.paid.copy()
        paid[past.observed] = amounts
        with suppress(ValueError):
            forecasts.append(checked_forecast(component, replace(past, paid=paid), future))
        if len(forecasts) == count:
            break
    if not forecasts:
        warnings.warn(f"{name} fitted none of its bootstrap triangles, so its parameters stay fixed.", stacklevel=2)
    return forecasts
