"""What the two case studies on doctor visits share: the records, and Poisson GLMs for them."""

from collections.abc import Sequence
from functools import cache

import numpy as np
import pandas as pd
from sklearn.linear_model import PoissonRegressor

from ..._inputs import Floats
from ...datasets import RAND_FEATURES, load_rand_health


@cache
def person_years() -> pd.DataFrame:
    """RAND's records without the outcomes that give the visits away. Hand out only copies."""
    return load_rand_health()[["Person", "Year", *RAND_FEATURES, "Visits"]]


def poisson_glm(train: pd.DataFrame, new: pd.DataFrame, features: Sequence[str]) -> Floats:
    """The visits that a Poisson GLM with these main effects expects for the new rows."""
    design = pd.get_dummies(pd.concat([train, new])[list(features)], drop_first=True).to_numpy(dtype=float)
    glm = PoissonRegressor(alpha=1e-8, solver="newton-cholesky", tol=1e-8).fit(design[: len(train)], train["Visits"])
    return np.asarray(glm.predict(design[len(train) :]))
