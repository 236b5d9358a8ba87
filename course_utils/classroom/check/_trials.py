"""Try an answer on many seeded inputs, and name the smallest on which it fails."""

from __future__ import annotations

import copy
import inspect
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from ._containers import in_order_of, items, numbers, parts
from ._values import ROUNDED, close, equal
from ._verdicts import CheckFailed, FailingInput

Inputs = Callable[[np.random.Generator, int], tuple[object, ...] | None]
_LONGEST = 600  # characters of one value


def agrees(
    function: Callable[..., object],
    model: Callable[..., object],
    inputs: Inputs,
    *,
    sizes: Iterable[int] = range(1, 13),
    repeats: int = 8,
    rtol: float = 1e-6,
    atol: float = 1e-9,
) -> None:
    """Fail unless the function returns what the model does, in any container. `holds` explains the inputs.

    >>> def spread(y): return y[-1] - y[0]
    >>> agrees(spread, np.ptp, lambda rng, size: (rng.integers(0, 9, size),))  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    course_utils.classroom.check._verdicts.FailingInput: spread(y=[..., ...]) gives -..., which is not right.
    """

    def is_the_models(result: object, *arguments: object) -> None:
        _compare(result, model(*arguments), rtol, atol)

    holds(function, is_the_models, inputs, sizes=sizes, repeats=repeats)


def holds(
    function: Callable[..., object],
    test: Callable[..., object],
    inputs: Inputs,
    *,
    sizes: Iterable[int] = range(1, 13),
    repeats: int = 8,
) -> None:
    """Fail if ``test(function(*arguments), *arguments)`` raises an error or returns something false other than None.

    ``inputs(rng, size)`` draws the arguments, ``repeats`` times for each size, or returns None to skip a draw. The
    message holds the shortest failing call of the smallest size and its result, and not the right result.

    >>> holds(np.median, lambda z, y: np.mean(y <= z) >= 0.5, lambda rng, size: (rng.integers(0, 9, size),))
    """
    tried = False
    for size in sorted(sizes):
        drawn = (inputs(np.random.default_rng([size, repeat]), size) for repeat in range(repeats))
        outcomes = [_failure(function, test, arguments) for arguments in drawn if arguments is not None]
        if failures := list(filter(None, outcomes)):
            raise FailingInput(min(failures, key=len))
        tried = tried or bool(outcomes)
    if not tried:
        raise ValueError("This check has drawn no input to try.")


def _failure(function: Callable[..., object], test: Callable[..., object], arguments: tuple[object, ...]) -> str:
    try:
        result = function(*copy.deepcopy(arguments))  # an answer may sort its input in place
    except NotImplementedError:
        raise
    except Exception as error:
        return f"{_call(function, arguments)} raises {type(error).__name__}: {error}"
    remark = ""
    try:
        verdict: Any = test(result, *copy.deepcopy(arguments))
        if verdict is None or np.all(verdict):
            return ""
    except (CheckFailed, TypeError, ValueError, LookupError) as error:  # a result of the wrong form can cause any
        remark = f" {ROUNDED}" if str(error).endswith(ROUNDED) else ""
    return f"{_call(function, arguments)} gives {_shown(result)}, which is not right.{remark}"


def _compare(result: object, expected: Any, rtol: float, atol: float) -> None:
    try:
        numbers(expected)
    except CheckFailed:  # words, or parts of unequal shapes
        if (wanted := items(expected)) is None:
            equal(result, expected, "The result")
            return
        for got, right in zip(parts(in_order_of(result, expected), len(wanted)), wanted, strict=True):
            _compare(got, right, rtol, atol)
    else:
        close(result, expected, "The result", rtol=rtol, atol=atol)


def _call(function: Callable[..., object], arguments: tuple[object, ...]) -> str:
    try:
        named = inspect.signature(function).bind(*arguments).arguments
        shown = [f"{name}={_shown(value)}" for name, value in named.items()]
    except (TypeError, ValueError):
        shown = list(map(_shown, arguments))
    return f"{getattr(function, '__name__', 'Your function')}({', '.join(shown)})"


def _shown(value: Any) -> str:
    """As one would type it."""
    if hasattr(value, "dist") and hasattr(value, "kwds"):  # a distribution of SciPy's
        given = [*map(_shown, value.args), *(f"{name}={_shown(item)}" for name, item in value.kwds.items())]
        text = f"stats.{value.dist.name}({', '.join(given)})"
    elif isinstance(value, Mapping) or hasattr(value, "columns"):
        text = "{" + ", ".join(f"{_shown(key)}: {_shown(item)}" for key, item in value.items()) + "}"
    elif hasattr(value, "tolist"):
        return _shown(value.tolist())
    elif isinstance(value, list | tuple):
        text = ("[{}]" if isinstance(value, list) else "({})").format(", ".join(map(_shown, value[:_LONGEST])))
    else:
        text = repr(float(f"{value:.10g}")) if isinstance(value, float) else getattr(value, "__name__", repr(value))
    return text if len(text) <= _LONGEST else f"{text[:_LONGEST]} …"
