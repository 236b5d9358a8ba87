"""Find the user's columns and check them, with messages in the user's own terms."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from course_utils._digits import all_digits
from course_utils._inputs import NON_NEGATIVE, Floats
from course_utils.files._columns import find_column, refuse_stray_cell
from course_utils.functionals import Functional
from course_utils.scores import Score

from .._text import counted, listed
from ._target_and_score import default_score, scores_that_fit

FEWEST_ROWS = 2


@dataclass(frozen=True, kw_only=True)
class Question:
    """What the user has asked of ``course report``. Without a ``score`` the data choose one."""

    observed: str
    predicted: Sequence[str]
    by: Sequence[str]
    weights: str | None
    clusters: str | None
    positive: str | None
    drop_missing: bool
    target: Functional
    score: Score | None
    lags: int | str
    seed: int
    ordered: bool = False  # whether the ranked probability score was asked for

    @property
    def columns(self) -> list[str]:
        """The names, as typed, of the columns that the report uses."""
        parts = [part for name in [*self.predicted, *self.by] for part in name.split(",")]
        return [self.observed, *self.predicted, *self.by, *parts, *filter(None, [self.weights, self.clusters])]


@dataclass(frozen=True, kw_only=True)
class Predictions:
    """The columns as the file spells them, and what checking them has settled."""

    observed: str
    models: list[str]
    by: list[str]
    weights: str | None
    clusters: str | None
    positive: Any  # the label that counts as 1, or None
    rows: int  # those that count
    units: int  # that are independent: clusters, or else rows
    dropped: int
    weightless: int
    score: Score
    reason: str  # for the score, if we chose it

    @property
    def predicted(self) -> list[str]:
        return self.models

    @property
    def complete(self) -> list[str]:
        """The columns that must have a value in each row."""
        return [self.observed, *self.predicted, *filter(None, [self.weights, self.clusters])]

    @property
    def needed(self) -> list[str]:
        return list(dict.fromkeys([*self.complete, *self.by]))


@dataclass(frozen=True)
class Rows:
    """The complete rows, numbered from 1, and the fields of ``Predictions`` that finding them has ``settled``."""

    table: pd.DataFrame
    observed: str
    predicted: list[str]
    settled: dict[str, Any]


def scored_columns(frame: pd.DataFrame, question: Question) -> tuple[str, list[str]]:
    return _column(frame, question.observed, "--observed"), _columns(frame, question.predicted, "--predicted")


def find_rows(frame: pd.DataFrame, question: Question, *, labels: bool) -> Rows:
    """With ``labels``, the observations need not be numbers."""
    observed, models = scored_columns(frame, question)
    by = _columns(frame, question.by, "--by")
    weights = None if question.weights is None else _column(frame, question.weights, "--weights")
    clusters = None if question.clusters is None else _column(frame, question.clusters, "--clusters")
    for flag, columns in (("--predicted", models), ("--by", by), ("--clusters", [clusters])):
        if observed in columns:
            raise ValueError(
                f"{observed!r} holds the observations, which no model knows beforehand. Drop it from {flag}."
            )
    for column in [observed, *by, *filter(None, [clusters])]:
        if frame[column].dtype == object and not frame[column].map(pd.api.types.is_hashable).all():
            raise ValueError(f"Column {column!r} holds lists or records, but must have one value in each row.")
    for column in [*([] if labels else [observed]), *models, *filter(None, [weights])]:
        refuse_stray_cell(frame, column)
    needed = frame[list(dict.fromkeys([observed, *models, *filter(None, [weights, clusters])]))]
    rows = _complete_rows(needed.set_axis(range(1, len(frame) + 1)), question.drop_missing)
    w = np.ones(len(rows)) if weights is None else _weights(rows[weights])
    if (count := int(np.count_nonzero(w))) < FEWEST_ROWS:
        raise ValueError(
            f"A report needs at least {FEWEST_ROWS} complete rows of positive weight, but there are {count}."
        )
    units = count if clusters is None else rows[clusters][w > 0].nunique()
    if units < FEWEST_ROWS:
        raise ValueError(f"--clusters needs at least {FEWEST_ROWS} clusters, but all rows have the same {clusters!r}.")
    if isinstance(question.lags, int) and question.lags >= len(rows):
        raise ValueError(f"--lags must be fewer than the {len(rows):,} rows, not {question.lags}.")
    settled = {"observed": observed, "by": by, "weights": weights, "clusters": clusters, "rows": count, "units": units}
    return Rows(rows, observed, models, settled | {"dropped": len(frame) - len(rows), "weightless": len(rows) - count})


def check_predictions(frame: pd.DataFrame, question: Question) -> Predictions:
    found = find_rows(frame, question, labels=bool(question.positive))
    rows, observed, models = found.table, found.observed, found.predicted
    positive = _positive_label(rows[observed], question.positive)
    y = as_numbers(rows[observed] if positive is None else rows[observed] == positive)
    z = np.array([as_numbers(rows[model]) for model in models])
    if positive is not None:
        check_probabilities(rows[models], z)
    score, reason = (question.score, "") if question.score else default_score(question.target, y, z)
    if fault := _fault(score, y, z, rows[[observed, *models]]):
        fitting = scores_that_fit(question.target, y, z)
        raise ValueError(fault + (f" These data allow {listed(fitting, 'or')}." if fitting else ""))
    return Predictions(**found.settled, models=models, positive=positive, score=score, reason=reason)


def _column(frame: pd.DataFrame, name: str, flag: str) -> str:
    try:
        return find_column(frame, name)
    except ValueError as error:
        raise ValueError(f"{flag}: {error}") from None


def _columns(frame: pd.DataFrame, names: Sequence[str], flag: str) -> list[str]:
    """Each column once. "a,b" stands for two, unless one column has that name."""
    found = []
    for name in names:
        try:
            found.append(_column(frame, name, flag))
        except ValueError:
            if "," not in name:
                raise
            found += [_column(frame, part, flag) for part in name.split(",") if part.strip()]
    if names and not found:
        raise ValueError(f"{flag} names no column.")
    return list(dict.fromkeys(found))


def place(column: pd.Series, position: Any) -> str:
    return f"row {column.index[position]} (counting from 1 below the header)"


def _complete_rows(rows: pd.DataFrame, drop: bool) -> pd.DataFrame:
    missing = rows.isna()
    incomplete = missing.any(axis="columns")
    if len(rows) and (empty := missing.columns[missing.all()].tolist()):
        raise ValueError(f"Column {empty[0]!r} has no value in any row.")
    if incomplete.any() and not drop:
        position, column = np.argwhere(missing.to_numpy())[0]
        raise ValueError(
            f"Column {rows.columns[column]!r} has no value in {place(incomplete, position)}. Fill in what is "
            f"missing, or leave out the {counted(incomplete.sum(), 'incomplete row')} with --drop-missing."
        )
    return rows[~incomplete]


def as_numbers(column: pd.Series) -> Floats:
    if column.dtype.kind in "Mm":
        raise ValueError(f"Column {column.name!r} must hold numbers, but holds dates or times.")
    if column.dtype.kind not in "biuf" and pd.api.types.infer_dtype(column) not in ("boolean", "decimal"):
        text = column.astype(str)
        position = np.argmin(text.str.fullmatch(r"[-+−(]?[\d.,' ]*\d[\d.,' ]*([eE][-+]?\d+)?[%)]?"))
        raise ValueError(
            f"Column {column.name!r} must hold numbers, but has {text.iloc[position]!r} in {place(column, position)}."
        )
    values = column.to_numpy(dtype=float)
    if np.isinf(values).any():
        raise ValueError(f"Column {column.name!r} is infinite in {place(column, np.argmax(np.isinf(values)))}.")
    return values


def _weights(column: pd.Series) -> Floats:
    w = as_numbers(column)
    if not (valid := NON_NEGATIVE.contains(w)).all():
        raise ValueError(f"{_value(column, w, np.argmin(valid))}, but a weight cannot be negative.")
    return w


def _value(column: pd.Series, values: Floats, position: Any) -> str:
    return f"Column {column.name!r} is {all_digits(values[position])} in {place(column, position)}"


def _positive_label(column: pd.Series, positive: str | None) -> Any:
    """The class that --positive names, as the table holds it."""
    classes = column.drop_duplicates().tolist()
    shown = ", ".join(map(repr, classes[:5])) + (", …" if len(classes) > 5 else "")
    if positive is None:
        if len(classes) <= 2 and all(isinstance(label, str) for label in classes):
            raise ValueError(f"Column {column.name!r} has the labels {shown}. Name the event with --positive LABEL.")
        if all(isinstance(label, str) and not label.lstrip("-+−(")[:1].isdigit() for label in classes):
            raise ValueError(
                f"Column {column.name!r} must hold numbers, but has {classes[0]!r} in {place(column, 0)}. If {shown} "
                f"are classes, --predicted needs a column named after each, such as {classes[0]!r} or "
                f"{'glm_' + classes[0]!r}."
            )
        return None
    if len(classes) > 2:
        raise ValueError(f"--positive needs two classes, but column {column.name!r} has {len(classes):,}: {shown}.")
    matches = [label for label in classes if label == positive]
    matches = matches or [label for label in classes if positive.strip().casefold() in _spellings(label)]
    if len(matches) != 1:
        raise ValueError(f"--positive is {positive!r}, but column {column.name!r} has the labels {shown}.")
    return matches[0]


def _spellings(label: Any) -> set[str]:
    spellings = {str(label).strip().casefold()}
    return spellings | {f"{label:g}", str(float(label))} if isinstance(label, int | float) else spellings


def check_probabilities(models: pd.DataFrame, z: Floats) -> None:
    for (_, column), values in zip(models.items(), z, strict=True):
        if (outside := (values < 0) | (values > 1)).any():
            raise ValueError(f"{_value(column, values, np.argmax(outside))}, but a probability lies from 0 to 1.")


def _fault(score: Score, y: Floats, z: Floats, rows: pd.DataFrame) -> str | None:
    """The first value that the score cannot take. The columns of ``rows`` are those of y and z."""
    observed, *models = (column for _, column in rows.items())
    domains = [score._observations, *[score._predictions] * len(z)]
    for column, values, domain in zip([observed, *models], [y, *z], domains, strict=True):
        if not (inside := domain.contains(values)).all():
            return f"{_value(column, values, np.argmin(inside))}, outside the domain {domain} of the {score.name}."
    for column, values in zip(models, z, strict=True):
        with np.errstate(over="ignore", invalid="ignore"):
            finite = np.isfinite(score.formula(y, values))
        if not finite.all():
            position = np.argmin(finite)
            return (
                f"{_value(column, values, position)}, where the observation is {all_digits(y[position])}. "
                f"Its {score.name} is infinite, so no test is possible."
            )
    return None
