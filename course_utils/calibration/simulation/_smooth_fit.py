"""Smooth versions of the isotonic fit.

Outcomes that are drawn around the fit itself would inherit its steps, and its spikes at the two ends. So small blocks
are joined, and a line runs through the blocks' centres (Oron and Flournoy's centred isotonic regression).
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc, expit, logit

from ..._inputs import UNIT, Floats, Ints
from ..._noise._variance import Noise, outcome_noise
from ...functionals import Functional, Mean, Quantile
from .._isotonic import interpolate
from .._pav import run_starts, solve

_FEWEST_ROWS = 10
_PLAINLY = 3  # standard errors
Link = Callable[[Floats], Floats]


@dataclass(frozen=True)
class SmoothFit:
    """A value a row, and the first row of each joined block."""

    values: Floats
    starts: Ints


def smooth_fit(y: Floats, z: Floats, w: Floats, functional: Functional) -> SmoothFit:
    """Follows the isotonic fit closely. The rows are sorted by z, and their weights are positive."""
    return _through_centres(y, z, w, functional, _joined_blocks(y, z, w, functional))


def stiff_fit(y: Floats, z: Floats, w: Floats) -> tuple[SmoothFit, Noise]:
    """The mean from as few blocks of equal size as the outcomes allow, and the noise around it.

    A closer fit would bend towards each large claim, and so hide the tail of the errors.
    """
    count, steps = 2, 0
    while True:
        fit = _through_centres(y, z, w, Mean(), equal_blocks(z, min(count, len(y) // _FEWEST_ROWS)))
        fit = SmoothFit(_with_floor(fit.values, y, w), fit.starts)
        noise = outcome_noise(y, fit.values, w)
        if len(fit.starts) == steps or is_plausible(noise, w, equal_blocks(z, 4 * count)):
            return fit, noise
        count, steps = 2 * count, len(fit.starts)


def _with_floor(curve: Floats, y: Floats, w: Floats) -> Floats:
    """Level off a positive curve where it dives below the first outcomes, as it does if their mean has a floor.

    ``is_plausible`` cannot tell: the variance around such a curve is fitted too, and takes the misfit for noise. A
    t-test of the first rows can, and outcomes that are skewed to the right seldom make it call them too high.
    """
    if curve[0] <= 0 or y.min() < 0:
        return curve
    rows, weight, errors = np.arange(1, len(y) + 1), np.cumsum(w), w * (y - curve)
    is_above = (np.cumsum(errors) > _PLAINLY * np.sqrt(np.cumsum(errors**2))) & (rows <= len(y) // 2)
    if not is_above.any():
        return curve
    running = np.cumsum(w * y) / weight
    meets = (running <= curve) & (rows > np.argmax(is_above))
    return np.maximum(curve, running[np.argmax(meets)]) if meets.any() else curve


def is_plausible(noise: Noise, w: Floats, starts: Ints) -> bool:
    """Whether the errors' sums in these blocks pass a chi-square test at 0.1%."""
    sums, variances = (np.add.reduceat(terms, starts) for terms in (w * noise.errors, w * w * noise.variance))
    return bool(chdtrc(len(starts), np.sum(sums**2 / np.where(variances > 0, variances, np.inf))) > 0.001)


def equal_blocks(z: Floats, count: int) -> Ints:
    """The first rows of up to so many blocks. Equal predictions stay together."""
    cuts = np.searchsorted(z, z[np.arange(1, count) * len(z) // count - 1], side="right")
    return np.unique(np.append(0, cuts[cuts < len(z)]))


def _through_centres(y: Floats, z: Floats, w: Floats, functional: Functional, starts: Ints) -> SmoothFit:
    weight = np.add.reduceat(w, starts)
    centres, values = np.add.reduceat(w * z, starts) / weight, solve(y, w, starts, functional)
    shares = bool(UNIT.contains(y).all() and UNIT.contains(z).all())
    if not isinstance(functional, Quantile) and y.min() >= 0:
        values = _off_zero(values, y, w, weight)
        if shares and values[-1] == 1:
            values = 1 - _off_zero(1 - values[::-1], 1 - y, w, weight[::-1])[::-1]
    curve = np.full_like(z, values[0])
    if values[0] < values[-1]:
        # The lines are straight on a scale that keeps them in range. Beyond the outer centres the overall slope holds.
        up, back = _link(values, shares) if y.min() >= 0 else (np.positive, np.positive)
        across = up if up is np.positive else _link(z, shares)[0]
        knots, places = across(np.clip(centres, z[0], z[-1])), across(z)
        beyond = np.clip((places - np.clip(places, knots[0], knots[-1])) / (np.ptp(knots) or np.inf), -3, 3)
        inner = interpolate(places, knots, up(values)) if across is up else up(interpolate(z, centres, values))
        curve = back(inner + beyond * np.ptp(up(values)))
    if isinstance(functional, Quantile) and has_ties(y):
        atoms = np.unique(y)
        curve = atoms[np.searchsorted((atoms[1:] + atoms[:-1]) / 2, curve)]
    return SmoothFit(curve, starts)


def has_ties(y: Floats) -> bool:
    """Whether most outcomes are shared by several rows."""
    return 5 * len(np.unique(y)) <= len(y)


def _joined_blocks(y: Floats, z: Floats, w: Floats, functional: Functional) -> Ints:
    """Blocks of the fit, joined until each holds as many distinct predictions as the average block, and some rows."""
    groups = run_starts(z)
    blocks = run_starts(solve(y, w, groups, functional))
    fewest = len(groups) // len(blocks)
    edges, kept = np.append(groups, len(y)), [0]
    for block in blocks[1:]:
        stretches = ((kept[-1], block), (block, len(groups)))
        if all(end - start >= fewest and edges[end] - edges[start] >= _FEWEST_ROWS for start, end in stretches):
            kept.append(block)
    return groups[kept]


def _off_zero(values: Floats, y: Floats, w: Floats, weight: Floats) -> Floats:
    """Give the first blocks one event between them if they have none. A mean of zero would say that none can happen."""
    empty = values == 0
    if not empty.any():
        return values
    event = np.mean((w * y)[y > 0]) if y.any() else w.mean()
    return np.where(empty, values[~empty].min(initial=event / (weight[empty].sum() + w.mean())), values)


def _link(values: Floats, shares: bool) -> tuple[Link, Link]:
    if values.min() <= 0 or (shares and values.max() >= 1):
        return np.positive, np.positive
    return (logit, expit) if shares else (np.log, np.exp)
