"""Case 4: two simulated providers, who both start from the real ensemble forecasts for Innsbruck."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache, lru_cache

import numpy as np
import pandas as pd

from ..._inputs import Floats
from ...datasets import load_rain_forecasts
from ...scores import crps_ensemble
from ._variant import variant_rng

_LEVELS = (np.arange(11) + 0.5) / 11
_LAGS = (2, 4, 7, 14, 21, 30)
# The better provider comes first, and equals cannot be told apart.
_PAIRS = [("calibrated", "wet")] * 2 + [("wet", "wetter"), ("calibrated", "calendar")]
_PAIRS += [("wet", "wet"), ("calibrated", "calibrated")]
_WET_FACTORS = {"wet": (1.0, 1.15), "wetter": (1.25, 1.4)}

_days = cache(load_rain_forecasts)


@dataclass(frozen=True, eq=False)
class RainProviders:
    """``days`` has the ``rain`` and the ``split``. ``providers`` maps "A" and "B" to their eleven members a day."""

    days: pd.DataFrame = field(repr=False)
    providers: dict[str, pd.DataFrame] = field(repr=False)


def rain_providers(student_id: str | int) -> RainProviders:
    """The real rain of ``load_rain_forecasts``, and two simulated providers' forecasts of it, in millimetres.

    >>> rain_providers("student_01").providers["A"].shape
    (4971, 11)
    """
    days, columns = _days(), _days().filter(like="member").columns
    members = _simulate(*_plant(student_id))
    tables = {name: pd.DataFrame(x, days.index, columns, copy=True) for name, x in zip("AB", members, strict=True)}
    return RainProviders(days[["rain", "split"]].copy(), tables)


def miscalibrated(student_id: str | int) -> set[str]:
    """The providers that post-processing improves by far more than a tenth. The others gain next to nothing."""
    return {name for name, kind in zip("AB", _plant(student_id)[0], strict=True) if kind in _WET_FACTORS}


def score_differences(student_id: str | int, score: Callable[[Floats, Floats], Floats] = crps_ensemble) -> Floats:
    """A's score less B's, on each test day."""
    return _differences(_simulate(*_plant(student_id)), score)


def standard_errors(differences: Floats) -> Floats:
    """Of the mean: with Bartlett's weights, with two autocovariances in full, and from weeks and months as clusters."""
    d, n = differences - differences.mean(), len(differences)
    covariances = np.array([d[lag:] @ d[: n - lag] / n for lag in range(max(_LAGS) + 1)])
    totals = [covariances[: lags + 1] @ np.linspace(1, 0, lags + 2)[:-1] for lags in _LAGS] + [covariances[:3].sum()]
    dates = pd.DatetimeIndex(_days().index[_days()["split"] == "test"])
    blocks = [np.bincount(pd.factorize(dates.to_period(period))[0], d) for period in "WM"]
    variances = [2 * total - covariances[0] for total in totals] + [len(x) * x.var(ddof=1) / n for x in blocks]
    return np.sqrt(np.array(variances) / n)


def supported(differences: Floats) -> set[str]:
    """What a test at 5% concludes, with any of those standard errors."""
    statistics = differences.mean() / standard_errors(differences)
    return {"neither" if abs(t) < 1.96 else "A" if t < 0 else "B" for t in statistics}


def rewards_honesty(score: Callable[[Floats, Floats], Floats]) -> bool:
    """Does the true distribution beat the same one halved, doubled, and shrunk to its mean or its median?"""
    rain = np.quantile(_days()["rain"], (np.arange(1100) + 0.5) / 1100)
    honest = np.quantile(rain, _LEVELS)
    rivals = [honest / 2, honest * 2, *(centre + (honest - centre) / 10 for centre in (honest.mean(), honest[5]))]
    first, *others = (np.mean(score(rain.copy(), np.tile(x, (len(rain), 1)))) for x in (honest, *rivals))
    return bool(first < min(others) - 1e-9 * abs(first))


def _plant(student_id: str | int) -> tuple[tuple[str, ...], int]:
    rng = variant_rng(student_id, 4)
    return _PAIRS[rng.integers(len(_PAIRS))][:: rng.choice([-1, 1])], int(rng.integers(2**62))


@lru_cache(maxsize=2)
def _simulate(kinds: tuple[str, ...], seed: int) -> list[Floats]:
    """Draw until the comparison is clear-cut, and the standard error for independent days is clearly too small."""
    rng = np.random.default_rng(seed)
    while True:
        factors = {kind: rng.uniform(*ends) for kind, ends in _WET_FACTORS.items()}
        members = [np.sort(_provider(kind, factors, rng)).round(1) for kind in kinds]
        d = _differences(members, crps_ensemble)
        errors = standard_errors(d)
        t = abs(d.mean()) / errors
        clear = t.min() > 0.3 and t.max() < 1.3 if kinds[0] == kinds[1] else t.min() > 3
        if clear and errors.min() > 1.15 * d.std() / np.sqrt(len(d)):
            return members


def _differences(members: list[Floats], score: Callable[[Floats, Floats], Floats]) -> Floats:
    test = (_days()["split"] == "test").to_numpy()
    a, b = (np.asarray(score(_days()["rain"].to_numpy()[test], x[test]), float) for x in members)
    return a - b


def _provider(kind: str, factors: dict[str, float], rng: np.random.Generator) -> Floats:
    """The real members times an error of the provider's own, which lasts three days as the rows do."""
    real = _days().filter(like="member").to_numpy()
    members = real * np.exp(0.1 * np.convolve(rng.normal(size=len(real) + 2), np.ones(3), "valid"))[:, None]
    if kind in factors:
        return factors[kind] * members
    wetness = np.sqrt(members).mean(axis=1)
    return _calibrate(wetness if kind == "calibrated" else rng.permutation(wetness))


def _calibrate(wetness: Floats) -> Floats:
    """Quantiles of the rain on those training days that had a similar outlook, by this feature and the season."""
    days = _days()
    train, rain = (days["split"] == "train").to_numpy(), days["rain"].to_numpy()
    angle = 2 * np.pi * pd.DatetimeIndex(days.index).dayofyear.to_numpy() / 365
    features = np.column_stack([np.ones(len(days)), wetness, np.sin(angle), np.cos(angle)])
    outlook = features @ np.linalg.lstsq(features[train], np.sqrt(rain[train]), rcond=None)[0]
    groups = np.array_split(np.flatnonzero(train)[np.argsort(outlook[train], kind="stable")], 8)
    centres = [outlook[rows].mean() for rows in groups]
    quantiles = np.array([np.quantile(rain[rows], _LEVELS) for rows in groups])
    return np.column_stack([np.interp(outlook, centres, column) for column in quantiles.T])
