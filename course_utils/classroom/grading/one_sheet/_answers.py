"""Find out which sheet a student's notebook is, and where each of its cells belongs in the master.

An added cell runs after the cell above it, and in any case before the next answer. A moved answer runs at its place in
the master, and the copies or parts of one run in order. The check of a deleted answer still runs, since an added cell
may hold the answer.
"""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache

from course_utils.classroom.sheets._cells import MARKER, Cell
from course_utils.classroom.sheets._master import TEXT_STUB, Role, Sheet, SheetCell
from course_utils.classroom.sheets._regions import HIDDEN_TESTS, MARK_SCHEME, remove_regions

_INSTALL = re.compile(r"^([ \t]*)[%!].*\b(?:pip3?|conda|mamba)\b.*\b(?:un)?install\b.*$", re.MULTILINE)


class UnknownSheetError(ValueError):
    """A notebook is none of the sheets."""


@dataclass(frozen=True)
class StudentCode:
    source: str
    number: int  # of the cell in the student's notebook, counted from 1
    is_answer: bool


@dataclass
class Submission:
    """A student's work, filed under positions in the master. Code at -1 runs before the master's first cell."""

    sheet: Sheet
    code: dict[int, list[StudentCode]] = field(default_factory=lambda: defaultdict(list))
    text: dict[int, list[str]] = field(default_factory=lambda: defaultdict(list))
    notes: list[str] = field(default_factory=list)
    # For each answer, the cells near it that the student has filled, changed or added, counted from 0.
    own_cells: dict[int, list[int]] = field(default_factory=lambda: defaultdict(list))

    def code_answer(self, position: int) -> str:
        """The code in this answer cell, its copies and the cells added next to it."""
        is_beside_text = position > 0 and self.sheet.cells[position - 1].role is Role.TEXT
        cells = [*(self.code[position - 1] if is_beside_text else []), *self.code[position]]
        return "\n\n".join(MARKER.sub("", cell.source).strip("\n") for cell in cells)

    def is_answered(self, position: int) -> bool:
        blank = self.sheet.cells[position]
        if blank.type != "code":
            return bool(self.written_answer(position))
        return _without_comments(self.code_answer(position)) not in ("", _without_comments(blank.visible))

    def written_answer(self, position: int) -> str:
        """What the student wrote in this answer cell, its copies and the text cells added next to it."""
        blank = _squeezed(self.sheet.cells[position].visible)
        parts = [remove_regions(MARKER.sub("", part), {HIDDEN_TESTS, MARK_SCHEME}) for part in self.text[position]]
        answers = [part.replace(TEXT_STUB, "").strip() for part in parts if _squeezed(part) != blank]
        return "\n\n".join(dict.fromkeys(answers)).strip()


def recognise(cells: Sequence[Cell], sheets: Sequence[Sheet]) -> Sheet:
    """Of the sheets whose tasks the notebook holds, that which shares the most answer ids, and then cells, with it."""
    claimed = len({cell.names[0] for cell in cells if cell.is_answer and cell.names})
    ids = {name for cell in cells for name in cell.names}
    candidates: dict[tuple[int, int], list[Sheet]] = defaultdict(list)
    for sheet in sheets:
        shared = set(_positions(cells, sheet)) - {None}
        tasks = sum(task.answer in shared or task.check in shared for task in sheet.tasks)
        if 2 * tasks >= (claimed or len(sheet.tasks)):
            candidates[sum(sheet.cells[task.answer].name in ids for task in sheet.tasks), len(shared)].append(sheet)
    if not candidates:
        raise UnknownSheetError("The notebook is none of the sheets: it holds too few of their answer and check cells.")
    best = candidates[max(candidates)]
    if len(best) > 1:
        raise UnknownSheetError(f"The notebook fits {' and '.join(sheet.name for sheet in best)} equally well.")
    return best[0]


def take_work(cells: Sequence[Cell], sheet: Sheet) -> Submission:
    """Sort the student's answers and added cells into the order of the master."""
    submission = Submission(sheet)
    positions = _positions(cells, sheet)
    answers = {position for position, cell in enumerate(sheet.cells) if cell.role is Role.ANSWER}
    written = {task.answer for task in sheet.tasks if task.check is None}
    above = -1
    for index, (cell, position) in enumerate(zip(cells, positions, strict=True)):
        if position is not None:
            above = position
            _take_known_cell(submission, cell, index + 1, position)
        elif cell.type == "code":
            # An added cell stays below the cell it follows, but runs before the next answer even if that was moved.
            next_answer = next((later for later in positions[index:] if later in answers), above)
            _take_code(submission, cell, index + 1, min(above, next_answer), is_answer=False)
        elif beside := written & {above, above + 1}:
            submission.text[min(beside)].append(cell.source)
        if position is None or position in answers or _is_changed(cell, sheet.cells[position]):
            submission.own_cells[_nearest_answer(sheet, above)].append(index)
    for position in sorted(answers):
        name, copies = sheet.cells[position].name, positions.count(position)
        if copies == 0 and not submission.text[position]:
            submission.notes.append(f"The answer cell of {name} was not found.")
        elif copies > 1:
            rule = "All copies are passed on for marking" if position in written else "The last copy counts"
            submission.notes.append(f"The answer cell of {name} is there {copies} times. {rule}.")
    return submission


def _nearest_answer(sheet: Sheet, position: int) -> int:
    """The answer of the task in which this position lies. A task runs down to its answer or its check."""
    ahead = [task for task in sheet.tasks if position <= (task.check or task.answer)]
    return (ahead[0] if ahead else sheet.tasks[-1]).answer


def _is_changed(cell: Cell, original: SheetCell) -> bool:
    return _squeezed(cell.source) not in (_squeezed(original.visible), _squeezed(original.source))


def _take_known_cell(submission: Submission, cell: Cell, number: int, position: int) -> None:
    original = submission.sheet.cells[position]
    changed = _is_changed(cell, original)
    if original.role is Role.ANSWER:
        submission.text[position].append(cell.source)
        if original.type == cell.type == "code":
            _take_code(submission, cell, number, position, is_answer=True)
        elif original.type == "code":
            submission.notes.append(f"The answer cell of {original.name} is no longer a code cell, so it was not run.")
    elif original.role is Role.CHECK and changed:
        submission.notes.append(f"The check {original.name} differs from the teacher's, which was used instead.")
    elif original.role is not Role.CHECK and changed and cell.type == "code":
        # Imports added to given code are kept. The teacher's version runs afterwards, and so has the last word.
        _take_code(submission, cell, number, position - 1, is_answer=False)


def _take_code(submission: Submission, cell: Cell, number: int, position: int, *, is_answer: bool) -> None:
    source, installs = _INSTALL.subn(r"\1pass", cell.source)
    if installs:
        submission.notes.append(f"Cell {number} installs or removes packages. That line was skipped.")
    if source.strip():
        submission.code[position].append(StudentCode(source, number, is_answer))


def _positions(cells: Sequence[Cell], sheet: Sheet) -> list[int | None]:
    """For each cell, its position in the master, known by an id or else by its text; None for an added cell."""
    by_name = {cell.name: position for position, cell in enumerate(sheet.cells)}
    by_text: dict[str, list[int]] = defaultdict(list)
    for position, original in enumerate(sheet.cells):
        # Blank answer cells look alike, so their text does not tell them apart.
        for text in {original.source} if original.role is Role.ANSWER else {original.source, original.visible}:
            by_text[_squeezed(text)].append(position)
    by_text.pop("", None)

    positions: list[int | None] = []
    above = -1
    for cell in cells:
        found = [by_name[name] for name in cell.names if name in by_name][:1] or by_text[_squeezed(cell.source)]
        if found:
            above = next((position for position in found if position > above), found[0])
        positions.append(above if found else None)

    # A task's text or check may have been revised since the sheet was handed out. It is still no part of an answer.
    revised = ((at, one) for at, one in enumerate(sheet.cells) if one.role in (Role.TEXT, Role.CHECK))
    missing = {_title(one.type, one.visible): at for at, one in revised if at not in positions}
    missing.pop("", None)
    return [
        missing.pop(_title(cell.type, cell.source), None) if position is None else position
        for cell, position in zip(cells, positions, strict=True)
    ]


def _title(cell_type: str, source: str) -> str:
    """A text's heading, or the name that a check gives its task."""
    found = re.search(r"(?m)^with check\.task\(.*" if cell_type == "code" else r"^#.*", source)
    return _squeezed(found[0]) if found else ""


@lru_cache(maxsize=4096)  # every notebook is compared with every cell of every master
def _squeezed(source: str) -> str:
    return "".join(source.split())


def _without_comments(code: str) -> str:
    return _squeezed(re.sub(r"(?m)^[ \t]*#.*$", "", code))
