"""Hold an answer to the method that its task states."""

from __future__ import annotations

import sys
from collections.abc import Callable
from types import CodeType, FrameType, FunctionType
from typing import Any

from ._verdicts import that


def avoids(function: Callable[..., object], *names: str) -> None:
    """Fail if the function, or another from the same notebook that it calls, mentions one of these names.

    This holds a task to its method, such as "no numerical search". It stops a shortcut, not a determined cheat.
    """
    function = _own(function)
    mentioned, waiting = {function.__name__}, [function.__code__]
    while waiting:
        code = waiting.pop()
        waiting += [constant for constant in code.co_consts if isinstance(constant, CodeType)]
        for name in set(code.co_names) - mentioned:
            mentioned.add(name)
            called = function.__globals__.get(name)
            if isinstance(called, FunctionType) and called.__globals__ is function.__globals__:
                waiting.append(called.__code__)
    for name in names:
        that(name not in mentioned, f"This task is to be solved without '{name}'.")


def steps(function: Callable[..., object], *arguments: object) -> int:
    """How many lines of the notebook's code a call executes. Unlike a clock, this is the same on every machine.

    >>> def total(values):
    ...     result = 0
    ...     for value in values:
    ...         result += value
    ...     return result
    >>> steps(total, range(200)) - steps(total, range(100))
    200
    """
    notebook, count = _own(function).__globals__, 0

    def trace(frame: FrameType, event: str, _: object) -> Any:
        nonlocal count
        count += event == "line"
        return trace if frame.f_globals is notebook else None

    before = sys.gettrace()
    sys.settrace(trace)
    try:
        function(*arguments)
    finally:
        sys.settrace(before)
    return count


def _own(function: Any) -> FunctionType:
    function = getattr(function, "pyfunc", function)  # see through np.vectorize
    that(isinstance(function, FunctionType), "Write the function yourself, with def.")
    return function
