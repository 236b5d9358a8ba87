"""The continuous ranked probability score."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, field
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from .._inputs import POSITIVE, Domain, Floats, Ints, Values, as_floats, check_aligned, check_number, is_scalar
from ..distributions import Distribution, Samples
from ..distributions._discrete import atoms_and_masses, in_parts
from ..distributions._families import normal_excess
from ..distributions._quadrature import edges_around, integrate, settled
from ..distributions._samples import in_blocks, read_members, sort_members, weighted_crps
from ._rules import ScoringRule

_TOLERANCE = 1e-4
_TOLERANCES = Domain(1e-12, 0.1, closed=True)


@dataclass(frozen=True)
class CRPS(ScoringRule):
    """S(F, y) = ∫ (F(x) - 1{y <= x})² dx = E|X - y| - E|X - X'| / 2, for independent X and X' from F.

    Strictly proper among distributions with a mean. It has the unit of y, needs no density, and is the absolute error
    if F is a point. Normal, log-normal, Gamma, over-dispersed Poisson and discrete forecasts, their shifts and mixtures
    of normals have closed forms. Others are integrated, each piece to ``tolerance`` times the score.
    The error is usually far smaller than that, but a few times larger for mixtures with a step density.

    The integration is adaptive, also if a mixture's components differ widely in place and scale. A heavy tail is
    followed one decade at a time, until it fades or settles into a power law, whose remainder is known. If it is still
    undecided where floats give out, as for a zero-adjusted log-normal with ``sigma`` 40, that is a ValueError.

    A discrete forecast, or one built from discrete ones alone, is summed over its values, also under a threshold
    weight. It may have any number of rows, but none with over 16 million likely values.

    Source: Lorentzen and Mayer's slides, "Proper Scoring Rules".

    >>> from course_utils import Normal
    >>> CRPS().per_observation([0, 3], Normal(0, 1)).round(4)
    array([0.2337, 2.4366])
    """

    tolerance: float = field(default=_TOLERANCE, kw_only=True, repr=False)
    _zero_when_perfect = True

    def __post_init__(self) -> None:
        check_number(self.tolerance, "tolerance", _TOLERANCES)

    @property
    def name(self) -> str:
        return "CRPS"

    def formula(self, y: Floats, forecast: Distribution) -> Floats:
        exact = forecast._exact_crps(y)
        return (
            settled(in_parts(self._sum_or_integrate, y, forecast), "the CRPS")
            if exact is None
            else np.maximum(exact, 0)
        )

    def _sum_or_integrate(self, y: Floats, forecast: Distribution) -> Floats:
        if forecast._is_discrete():
            return in_blocks(weighted_crps, y, *atoms_and_masses(forecast))
        return _integrate_brier(y, forecast, lambda x: 1, [], self.tolerance)

    def _score_best_constant(self, y: Floats, w: Floats) -> float:
        return _half_mean_difference(y, w)


@dataclass(frozen=True)
class ThresholdWeightedCRPS(ScoringRule):
    """S(F, y) = ∫ (F(x) - 1{y <= x})² u(x) dx, where u is 1 between ``lower`` and ``upper``, and 0 elsewhere.

    It judges the forecast on that range, and is proper. A ``softness`` b > 0 blurs the ends:
    u(x) = Φ((x - lower) / b) - Φ((x - upper) / b). ``tolerance`` is as for ``CRPS``.
    Source: Avanzi, Li, Wong and Xian, Appendix D.3, with the payments' mean as ``lower`` and their standard deviation
    as ``softness``.

    >>> ThresholdWeightedCRPS(lower=5)([0], Samples([0, 10]))
    1.25
    """

    _: KW_ONLY
    lower: float = -np.inf
    upper: float = np.inf
    softness: float = 0.0
    tolerance: float = field(default=_TOLERANCE, repr=False)
    _zero_when_perfect = True

    def __post_init__(self) -> None:
        if not (isinstance(self.lower, Real) and isinstance(self.upper, Real) and self.lower < self.upper):
            raise ValueError(f"lower and upper must be numbers with lower < upper, not {self.lower!r}, {self.upper!r}.")
        if self.softness != 0:
            check_number(self.softness, "softness", POSITIVE)
        check_number(self.tolerance, "tolerance", _TOLERANCES)

    @property
    def name(self) -> str:
        return "threshold-weighted CRPS"

    def formula(self, y: Floats, forecast: Distribution) -> Floats:
        if isinstance(forecast, Samples):
            return in_blocks(weighted_crps, self._chain(y), self._chain(forecast.members), forecast.weights)
        return settled(in_parts(self._sum_or_integrate, y, forecast), "the threshold-weighted CRPS")

    def _sum_or_integrate(self, y: Floats, forecast: Distribution) -> Floats:
        if forecast._is_discrete():
            atoms, masses = atoms_and_masses(forecast)
            return in_blocks(weighted_crps, self._chain(y), self._chain(atoms), masses)
        ends = [end + k * self.softness for end in (self.lower, self.upper) for k in (-4, 0, 4)]
        return _integrate_brier(y, forecast, self._weight, ends, self.tolerance)

    def _score_best_constant(self, y: Floats, w: Floats) -> float:
        return _half_mean_difference(self._chain(y), w)

    def _weight(self, x: Floats) -> Floats:
        if self.softness == 0:
            return ((self.lower <= x) & (x <= self.upper)).astype(np.float64)
        return special.ndtr((x - self.lower) / self.softness) - special.ndtr((x - self.upper) / self.softness)

    def _chain(self, x: Floats) -> Floats:
        """An antiderivative v of the weight. The weighted CRPS is the plain CRPS of v(X) for v(y)."""
        if self.softness == 0:
            return np.clip(x, self.lower, self.upper)
        b = self.softness
        rising = b * normal_excess((x - self.lower) / b) if np.isfinite(self.lower) else x
        return rising - (b * normal_excess((x - self.upper) / b) if np.isfinite(self.upper) else 0)


def crps_ensemble(
    y_obs: Values,
    members: Values,
    *,
    fair: bool = False,
    member_weights: Values | None = None,
    drop_missing: bool = False,
) -> Floats:
    """The CRPS of each row's sample: mean |x_i - y| - Σ |x_i - x_j| / (2 m²), for an (n, m) table of ``members``.

    With ``fair``, m² becomes m (m - 1), which is unbiased for the CRPS of the distribution that the members are drawn
    from. ``member_weights``, of shape (m,) or (n, m), are their probabilities up to a factor; the fair form then
    divides the second term by 1 - Σ w². A flat list of members serves every row. A missing member is an error, unless
    ``drop_missing`` scores each row with the members that it has: at least one, or two if ``fair``. Sorting replaces
    the double sum, so a row takes O(m log m) time and O(m) memory.
    Source: Lorentzen and Mayer's slides, "Proper Scoring Rules".

    >>> crps_ensemble([2], [[1, 4, 7]]).round(4), crps_ensemble([2], [[1, 4, 7]], fair=True).round(4)
    (array([1.3333]), array([0.6667]))
    >>> crps_ensemble([2], [[1, None, 4, 7]], drop_missing=True).round(4)
    array([1.3333])
    """
    tables = {"members": members, "member_weights": member_weights}
    check_aligned({"y_obs": y_obs} | {name: t for name, t in tables.items() if isinstance(t, pd.DataFrame)})
    y = as_floats(y_obs, "y_obs")
    table, shares = read_members(members, member_weights, "member_weights", drop_missing=drop_missing)
    n, m = len(table) if is_scalar(y_obs) else len(y), table.shape[1]
    if len(table) not in (1, n):
        raise ValueError(f"Lengths differ: members has {len(table)} rows, but y_obs has {n}.")
    y, table = np.broadcast_to(y, n), np.broadcast_to(table, (n, m))
    if shares is None:
        if fair and m < 2:
            raise ValueError("The fair CRPS needs at least two members.")
        levels = np.arange(m) / (m - 1) if fair else (np.arange(m) + 0.5) / m
        return in_blocks(lambda y, block: _equal_members(y, block, levels), y, table)
    if len(shares) not in (1, n):
        raise ValueError(f"Lengths differ: member_weights has {len(shares)} rows, but y_obs has {n}.")
    if fair and (alone := shares.max(axis=1) == 1).any():
        raise ValueError(f"The fair CRPS needs at least two members with weight, but row {np.argmax(alone)} has one.")
    return in_blocks(lambda y, block, w: _weighted_members(y, block, w, fair), y, table, shares)


def _equal_members(y: Floats, members: Floats, levels: Floats) -> Floats:
    """Twice the mean pinball loss of the sorted members, each taken as the quantile at its level."""
    errors = np.subtract(members, y[:, None], order="C")
    errors.sort(axis=1)
    return 2 / len(levels) * (np.maximum(errors, 0) @ (1 - levels) - np.minimum(errors, 0) @ levels)


def _weighted_members(y: Floats, members: Floats, weights: Floats, fair: bool) -> Floats:
    members, weights = sort_members(members, weights)
    crps = weighted_crps(y, members, weights)
    if not fair:
        return crps
    distance = np.sum(weights * np.abs(members - y[:, None]), axis=1)
    return distance - (distance - crps) / np.sum(weights * (1 - weights), axis=1)


def _half_mean_difference(y: Floats, w: Floats) -> float:
    """The mean CRPS of a sample's own distribution F, which is the integral of F (1 - F)."""
    order = np.argsort(y)
    cdf = np.cumsum(w[order])[:-1] / w.sum()
    return float(np.sum(cdf * (1 - cdf) * np.diff(y[order])))


def _integrate_brier(
    y: Floats, forecast: Distribution, weight: Callable[[Floats], Any], kinks: list[float], tolerance: float
) -> Floats:
    """The integral over thresholds x of the weighted Brier score of the event Y <= x."""

    def brier(x: Floats, rows: Ints) -> Floats:
        miss = forecast._take(rows)._cdf(x) - (y[rows] <= x)
        return np.where(np.abs(miss) < 1e-15, 0, miss**2) * weight(x)  # rounding must not add up over an infinite tail

    def far(x: Floats, rows: Ints) -> Floats:
        part = forecast._take(rows)
        return np.where(y[rows] <= x, part._sf(x), part._cdf(x)) ** 2 * weight(x)

    (low, high), (centre, width) = forecast._support(), forecast._bulk()
    # A narrow bulk far from y gets edges of its own. Otherwise y is edge enough.
    bulk = np.where(np.abs(centre - y) > 4 * width, centre, y)
    edges = np.vstack([y, low, high, bulk, forecast._atoms(), *(np.full(len(y), kink) for kink in kinks)])
    ends = np.minimum(low, y), np.maximum(high, y)
    edges, length = edges_around(forecast._bulks(), np.clip(edges, *ends))
    return integrate(brier, np.clip(edges, *ends), np.maximum(width, length), tolerance, far=far)
