"""Enter a student's result in the class's ranking."""

from __future__ import annotations

from course_utils._inputs import Values

from .._records import LOSSES, records
from ._containers import numbers


def rank(losses: Values) -> None:
    """Hand the grader a score for each of some independent cases, which are the same for the whole class.

    ``course grade`` ranks the class by their mean, with its model confidence set. The last call on a sheet counts.

    >>> rank([0.4, 1.2, 0.1])
    """
    records[LOSSES] = numbers(losses).ravel().tolist()
