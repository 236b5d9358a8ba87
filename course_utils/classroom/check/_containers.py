"""Take an answer out of whichever container the student has put it in."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Set
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._verdicts import CheckFailed


def numbers(answer: object, what: str = "Your answer") -> NDArray[np.float64]:
    """A number, list, tuple, Series, table, array or the values of a dict, as an array of floats.

    >>> numbers({"mean": 2, "variance": 0.5}).tolist()
    [2.0, 0.5]
    """
    insist_on_value(answer, what)
    try:
        return np.asarray(_unpacked(answer), dtype=float)
    except (TypeError, ValueError):
        kind = type(answer).__name__
        raise CheckFailed(f"{what} should be a number or an array of numbers, but it is a {kind}.") from None


def parts(answer: object, count: int, what: str = "Your answer") -> list[Any]:
    """The items of an answer that should have ``count`` of them, in their order.

    >>> parts({"weights": [0.2, 0.8], "score": 3}, 2)
    [[0.2, 0.8], 3]
    """
    insist_on_value(answer, what)
    found = items(answer)
    if found is None or len(found) != count:
        raise CheckFailed(f"{what} should have {count} parts, but it has {1 if found is None else len(found)}.")
    return found


def items(value: Any) -> list[Any] | None:
    """What an ordered container holds, which for a table is its columns. None for anything else."""
    if isinstance(value, str | bytes | Set) or not isinstance(value, Iterable) or getattr(value, "ndim", 1) == 0:
        return None
    return [item for _, item in value.items()] if hasattr(value, "items") else list(value)


def in_order_of(answer: Any, expected: Any) -> Any:
    """Where both label their items with the same words, the answer's items in the expected order."""
    if not all(hasattr(one, "keys") for one in (answer, expected)):
        return answer
    labels = list(expected.keys())
    if not all(isinstance(label, str) for label in labels) or sorted(answer.keys(), key=str) != sorted(labels):
        return answer
    return {label: answer[label] for label in labels} if isinstance(answer, Mapping) else answer[labels]


def insist_on_value(answer: object, what: str) -> None:
    if answer is Ellipsis:
        raise NotImplementedError
    if answer is None:
        raise CheckFailed(f"{what} is None. Does your function return its result?")


def _unpacked(value: Any) -> Any:
    if isinstance(value, str | bytes):
        raise TypeError
    if hasattr(value, "__array__") and (array := np.asarray(value)).dtype.kind in "biuf":
        return array
    found = items(np.asarray(value) if hasattr(value, "__array__") else value)
    return value if found is None else [_unpacked(item) for item in found]
