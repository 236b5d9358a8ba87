"""Recognise predictions with a column a class, and check them.

Per cents without a % sign, an observed class without a column, and a model that lacks a class are errors that name the
row or the class. A column for a class that never occurs is kept, with a warning. Two classes with a column each get an
error or a warning that says to use --positive and that class's column.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from course_utils._inputs import Floats
from course_utils.files._columns import name_key
from course_utils.functionals import Mean
from course_utils.scores import BrierScore, ClassBrierScore, ClassLogLoss, LogLoss, RankedProbabilityScore

from .._text import counted, listed, name
from ._class_columns import Columns, group_columns, spelling
from ._predictions import Predictions, Question, Rows, as_numbers, check_probabilities, find_rows, place, scored_columns

_MOST_LABELS = 100
_EXACT = 1e-9


@dataclass(frozen=True, kw_only=True)
class ClassPredictions(Predictions):
    """``models`` names the models, and ``columns`` has each one's columns, in the order of the ``classes``."""

    classes: list[Any]
    columns: dict[str, list[str]]
    rounding: float  # the furthest that a row's sum is from 1

    @property
    def predicted(self) -> list[str]:
        return [column for columns in self.columns.values() for column in columns]


def check_classes(frame: pd.DataFrame, question: Question) -> ClassPredictions | None:
    """None unless the columns are the probabilities of three or more classes."""
    observed, predicted = scored_columns(frame, question)
    groups = _groups(frame, observed, predicted) if question.positive is None else {}
    labels = frame[observed].dropna().unique().tolist() if groups else []
    two = len({*labels, *(label for group in groups.values() for label in group)}) < 3
    if groups and not _has_text(labels):
        # Counts or ratings may have models called m1, m2 and m3. Only the sums tell those from classes.
        if two or not any(_add_up(frame, group) for group in groups.values()):
            groups = {}
    elif groups and two:
        event = sorted(labels, key=str)[-1]
        own = " ".join(repr(group[event]) for group in groups.values())
        raise ValueError(
            f"Column {observed!r} has two classes, so one column a model says it all. Name the event and its "
            f"columns, as in --positive {event!r} --predicted {own}. If there are more classes, name their columns."
        )
    if not groups:
        if question.ordered:
            raise ValueError("--score rps needs three or more classes, and a column named after each in --predicted.")
        return None
    if question.target != Mean():
        raise ValueError(f"The columns are probabilities of classes, not a {question.target.name}. Drop --target.")

    found = find_rows(frame, question, labels=True)
    classes = _classes(found, groups)
    columns = {model: [group[label] for label in classes] for model, group in groups.items()}
    rounding = max(_check_sums(found.table[names]) for names in columns.values())
    score, reason = _score(question, found, classes, columns)
    return ClassPredictions(
        **found.settled,
        models=list(columns),
        positive=None,
        score=score,
        reason=reason,
        classes=classes,
        columns=columns,
        rounding=rounding if rounding > _EXACT else 0,
    )


def taken_for_models(frame: pd.DataFrame, data: Predictions) -> list[str]:
    """A warning if columns that were scored as a model each may be the probabilities of numbered classes."""
    if frame[data.observed].dtype.kind not in "iuf":
        return []
    groups = _groups(frame, data.observed, data.models)
    labels = frame[data.observed].nunique()
    for group in groups.values():
        p = frame[list(group.values())].astype(float)
        opening = f"**Check the input:** {listed(map(name, p))} were scored as a model each."
        if labels == 2 and _add_up(frame, group):
            return [f"{opening} They sum to 1: if they are the probabilities of two classes, name only the event's."]
        if labels > 2 and len(group) >= labels - 1 and p.max().max() <= 1 and 0.5 < p.sum(axis=1).mean() < 2:
            return [f"{opening} To be read as probabilities of classes, they must cover all classes and sum to 1."]
    return []


def _groups(frame: pd.DataFrame, observed: str, predicted: list[str]) -> dict[str, Columns]:
    column = frame[observed].dropna()
    if column.dtype.kind in "bMm" or (column.dtype == object and not column.map(pd.api.types.is_hashable).all()):
        return {}
    labels = column.unique().tolist()
    if len(labels) > max(_MOST_LABELS, len(predicted)) or not all(isinstance(x, str | int | float) for x in labels):
        return {}
    try:
        return group_columns(labels, predicted)
    except ValueError:
        if _has_text(labels):
            raise
        return {}


def _has_text(labels: list[Any]) -> bool:
    return any(isinstance(label, str) for label in labels)


def _tolerance(classes: int) -> float:
    """What rounding to whole per cents can do to a sum."""
    return min(0.005 * classes, 0.05) + _EXACT


def _add_up(frame: pd.DataFrame, group: Columns) -> bool:
    """Whether nine rows in ten sum to 1, or to 100."""
    sums = frame[list(group.values())].apply(pd.to_numeric, errors="coerce").dropna().sum(axis="columns")
    return any(((sums / whole - 1).abs() <= _tolerance(len(group))).mean() >= 0.9 for whole in (1, 100))


def _classes(found: Rows, groups: dict[str, Columns]) -> list[Any]:
    """All classes, in the order of the first model's columns. Each model must have a column for each."""
    y, grouped = found.table[found.observed], [column for group in groups.values() for column in group.values()]
    if stray := [column for column in found.predicted if column not in grouped]:
        raise ValueError(
            f"--predicted has a column a class, such as {grouped[0]!r}, but {stray[0]!r} belongs to no such set. "
            "Each model needs a column for every class, with the same prefix or suffix."
        )
    classes = list(dict.fromkeys(label for group in groups.values() for label in group))
    for label in y.unique().tolist():
        if label not in classes:
            twins = [other for other in classes if name_key(spelling(other)) == name_key(spelling(label))]
            advice = "Add its column, mend the label, or empty the cell if the class is unknown."
            if twins:
                advice = f"If it means {twins[0]!r}, spell them alike."
            raise ValueError(
                f"Column {y.name!r} has the class {label!r} in {place(y, np.argmax(y == label))}, but --predicted "
                f"has columns only for {listed(map(repr, classes))}. {advice}"
            )
    for model, group in groups.items():
        if lacking := [label for label in classes if label not in group]:
            raise ValueError(
                f"--predicted has no column of the model {model!r} for the class {lacking[0]!r}, only "
                f"{listed(map(repr, group.values()))}. Each model needs a column for every class."
            )
    return classes


def _check_sums(table: pd.DataFrame) -> float:
    """Refuse what are not one model's probabilities, and return how far rounding has taken their sums from 1."""
    p: Floats = np.array([as_numbers(table[column]) for column in table])
    sums, columns = p.sum(axis=0), listed(map(repr, table))
    if np.allclose(sums, 100, rtol=_tolerance(len(p))):
        raise ValueError(f"Columns {columns} sum to 100. Divide them by 100, or write each number with a % sign.")
    check_probabilities(table, p)
    if (off := np.abs(sums - 1) > _tolerance(len(p))).any():
        first = np.argmax(off)
        advice = "Is the column of a class missing?" if sums[first] < 1 else "Is a column of another kind among them?"
        raise ValueError(
            f"Columns {columns} sum to {sums[first]:.4g} in {place(table.iloc[:, 0], first)}, but the probabilities "
            f"of all classes must sum to 1. That fails in {counted(off.sum(), 'row')} of {len(off):,}. {advice} "
            "If each class was predicted on its own, divide each row by its sum."
        )
    return float(np.abs(sums - 1).max())


def _score(question: Question, found: Rows, classes: list[Any], columns: dict[str, list[str]]) -> tuple[Any, str]:
    if question.ordered:
        return RankedProbabilityScore(), ""
    if question.score == BrierScore():
        return ClassBrierScore(), ""
    if question.score not in (None, LogLoss()):
        raise ValueError(
            "For the probabilities of classes, --score must be log-loss, brier or, if they are ordered, rps."
        )
    y = found.table[found.observed]
    for names in columns.values():
        for label, column in zip(classes, names, strict=True):
            if (ruled_out := (y == label) & (found.table[column] == 0)).any():
                if question.score is None:
                    return ClassBrierScore(), "an observed class had probability 0, which makes the log loss infinite"
                raise ValueError(
                    f"Column {column!r} is 0 in {place(y, np.argmax(ruled_out))}, where that class was observed. Its "
                    "log loss is infinite, so no test is possible. These data allow --score brier."
                )
    return ClassLogLoss(), "" if question.score else "the outcomes are classes and the predictions are probabilities"
