"""From a student's id to their variant of a case study."""

import hashlib
import numbers
import unicodedata

import numpy as np

from .._records import VARIANT, records


def variant_rng(student_id: str | int, case: int) -> np.random.Generator:
    """The same random numbers for one id on every machine. Capitals and spaces do not matter.

    >>> variant_rng("Student_01 ", 2).random() == variant_rng("student_01", 2).random()
    True
    """
    if student_id is Ellipsis:
        raise NotImplementedError
    if not isinstance(student_id, str | numbers.Integral) or not str(student_id).strip():
        raise ValueError(f'STUDENT_ID must be your id in quotes, such as "student_01", not {student_id!r}.')
    name = "".join(unicodedata.normalize("NFKC", str(student_id)).casefold().split())
    records[VARIANT] = name
    return np.random.default_rng([case, *hashlib.sha256(name.encode()).digest()])
