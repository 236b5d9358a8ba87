"""The model confidence set: all models that the data cannot tell from the best."""

from __future__ import annotations

from collections.abc import Hashable
from itertools import combinations
from typing import Literal

import numpy as np
import pandas as pd
from scipy import special

from .._inputs import Floats, Ints, Labels, Method, Models, Seed, Values, check_count, check_level, check_method
from .._noise._dependence import Dependence
from .._noise._normal_draws import normal_draws
from ..scores import ClassScore, Score, ScoringRule
from ._contest import Contest, ForecastsByModel, bartlett_weights, read_contest
from ._gap import Gap, centred_terms

_RESAMPLED = 2000  # so many of the largest units are drawn one by one; the sum of the others is as good as normal


def model_confidence_set(
    y_obs: Labels,
    models: Models | ForecastsByModel,
    score: Score | ScoringRule | ClassScore,
    *,
    level: float = 0.1,
    method: Method = "sample",
    weights: Values | None = None,
    clusters: Labels | None = None,
    block_length: int | Literal["auto"] = 1,
    resamples: int = 1000,
    rng: Seed = 0,
) -> pd.DataFrame:
    """The models that may be the best: a row a model, in the order given, with ``score``, ``pvalue`` and ``included``.

    The set holds the best model with probability at least 1 - ``level``. The largest t statistic of any pair tests
    that all models are equally good; the loser of that pair is dropped, and the test repeated. A model's p-value is the
    largest up to its own exit, and it is included if that exceeds ``level``. The last one left has p = 1, and a model
    with an infinite score has p = 0.

    ``method="sample"`` takes the statistic's law from a bootstrap of the rows, of whole ``clusters``, or, for rows in
    time order, of circular blocks of ``block_length`` rows ("auto" is √n). On skewed or sparse outcomes it drops the
    best model too often, and warns. ``method="pooled"`` tests each pair as ``diebold_mariano`` does, with its
    assumptions, and takes the law of the largest from correlated normal draws. Prefer it also for few clusters.

    Source: Hansen, Lunde and Nason (2011), "The model confidence set", with their range statistic.

    >>> from course_utils import AbsoluteError
    >>> y = np.random.default_rng(0).normal(size=200)
    >>> model_confidence_set(y, {"low": -0.1, "high": 0.1, "far": 1}, AbsoluteError())["included"].to_dict()
    {'low': True, 'high': True, 'far': False}
    """
    check_level(level)
    check_method(method)
    check_count(resamples, "resamples", 1)
    if (resamples + 1) * level < 1:
        raise ValueError(f"resamples must be at least {np.ceil(1 / level) - 1:g} to drop a model at level {level:g}.")
    contest = read_contest(y_obs, models, score, weights, clusters)
    length = _block_length(block_length, contest)
    names = [name for name, mean in contest.means.items() if np.isfinite(mean)]
    if not names:
        raise ValueError(f"Every model has an infinite {score.name}, so none is the best.")
    best = min(names, key=contest.means.__getitem__)
    # Scores are measured from the best model's, since the noise that all share would only cost digits.
    terms = np.array([centred_terms(contest.scores[name] - contest.scores[best], contest.w)[1] for name in names]).T
    generator = np.random.default_rng(rng)
    contest.dependence = Dependence(
        contest.dependence.clusters, bartlett_weights(length - 1) if method == "pooled" else ()
    )
    if method == "pooled":
        errors = normal_draws(contest.dependence.sample_covariance(terms, contest.w), resamples, generator)
    else:
        errors = _bootstrap(terms, contest, length, resamples, generator)
        for name in names:
            contest.gap(name, best, "sample")
        contest.warn_if_thin()
    pvalues = dict(zip(names, _eliminate(*_pairs(contest, names, errors, method, generator)), strict=True))
    table = pd.DataFrame(
        {"score": list(contest.means.values()), "pvalue": [pvalues.get(name, 0.0) for name in contest.means]},
        index=pd.Index(list(contest.means), name="model", tupleize_cols=False),
    )
    return table.assign(included=table["pvalue"] > level)


def _block_length(block_length: int | Literal["auto"], contest: Contest) -> int:
    rows = len(contest.y)
    if contest.dependence.units(contest.w) < 2:
        raise ValueError("A model confidence set needs at least two rows, or clusters, of positive weight.")
    length = int(np.sqrt(rows)) if block_length == "auto" else block_length
    check_count(length, "block_length", 1)
    if length > rows / 2:
        raise ValueError(f"block_length must be at most half of the {rows} rows, not {length}.")
    if length > 1 and contest.dependence.clusters is not None:
        raise ValueError("clusters cannot go with block_length. For a panel, let each cluster be a span of time.")
    return length


def _bootstrap(terms: Floats, contest: Contest, length: int, resamples: int, rng: np.random.Generator) -> Floats:
    """Errors of the mean scores, a row a resample. A unit is a row, a cluster, or the block that starts at a row."""
    if length == 1:
        units = contest.dependence.totals(terms)[contest.dependence.totals(contest.w) > 0]
    else:
        running = np.cumsum(np.vstack([terms, terms[:length]]), axis=0)
        units = running[length:] - running[:-length]
    draws = round(len(units) / length)
    order = np.argsort(-np.einsum("ij,ij->i", units, units))
    large, small = units[order[:_RESAMPLED]], units[order[_RESAMPLED:]]
    picks = rng.binomial(draws, len(large) / len(units), resamples).astype(np.intp)
    errors = np.vstack([_counts(picks[i : i + 50], len(large), rng) @ large for i in range(0, resamples, 50)])
    if len(small):
        centre, others = small.mean(axis=0), (draws - picks)[:, None]
        covariance = (small - centre).T @ (small - centre) / len(small)
        errors += others * centre + np.sqrt(others) * normal_draws(covariance, resamples, rng)
    return errors * np.sqrt(len(units) / (draws * length))


def _counts(picks: Ints, size: int, rng: np.random.Generator) -> Floats:
    """How often each of so many units is drawn, in resamples that draw these numbers of them."""
    cells = np.repeat(size * np.arange(len(picks)), picks) + rng.integers(size, size=picks.sum(), dtype=np.intp)
    return np.bincount(cells, minlength=size * len(picks)).reshape(-1, size).astype(float)


def _pairs(
    contest: Contest, names: list[Hashable], errors: Floats, method: Method, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Each pair's statistic, positive if the row's model is worse, and its absolute draws if both are equally good."""
    statistics, draws = np.zeros((len(names),) * 2), np.zeros((len(names), len(names), len(errors)))
    for (i, first), (j, second) in combinations(enumerate(names), 2):
        difference, noise = contest.means[first] - contest.means[second], errors[:, i] - errors[:, j]
        if not difference and np.array_equal(contest.scores[first], contest.scores[second]):
            continue
        spread = float(np.sqrt(np.mean(noise**2)))
        if spread <= 1e-9 * abs(difference):
            spread, noise = 0.0, rng.standard_normal(len(errors))
        if method == "pooled" or not spread or contest.shows_no_noise(first, second, Gap(difference, spread, 1)):
            gap = contest.gap(first, second, "pooled")
            tail = max(special.stdtr(gap.degrees, -abs(gap.statistic())), 1e-300)
            statistics[i, j] = -special.ndtri(tail) * np.sign(difference)
        else:
            statistics[i, j] = difference / spread
        draws[i, j] = np.abs(noise) / (spread or 1)
    return statistics - statistics.T, draws


def _eliminate(statistics: Floats, draws: Floats) -> Floats:
    """The p-value of each model, as the worst of those that are left is dropped in turn."""
    left, order, largest = list(range(len(statistics))), [], []
    while len(left) > 1:
        worst = statistics[np.ix_(left, left)].max(axis=1)
        largest.append(worst.max())
        order.append(left.pop(int(np.argmax(worst))))
    # Put the models back, last out first: the largest draw over a set then only has to take in the newcomer's pairs.
    pvalues, simulated = [], np.zeros(draws.shape[2])
    for model, statistic in zip(order[::-1], largest[::-1], strict=True):
        simulated = np.maximum(simulated, (draws[model, left] + draws[left, model]).max(axis=0))
        pvalues.append((1 + np.count_nonzero(simulated >= statistic)) / (1 + len(simulated)))
        left.append(model)
    by_model = np.ones(len(statistics))
    by_model[order] = np.maximum.accumulate(pvalues[::-1])
    return by_model
