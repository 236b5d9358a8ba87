"""Mack's standard errors of the chain ladder."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from ..._inputs import Floats, Seed, check_choice, check_count
from ..triangles._triangle import Triangle
from ._chain_ladder import ChainLadder
from ._development import Development, develop
from ._projection import with_total
from ._tail import Tail, decay_line


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Mack(ChainLadder):
    """The result of ``mack``: a ``ChainLadder`` whose ``reserves`` also have stderr, process and parameter.

    - ``sigmas``, ``factor_stderrs``: σ_j and the standard error of f_j. The last development holds the tail's.
    - ``covariance``: of the origins' prediction errors. Its sum is the square of ``stderr``.
    """

    sigmas: pd.Series
    factor_stderrs: pd.Series
    covariance: pd.DataFrame
    _title = "Mack's chain ladder"

    @property
    def stderr(self) -> float:
        """The standard error of the total reserve."""
        return float(self.reserves["stderr"].iloc[-1])

    def simulate(self, *, n_paths: int = 10_000, rng: Seed = 0) -> pd.DataFrame:
        """Simulated reserves, with a row a path, and a column for each origin and the "total".

        Mack's model gives two moments only. Here the total ultimate is log-normal with those, or normal if its mean is
        not positive. Given the total the origins are normal, so that they add up to it and have Mack's covariance.
        """
        check_count(n_paths, "n_paths", 1)
        generator, covariance = np.random.default_rng(rng), self.covariance.to_numpy()
        uncertain = np.flatnonzero(covariance.diagonal())
        errors = np.zeros((n_paths, len(covariance)))
        root = np.linalg.cholesky(_correlation(covariance[np.ix_(uncertain, uncertain)]))
        normals = generator.standard_normal((n_paths, len(uncertain))) @ root.T
        errors[:, uncertain] = normals * np.sqrt(covariance.diagonal()[uncertain])
        ultimate = self.reserves["ultimate"].iloc[:-1].sum()
        if ultimate > 0 and self.stderr > 0:
            normal, spread = errors.sum(axis=1), np.sqrt(np.log1p((self.stderr / ultimate) ** 2))
            skewed = ultimate * np.expm1(spread * normal / self.stderr - spread**2 / 2)
            errors += np.outer(skewed - normal, covariance.sum(axis=1) / self.stderr**2)
        return self._paths(self.reserves["reserve"].to_numpy()[:-1] + errors)


def mack(triangle: Triangle, *, tail: Tail = 1.0, last_sigma: Literal["mack", "log-linear"] = "mack") -> Mack:
    """The chain ladder with the standard error of each reserve, and its process and parameter parts.

    The model is Var(C_{i,j+1} | C_{i,j}) = σ_j² |C_{i,j}|, with independent origins. σ_j² is estimated by
    Σ_i (C_{i,j+1} - f_j C_{i,j})² / |C_{i,j}| / (n_j - 1), over the n_j origins whose C_{i,j} is not zero. Each future
    step adds σ_j² |C_{i,j}| to the process variance and C_{i,j}² Var(f_j) to the parameter variance, and later steps
    multiply both by f². All origins share the parameter errors.

    Where n_j < 2, ``last_sigma="mack"`` takes σ_j² = min(σ_{j-1}⁴ / σ_{j-2}², σ_{j-2}², σ_{j-1}²), and "log-linear"
    extends a line through log σ. ``tail`` is as in ``chain_ladder``. Its σ and standard error are read from such lines,
    at the development where the factors would be as far from 1 as the tail is. No line goes above its largest point.

    A C_{i,j} of zero counts in the factor, and an origin whose latest amount is zero has no reserve and no error.
    "log-linear" uses the positive σ, and is the chainladder package's default. It is an error if no σ rests on two
    origins, or if there is a tail, even a given one, and the factors do not fall.

    The chainladder package differs in four ways. It takes a running total of zero for a blank, and a σ of zero for
    10⁻³²⁰, which pulls the line through log σ down. It follows that line above all its points. And for the error of a
    tail, where the tail or a factor is not above 1, it reads the lines at another development.

    Source: Mack (1993), ASTIN Bulletin 23, 213-225; for the tail, Mack (1999), ASTIN Bulletin 29, 361-366.

    >>> result = mack(Triangle.from_wide([[100, 140], [100, 160], [200]], cumulative=True))
    >>> result.reserves.loc["total", ["reserve", "stderr", "process", "parameter"]].round(1).tolist()
    [100.0, 28.3, 20.0, 20.0]
    """
    check_choice(last_sigma, "last_sigma", ("mack", "log-linear"))
    development = develop(triangle, tail)
    totals = development.project()
    sigmas, stderrs = _spreads(development, last_sigma)
    width = triangle.shape[1]
    # The amount from which each future step starts, and the factor that carries the step's error on to the ultimate
    starts = np.where(np.arange(width) >= development.ages[:, None], np.nan_to_num(totals[:, :width]), 0)
    onwards = np.append(development.to_ultimate[1:], 1)
    if (np.isnan(sigmas) & starts.any(axis=0)).any():
        raise ValueError(
            "Mack's standard error needs a factor that rests on two origins whose amounts are not zero, but the "
            "triangle has none. chain_ladder gives the reserve alone."
        )
    process = np.abs(starts) @ np.nan_to_num(sigmas * onwards) ** 2
    shared = starts * np.nan_to_num(stderrs * onwards)
    parameter = np.append((shared**2).sum(axis=1), (shared.sum(axis=0) ** 2).sum())
    variances = {"stderr": with_total(process) + parameter, "process": with_total(process), "parameter": parameter}
    return Mack._from_totals(
        development,
        totals,
        {name: np.sqrt(variance) for name, variance in variances.items()},
        sigmas=pd.Series(sigmas, triangle.developments, name="sigma"),
        factor_stderrs=pd.Series(stderrs, triangle.developments, name="stderr"),
        covariance=pd.DataFrame(np.diag(process) + shared @ shared.T, triangle.origins, triangle.origins),
    )


def _spreads(development: Development, rule: str) -> tuple[Floats, Floats]:
    """σ and the factor's standard error for the step out of each column."""
    totals, pairs = development.totals, development.pairs
    before, after = np.where(pairs, totals[:, :-1], 0), np.where(pairs, totals[:, 1:], 0)
    size, counts = np.abs(before), np.count_nonzero(before, axis=0)
    misses = after - development.factors * before
    misses[np.abs(misses) <= 1e-12 * size] = 0  # A rounding error would wreck a line through log σ
    squares = np.divide(misses**2, size, out=np.zeros_like(size), where=size > 0).sum(axis=0)
    sigmas = _fill(np.sqrt(squares / np.where(counts > 1, counts - 1, np.nan)), rule)
    volume = np.abs(before.sum(axis=0))
    stderrs = sigmas * np.sqrt(size.sum(axis=0)) / np.where(volume > 1e-12 * size.sum(axis=0), volume, np.inf)
    if development.tail == 1:
        return np.append(sigmas, 0), np.append(stderrs, 0)
    slope, intercept = decay_line(
        np.arange(len(sigmas), dtype=float),
        development.factors,
        "The standard error of a tail",
        "Leave the tail out, or use chain_ladder or odp_bootstrap.",
    )
    place = (np.log(abs(development.tail - 1)) - intercept) / slope
    return np.append(sigmas, _log_line(sigmas, place)), np.append(stderrs, _log_line(stderrs, place))


def _fill(estimates: Floats, rule: str) -> Floats:
    """Supply the σ that rest on fewer than two origins. Those before the first estimate take its value."""
    sigmas, known = estimates.copy(), np.flatnonzero(~np.isnan(estimates))
    for j in np.flatnonzero(np.isnan(estimates)) if len(known) else ():
        if rule == "log-linear":
            sigmas[j] = _log_line(estimates, float(j))
        elif j < known[0] + 2:
            sigmas[j] = estimates[known[0]]
        else:
            earlier, last = sigmas[j - 2 : j]
            sigmas[j] = min(last**2 / earlier, earlier, last) if earlier else 0
    return sigmas


def _log_line(values: Floats, place: float) -> float:
    """A line through the logarithms of the positive values, read at ``place``, but at most the largest value."""
    positive = np.flatnonzero(values > 0)
    if len(positive) < 2:
        return float(np.fmax.reduce(values))
    logs = np.log(values[positive])
    return float(np.exp(min(np.polyval(np.polyfit(positive, logs, 1), place), logs.max())))


def _correlation(covariance: Floats) -> Floats:
    """With a trace of noise on the diagonal, so that it has a Cholesky factor."""
    spread = np.sqrt(covariance.diagonal())
    return covariance / np.outer(spread, spread) + 1e-12 * np.eye(len(spread))
