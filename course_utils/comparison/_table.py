"""The score table."""

from __future__ import annotations

from collections.abc import Hashable

import numpy as np
import pandas as pd

from .._inputs import Labels, Method, Models, Values, check_level, check_method
from ..scores import ClassScore, Score, ScoringRule
from ._contest import ForecastsByModel, read_contest


def compare(
    y_obs: Labels,
    models: Models | ForecastsByModel,
    score: Score | ScoringRule | ClassScore,
    *,
    weights: Values | None = None,
    reference: Hashable | None = None,
    method: Method = "sample",
    clusters: Labels | None = None,
    confidence: float = 0.95,
) -> pd.DataFrame:
    """Mean scores with their uncertainty: a row a model, in the order given.

    ``models`` is a dict of predictions, a table with a column a model, or one array. For a scoring rule such as
    ``CRPS()`` it is a dict of predictive distributions, or one of them. For a score of classes such as
    ``ClassLogLoss()`` it is a dict of tables with a column a class, or one of them. The columns are

    - ``score``, the mean score, and ``stderr``, its standard error;
    - ``skill``, 1 - score / (score of the reference). The reference is the model that ``reference`` names, or else
      the best constant for this sample, which makes the skill a generalised R². It is NaN if the reference scores 0
      or infinity, or if a perfect prediction would not score 0. For the CRPS the best constant is the sample's own
      distribution;
    - ``gap``, the score minus that of the best model, and ``gap_stderr``, the standard error of this paired
      difference. Judge gaps by it: the noise in ``stderr`` is mostly shared by all models.

    Rows are independent, unless ``clusters`` gives the same id to those that belong together. For skewed or sparse
    outcomes use ``method="pooled"``, which ``diebold_mariano`` explains. Its intervals are not symmetric, so it adds
    their ends at this ``confidence``: ``low`` and ``high`` for the score, ``gap_low`` and ``gap_high`` for the gap.
    Each holds for one pair of models; ``model_confidence_set`` allows for having picked the best of many.
    The score's own interval rests on the rows' scores alone, and is often too low if a few rows make up most of their
    mean, as with the squared error of claims.

    By default the standard error of a weighted mean is the root of n/(n − 1) · Σ w²(x − x̄)² / (Σ w)², with n the rows
    of positive weight.

    Source: Fissler, Lorentzen and Mayer (2023), Sections 5.1.1 and 5.1.4.

    >>> from course_utils import SquaredError
    >>> compare([0, 2, 4, 6], {"a": [1, 2, 4, 5], "b": [2, 2, 4, 6]}, SquaredError()).round(2)
    ... # doctest: +NORMALIZE_WHITESPACE
           score  stderr  skill  gap  gap_stderr
    model
    a        0.5    0.29    0.9  0.0        0.00
    b        1.0    1.00    0.8  0.5        0.87
    """
    check_method(method)
    check_level(confidence, "confidence")
    contest = read_contest(y_obs, models, score, weights, clusters)
    means = contest.means
    if reference is not None and (not isinstance(reference, Hashable) or reference not in means):
        raise ValueError(f"reference must name one of the models: {', '.join(map(repr, means))}.")
    best = min(means, key=means.__getitem__)
    baseline = np.nan
    if score._zero_when_perfect:
        baseline = score._score_best_constant(contest.y, contest.w) if reference is None else means[reference]
    rows = []
    for name, mean in means.items():
        alone, gap = contest.mean_score(name, method), contest.gap(name, best, method)
        row = {
            "score": mean,
            "stderr": alone.stderr,
            "skill": 1 - mean / baseline if 0 < baseline < np.inf else np.nan,
            "gap": mean - means[best],
            "gap_stderr": gap.stderr,
        }
        if method == "pooled":
            for prefix, estimate in (("", alone), ("gap_", gap)):
                row[f"{prefix}low"] = estimate.bound((1 - confidence) / 2)
                row[f"{prefix}high"] = estimate.bound((1 + confidence) / 2)
            if score._zero_when_perfect:
                row["low"] = np.maximum(row["low"], 0)
        rows.append(row)
    if method == "sample":
        contest.warn_if_thin()
    return pd.DataFrame(rows, index=pd.Index(list(means), name="model", tupleize_cols=False))
