"""The simulation study of Avanzi, Li, Wong and Xian, on the authors' squares and with the ``paper`` preset."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ..datasets._squares import AUTHORS_SQUARES
from ..reserving import EnsembleStudy, Triangle, ensemble_study
from ._figures import Figure, Table

_PAPER = "Avanzi"
_OWN_FITS = "own fits"
_SPLITS = {40: 18, 20: 9}
_NAMES = {"bmv": "BMV", "ew": "EW", "slp": "SLP", "adlp": "ADLP", "stack": "Stack"}

# The paper prints the negatives of these log scores.
_TABLE_A = {15: "3.7844", 17: "3.7837", 23: "3.7871"}
_TABLE_B = {"bmv": "5.3832", "ew": "5.2349", "slp": "5.2254", "adlp": "5.2236"}
_TABLE_6_1 = {
    ("adlp", "ew"): "98",
    ("adlp", "bmv"): "100",
    ("adlp", "slp"): "96",
    ("slp", "ew"): "91",
    ("slp", "bmv"): "91",
}
_TABLE_C = {
    0.05: {("adlp", "ew"): "47", ("adlp", "bmv"): "65", ("adlp", "slp"): "22"},
    0.10: {("adlp", "ew"): "54", ("adlp", "bmv"): "67", ("adlp", "slp"): "33"},
}


def ensemble_tables(squares: Mapping[int, Triangle], size: int, *, n_jobs: int = -1) -> list[Table]:
    """The mean log scores and the rejections for the squares of one size, 40 or 20."""
    split_points = list(_TABLE_A) if size == 40 else []
    study = ensemble_study(squares, preset="paper", splits=[_SPLITS[size]], split_points=split_points, n_jobs=n_jobs)
    return _large_squares(study) if size == 40 else _small_squares(study)


def _large_squares(study: EnsembleStudy) -> list[Table]:
    by_split = study.by_split["log_score"].unstack("split")
    splits = [_mean(f"ADLP, split at {split}", published, by_split[split]) for split, published in _TABLE_A.items()]
    return [
        Table(_PAPER, "Table A", "mean log score, 40 by 40", splits, _remark(study)),
        Table(_PAPER, "section 6.2", f"mean log score, 40 by 40, split at {_SPLITS[40]}", _scores(study, {})),
        Table(_PAPER, "Table 6.1", "rejections in 100 squares, 40 by 40", _rejections(study, _TABLE_6_1, 0.05)),
    ]


def _small_squares(study: EnsembleStudy) -> list[Table]:
    remark = f"{_remark(study)} Our ADLP is split at origin {_SPLITS[20]}, and the paper's where it scored best."
    tests = [figure for level, published in _TABLE_C.items() for figure in _rejections(study, published, level)]
    return [
        Table(_PAPER, "Table B", "mean log score, 20 by 20", _scores(study, _TABLE_B), remark),
        Table(_PAPER, "Table C", "rejections in 100 squares, 20 by 20", tests),
    ]


def _scores(study: EnsembleStudy, published: Mapping[str, str]) -> list[Figure]:
    scores = study.scores["log_score"].unstack("model")
    return [_mean(name, published.get(model, ""), scores[model]) for model, name in _NAMES.items()]


def _mean(name: str, published: str, scores: pd.Series) -> Figure:
    """The mean over n of the N squares. Its distance from the mean over all has the variance s² (1/n − 1/N)."""
    n = len(scores)
    note = _OWN_FITS if n == AUTHORS_SQUARES else f"{_OWN_FITS}; {n} of {AUTHORS_SQUARES} squares"
    if 1 < n < AUTHORS_SQUARES and np.isfinite(scores).all():
        note += f" (s.e. {scores.std() * np.sqrt(1 / n - 1 / AUTHORS_SQUARES):.3f})"
    return Figure(name, published, float(scores.mean()), note)


def _rejections(study: EnsembleStudy, published: Mapping[tuple[str, str], str], level: float) -> list[Figure]:
    shares, n = study.rejections(level), len(study.scores.index.unique("square"))
    return [
        Figure(
            f"{_NAMES[first]} over {_NAMES[second]}, at {level:.0%}",
            count,
            AUTHORS_SQUARES * float(shares[first, second]),
            f"{_OWN_FITS}; rejected in {n * shares[first, second]:.0f} of {n}",
        )
        for (first, second), count in published.items()
    ]


def _remark(study: EnsembleStudy) -> str:
    remark = (
        "Lower is better: the paper prints the negatives. Our fits of the components differ in detail from the "
        "authors' in R. An s.e. is the standard error that comes from using only some of the squares."
    )
    return " ".join([remark, *(f"Square {number} is left out: {why}" for number, why in study.refused.items())])
