"""A platform's table of grades, in terms that all platforms share."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from course_utils.files._spreadsheet import Spreadsheet, as_number

from ..handed_in._names import names_sheet
from ..handed_in._roster import Roster


@dataclass(frozen=True)
class Assignment:
    column: int
    title: str
    maximum: float
    decimal_sign: str
    comment_column: int | None = None

    @classmethod
    def out_of(cls, maximum: str, column: int, title: str, comment_column: int | None = None) -> "Assignment":
        decimal_sign = "," if re.search(r"[,\u066b]\d*\s*$", maximum) else "."
        return cls(column, title.strip(), as_number(maximum) or 0, decimal_sign, comment_column)


@dataclass(frozen=True)
class Gradebook:
    """``rows`` has the row's number for each student's id, and ``locked`` the ids whose grade cannot be changed."""

    table: Spreadsheet
    roster: Roster
    rows: dict[str, int]
    assignments: list[Assignment]
    delimiter: str  # that the platform reads
    locked: frozenset[str] = frozenset()
    remarks: tuple[str, ...] = ()

    def grade(self, student_id: str, assignment: Assignment) -> str:
        return self.table.rows[self.rows[student_id]][assignment.column].strip()

    def columns_of(self, sheets: Sequence[str]) -> dict[str, Assignment]:
        """The column for each sheet that has exactly one. A lone column that names no sheet takes any."""
        named = {sheet: [one for one in self.assignments if names_sheet(one.title, sheet)] for sheet in sheets}
        if len(self.assignments) == 1 and not any(named.values()):
            (lone,) = self.assignments
            # The number of a sheet whose master is not loaded, perhaps.
            number = re.search(r"(?i)\b(?:sheet|case(?:\W*study)?)\W*(\d+)", lone.title)
            return {
                sheet: lone for sheet in sheets if not number or int(number[1]) in map(int, re.findall(r"\d+", sheet))
            }
        return {sheet: found[0] for sheet, found in named.items() if len(found) == 1}

    def has_grades(self, assignment: Assignment) -> bool:
        return any(as_number(self.grade(student_id, assignment)) is not None for student_id in self.rows)


def rows_by_id(numbered: list[tuple[int, str]]) -> dict[str, int]:
    rows: dict[str, int] = {}
    for number, student_id in numbered:
        if rows.setdefault(student_id, number) != number:
            raise ValueError(f"rows {rows[student_id]} and {number} have the same id, {student_id}.")
    return rows
