"""The bootstrap of the over-dispersed Poisson model, whose forecasts are the chain ladder's.

No resampled triangle is kept, so memory grows only with the table of paths.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from ..._inputs import Floats, Seed, check_choice, check_count
from ..triangles._triangle import Triangle
from ._chain_ladder import ChainLadder
from ._development import Development, develop
from ._tail import Tail

#: Paths times origins in one batch, which then stays in the processor's cache.
_BATCH = 50_000


@dataclass(frozen=True, eq=False)
class _Resampler:
    """The fitted past increments, the residuals to draw from, and the dispersion φ."""

    development: Development
    fitted: Floats
    pool: Floats
    dispersion: float

    def draw(self, n_paths: int, rng: Seed) -> tuple[Floats, float]:
        """Reserves, with a row a path and a column an origin, and the share of the paths that are unstable."""
        generator, size = np.random.default_rng(rng), max(_BATCH // len(self.fitted), 1)
        signs = np.sign((self.fitted.cumsum(axis=1)[:, :-1] * self.development.pairs).sum(axis=0))
        reserves, unstable = [], 0
        for start in range(0, n_paths, size):
            latest, before, growth = self._resample(min(size, n_paths - start), generator)
            factors = 1 + np.divide(growth, before, out=np.zeros_like(before), where=before != 0)
            steps = np.vstack([factors, np.full(latest.shape[1], self.development.tail)])
            reserves.append(self._pay(latest, steps, generator).T)
            unstable += (signs[:, None] * before < 0)[self.development.ages.min() :].any(axis=0).sum()
        return np.vstack(reserves), float(unstable / n_paths)

    def _resample(self, count: int, generator: np.random.Generator) -> tuple[Floats, Floats, Floats]:
        """Grow ``count`` triangles a column at a time. Keep their latest totals, and the two sums of each factor."""
        pairs, heights = self.development.pairs.astype(float), (~self.development.triangle.future).sum(axis=0)
        totals = np.zeros((len(self.fitted), count))
        before, growth = np.zeros((2, len(heights) - 1, count))
        for j, height in enumerate(heights):
            means = self.fitted[:height, j, None]
            increments = means + np.sqrt(np.abs(means)) * generator.choice(self.pool, (height, count))
            if j:
                before[j - 1], growth[j - 1] = pairs[:, j - 1] @ totals, pairs[:height, j - 1] @ increments
            totals[:height] += increments
        return totals, before, growth

    def _pay(self, latest: Floats, steps: Floats, generator: np.random.Generator) -> Floats:
        """Gammas of one scale add up to a Gamma, so an origin needs one draw for payments and one for recoveries."""
        net, gross = np.zeros((2, len(steps) + 1, steps.shape[1]))  # still to come for each unit paid so far
        for j in reversed(range(len(steps))):
            net[j] = steps[j] - 1 + steps[j] * net[j + 1]
            gross[j] = np.abs(steps[j] - 1) + np.abs(steps[j]) * gross[j + 1]
        mean, size = latest * net[self.development.ages], np.abs(latest) * gross[self.development.ages]
        if not self.dispersion:
            return mean
        paid, recovered = generator.gamma(np.abs([size + mean, size - mean]) / (2 * self.dispersion), self.dispersion)
        return paid - recovered


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ODPBootstrap(ChainLadder):
    """The result of ``odp_bootstrap``: a ``ChainLadder`` whose ``reserves`` also have the paths' mean and stderr.

    - ``dispersion``: φ, the variance of an increment over its mean.
    - ``residuals``: the unadjusted Pearson residuals, with a row an origin.
    - ``unstable``: the share of paths in which a factor's denominator changed its sign. If there are any, a few paths
      with huge factors may rule the mean and stderr, and only quantiles can be trusted.
    """

    dispersion: float
    residuals: pd.DataFrame
    unstable: float
    _resampler: _Resampler
    _title = "Bootstrap of the over-dispersed Poisson model"

    @property
    def stderr(self) -> float:
        """The standard deviation of the simulated total reserve."""
        return float(self.reserves["stderr"].iloc[-1])

    def simulate(self, *, n_paths: int = 10_000, rng: Seed = 0) -> pd.DataFrame:
        """Simulated reserves, with a row a path, and a column for each origin and the "total".

        Each path resamples the triangle. The fit's ``n_paths`` and ``rng`` give the paths behind ``reserves``.
        """
        check_count(n_paths, "n_paths", 1)
        return self._paths(self._resampler.draw(n_paths, rng)[0])

    def __repr__(self) -> str:
        remark = (
            f"\nIn {self.unstable:.1%} of the paths a factor's denominator changed its sign, so the mean and stderr "
            "may rest on a few huge factors. Use the quantiles of simulate()."
        )
        return super().__repr__() + (remark if self.unstable else "")


def odp_bootstrap(
    triangle: Triangle,
    *,
    tail: Tail = 1.0,
    adjustment: Literal["leverage", "degrees"] = "leverage",
    n_paths: int = 1000,
    rng: Seed = 0,
) -> ODPBootstrap:
    """The chain ladder with a distribution of its reserves, from resampled residuals.

    The chain ladder, run backwards, fits a mean m to each past increment X. The residuals r = (X - m) / √|m| give
    φ = Σ r² / (n - p), for n cells and p parameters. A path draws a triangle m + r* √|m|, refits the factors, and draws
    each future increment from a Gamma law with variance φ |m*|, and with the sign of its new mean m*.

    ``adjustment="leverage"`` draws from r / √(1 - h), without the cells that are fitted exactly; "degrees" from all
    r √(n / (n - p)). Both are centred. A cell whose m is zero has no residual, and counts in neither n nor p. ``tail``
    is as in ``chain_ladder``, and gets process noise, but is the same factor in every path. It is an error if there is
    no degree of freedom, or a factor of zero.

    The chainladder package counts the cells of a column of zeros as degrees of freedom, which lowers its φ.

    Source: England and Verrall (1999), Insurance: Mathematics and Economics 25, 281-293; England (2002), 31, 461-466.

    >>> result = odp_bootstrap(Triangle.from_wide([[100, 140], [100, 160], [200]], cumulative=True))
    >>> result.reserve, round(result.dispersion, 2), result.simulate(n_paths=5).shape
    (100.0, 2.68, (5, 4))
    """
    check_choice(adjustment, "adjustment", ("leverage", "degrees"))
    check_count(n_paths, "n_paths", 2)
    development = develop(triangle, tail)
    fitted = _fitted(development)
    used = triangle.past().observed & (fitted != 0)
    residuals = np.divide(triangle.paid - fitted, np.sqrt(np.abs(fitted)), out=np.full_like(fitted, np.nan), where=used)
    slack = 1 - _leverages(np.abs(fitted) * used)[used]
    degrees = round(slack.sum())
    if degrees < 1 and fitted.any() and development.ahead.any():
        raise ValueError(
            f"The bootstrap has no residuals: the chain ladder fits all {used.sum()} cells with a mean other than zero "
            "exactly. chain_ladder gives the reserve alone."
        )
    pool, dispersion = np.zeros(1), 0.0
    if degrees:
        r, free = residuals[used], slack > 1e-8
        pool = r[free] / np.sqrt(slack[free]) if adjustment == "leverage" else r * np.sqrt(len(r) / degrees)
        dispersion = float(r @ r / degrees)
    resampler = _Resampler(development, fitted, pool - pool.mean(), dispersion)
    paths, unstable = resampler.draw(n_paths, rng)
    paths = np.column_stack([paths, paths.sum(axis=1)])
    return ODPBootstrap._from_totals(
        development,
        development.project(),
        {"mean": paths.mean(axis=0), "stderr": paths.std(axis=0, ddof=1)},
        dispersion=dispersion,
        residuals=pd.DataFrame(residuals, triangle.origins, triangle.developments),
        unstable=unstable,
        _resampler=resampler,
    )


def _fitted(development: Development) -> Floats:
    """The past increments that follow the factors and end in each origin's last known total; zero in the future."""
    factors, totals = development.factors, development.totals
    if (unusable := ~(np.abs(factors) > 1e-12)).any():
        j = int(np.argmax(unusable)) + 1
        raise ValueError(
            f"The bootstrap cannot run the chain ladder backwards from development {j + 1} to {j}: the amounts at one "
            "of them are missing or add up to zero."
        )
    pattern = np.append(1, factors.cumprod())
    last = np.where(np.isnan(totals), 0, np.arange(totals.shape[1])).max(axis=1)
    known = totals[np.arange(len(totals)), last]
    # Amounts that cancel leave a rounding error, which must not become a residual's denominator.
    levels = np.where(np.abs(known) > 1e-12 * np.fmax.reduce(np.abs(totals), axis=1), known / pattern[last], 0)
    shares = np.diff(pattern, prepend=0)
    shares[np.abs(shares) <= 1e-12 * np.abs(pattern)] = 0
    return np.where(development.triangle.future, 0, np.outer(levels, shares))


def _leverages(weights: Floats) -> Floats:
    """The hat matrix's diagonal for a weighted fit of a row effect plus a column effect, without the design matrix."""
    n = len(weights)
    information = np.block([[np.diag(weights.sum(axis=1)), weights], [weights.T, np.diag(weights.sum(axis=0))]])
    scale = np.sqrt(np.where(information.diagonal() > 0, information.diagonal(), 1))
    inverse = np.linalg.pinv(information / np.outer(scale, scale), 1e-12, hermitian=True) / np.outer(scale, scale)
    return weights * (inverse.diagonal()[:n, None] + inverse.diagonal()[n:] + 2 * inverse[:n, n:])
