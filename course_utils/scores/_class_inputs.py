"""Match observed classes to the columns of predicted probabilities."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from .._groups import as_feature
from .._inputs import (
    UNIT,
    Floats,
    Ints,
    Values,
    as_weights,
    check_aligned,
    check_length,
    model_label,
    name_whole_models,
)
from .._tables import as_table

#: A table with a column a class, or an (n, K) array for the classes 0 to K - 1. One flat row stands for all rows.
ClassProbabilities: TypeAlias = pd.DataFrame | Values
#: Class probabilities by model: a dict of them, or one model's.
ClassModels: TypeAlias = Mapping[Any, ClassProbabilities] | ClassProbabilities

ROUNDING = 1e-3  # how far from 1 a row's sum may be


@dataclass(frozen=True)
class ClassSample:
    """``y`` holds positions in ``classes``, and each table has its columns in that order."""

    classes: list[Hashable]
    y: Ints
    tables: dict[Hashable, Floats]
    w: Floats


def read_class_models(y_obs: Any, models: Any, weights: Any, *, ordered: bool = False, **others: Any) -> ClassSample:
    """The same as ``read_classes``, for a dict of models or a single one."""
    named = name_whole_models(models)
    sample = read_classes(y_obs, {model_label(k): p for k, p in named.items()}, weights, ordered=ordered, **others)
    return ClassSample(sample.classes, sample.y, dict(zip(named, sample.tables.values(), strict=True)), sample.w)


def read_classes(
    y_obs: Any, tables: Mapping[str, Any], weights: Any, *, ordered: bool = False, **others: Any
) -> ClassSample:
    """The classes take their order from an ordered categorical ``y_obs``, or else from the first table's columns.

    With ``ordered`` that order matters, so it must not be in doubt.
    """
    by_row = {name: p for name, p in tables.items() if not isinstance(p, pd.Series)}
    check_aligned({"y_obs": y_obs, **by_row, "weights": weights, **others})
    y = as_feature(y_obs, "y_obs")
    if y.isna().any():
        raise ValueError(f"y_obs is missing in row {int(np.argmax(y.isna()))}; every row needs a class.")
    read = {name: _read_table(p, name, len(y)) for name, p in tables.items()}
    first = next(iter(read))
    classes = read[first][0]
    if isinstance(y.dtype, pd.CategoricalDtype) and y.dtype.ordered:
        ranked = [k for label in y.dtype.categories if (k := find_class(label, classes)) is not None]
        if len(ranked) == len(classes):
            classes, ordered = [classes[k] for k in ranked], False
    aligned: dict[Hashable, Floats] = {}
    for name, (labels, table) in read.items():
        columns = [k for label in classes if (k := find_class(label, labels)) is not None]
        if not len(columns) == len(labels) == len(classes):
            raise ValueError(f"{name} has the classes {labels}, but {first} has {classes}.")
        if ordered and columns != sorted(columns):
            raise ValueError(f"{name} orders the classes as {labels}, but {first} as {classes}. Give both one order.")
        aligned[name] = table[:, columns]
    return ClassSample(classes, _positions(y, classes, first), aligned, as_weights(weights, len(y)))


def find_class(label: Hashable, classes: list[Hashable]) -> int | None:
    """The label's position. A number also matches its text, since polars and CSV files name columns by text."""
    if label in classes:
        return classes.index(label)
    text = str(int(label) if isinstance(label, float) and label.is_integer() else label)
    return next((k for k, name in enumerate(classes) if str(name) == text), None)


def _positions(y: pd.Series, classes: list[Hashable], name: str) -> Ints:
    codes, found = pd.factorize(y)
    positions = []
    for code, label in enumerate(found.tolist()):
        if (position := find_class(label, classes)) is None:
            raise ValueError(
                f"y_obs is {label!r} in row {np.argmax(codes == code)}, but {name} has the classes {classes}. "
                "Pass a DataFrame whose columns are named after the classes."
            )
        positions.append(position)
    return np.array(positions, dtype=np.intp)[codes]


def _read_table(values: Any, name: str, n: int) -> tuple[list[Hashable], Floats]:
    table = as_table(values, name)
    is_flat = np.ndim(values) < 2
    if table.shape[1] < 2 or (is_flat and table.size == n and abs(table.sum() - 1) > ROUNDING):
        raise ValueError(f"{name} needs a column for each class, and at least two. For an event, pass 1 - p and p.")
    labels = list(values.index if isinstance(values, pd.Series) else getattr(values, "columns", range(table.shape[1])))
    if len(set(labels)) < len(labels):
        raise ValueError(f"{name} has two columns of the same name: {labels}.")
    if not is_flat:
        check_length(table, name, n)
    for label, column in zip(labels, table.T, strict=True):
        UNIT.check(column, f"{name} (class {label!r})", "a probability")
    totals = table.sum(axis=1)
    if (wrong := np.abs(totals - 1) > ROUNDING).any():
        raise ValueError(
            f"{name} sums to {totals[wrong][0]:.6g} in row {np.argmax(wrong)}, not to 1. "
            "Every class needs its column; if the probabilities were rounded, divide each row by its sum."
        )
    return labels, np.broadcast_to(table, (n, len(labels)))
