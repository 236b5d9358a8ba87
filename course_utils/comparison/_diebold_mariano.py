"""The test of equal predictive performance."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

import numpy as np

from .._averages import t_pvalue
from .._inputs import (
    Floats,
    Labels,
    Method,
    Values,
    check_choice,
    check_count,
    check_level,
    check_method,
    read_observations,
)
from .._noise._dependence import Dependence, read_clusters
from ..distributions import Distribution
from ..distributions._scipy import Forecast, read_forecast
from ..functionals._base import Predictions
from ..scores import ClassScore, Score, ScoringRule
from ..scores._base import check_score
from ..scores._class_inputs import read_classes
from ._contest import Contest, bartlett_weights

Alternative = Literal["two-sided", "less", "greater"]
_CLAIMS = {"two-sided": "the expected scores differ", "less": "the first is better", "greater": "the second is better"}


class ConfidenceInterval(NamedTuple):
    low: float
    high: float


@dataclass(frozen=True, repr=False)
class DieboldMarianoResult:
    """``difference`` is the first model's mean score minus the second's, so a negative one favours the first."""

    difference: float
    stderr: float
    statistic: float
    pvalue: float
    interval: ConfidenceInterval
    confidence: float
    alternative: str
    lags: int
    count: int
    note: str
    method: str = "sample"
    horizon: int = 1
    clusters: int | None = None

    def __repr__(self) -> str:
        details = [
            f" in {self.clusters:,} clusters" if self.clusters else "",
            f", {self.horizon} steps ahead" if self.horizon > 1 else "",
            f", {self.lags} lags" if self.lags else "",
            ", pooled variance" if self.method == "pooled" else "",
        ]
        lines = [
            f"Diebold-Mariano test on {self.count:,} rows" + "".join(details),
            f"  first minus second  {self.difference:.4g} (standard error {self.stderr:.3g})",
            f"  {f'{100 * self.confidence:g}% interval':18}  {self.interval.low:.4g} to {self.interval.high:.4g}",
            f"  statistic           {self.statistic:.3g}",
            f"  p-value             {self.pvalue:.2g} (alternative: {_CLAIMS[self.alternative]})",
        ]
        return "\n".join([*lines, f"  {self.note}"] if self.note else lines)


def diebold_mariano(
    y_obs: Labels,
    first: Predictions | Forecast,
    second: Predictions | Forecast,
    score: Score | ScoringRule | ClassScore,
    *,
    lags: int | Literal["auto"] = 0,
    alternative: Alternative = "two-sided",
    confidence: float = 0.95,
    weights: Values | None = None,
    method: Method = "sample",
    clusters: Labels | None = None,
    horizon: int = 1,
) -> DieboldMarianoResult:
    """Test whether two models' predictions have the same expected score.

    The statistic is the mean of d = S(first, y) - S(second, y) over its standard error, referred to Student's t with
    n - 1 degrees of freedom; by default this is the paired t-test. The alternative "less" says that the first model
    is better, "greater" that the second is; the interval is then one-sided too. With a scoring rule such as
    ``CRPS()``, ``first`` and ``second`` are predictive distributions; with a score of classes such as
    ``ClassLogLoss()``, tables with a column a class.

    Rows that depend on each other:

    - ``clusters`` has an id a row. The variance comes from the totals of the G clusters, times G / (G - 1), and there
      are G - 1 degrees of freedom.
    - For rows in time order, ``lags`` adds that many autocovariances of d with Bartlett weights, and "auto" takes
      floor(4 (n / 100)^(2/9)).
    - For forecasts h steps ahead, ``horizon=h`` adds h - 1 autocovariances in full, and multiplies the variance by
      n (n - 1) / ((n - h) (n - h + 1)), as Harvey, Leybourne and Newbold (1997) and R's ``dm.test`` do. With ``lags``
      as well, the weights are Bartlett's: ``lags=h - 1`` gives that variant of ``dm.test``.

    ``method="sample"`` takes the variance from the squares of d. Where rare, large outcomes decide the gap, most
    samples lack them, and the interval is too short: a ``ThinDataWarning`` says so. If the sample shows no noise at
    all, as when no event came about, the pooled method stands in.

    ``method="pooled"`` holds its level there. For the mean, d = a + b y in each row, so its variance is b² Var(y) plus
    that of a + b E(y) between rows. E(y) is a regression on both predictions, and Var(y) one smooth function of it and
    of the weights, fitted to all rows (of more than 2,000, to the 2,000 that move the gap most). This assumes that
    rows with like predictions have like outcomes. If they do not, the standard error can be too small or too large,
    until the squares of d are precise enough to take over; the difference itself is never affected. Other scores keep
    the squares of d. For every score, a supposed gap is judged by the variance that the skewness implies for it, so
    the interval is longer on the side of the outcomes that a sample may lack. It errs on the safe side where a few
    dozen rows decide the gap, and cannot allow for a kind of row that the sample does not hold at all.

    Source: Fissler, Lorentzen and Mayer (2023), Section 5.1.1.

    >>> from course_utils import AbsoluteError, BrierScore
    >>> result = diebold_mariano([0, 0, 0, 0], [1, 1, 2, 1], [2, 4, 3, 4], AbsoluteError())
    >>> result.difference, round(result.statistic, 2), round(result.pvalue, 3)
    (-2.0, -3.46, 0.041)
    >>> diebold_mariano([0] * 50, 0.01, 0.02, BrierScore(), method="pooled").pvalue > 0.3
    True
    """
    if not isinstance(score, ScoringRule | ClassScore):
        check_score(score)
    check_choice(alternative, "alternative", tuple(_CLAIMS))
    check_level(confidence, "confidence")
    check_method(method)
    both = {"first": first, "second": second}
    predictions: dict[Any, Any]
    if isinstance(score, ClassScore):
        sample = read_classes(y_obs, both, weights, ordered=score._ordered, clusters=clusters)
        y, predictions, w = sample.y.astype(float), sample.tables, sample.w
    else:
        y, w = read_observations(y_obs, weights, {**both, "clusters": clusters})
        predictions = {name: _read(y_obs, y, z, name, score) for name, z in both.items()}
    count = int(np.count_nonzero(w))
    lag_weights = _lag_weights(lags, horizon, count, len(y))
    if clusters is not None and lag_weights:
        raise ValueError("clusters cannot go with lags or a horizon. For a panel, let each cluster be a span of time.")
    contest = Contest(y, predictions, score, w, Dependence(read_clusters(clusters, len(y)), lag_weights))
    _check_testable(contest)

    notes = []
    if identical := np.array_equal(contest.scores["first"], contest.scores["second"]):
        notes.append("The two models have identical scores in every row: there is nothing to test.")
    if horizon > 1 and not lags and not identical and not contest.gap("first", "second", "sample").stderr:
        contest.dependence = Dependence(None, bartlett_weights(horizon - 1))
        notes.append("The autocovariances in full leave no positive variance, so they have Bartlett weights.")
    gap = contest.gap("first", "second", method)
    if method == "sample":
        contest.warn_if_thin()
        if contest.shows_no_noise("first", "second", gap):
            method, gap = "pooled", contest.gap("first", "second", "pooled")
            notes.append("The score differences show none of the outcomes' noise, so the variance is pooled.")
    correction = count * (count - 1) / ((count - horizon) * (count - horizon + 1))
    gap = replace(gap, stderr=gap.stderr * correction**0.5)
    inside = (1 + confidence) / 2 if alternative == "two-sided" else confidence
    return DieboldMarianoResult(
        difference=gap.difference,
        stderr=gap.stderr,
        statistic=gap.statistic(),
        pvalue=1.0 if identical else t_pvalue(gap.statistic(), gap.degrees, alternative),
        interval=ConfidenceInterval(
            -np.inf if alternative == "less" else gap.bound(1 - inside),
            np.inf if alternative == "greater" else gap.bound(inside),
        ),
        confidence=confidence,
        alternative=alternative,
        lags=len(lag_weights),
        count=count,
        note=" ".join(notes),
        method=method,
        horizon=horizon,
        clusters=None if clusters is None else gap.degrees + 1,
    )


def _read(y_obs: Labels, y: Floats, y_pred: Any, name: str, score: Score | ScoringRule) -> Floats | Distribution:
    if isinstance(score, ScoringRule):
        return read_forecast(y_obs, y_pred, name, n=len(y))[1]
    score._observations.check(y, "y_obs", score)
    return score._read_predictions(y_pred, name, len(y))


def _lag_weights(lags: int | Literal["auto"], horizon: int, count: int, rows: int) -> tuple[float, ...]:
    if count < 2:
        raise ValueError("A Diebold-Mariano test needs at least two rows of positive weight.")
    check_count(horizon, "horizon", 1)
    if horizon >= count:
        raise ValueError(f"horizon must be shorter than the {count} rows, not {horizon}.")
    n_lags = max(int(4 * (count / 100) ** (2 / 9)), horizon - 1) if lags == "auto" else lags
    check_count(n_lags, "lags")
    if n_lags >= rows:
        raise ValueError(f"lags must be fewer than the {rows} rows, not {n_lags}.")
    if 0 < n_lags < horizon - 1:
        raise ValueError(
            f"Forecasts {horizon} steps ahead overlap, so lags must be at least {horizon - 1}, not {n_lags}."
        )
    return bartlett_weights(n_lags) or (1.0,) * (horizon - 1)


def _check_testable(contest: Contest) -> None:
    for name, scores in contest.scores.items():
        if np.isinf(scores).any():
            what = f"an infinite {contest.score.name} in row {np.argmax(np.isinf(scores))}"
            raise ValueError(f"{name} has {what}, so the difference has no variance.")
    if contest.dependence.units(contest.w) < 2:
        raise ValueError("A Diebold-Mariano test needs at least two clusters of positive weight.")
