"""score = miscalibration - discrimination + uncertainty."""

from __future__ import annotations

from collections.abc import Hashable

import numpy as np
import pandas as pd

from .._averages import mean_score, weighted_mean
from .._inputs import Floats, Models, Values
from ..functionals import Mean
from ..scores import Score, TweedieDeviance
from ..scores._base import read_scored_models
from ._binned_fit import MANY_ROWS, BinnedFit
from ._isotonic import fit_arrays


def decompose(
    y_obs: Values, models: Models, score: Score, *, weights: Values | None = None, truth: Values | None = None
) -> pd.DataFrame:
    """Split each model's mean score into miscalibration - discrimination + uncertainty: a row a model.

    With S̄ the mean score, c the best constant and r the isotonic recalibration of the predictions z,

        miscalibration = S̄(z) - S̄(r),    discrimination = S̄(c) - S̄(r),    uncertainty = S̄(c).

    This is the auto version, and no term is negative. The fit r has seen the observations, so even a calibrated
    model shows some miscalibration, the more so in a small sample. Where r reaches the edge of the score's domain,
    such as 0 for the Poisson deviance, the score's limit is taken. ``miscalibration_test`` and
    ``decomposition_intervals`` allow for the noise.

    Pass the true T(Y | X) of each row as ``truth``, as a simulation can, for the conditional version: the truth then
    replaces r, and noise can make a small term negative.
    Source: Fissler, Lorentzen and Mayer (2023), equation (17).

    >>> from course_utils import BrierScore
    >>> decompose([0, 1, 0, 1], [0.25, 0.5, 0.5, 0.75], BrierScore()).iloc[0].to_dict()
    {'score': 0.15625, 'miscalibration': 0.03125, 'discrimination': 0.125, 'uncertainty': 0.25}
    """
    y, predictions, w = read_scored_models(y_obs, models, score, weights, truth=truth)
    ideals = None if truth is None else score._read_predictions(truth, "truth", len(y))
    return decompose_arrays(y, predictions, w, score, ideals)


def decompose_arrays(
    y: Floats, predictions: dict[Hashable, Floats], w: Floats, score: Score, truth: Floats | None = None
) -> pd.DataFrame:
    uncertainty = score._score_best_constant(y, w)
    if truth is None:
        ideal = {name: _recalibrated_score(y, z, w, score, uncertainty) for name, z in predictions.items()}
    else:
        ideal = dict.fromkeys(predictions, mean_score(score.formula, y, truth, w))
    totals = {name: mean_score(score.formula, y, z, w) for name, z in predictions.items()}
    return tabulate_terms(totals, ideal, uncertainty)


def tabulate_terms(totals: dict[Hashable, float], ideal: dict[Hashable, float], uncertainty: float) -> pd.DataFrame:
    """The decomposition, from each model's mean score before and after recalibration."""
    rows = []
    for name, total in totals.items():
        rows.append([total, _excess(total, ideal[name]), _excess(uncertainty, ideal[name]), uncertainty])
    return pd.DataFrame(
        rows,
        index=pd.Index(list(totals), name="model", tupleize_cols=False),
        columns=["score", "miscalibration", "discrimination", "uncertainty"],
    )


def _recalibrated_score(y: Floats, z: Floats, w: Floats, score: Score, uncertainty: float) -> float:
    if score.functional != Mean() or len(y) < MANY_ROWS:
        return mean_score(score._score_fit, y, fit_arrays(y, z, w, score.functional).fitted, w)
    fit = BinnedFit(y, z, w)
    if isinstance(score, TweedieDeviance) and score.power >= 0:
        # Each block is fitted by its mean. So the discrimination is the constant's score for these means, and the
        # rows need no scoring, unless the difference would lose digits.
        constant = np.full_like(fit.values, weighted_mean(fit.values, fit.weights))
        rest = uncertainty - mean_score(score._score_fit, fit.values, constant, fit.weights)
        if rest > uncertainty / 20:
            return rest
    return mean_score(score._score_fit, y, fit.by_row(), w)


def _excess(value: float, ideal: float) -> float:
    """The difference of two mean scores, which is zero if they differ by rounding alone."""
    return 0.0 if abs(value - ideal) < 1e-13 * abs(ideal) else value - ideal
