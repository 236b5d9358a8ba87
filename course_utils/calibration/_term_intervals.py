"""Intervals for the terms of the score decomposition."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._inputs import Floats, Labels, Models, Seed, Values, check_count, check_level
from .._noise._dependence import Dependence, read_clusters
from ..comparison._contest import Contest
from ..comparison._pooled import pooled_gap
from ..functionals import Mean
from ..functionals._laws import Atoms
from ..scores import Score
from ..scores._base import read_scored_models
from ._decomposition import decompose_arrays
from ._pav import run_starts
from .simulation._rows import SortedRows

_EXTREME = 20  # so many of the rows with the largest parts in a term show the tail of these parts


def decomposition_intervals(
    y_obs: Values,
    models: Models,
    score: Score,
    *,
    weights: Values | None = None,
    clusters: Labels | None = None,
    confidence: float = 0.95,
    n_boot: int = 200,
    rng: Seed = 0,
) -> pd.DataFrame:
    """Intervals for the population's score, miscalibration, discrimination and uncertainty: a row a model and term.

    ``estimate`` is the value of ``decompose``. Its miscalibration and discrimination are too large, because the
    isotonic fit has seen the observations, and may lie above ``upper``. ``corrected`` is without that excess.

    For these two terms, ``n_boot`` samples are drawn as for the confidence band of ``reliability``. Each tells what the
    fit gains from noise, G, and how far a mean score difference strays, which is E √θ for a term of size θ. The
    interval holds the central solutions θ of

        estimate = θ + E √θ + G,

    and starts at 0 if noise can explain the estimate. The score's interval is that of ``compare(method="pooled")``, and
    the uncertainty's is that of the best constant's score. Rows with one id in ``clusters`` may be dependent. The
    intervals are for one model at a time: to compare two scores, use ``diebold_mariano``. An infinite term has no
    interval. If a handful of extreme predictions make up much of a term, as they can with the squared error, ``upper``
    is raised for more extreme ones, and for the outcomes that they might have met. It can still be too low.

    >>> from course_utils import BrierScore
    >>> chance = np.linspace(0, 1, 500)
    >>> happened = np.random.default_rng(1).random(500) < chance
    >>> table = decomposition_intervals(happened, {"true": chance, "low": chance**2}, BrierScore())
    >>> (table.xs("miscalibration", level="term")["lower"] > 0).to_dict()
    {'true': False, 'low': True}
    """
    check_level(confidence, "confidence")
    check_count(n_boot, "n_boot", 50)
    y, predictions, w = read_scored_models(y_obs, models, score, weights, clusters=clusters)
    ids = read_clusters(clusters, len(y))
    estimates = decompose_arrays(y, predictions, w, score)
    tail, dependence = (1 - confidence) / 2, Dependence(ids)
    constant = float(score.functional._of(Atoms(y, w)))
    intervals, uncertainty = [], None
    for z, terms in zip(predictions.values(), estimates.to_numpy(), strict=True):
        rows, generator = SortedRows(y, z, w, score.functional, ids), np.random.default_rng(rng)
        # If nothing has happened, the best constant is too sure of that. The stiff fit imagines one event.
        plain = np.clip(constant, rows.stiff.min(), rows.stiff.max())
        draws = _simulate(rows, score, plain, n_boot, generator)
        gains = [_gain_interval(terms[1 + rival], rival, draws, rows, tail, generator) for rival in (0, 1)]
        flat = np.full_like(y, constant if np.ptp(rows.y) else plain)
        flat = flat.clip(score._predictions.low, score._predictions.high)
        contest = Contest(y, {"model": z, "constant": flat, "tempered": (z + flat) / 2}, score, w, dependence)
        own = _score_interval(terms[0], contest, "model", tail)
        if np.isfinite(terms[0]) and isinstance(score.functional, Mean):
            # A large outcome at an extreme prediction is seldom in the sample. The gap to a model that is less extreme
            # is linear in y, so its pooled interval knows of it. Recalibration gains at least that gap.
            gap, tempered = contest.gap("model", "tempered", "pooled"), contest.mean_score("tempered", "pooled")
            linear, rest = (part.bound(1 - tail) - part.difference for part in (gap, tempered))
            own[2] = max(own[2], terms[0] + np.hypot(linear, rest))
            gains[0][2] = max(gains[0][2], gap.bound(1 - tail))
        uncertainty = uncertainty or _score_interval(terms[3], contest, "constant", tail)
        intervals += [own, gains[0], gains[1] if len(rows.starts) > 1 else [0.0] * 3, uncertainty]
    index = pd.MultiIndex.from_product([estimates.index, estimates.columns], names=["model", "term"])
    table = pd.DataFrame(intervals, index=index, columns=["corrected", "lower", "upper"])
    table.insert(0, "estimate", estimates.to_numpy().ravel())
    return table


@dataclass(frozen=True)
class _Draws:
    """What simulated samples show. The first axis is for the two rivals of the true curve: the model, the constant."""

    gaps: Floats  # a rival's mean score less the true curve's, in each sample
    by_row: Floats  # each row's expected part in that
    seen: Floats  # each row's part in the real sample's term
    overfit: Floats  # what the isotonic fit gains over the true curve, in each sample
    blocks: Floats  # how many blocks that fit has


def _simulate(rows: SortedRows, score: Score, constant: float, n_boot: int, rng: np.random.Generator) -> _Draws:
    truth = rows.stiff
    rivals = [rows.z, np.full_like(truth, constant)]
    gaps, by_row = np.empty((2, n_boot)), np.zeros((2, len(truth)))
    overfit, blocks = np.empty(n_boot), np.empty(n_boot)
    for i, (y, fit, shares) in enumerate(rows.scored_draws(truth, score, n_boot, rng)):
        ideal = score._score_fit(y, truth)
        overfit[i], blocks[i] = np.maximum(shares @ (ideal - score._score_fit(y, fit)), 0), len(run_starts(fit))
        for j, rival in enumerate(rivals):
            scores = score._score_fit(y, rival)
            # A probability of 0 or 1 can score infinity here. The sample has no such row, or its term is infinite too.
            scores = np.where(np.isfinite(scores), scores, ideal)
            terms = shares * (scores - ideal)
            gaps[j, i] = terms.sum()
            by_row[j] += terms
    best, shares = score._score_fit(rows.y, rows.fit(rows.y, rows.w)), rows.shares(rows.y, rows.w)
    seen = np.array([shares * (score._score_fit(rows.y, rival) - best) for rival in rivals])
    return _Draws(gaps, by_row / n_boot, seen, overfit, blocks)


def _score_interval(estimate: float, contest: Contest, name: str, tail: float) -> list[float]:
    mean = contest.mean_score(name, "pooled")
    low = np.minimum(mean.bound(tail), estimate)
    return [estimate, np.maximum(low, 0) if contest.score._zero_when_perfect else low, mean.bound(1 - tail)]


def _gain_interval(
    estimate: float, rival: int, draws: _Draws, rows: SortedRows, tail: float, rng: np.random.Generator
) -> list[float]:
    """For what the true curve gains over a rival."""
    if not np.isfinite(estimate):
        return [estimate, np.nan, np.nan]
    excess = draws.overfit * (1 - rival / draws.blocks)  # the constant is fitted too, as one block
    size, a_block = draws.gaps[rival].mean(), draws.overfit.mean() / draws.blocks.mean()
    normal = rng.standard_normal(len(excess))
    if size > a_block / 10:
        stray = (draws.gaps[rival] - size) / np.sqrt(size)
        # Another sample would also have other predictions.
        totals = rows.dependence.totals(draws.by_row[rival] / size - rows.w / rows.w.sum())
        factor = np.exp(min(float(np.linalg.norm(totals)), 1) * normal)
    else:  # the draws show no such gap, so take the noise of a shift in one block
        stray, factor = 2 * np.sqrt(a_block) * normal, np.ones_like(normal)
    lower, centre = np.quantile(factor * _solve(estimate - excess, stray), [tail, 0.5], method="weibull")
    # An estimate below what noise alone gives is luck, and must not shrink the interval to a point.
    highs = factor * _solve(max(estimate, np.median(excess)) - excess, stray)
    # A few extreme predictions, which the stiff fit passes by, can make up much of a term. The rows themselves tell.
    seen = pooled_gap(draws.seen[rival] / rows.w * rows.w.sum(), rows.w, rows.dependence)
    upper = np.fmax(np.quantile(highs, 1 - tail, method="weibull"), seen.bound(1 - tail) - excess.mean())
    return [centre, lower, centre + np.hypot(upper - centre, centre * _unseen_share(draws.by_row[rival], tail))]


def _unseen_share(parts: Floats, tail: float) -> float:
    """What rows beyond the sample's most extreme may add to these parts, over their sum, if their tail is Pareto's.

    With a chance of ``tail``, a sample has none of the -log(tail) rows that it should have beyond some point.
    """
    parts = np.sort(parts[parts > 0])
    if len(parts) < 5 * _EXTREME:
        return 0.0
    power = min(np.mean(np.log(parts[-_EXTREME:] / parts[-_EXTREME - 1])), 0.9)  # from 1 on, the mean is infinite
    return float(-np.log(tail) * power / (1 - power) * parts[-1] / parts.sum())


def _solve(rest: Floats, stray: Floats) -> Floats:
    """The largest θ with θ + stray √θ <= rest, or 0 if there is none."""
    square = stray**2 / 4 + rest
    return np.where(square > 0, np.maximum(np.sqrt(np.abs(square)) - stray / 2, 0) ** 2, 0)
