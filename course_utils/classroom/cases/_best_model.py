"""Case study 1: a student's training people, and the held-out people on whom the whole class is scored."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..._inputs import Floats
from ...datasets import RAND_FEATURES
from ...scores import PoissonDeviance
from .. import check
from ._variant import variant_rng
from ._visits import person_years, poisson_glm

_HELD_OUT_SEED = 0
_TOO_GOOD = 3.3  # good models score about 3.8, and a forest that has seen the held-out people below 3


@dataclass(frozen=True, repr=False, eq=False)
class Contest:
    """``train`` holds one student's people. ``new`` holds the held-out people, without their ``Visits``."""

    train: pd.DataFrame
    new: pd.DataFrame

    def __repr__(self) -> str:
        return f"Contest(train: {len(self.train):,} rows, new: {len(self.new):,} rows)"


def best_model(student_id: str | int) -> Contest:
    """The data of case study 1. The held-out people are the same for every id, and are in nobody's training rows.

    >>> case = best_model("student_01")
    >>> case.train["Person"].nunique(), case.new["Person"].nunique(), "Visits" in case.new
    (2627, 1971, False)
    """
    rng = variant_rng(student_id, 1)
    held_out, others = _class_split()
    _, train = _set_a_third_aside(others, rng)
    return Contest(train, held_out.drop(columns="Visits"))


def held_out_losses(predictions: Floats) -> Floats:
    """Each held-out person's mean Poisson deviance, in the order of their ids."""
    held_out, _ = _class_split()
    losses = pd.Series(PoissonDeviance().per_observation(held_out["Visits"], predictions))
    return losses.groupby(held_out["Person"]).mean().to_numpy()


def honest_losses(predictions: Floats) -> Floats:
    """The same, but a check fails if the predictions do not fit the rows, or can only have been looked up."""
    rows = len(_class_split()[0])
    check.that(predictions.shape == (rows,), f"Give {rows:,} predictions, one for each row of case.new.")
    check.that(np.isfinite(predictions) & (predictions > 0), "The predictions should be finite and above 0.")
    losses = held_out_losses(predictions)
    check.that(losses.mean() > _TOO_GOOD, "This score is too good to be true. Learn from case.train alone.")
    return losses


def baseline_score(case: Contest, name: str) -> float:
    """The held-out score of the "constant", the "tariff" or the "full GLM", fitted to the student's training rows."""
    if name == "constant":
        predictions = np.full(len(case.new), case.train["Visits"].mean())
    else:
        features = {"tariff": ["Age", "Gender", "Coinsurance", "Deductible", "Site"], "full GLM": RAND_FEATURES}[name]
        predictions = poisson_glm(case.train, case.new, features)
    return float(held_out_losses(predictions).mean())


def _class_split() -> tuple[pd.DataFrame, pd.DataFrame]:
    return _set_a_third_aside(person_years(), np.random.default_rng(_HELD_OUT_SEED))


def _set_a_third_aside(rows: pd.DataFrame, rng: np.random.Generator) -> tuple[pd.DataFrame, pd.DataFrame]:
    """One person of every three with similar visits, and the rest. So no part is short of heavy users by luck."""
    people = rows.groupby("Person")["Visits"].mean().sort_values(ascending=False, kind="stable").index.to_numpy()
    starts = np.arange(0, len(people), 3)
    chosen = rows["Person"].isin(people[starts + rng.integers(np.minimum(3, len(people) - starts))])
    return rows[chosen].reset_index(drop=True), rows[~chosen].reset_index(drop=True)
