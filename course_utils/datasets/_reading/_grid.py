"""A file's cells as text, each of which knows its place in the file."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..._inputs import Ints

#: Truth values for cells, rows or columns. NumPy's annotations lose track of them in ``any(axis=1)``.
Mask = Any
#: A pyarrow array of strings. Its regular expressions are RE2's, and run on a million cells in a blink.
Texts = Any

_PADDING = " \t\r\n\u00a0\u2007\u2009\u202f\u3000\u200b\u200e\u200f\ufeff"


@dataclass(frozen=True)
class Grid:
    """Columns of trimmed text, with "" for an empty cell.

    - ``lines``, ``places``: each row's line and each column's place in the file, counted from 1.
    - ``stored``: the cells that the file holds as numbers. Their text is Python's, whatever the locale.
    - ``lengths``: how many cells each line of a text file has, empty ones too.
    - ``notes``: what the user should be told about the reading. All parts of a grid share this list.
    """

    columns: list[Texts]
    lines: Ints
    places: Ints
    stored: Mask
    lengths: Ints
    separator: str = ""
    sheet: str = ""
    ends_abruptly: bool = False
    notes: list[str] = field(default_factory=list)

    @classmethod
    def from_columns(cls, columns: list[Texts], lines: Ints, stored: Mask, lengths: Ints, **source: Any) -> Self:
        """Trim the cells, and leave out the empty rows and columns."""
        trimmed = [pc.utf8_trim(column, _PADDING) for column in columns]
        grid = cls(trimmed, lines, np.arange(1, len(columns) + 1), stored, lengths, **source)
        if not grid.filled.any():
            raise ValueError("It is empty.")
        return grid.take(grid.filled.any(axis=1)).select(grid.filled.any(axis=0))

    def __len__(self) -> int:
        return len(self.lines)

    @cached_property
    def filled(self) -> Mask:
        return np.array([as_mask(pc.not_equal(column, "")) for column in self.columns]).T

    def take(self, rows: Any) -> Self:
        """The rows that a slice, a mask or a list of positions picks."""
        positions = np.arange(len(self))[rows]
        if len(positions) and (np.diff(positions) == 1).all():
            columns = [column.slice(positions[0], len(positions)) for column in self.columns]
        else:
            columns = [column.take(positions) for column in self.columns]
        return replace(
            self, columns=columns, lines=self.lines[rows], stored=self.stored[rows], lengths=self.lengths[rows]
        )

    def select(self, columns: Any) -> Self:
        """The columns that a mask or a list of positions picks."""
        kept = [self.columns[position] for position in np.arange(len(self.columns))[columns]]
        return replace(self, columns=kept, places=self.places[columns], stored=self.stored[:, columns])

    def row(self, row: int) -> list[str]:
        return [column[row].as_py() for column in self.columns]

    def matching(self, pattern: str) -> Mask:
        """The cells that match a pattern as a whole."""
        return np.array([matches(column, pattern) for column in self.columns]).T

    def find_line(self, header_row: int) -> int:
        """The position of the row that the user named."""
        if header_row not in self.lines:
            state = "empty" if header_row < self.lines[-1] else "beyond the end"
            raise ValueError(f"header_row={header_row} is {state}. Rows count from 1, empty ones too.")
        return int(np.searchsorted(self.lines, header_row))

    def line(self, row: int) -> str:
        """A row's name for a message."""
        return f"{'line' if self.separator else 'row'} {self.lines[row]}"

    def cell(self, row: int, column: int) -> str:
        """A cell's value and place for a message."""
        place = int(self.places[column])
        where = f"cell {_letters(place)}{self.lines[row]}" if self.sheet else f"{self.line(row)}, column {place}"
        return f"{shorten(self.columns[column][row].as_py())!r} ({where})"


def as_mask(flags: Any) -> Mask:
    return flags.to_numpy(zero_copy_only=False)


def matches(texts: Texts, pattern: str) -> Mask:
    """The texts that match a pattern as a whole."""
    return as_mask(pc.match_substring_regex(texts, f"^(?:{pattern})$"))


def as_texts(values: Any) -> Texts:
    return pa.array(values, pa.string())


def first(mask: Mask) -> int:
    return int(np.argmax(mask))


def shorten(text: str) -> str:
    return text if len(text) <= 60 else text[:59] + "…"


def _letters(place: int) -> str:
    return _letters((place - 1) // 26) + chr(ord("A") + (place - 1) % 26) if place else ""
