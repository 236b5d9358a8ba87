"""The checks that follow each task of a sheet. A failed check says what went wrong, and knows the likely mistakes.

>>> with task("Task 1"):
...     close(0.1 + 0.2, 0.3, "the sum")
✓ Task 1: passed
>>> close(2.0, 4.0, "best([1, 2, 9])", mistakes={"That is the median.": 2.0})
Traceback (most recent call last):
course_utils.classroom.check._verdicts.CheckFailed: best([1, 2, 9]) is 2, which is not right. That is the median.
"""

from ._containers import numbers, parts
from ._methods import avoids, steps
from ._ranking import rank
from ._trials import agrees, holds
from ._values import close, equal
from ._verdicts import CheckFailed, task, that

__all__ = [
    "CheckFailed",
    "agrees",
    "avoids",
    "close",
    "equal",
    "holds",
    "numbers",
    "parts",
    "rank",
    "steps",
    "task",
    "that",
]
