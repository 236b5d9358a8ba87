"""Simulated workers' compensation claims, whose conditional mean is known."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import expit

from .._inputs import check_count
from ._claims_columns import LEVELS, RESPONSE, WEEKDAYS, WORKERS_COMP_FEATURES, derive_columns
from ._frames import labels, numbers, require_columns
from ._simulated_records import simulate_records
from ._splits import random_split

_MINIMUM_COST = 20.0
_ROUTINE_SIGMA = 1.31
_SERIOUS_SIGMA = 1.03


class _CostLaw(NamedTuple):
    """For each claim, the chance that it is serious, and the mean of the logarithm for either kind."""

    p_serious: NDArray[np.float64]
    routine: NDArray[np.float64]
    serious: NDArray[np.float64]


def simulate_workers_comp(n: int, *, rng: int | np.random.Generator) -> pd.DataFrame:
    """``n`` independent simulated claims, with the columns of ``load_workers_comp`` and a random 3:1 ``split``.

    A claim is serious with a probability p(x) that depends on its features, and routine otherwise. It costs 20 plus a
    log-normal amount, whose median is some 70 times as large for a serious claim. ``workers_comp_true_mean`` gives
    E[Y | X]. The constants imitate the data of Fissler, Lorentzen and Mayer (2023), section 2.2.

    Age, pay and the initial estimate are tied by a Gaussian copula. Marriage depends on age, children on marriage, and
    part-time work on gender. Of the claims, 0.6% open with a placeholder estimate of 1. The probability p(x) is
    logistic, with curvature in age and in the estimate, and interactions of the estimate with age and pay. The hour of
    the accident, the hours and days worked, and marital status have no effect of their own, and there is no trend in
    time.

    >>> claims = simulate_workers_comp(1000, rng=1)
    >>> claims["split"].value_counts().to_dict()
    {'train': 750, 'test': 250}
    >>> claims.attrs["source"]
    'simulated'
    """
    check_count(n, "n", minimum=1)
    rng = np.random.default_rng(rng)
    claims = derive_columns(simulate_records(n, rng).assign(**{RESPONSE: np.nan}))
    claims[RESPONSE] = _draw_costs(_cost_law(claims), rng)
    claims["split"] = random_split(n, rng)
    claims.attrs["source"] = "simulated"
    return claims


def workers_comp_true_mean(claims: pd.DataFrame) -> pd.Series:
    """The exact E[Y | X] of simulated claims, from their feature columns alone.

        E[Y | X = x] = 20 + (1 − p(x)) exp(a(x) + 1.31² / 2) + p(x) exp(b(x) + 1.03² / 2)

    Here p is the probability of a serious claim, and a and b are the log-normal locations of routine and serious
    claims (see ``simulate_workers_comp``). The true mean of the OpenML claims is unknown, so they are refused.

    >>> claims = simulate_workers_comp(50_000, rng=1)
    >>> ratio = claims["UltimateIncurredClaimCost"] / workers_comp_true_mean(claims)
    >>> print(round(ratio.mean(), 1))
    1.0
    """
    require_columns(claims, WORKERS_COMP_FEATURES, "claims")
    if getattr(claims, "attrs", {}).get("source") == "openml":
        raise ValueError(
            'The true mean is known only for simulated claims, and these come from source="openml". '
            'Use load_workers_comp(source="simulated").'
        )
    law = _cost_law(claims)
    routine_mean = np.exp(law.routine + _ROUTINE_SIGMA**2 / 2)
    serious_mean = np.exp(law.serious + _SERIOUS_SIGMA**2 / 2)
    mean = _MINIMUM_COST + (1 - law.p_serious) * routine_mean + law.p_serious * serious_mean
    return pd.Series(mean, index=getattr(claims, "index", None), name="True mean")


def _cost_law(claims: Any) -> _CostLaw:
    log_initial = numbers(claims, "LogInitial")
    size = np.logaddexp(0, 2 * (log_initial - 6)) / 2 - 2  # flat for estimates below about 400, then linear
    unassessed = log_initial == 0
    age = (numbers(claims, "Age") - 35) / 10
    pay = numbers(claims, "LogWeeklyPay") - 6
    delay = numbers(claims, "LogDelay") - 3.2
    children = numbers(claims, "DependentChildren")
    male = labels(claims, "Gender", LEVELS["Gender"]) == "M"
    part_time = labels(claims, "PartTimeFullTime", LEVELS["PartTimeFullTime"]) == "P"
    monday = labels(claims, "WeekDayOfAccident", WEEKDAYS) == 1

    injury = (0.99 - 0.02 * size - 0.08 * age - 0.05 * pay) * size + 0.22 * delay
    person = 0.30 * age - 0.08 * age**2 + 0.31 * pay - 0.55 * male + 0.23 * children + 0.34 * part_time
    return _CostLaw(
        p_serious=expit(-2.39 + injury + person),
        routine=6.45 + 0.52 * size + 0.03 * age + 0.42 * pay - 0.07 * male + 0.15 * monday + 1.0 * unassessed,
        serious=10.77 + 0.06 * size + 0.07 * age + 0.28 * pay,
    )


def _draw_costs(law: _CostLaw, rng: np.random.Generator) -> NDArray[np.float64]:
    is_serious = rng.random(len(law.p_serious)) < law.p_serious
    location = np.where(is_serious, law.serious, law.routine)
    return _MINIMUM_COST + rng.lognormal(location, np.where(is_serious, _SERIOUS_SIGMA, _ROUTINE_SIGMA))
