"""Turn what users pass into checked float arrays, or say what is wrong with it."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any, Literal, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from ._digits import all_digits

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Seed = int | np.random.Generator | None
#: A number a row: a list, a NumPy array, or a pandas or polars column. One number may stand for every row.
Values: TypeAlias = ArrayLike
#: A value of any type a row, such as a category, a date or an id.
Labels: TypeAlias = ArrayLike | Sequence[Hashable]
#: Predictions by model: a dict, a table with a column a model, or one model's values.
Models: TypeAlias = Mapping[Any, Values] | pd.DataFrame | Values
#: Where a variance comes from: each test's own rows, as in the papers, or a function that is fitted to all rows.
Method: TypeAlias = Literal["sample", "pooled"]


@dataclass(frozen=True)
class Domain:
    """An interval of valid values."""

    low: float = -np.inf
    high: float = np.inf
    closed: bool = False

    def __str__(self) -> str:
        left = "[" if self.closed and np.isfinite(self.low) else "("
        right = "]" if self.closed and np.isfinite(self.high) else ")"
        return f"{left}{all_digits(self.low)}, {all_digits(self.high)}{right}"

    def contains(self, values: Floats) -> NDArray[np.bool_]:
        if self.closed:
            return (self.low <= values) & (values <= self.high)
        return (self.low < values) & (values < self.high)

    def check(self, values: Floats, name: str, owner: object) -> None:
        """Raise a ValueError that names the first value outside the interval."""
        inside = self.contains(values)
        if not inside.all():
            row = int(np.argmin(inside))
            raise ValueError(f"{name} is {all_digits(values[row])} in row {row}, outside the domain {self} of {owner}.")


REALS = Domain()
POSITIVE = Domain(0)
NON_NEGATIVE = Domain(0, closed=True)
UNIT = Domain(0, 1, closed=True)


def check_number(value: Any, name: str, domain: Domain = REALS) -> None:
    """Insist on one real number in the domain."""
    if isinstance(value, bool) or not isinstance(value, Real) or not domain.contains(np.array(value, dtype=float)):
        raise ValueError(f"{name} must be a number in {domain}, not {value!r}.")


def check_level(value: Any, name: str = "level") -> None:
    check_number(value, name, Domain(0, 1))


def check_count(value: Any, name: str, minimum: int = 0) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < minimum:
        raise ValueError(f"{name} must be a whole number of at least {minimum}, not {value!r}.")


def check_choice(value: Any, name: str, choices: tuple[str, ...]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}.")


def check_method(method: Any) -> None:
    check_choice(method, "method", ("sample", "pooled"))


def as_array(values: Any, name: str) -> NDArray[Any]:
    """An array of any type, in which masked entries count as missing."""
    if isinstance(values, np.ma.MaskedArray):
        return np.where(np.ma.getmaskarray(values), np.array(None), values.data)
    try:
        return np.asarray(values)
    except ValueError as error:
        raise ValueError(f"{name} has rows of different lengths.") from error


def as_column(values: Any, name: str) -> NDArray[Any]:
    """One value a row, of any type."""
    array = np.atleast_1d(as_array(values, name))
    if array.ndim == 2 and array.shape[1] == 1:
        array = array[:, 0]
    if array.ndim != 1:
        raise ValueError(f"{name} must hold one value a row, but has shape {array.shape}.")
    if array.size == 0:
        raise ValueError(f"{name} is empty.")
    return array


def as_floats(values: Any, name: str, *, allow: float | None = None) -> Floats:
    """One finite number a row. ``allow`` is an infinity that may occur too."""
    array = as_column(values, name)
    if array.dtype.kind not in "biuf":
        array = np.where(pd.isna(array), np.nan, array) if array.dtype.kind == "O" else array
        for row, value in enumerate(array):
            if array.dtype.kind != "O" or isinstance(value, str | bytes | complex) or not hasattr(value, "__float__"):
                raise ValueError(f"{name} must hold numbers, but row {row} is {str(value)!r}.")
    floats = array.astype(np.float64, copy=False)
    finite = np.isfinite(floats) if allow is None else np.isfinite(floats) | (floats == allow)
    if not finite.all():
        row = int(np.argmin(finite))
        fault = "missing" if np.isnan(floats[row]) else "infinite"
        raise ValueError(f"{name} is {fault} in row {row}; every row needs a finite number.")
    return floats


def check_length(array: NDArray[Any], name: str, n: int, other: str = "y_obs") -> None:
    if len(array) != n:
        raise ValueError(f"Lengths differ: {name} has {len(array)} rows, but {other} has {n}.")


def is_scalar(values: Any) -> bool:
    return np.isscalar(values) or getattr(values, "ndim", None) == 0


def as_rows(values: Any, name: str, n: int, *, allow: float | None = None) -> Floats:
    """``n`` finite numbers. A single number stands for every row."""
    array = as_floats(values, name, allow=allow)
    if is_scalar(values):
        return np.full(n, array[0])
    check_length(array, name, n)
    return array


def as_weights(weights: Any, n: int) -> Floats:
    """Case weights, scaled so that the largest is 1."""
    if weights is None:
        return np.ones(n)
    w = as_rows(weights, "weights", n)
    NON_NEGATIVE.check(w, "weights", "case weights")
    if not w.any():
        raise ValueError("weights are all zero; at least one row must count.")
    return w / w.max()


def check_aligned(inputs: Mapping[str, Any]) -> None:
    """Refuse pandas inputs of one length whose indexes differ: their rows would be matched by position."""
    indexes = [
        (name, part.index)
        for name, value in inputs.items()
        for part in (value if isinstance(value, tuple) and len(value) == 2 else [value])
        if isinstance(part, pd.Series | pd.DataFrame)
    ]
    for name, index in indexes[1:]:
        first_name, first = indexes[0]
        if len(index) == len(first) and not index.equals(first) and not index.astype(object).equals(first):
            raise ValueError(
                f"The pandas indexes of {first_name} and {name} differ, so their rows may not belong together. "
                "Align them, or pass .to_numpy() to match rows by position."
            )


def read_observations(y_obs: Any, weights: Any, others: Mapping[str, Any]) -> tuple[Floats, Floats]:
    """Observations and case weights, after checking that they line up with the ``others``."""
    check_aligned({"y_obs": y_obs, **others, "weights": weights})
    y = as_floats(y_obs, "y_obs")
    return y, as_weights(weights, len(y))


def name_models(models: Any) -> dict[Hashable, Any]:
    """Predictions by model name, from a dict, a table with a column a model, or one array."""
    if isinstance(models, Mapping):
        named = dict(models)
    elif hasattr(models, "columns"):
        names = list(models.columns)
        if len(set(names)) < len(names):
            raise ValueError(f"models has two columns of the same name: {names}.")
        named = {name: models[name] for name in names}
    elif isinstance(models, np.ndarray) and models.ndim == 2:
        named = {f"model {j + 1}": column for j, column in enumerate(models.T)}
    else:
        named = {getattr(models, "name", None) or "model": models}
    if not named:
        raise ValueError("models is empty.")
    return named


def name_whole_models(models: Any) -> dict[Hashable, Any]:
    """The same where one model may be a table, as of classes or members, so that only a dict holds several."""
    return name_models(models if isinstance(models, Mapping) else {"model": models})


def model_label(name: Hashable) -> str:
    """How an error message refers to one of several models."""
    return f"models[{name!r}]"


def read_models(y_obs: Any, models: Any, weights: Any) -> tuple[Floats, dict[Hashable, Floats], Floats]:
    """Observations, point predictions by model name, and case weights."""
    named = name_models(models)
    y, w = read_observations(y_obs, weights, {model_label(name): z for name, z in named.items()})
    return y, {name: as_rows(z, model_label(name), len(y)) for name, z in named.items()}, w


def read_sample(y_obs: Any, y_pred: Any, weights: Any) -> tuple[Floats, Floats, Floats]:
    """Observations, one model's point predictions, and case weights."""
    y, w = read_observations(y_obs, weights, {"y_pred": y_pred})
    return y, as_rows(y_pred, "y_pred", len(y)), w


def as_pairs(values: Any, name: str, n: int, parts: tuple[str, ...], *, unbounded: bool = False) -> Floats:
    """An (n, 2) array from a tuple of two columns, a table of two columns, or one pair for every row.

    If ``unbounded``, the first may be minus infinity and the second infinity.
    """
    labels = list(values.index if isinstance(values, pd.Series) else getattr(values, "columns", []))
    if set(labels) == set(parts):
        columns = [values[part] for part in parts]
    elif isinstance(values, tuple):
        columns = list(values)
    else:
        columns = list(np.atleast_1d(as_array(values, name)).T)
    if len(columns) != 2:
        raise ValueError(f"{name} must hold pairs ({', '.join(parts)}): a tuple of two columns, or an (n, 2) table.")
    ends = (-np.inf, np.inf) if unbounded else (None, None)
    return np.column_stack([as_rows(columns[k], f"{name} ({parts[k]})", n, allow=ends[k]) for k in range(2)])
