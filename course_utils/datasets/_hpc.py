"""Real probability forecasts of four ordered classes."""

import pandas as pd

from ._rdatasets import read_rdataset

_CLASSES = ["VF", "F", "M", "L"]


def load_hpc_jobs() -> pd.DataFrame:
    """3,467 real computing jobs, with predicted probabilities of how long each would run.

    - ``Class``: the response, an ordered category: very fast (VF), fast (F), moderate (M) or long (L).
    - ``VF``, ``F``, ``M``, ``L``: their probabilities, by a linear discriminant analysis fitted to the other folds.
    - ``Fold``: the row's fold of the cross-validation, 1 to 10.

    Source: Kuhn and Johnson (2013), "Applied Predictive Modeling". The rows are ``hpc_cv`` of R's modeldata package.

    >>> load_hpc_jobs()["Class"].value_counts().to_dict()
    {'VF': 1769, 'F': 1078, 'M': 412, 'L': 208}
    """
    raw = read_rdataset("modeldata", "hpc_cv", rows=3467)
    return pd.DataFrame(
        {
            "Class": pd.Categorical(raw["obs"], _CLASSES, ordered=True),
            **{label: raw[label] for label in _CLASSES},
            "Fold": raw["Resample"].str.removeprefix("Fold").astype("int64"),
        }
    )
