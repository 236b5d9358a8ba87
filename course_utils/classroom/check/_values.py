"""Compare an answer with the right one, and say how it differs."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from course_utils._inputs import Values

from ._containers import in_order_of, insist_on_value, items, numbers
from ._verdicts import CheckFailed

ROUNDED = "It looks rounded: its digits are right, but there are too few. Keep them all."


def close(
    answer: object,
    expected: Values | Mapping[str, Values],
    what: str,
    *,
    rtol: float = 1e-6,
    atol: float = 1e-9,
    mistakes: Mapping[str, Values] | None = None,
) -> None:
    """Compare a number or an array with the right one, and do not give the right one away.

    ``what`` names the answer in the message. ``mistakes`` maps an explanation to the value that this mistake gives.
    """
    got, wanted = numbers(in_order_of(answer, expected), what), numbers(expected)

    def matches(value: Any) -> bool:
        return np.squeeze(got).shape == np.squeeze(value).shape and np.allclose(
            np.squeeze(got), np.squeeze(value), rtol=rtol, atol=atol
        )

    if matches(wanted):
        return
    verdict = f"{what} is {_show(got)}, which is not right."
    for explanation, value in (mistakes or {}).items():
        if matches(numbers(value)):
            raise CheckFailed(f"{verdict} {explanation}")
    if np.squeeze(got).shape != np.squeeze(wanted).shape:
        raise CheckFailed(f"{what} should be {_describe(wanted)}, but it is {_describe(got)}.")
    if np.isnan(got).any():
        raise CheckFailed(f"{verdict} Look for 0 / 0, the log of a negative number, or the mean of nothing.")
    if matches(-wanted):
        raise CheckFailed(f"{verdict} The sign is the wrong way round.")
    shape, got, wanted = np.squeeze(got).shape, got.ravel(), wanted.ravel()
    if _is_rounded(got, wanted):
        raise CheckFailed(f"{verdict} {ROUNDED}")
    first = int(np.argmin(np.isclose(got, wanted, rtol=rtol, atol=atol)))
    place = ", ".join(map(str, np.unravel_index(first, shape)))
    subject = "It" if got.size == 1 else f"Entry {place} (counting from 0)"
    raise CheckFailed(f"{verdict} {subject} is too {'high' if got[first] > wanted[first] else 'low'}.")


def equal(answer: object, expected: object, what: str, *, mistakes: Mapping[str, object] | None = None) -> None:
    """Compare a word, a truth value, or a list, set or dict of them. Case and outer spaces of words do not matter."""
    insist_on_value(answer, what)
    answer = in_order_of(answer, expected)
    if isinstance(expected, set) and (found := items(answer)) is not None:
        answer = set(map(_plain, found))
    elif isinstance(expected, Mapping) and hasattr(answer, "items"):
        answer = dict(answer.items())
    elif isinstance(answer, Mapping):
        answer = items(answer)
    if _plain(answer) != _plain(expected):
        known = [text for text, value in (mistakes or {}).items() if _plain(value) == _plain(answer)]
        shown = sorted(answer, key=str) if isinstance(answer, set) else answer
        raise CheckFailed(" ".join([f"{what} is {shown!r}, which is not right.", *known[:1]]))


def _is_rounded(got: np.ndarray, wanted: np.ndarray) -> bool:
    """To some number of decimals. A single digit that agrees is no sign of it, unless it is a late one."""
    for decimals in range(13 if got.any() else 0):
        if np.allclose(got, np.round(got, decimals), rtol=1e-14, atol=0):
            unit = 10.0**-decimals
            is_telling = decimals >= 2 or np.abs(got).max() >= 10 * unit
            return bool(is_telling and np.allclose(got, wanted, rtol=1e-12, atol=unit / 2))
    return False


def _plain(value: Any) -> Any:
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, str):
        return value.strip().casefold()
    if isinstance(value, Mapping):
        return {_plain(key): _plain(item) for key, item in value.items()}
    if isinstance(value, set):
        return {_plain(item) for item in value}
    return [_plain(item) for item in value] if isinstance(value, list | tuple) else value


def _show(values: np.ndarray) -> str:
    return np.array2string(np.squeeze(values), threshold=8, separator=", ", formatter={"float": "{:.6g}".format})


def _describe(values: np.ndarray) -> str:
    if values.size == 1:
        return "one number"
    return f"{values.size} numbers" if values.ndim == 1 else f"an array of shape {values.shape}"
