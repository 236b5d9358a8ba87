"""Case study 3: three simulated vendors' models of RAND's real doctor visits."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd
from sklearn.isotonic import IsotonicRegression
from sklearn.model_selection import GroupKFold, cross_val_predict

from ..._inputs import Floats
from ...datasets import RAND_FEATURES
from ...scores import PoissonDeviance, Score, SquaredError, TweedieDeviance
from ._variant import variant_rng
from ._visits import person_years, poisson_glm

# A variant is kept only if these scores, which stress heavy and light users differently, agree on every decision.
_SCORES = (SquaredError(), PoissonDeviance(), TweedieDeviance(1.5))
# Ranges of the factor and the power of a gross fault: too low, too high, too spread out, too flat.
_FAULTS = (((0.5, 0.65), (0.9, 1.1)), ((1.45, 1.7), (0.9, 1.1)), ((0.7, 0.9), (1.8, 2.1)), ((0.8, 1.2), (0.1, 0.3)))


@dataclass(frozen=True, repr=False, eq=False)
class Offers:
    """``data`` holds the client's records, and ``predictions`` a column a vendor, for the same rows."""

    data: pd.DataFrame
    predictions: pd.DataFrame

    def __repr__(self) -> str:
        return f"Offers(data: {len(self.data):,} rows, predictions: {', '.join(self.predictions.columns)})"


def which_to_buy(student_id: str | int) -> Offers:
    """The data of case study 3: real records, and the predictions of three models that were fitted to other people.

    >>> case = which_to_buy("student_01")
    >>> case.predictions.columns.tolist(), case.data["Person"].nunique()
    (['A', 'B', 'C'], 3912)
    """
    data, predictions = _draw(int(variant_rng(student_id, 3).integers(2**63)))
    return Offers(data.copy(), predictions.copy())


def repairs(data: pd.DataFrame, predictions: Floats) -> list[Floats]:
    """Two sound recalibrations: an isotonic fit to other people, and a power law, which is too stiff to overfit."""
    isotonic = IsotonicRegression(y_min=0.1, out_of_bounds="clip")
    rows = data[["Visits"]].assign(LogPrediction=np.log(predictions))
    return [
        cross_val_predict(isotonic, predictions, data["Visits"], groups=data["Person"], cv=GroupKFold(5)),
        poisson_glm(rows, rows, ["LogPrediction"]),
    ]


def share_closed(y: Floats, loser: Floats, repaired: Floats, best: Floats, score: Score) -> float:
    """The part of the loser's gap to the best model that the repair removes."""
    return (score(y, loser) - score(y, repaired)) / (score(y, loser) - score(y, best))


@lru_cache(maxsize=4)
def _draw(seed: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The answers are drawn first, so that rejecting borderline models favours none of them."""
    rng = np.random.default_rng(seed)
    clear_lead, repairable = (bool(coin) for coin in rng.integers(2, size=2))
    order, rows = rng.permutation(3), person_years()
    while True:
        known = rows["Person"].isin(rng.choice(rows["Person"].unique(), 2000, replace=False))
        train, data = rows[known], rows[~known].reset_index(drop=True)
        best = _model(train, data, 12, rng)
        rivals = (_model(train, data, 6 if clear_lead else 11, rng) for _ in range(6))
        second = next((z for z in rivals if _lead_is_plain(data, z, best, clear_lead)), None)
        if second is None:
            continue
        losers = (_loser(train, data, repairable, rng) for _ in range(6))
        loser = next((z for z in losers if _loser_is_plain(data, z, [best, second], repairable)), None)
        if loser is not None:
            return data, pd.DataFrame(np.column_stack([best, second, loser])[:, order], columns=list("ABC"))


def _model(train: pd.DataFrame, data: pd.DataFrame, size: int, rng: np.random.Generator) -> Floats:
    """A GLM on age, which makes the predictions all but distinct, and on other features at random."""
    others = rng.choice([name for name in RAND_FEATURES if name != "Age"], size - 1, replace=False)
    return poisson_glm(train, data, ["Age", *others])


def _loser(train: pd.DataFrame, data: pd.DataFrame, repairable: bool, rng: np.random.Generator) -> Floats:
    """A well-informed model with a gross fault, or an ill-informed one with a slight fault."""
    z = _model(train, data, 12 if repairable else 3, rng)
    factors, powers = _FAULTS[rng.integers(len(_FAULTS))] if repairable else ((0.85, 1.15), (0.9, 1.4))
    return np.asarray(rng.uniform(*factors) * z.mean() * (z / z.mean()) ** rng.uniform(*powers))


def _lead_is_plain(data: pd.DataFrame, second: Floats, best: Floats, clear_lead: bool) -> bool:
    t = _t_statistics(data, second, best)
    if clear_lead:
        return bool(t.min() > 3.2)
    return bool(np.abs(t).max() < 1.2 and np.log(second / best).std() > 0.08)  # level, but no near copies


def _loser_is_plain(data: pd.DataFrame, loser: Floats, leaders: list[Floats], repairable: bool) -> bool:
    if any(_t_statistics(data, loser, leader).min() < 2.5 for leader in leaders):
        return False
    y = data["Visits"].to_numpy(dtype=float)
    shares = [share_closed(y, loser, z, leaders[0], score) for z in repairs(data, loser) for score in _SCORES]
    return min(shares) > 0.75 if repairable else max(shares) < 0.25


def _t_statistics(data: pd.DataFrame, first: Floats, second: Floats) -> Floats:
    """For each score, the mean difference over its standard error, with a person's rows as one cluster."""
    y, person = data["Visits"].to_numpy(dtype=float), pd.factorize(data["Person"])[0]
    gaps = [score.formula(y, first) - score.formula(y, second) for score in _SCORES]
    return np.array([gap.sum() / np.linalg.norm(np.bincount(person, gap - gap.mean())) for gap in gaps])
