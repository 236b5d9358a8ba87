"""The teacher's CSV files. New columns are only ever added at the end."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import chain
from pathlib import Path

from course_utils.files._spreadsheet import as_cell, write_spreadsheet

from ..handed_in._hand_in import HandIn
from ..marks._marked_work import ClassResults, MarkedWork
from ..marks._marks_file import MARKS
from ..marks._variants import Place

COLUMNS = {
    "grades.csv": [
        *("student", "sheet", "status", "points", "max_points", "manual_max_points", "file", "notes"),
        *("manual_points", "total_points", "total_max_points", "to_mark", "late", "email", "platform_id"),
        *("group", "days_late", "late_penalty"),
    ],
    "tasks.csv": [
        *("student", "sheet", "task", "kind", "status", "points", "max_points", "title", "message", "answer"),
        "comment",
    ],
    "files.csv": ["file", "student", "sheet", "status", "reason"],
    "ranking.csv": ["sheet", "rank", "student", "score", "pvalue", "in_confidence_set"],
    "gradebook-report.csv": ["student", "gradebook_name", "column", "status", "grade", "note"],
}
_MESSAGES = {
    "marked": "Marked by a person.",
    "changed": "The answer has changed since it was marked.",
    "to_mark": "To be marked by a person.",
    "unanswered": "Not answered yet.",
}

Row = dict[str, str | float | None]


def prepare_tables(out: Path) -> None:
    """Raise OSError now, and not after all the grading, if a table cannot be written. Excel locks an open file."""
    out.mkdir(parents=True, exist_ok=True)
    for name in (*COLUMNS, MARKS, "gradebook.csv"):
        if (out / name).exists():
            (out / name).open("a").close()


def write_tables(out: Path, results: ClassResults) -> None:
    students = results.by_student
    write_table(out / "grades.csv", (row for student in students for row in _grade_rows(student, results)))
    works = ((student, work) for student in students for work in results.counted(student))
    write_table(out / "tasks.csv", (row for student, work in works for row in _task_rows(student, work)))
    write_table(out / "files.csv", (_file_row(hand_in) | {"reason": hand_in.reason} for hand_in in results.hand_ins))


def write_ranking(path: Path, rankings: dict[str, list[Place]]) -> None:
    """No table is kept if there is nothing to rank."""
    if not rankings:
        path.unlink(missing_ok=True)
        return
    rows: Iterable[Row] = (
        {
            "sheet": sheet,
            "rank": place.rank,
            "student": place.work.hand_in.author,
            "score": round(place.score, 6),
            "pvalue": round(place.pvalue, 3),
            "in_confidence_set": "yes" if place.is_included else "no",
        }
        for sheet, places in rankings.items()
        for place in places
    )
    write_table(path, rows)


def write_table(path: Path, rows: Iterable[Mapping[str, str | float | None]]) -> None:
    columns = COLUMNS[path.name]
    write_spreadsheet(path, chain([columns], ([as_cell(row.get(name)) for name in columns] for row in rows)))


def _file_row(hand_in: HandIn) -> Row:
    sheet = hand_in.sheet.name if hand_in.sheet else ""
    return {"student": hand_in.author, "sheet": sheet, "status": hand_in.status, "file": hand_in.label}


def _grade_rows(student: str, results: ClassResults) -> Iterator[Row]:
    """A row for each sheet and each damaged notebook, and at least one. What was not graded has no points, not 0."""
    own, works = results.by_student[student], {work.hand_in: work for work in results.counted(student)}
    shown = [hand_in for hand_in in own if hand_in in works or hand_in.status in ("unreadable", "error")]
    shown = shown or [hand_in for hand_in in own if hand_in.status == "unrecognised"]
    if not shown:
        yield {"student": student, "status": "absent", "notes": "No notebook was handed in."}
    for hand_in in shown:
        member, owner = hand_in.member(student), hand_in.owner
        beaten = [one.label for one in own if one.result and one.sheet is hand_in.sheet and one is not hand_in]
        notes = [
            hand_in.reason,
            *hand_in.notes,
            *(f"{label} has no more points, and does not count." for label in beaten),
        ]
        yield {
            **_file_row(hand_in),
            **(_points(works[hand_in]) if hand_in in works else {}),
            "student": student,
            "notes": " ".join([*notes, *hand_in.private_notes]).strip(),
            "late": "yes" if hand_in.late else "",
            "email": member.student.email,
            "platform_id": (member.row.id if member.row else "") if hand_in.is_group_work else owner.id,
            "group": hand_in.author if hand_in.is_group_work else "",
            "days_late": hand_in.days_late and round(hand_in.days_late, 4),
        }


def _points(work: MarkedWork) -> Row:
    return {
        "points": work.automatic_points,
        "max_points": work.result.max_points,
        "manual_max_points": work.manual_max_points,
        "manual_points": None if work.to_mark else work.manual_points,
        "total_points": None if work.to_mark else work.points,
        "total_max_points": work.max_points,
        "to_mark": work.to_mark,
        "late_penalty": work.late_penalty or None,
    }


def _task_rows(student: str, work: MarkedWork) -> Iterator[Row]:
    for mark in sorted(work.marks, key=lambda mark: not mark.automatic):
        yield {
            "student": student,
            "sheet": work.sheet.name,
            "task": mark.task.id,
            "kind": "automatic" if mark.automatic else "manual",
            "status": mark.status,
            "points": mark.earned if mark.automatic or mark.status == "marked" else None,
            "max_points": mark.task.points,
            "title": mark.task.title,
            "message": _MESSAGES.get(mark.status) or (mark.automatic.message if mark.automatic else ""),
            "answer": "" if mark.automatic else mark.text,
            "comment": mark.valid_comment,
        }
