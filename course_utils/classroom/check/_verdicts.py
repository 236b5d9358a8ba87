"""How a check passes or fails."""

from __future__ import annotations

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr

import numpy as np
from numpy.typing import ArrayLike


class CheckFailed(AssertionError):
    """A check's verdict. A notebook shows its message alone, without a traceback."""

    def _render_traceback_(self) -> list[str]:
        return [f"✗ {self}"]


class FailingInput(CheckFailed):
    """Names an input and what the answer gave for it, and nothing else of a hidden check."""


@contextmanager
def task(name: str) -> Iterator[None]:
    """Run one task's checks. Warnings are silenced, since nbgrader gives nothing to a check that writes to stderr."""
    try:
        with warnings.catch_warnings(), redirect_stderr(io.StringIO()):
            warnings.simplefilter("ignore")
            yield
    except NotImplementedError:
        raise CheckFailed(f"{name}: not solved yet. Replace the line 'raise NotImplementedError()'.") from None
    except NameError as error:
        if error.name is None:
            raise
        advice = "If it is your answer, the task is not solved yet; otherwise run the cells above, or mend the name."
        raise CheckFailed(f"{name}: '{error.name}' is not defined. {advice}") from None
    except CheckFailed as failure:
        raise type(failure)(f"{name}: {failure}") from None
    print(f"✓ {name}: passed")


def that(condition: ArrayLike, message: str) -> None:
    """Fail with the message unless the condition holds everywhere."""
    if not np.all(condition):
        raise CheckFailed(message)
