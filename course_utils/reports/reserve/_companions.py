"""The premium and the incurred claims: found by name beside the payments, or where the user says they are.

Those that are unreadable, ambiguous or on other cells, and incurred claims that equal the payments, are an error if a
flag names them, and are otherwise left out. Incurred claims below the payments, or over three times them in the last
developments, are used only if a flag names them, and then with a warning.
"""

import warnings
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from course_utils.files import read_incurred, read_premium, read_triangle
from course_utils.files._messages import as_flags
from course_utils.files._opening import NotInFileError
from course_utils.reserving import Triangle

from .._document import Document
from .._job import Job
from .._text import as_code, literal, name, number

WORDS = {"premium": "the premium", "incurred": "the incurred claims"}
_READERS: dict[str, Any] = {reader.__name__: reader for reader in (read_premium, read_incurred, read_triangle)}
_SHARED = ("encoding", "separator", "decimal", "dayfirst")
_AXES = {"premium": ("origin",), "incurred": ("origin", "development", "layout")}

#: A reader's name, its options, and what it gave.
Reading = tuple[str, dict[str, Any], Any]


@dataclass(frozen=True)
class Request:
    """What the flags say of the "premium" or the "incurred" claims. Without a ``file`` they are beside the payments."""

    role: str
    file: Path | None = None
    options: Mapping[str, Any] = field(default_factory=dict)  # column, sheet, header_row, cumulative

    @property
    def is_search(self) -> bool:
        return self.file is None and not self.options

    @property
    def flags(self) -> dict[str, str]:
        """The flag behind each keyword that a reader's message may name."""
        flag = f"--{self.role}"
        column = f"{flag}-column" if self.file else flag
        kinds = {"cumulative=True": f"{flag}-cumulative", "cumulative=False": f"{flag}-incremental"}
        return {"column": column, "paid": column, "sheet": f"{flag}-sheet", "header_row": f"{flag}-header-row", **kinds}


@dataclass(frozen=True)
class Companion:
    """The call that reads what was requested, or no ``reader`` and perhaps a ``doubt`` that says why."""

    request: Request
    reader: str = ""
    options: Mapping[str, Any] = field(default_factory=dict)
    doubt: str = ""

    def read(self, doc: Document, job: Job) -> None:
        role, copy = self.request.role, job.copies[self.request.file or job.file]
        arguments = [as_code(copy), *(f"{key}={as_code(value)}" for key, value in self.options.items())]
        call = f"cu.{self.reader}({', '.join(arguments)}"
        call += ", origins=triangle.origins)" if role == "premium" else ").past()"
        doc.read_more(copy, WORDS[role], self.request.flags, f"{role} = {call}")

    def source(self) -> str:
        """Where it was read, in words."""
        request = self.request
        if request.is_search:
            return f"found by name in the file; `--no-{request.role}` does without"
        places = [request.options.get("column"), request.options.get("sheet"), request.file and request.file.name]
        return f"from {' in '.join(name(place) for place in places if place) or 'the file'}"


def find(request: Request, job: Job, paid: Triangle) -> Companion:
    """What was asked for must be readable. What was only searched for is left out, with the reason, if it is not."""
    role = request.role
    try:
        reader, options, value = _first_reading(request, job, paid)
        doubt = _doubt(value.past(), paid.past(), request.is_search) if role == "incurred" else ""
    except ValueError as error:
        reason = as_flags(str(error), request.flags)
        if not request.is_search:
            raise ValueError(f"Cannot use {WORDS[role]}. {reason}{_hint(request, error)}") from error
        if isinstance(error, NotInFileError):
            return Companion(request)
        reason = literal(reason.removeprefix(f"{job.file}: "))
        return Companion(request, doubt=f"**Not used:** what the file seems to hold as {WORDS[role]}. {reason}")
    return Companion(request, reader, options, doubt and f"**Check the input:** {doubt}")


def _hint(request: Request, error: ValueError) -> str:
    if request.file is None and "column" in request.options and isinstance(error, NotInFileError):
        return " There is no file of that name either."
    if "origin=" in str(error) or "development=" in str(error):
        return " That flag holds for the payments too, so it is safer to head the columns origin and development."
    return ""


def _first_reading(request: Request, job: Job, paid: Triangle) -> Reading:
    """The payments' own sheet goes first. Incurred claims whose place the user has given need no name."""
    role, reading = request.role, job.reading
    shared = _SHARED if role == "premium" else ("cumulative", "diagonals", *_SHARED)
    options = {key: reading[key] for key in shared if key in reading} | dict(request.options)
    if request.file is None and "sheet" in reading and "sheet" not in options:
        with suppress(NotInFileError):
            return _read(f"read_{role}", options | {"sheet": reading["sheet"]}, request, job, paid)
    try:
        return _read(f"read_{role}", options, request, job, paid)
    except NotInFileError:
        if role == "premium" or "column" in options or not (request.file or options.keys() & {"sheet", "header_row"}):
            raise
    return _read("read_triangle", options, request, job, paid)


def _read(reader: str, options: dict[str, Any], request: Request, job: Job, paid: Triangle) -> Reading:
    """With the payments' names for the axes, or else without: another sheet or file may have its own."""
    axes = {key: job.reading[key] for key in _AXES[request.role] if key in job.reading}
    origins = {"origins": paid.origins} if request.role == "premium" else {}
    errors = []
    for attempt in [options | axes, options] if axes else [options]:
        try:
            with warnings.catch_warnings(action="ignore", category=UserWarning):  # the document will report them
                return reader, attempt, _READERS[reader](request.file or job.file, **attempt, **origins)
        except ValueError as error:
            errors.append(error)
    raise errors[-1 if request.file else 0]


def _doubt(incurred: Triangle, paid: Triangle, is_search: bool) -> str:
    """What is odd about incurred claims, which get most of the weight. It is an error if they cannot be used."""
    extents = [
        f"origins {one.origins[0]} to {one.origins[-1]}, {one.shape[1]} developments and {one.diagonals} diagonals"
        for one in (incurred, paid)
    ]
    if extents[0] != extents[1] or not incurred.origins.equals(paid.origins):
        raise ValueError(f"They have {extents[0]}, but the payments have {extents[1]}. Give both the same cells.")
    totals = np.array([one.cumulative().to_numpy() for one in (incurred, paid)])
    totals[:, np.isnan(totals).any(axis=0)] = 0
    if np.array_equal(*totals):
        raise ValueError("They are the same as the payments. Incurred claims are payments plus case reserves.")
    owed, settled = totals[0].sum(), totals[1].sum()
    last_owed, last_settled = totals[:, :, totals.shape[2] * 2 // 3 :].sum(axis=(1, 2))
    if owed < settled or last_owed < 0.8 * last_settled:
        doubt = (
            "the incurred claims lie below the payments. Unless recoveries are expected, they may be the case reserves "
            "alone, or a count. If they are increments, say `--incurred-incremental`."
        )
    elif last_owed > 3 * last_settled > 0 and paid.shape[1] > 3:
        doubt = (
            f"the incurred claims are still {number(last_owed / last_settled)} times the payments in the last "
            "developments. Are both in one unit? If they are running totals, say `--incurred-cumulative`."
        )
    else:
        return ""
    if is_search:
        doubt = doubt[0].upper() + doubt[1:].replace("`", "")
        raise ValueError(f"{doubt} To use them as they are, give their name to --incurred.")
    return doubt
