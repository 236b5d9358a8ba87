"""CRPS = miscalibration - discrimination + uncertainty."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from .._averages import weighted_mean
from .._inputs import Floats, Values, as_array, check_length, model_label, name_whole_models, read_observations
from .._tables import as_table
from ..distributions import Distribution, Samples
from ..scores import CRPS, crps_ensemble
from ._decomposition import tabulate_terms
from ._partial_order import EventFit

MOST_ROWS = 2000


def decompose_crps(
    y_obs: Values, models: Mapping[Any, Values | Samples] | Values | Samples, *, weights: Values | None = None
) -> pd.DataFrame:
    """Split each ensemble's mean CRPS into miscalibration - discrimination + uncertainty: a row a model.

    A model is an (n, m) table of equally likely members, or their ``Samples``; several are a dict. With S̄ the mean
    CRPS, C the distribution of all observations and R the recalibration of the forecasts F,

        miscalibration = S̄(F) - S̄(R),    discrimination = S̄(C) - S̄(R),    uncertainty = S̄(C).

    R is the isotonic distributional regression: it has the least mean CRPS among forecasts that keep the stochastic
    order of F, in which one ensemble is below another if each of its sorted members is. The fit is exact, and no term
    is negative. It has seen the observations, so even a calibrated model shows miscalibration, the more so if few of
    its forecasts are ordered. More than 2,000 rows with weight are refused, as the time grows faster than n².
    Source: Arnold, Walz, Ziegel and Gneiting, "Decompositions of the mean continuous ranked probability score";
    Henzi, Ziegel and Gneiting, "Isotonic distributional regression".

    >>> decompose_crps([0, 4, 2, 6], [[0, 2], [1, 3], [2, 4], [3, 5]]).iloc[0].to_dict()
    {'score': 1.0, 'miscalibration': 0.75, 'discrimination': 1.0, 'uncertainty': 1.25}
    """
    named = name_whole_models(models)
    y, w = read_observations(y_obs, weights, {model_label(name): model for name, model in named.items()})
    kept = w > 0
    if kept.sum() > MOST_ROWS:
        raise ValueError(
            f"The CRPS can be decomposed for at most {MOST_ROWS:,} rows, not {kept.sum():,}: the exact fit would take "
            "too long. Pass a random sample of the rows, the same for every model."
        )
    tables = {name: _sorted_members(y_obs, model, model_label(name), len(y))[kept] for name, model in named.items()}
    y, w = y[kept], w[kept]
    totals = {name: weighted_mean(crps_ensemble(y, members), w) for name, members in tables.items()}
    ideals = {name: _recalibrated_crps(y, members, w) for name, members in tables.items()}
    return tabulate_terms(totals, ideals, CRPS()._score_best_constant(y, w))


def _sorted_members(y_obs: Values, model: Any, name: str, n: int) -> Floats:
    if isinstance(model, Samples) and (model.weights == model.weights[:, :1]).all():
        model._check_aligned(y_obs, "y_obs", name)
        model = np.repeat(model.members, n, axis=0) if len(model) == 1 else model.members
    elif isinstance(model, Distribution):
        raise ValueError(f"{name} must hold equally likely members. Pass its quantiles at evenly spaced levels.")
    if as_array(model, name).ndim < 2:
        raise ValueError(f"{name} must be an (n, m) table of members. For point forecasts pass one column.")
    members = as_table(model, name)
    check_length(members, name, n)
    return np.sort(members, axis=1)


def _recalibrated_crps(y: Floats, members: Floats, w: Floats) -> float:
    """The integral over thresholds t of the Brier score of the isotonic fit to the event y > t."""
    rising = np.argsort(members.mean(axis=1))
    y, members, w = y[rising], members[rising], w[rising]
    order = np.ones((len(y), len(y)), dtype=bool)
    for member in np.ascontiguousarray(members.T):
        order &= member[:, None] <= member
    fit, levels, total = EventFit(order, w), np.unique(y), 0.0
    for level, gap in zip(levels[:0:-1], np.diff(levels)[::-1], strict=True):
        fit.add_events(np.flatnonzero(y == level).tolist())
        total += gap * fit.brier_score()
    return total
