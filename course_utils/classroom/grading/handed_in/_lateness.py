"""How late a file is, and what that costs."""

import math
import re
from collections.abc import Sequence

from course_utils.files._spreadsheet import as_number

from ._hand_in import HandIn
from ._names import names_sheet, words
from ._roster import Student

_SPAN = re.compile(r"([\d.,]+) *(d|days?|h|hours?|weeks?)?")
_DAYS = {"d": 1, "h": 1 / 24, "w": 7}


def assess_lateness(hand_ins: Sequence[HandIn], sheets: Sequence[str], percent_a_day: float) -> list[str]:
    """Note how late each file is, and its penalty. Returns what the teacher should know.

    A group has the longest extension of any member. Raises ValueError for a cell of the roster that a penalty needs.
    """
    unknown = set()
    for hand_in in hand_ins:
        students = [member.student for member in hand_in.members]
        sheet = hand_in.sheet.name if hand_in.sheet else ""
        rows = [member.row for member in hand_in.members if member.row]
        reported = [row.days_late for row in rows if row.days_late is not None]
        entered = _days(students, sheet, sheets, "late", strict=bool(percent_a_day))
        # An extension on the platform takes the lateness off that member's row alone.
        days = min(entered or reported, default=math.inf if hand_in.owner.late else 0)
        hand_in.late, hand_in.days_late = days > 0, days if 0 < days < math.inf else None
        if not (percent_a_day and hand_in.late and hand_in.sheet):
            continue
        extension = max(_days(students, sheet, sheets, "extension", strict=True), default=0)
        if days == math.inf:
            unknown.add(hand_in.author)
            charged = 0 if extension else 1
        else:
            charged = math.ceil(max(days - extension, 0) - 1e-9)
        hand_in.penalty = min(charged * percent_a_day / 100, 1)
        cost = f"{charged} × {percent_a_day:g}% of the sheet's points is deducted" if charged else "nothing is deducted"
        hand_in.notes.append(f"Handed in late{', with an extension' if extension else ''}: {cost}.")
    if not unknown:
        return []
    return [
        "Late by an unknown time, which counts as one day, or as none with an extension: "
        f"{'; '.join(sorted(unknown))}. Give the days in a column 'late' of the roster."
    ]


def _days(students: Sequence[Student], sheet: str, sheets: Sequence[str], kind: str, *, strict: bool) -> list[float]:
    """The days in the students' columns of this kind. A column for the one sheet goes before that for all."""
    found = []
    for student in students:
        cells = [(title, cell) for title, cell in student.deadlines if any(kind in word for word in words(title))]
        own = [pair for pair in cells if _is_about(pair[0], sheet)]
        general = [
            pair
            for pair in cells
            if not re.search(r"\d", pair[0]) and not any(_is_about(pair[0], one) for one in sheets)
        ]
        for title, cell in (own or general)[:1]:
            if (days := _span(cell, title)) is not None:
                found.append(days)
            elif strict:
                raise ValueError(
                    f"The roster has '{cell}' for {student.name} under '{title}'. "
                    "Give days, such as 2, 1.5 or 36 hours, or else yes or no."
                )
    return found


def _is_about(title: str, sheet: str) -> bool:
    return names_sheet(re.sub(r"(\d+)", r"\1" if "case" in words(title) else r"sheet \1", title), sheet) or names_sheet(
        title, sheet
    )


def _span(cell: str, title: str) -> float | None:
    text = cell.casefold().strip()
    if found := _SPAN.fullmatch(text):
        number = as_number(found[1])
        unit = found[2] or next((word for word in words(title) if word in ("hours", "weeks")), "days")
        return None if number is None else number * _DAYS[unit[0]]
    return {"yes": math.inf, "true": math.inf, "x": math.inf, "no": 0, "false": 0, "-": 0}.get(text)
