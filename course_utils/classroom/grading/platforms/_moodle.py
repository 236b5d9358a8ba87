"""Moodle, after its source in ``mod/assign``.

Names of files follow ``classes/downloader.php`` and ``feedback/file/importziplib.php``. The worksheet follows
``gradingtable.php`` and ``feedback/offline``.

A student's id is the number in "Participant 123". The grade goes to the column "Grade", or in other languages to the
one before the maximum. The worksheet is written with commas, and the export's decimal sign. A feedback file is called
``Name_PARTICIPANTID_assignsubmission_file/feedback.html``.
"""

import math
import re
from collections.abc import Sequence

from course_utils.files._spreadsheet import Spreadsheet, as_number

from ..handed_in._hand_in import HandIn, Member
from ..handed_in._names import squeezed
from ..handed_in._owners import Owner, Parts
from ..handed_in._roster import Roster, Student
from ._gradebook import Assignment, Gradebook, rows_by_id

# A folder, or the start of a file's name. The id is a participant's or a group's, and the default group has none.
_FILE = re.compile(r"(?P<name>.+?)(?:_(?P<id>\d+))?_assignsubmission_[a-z]+(?:_(?P<rest>.*))?")
_PARTICIPANT = re.compile(r"([^\W\d][^\d@]*)(\d+)")  # "Participant 12", "Teilnehmer/in12"
_STATUS = {"status", "statut", "estado", "stato", "estat"}
_GROUP = {"group", "gruppe", "groupe", "grupo", "gruppo", "groep", "grup"}
_NO_GROUP = ("not a member", "member of more than one")
_NO = {"no", "nein", "non", "nee", "não"}
_COMMENTS = re.compile("feedback|comment|koment|komment|coment")
_LATE = re.compile(r"\b(late|später|spät|verspätet|laat|atrasado|tard|tarde|retard|ritardo|después)\b")
_UNITS = {
    365: "year|jahr|jaar|ans?\\b|año|ann?[oy]|anni",
    1: "day|tag|dag|jour|d[ií]a|dies|giorn",
    1 / 24: "hour|stunde|uur|uren|heure|hor[ae]|or[ae]",
    1 / 1440: "min",
    1 / 86400: "se[ckg]",
}


class Moodle:
    name = "moodle"
    export = "a Moodle grading worksheet, whose first column holds 'Participant 123' or its translation"
    upload = "Upload multiple feedback files in a zip"
    caveat = "If groups handed in, pass the worksheet as --gradebook before you upload it: their folders lack the ids."

    def owners(self, paths: Sequence[Parts]) -> list[Owner | None]:
        return [self._owner(parts) for parts in paths]

    def gradebook(self, table: Spreadsheet) -> Gradebook | None:
        identifiers = {number: _PARTICIPANT.fullmatch(row[0].strip()) for number, row in table.rows.items()}
        if not any(identifiers.values()):
            return None
        header = [squeezed(name) for name in table.header]
        columns = [[cell.strip() for cell in column] for column in zip(*table.rows.values(), strict=True)]
        grade, maximum = _grade_columns(header, columns)
        status, group = (_place(header[:grade], names) for names in (_STATUS, _GROUP))
        after = range(maximum + 1, min(maximum + 3, len(header)))  # a marking workflow's state may come between
        can_change = _place(header, {"gradecanbechanged"}) or next(
            (place for place in after if _NO & set(map(str.casefold, columns[place]))), None
        )
        # Under blind marking the status, and no name, follows the identifier.
        has_names = status > 1 if status else grade > 2 or header[1] == "fullname"
        students, locked = [], set()
        for number, row in table.rows.items():
            if not (found := identifiers[number]):
                raise ValueError(f"in row {number}, '{row[0]}' is not an identifier such as 'Participant 123'.")
            known_as = [cell.strip() for cell in row[: status or grade]]
            students.append(
                Student(
                    name=known_as[1 if has_names else 0],
                    id=found[2],
                    email=next((cell for cell in known_as if "@" in cell), ""),
                    aliases=tuple(known_as),
                    group=row[group].strip() if group and not row[group].casefold().startswith(_NO_GROUP) else "",
                    pseudonym=found[1],
                    days_late=_days_late(row[status]) if status else None,
                )
            )
            if can_change and row[can_change].strip().casefold() in _NO:
                locked.add(found[2])
        comments = _place(header, {"feedbackcomments"}) or next(
            (place for place in range(len(header) - 1, maximum, -1) if _COMMENTS.search(header[place])), None
        )
        return Gradebook(
            table,
            Roster(students, self.name, ids_last=False),
            rows_by_id([(number, student.id) for number, student in zip(table.rows, students, strict=True)]),
            [Assignment.out_of(columns[maximum][0], grade, table.header[grade], comments)],
            delimiter=",",
            locked=frozenset(locked),
            remarks=() if status else ("The worksheet has no column 'Status', so it does not tell who was late.",),
        )

    def feedback_name(self, hand_in: HandIn, member: Member, *, is_by_groups: bool) -> str | None:
        """Moodle goes by the participant's id alone, so a group's id must never stand there."""
        owner = hand_in.owner
        if member.row and member.row.pseudonym:
            number = member.row.id
        elif owner.platform == self.name and not member.problem and not is_by_groups:
            number = owner.id
        else:
            return None
        name = re.sub(r"[\W_]+", " ", member.student.name).strip()[:60]
        return f"{name or 'Participant'}_{number}_assignsubmission_file/feedback.html"

    def _owner(self, parts: Parts) -> Owner | None:
        for depth, part in enumerate(parts):
            if found := _FILE.fullmatch(part):
                name, number = found["name"].strip(), found["id"] or ""
                return Owner(
                    name,
                    self.name,
                    number,
                    is_ambiguous=name == "Participant",
                    is_group=not number,
                    download=parts[:depth],
                    within=(*filter(None, [found["rest"]]), *parts[depth + 1 :]),
                )
        return None


def _place(header: list[str], names: set[str]) -> int | None:
    """The last column of one of these names: the user's own fields, which come first, may be called the same."""
    return max((place for place, name in enumerate(header) if name in names), default=None)


def _grade_columns(header: list[str], columns: list[list[str]]) -> tuple[int, int]:
    if "grade" in header and "maximumgrade" in header:
        grade, maximum = header.index("grade"), header.index("maximumgrade")
    else:  # The headers are translated, but the maximum always follows the grade.
        maximum = max((place for place in range(2, len(header)) if _holds_maximum(columns, place)), default=0)
        grade = maximum - 1
    if not maximum or not _is_one_number(columns[maximum]):
        raise ValueError(
            "it has no column 'Grade' beside a 'Maximum grade' that is the same number for all. "
            "Set the assignment's grade type to 'Point', not 'Scale', and download its grading worksheet again."
        )
    return grade, maximum


def _holds_maximum(columns: list[list[str]], place: int) -> bool:
    return _is_one_number(columns[place]) and all(
        not cell or as_number(cell) is not None for cell in columns[place - 1]
    )


def _is_one_number(cells: list[str]) -> bool:
    return len(set(map(as_number, cells))) == 1 and bool(as_number(cells[0]))


def _days_late(status: str) -> float:
    """Infinite if the student is late, but we cannot tell by how much.

    >>> _days_late("Submitted for grading - 2 days 3 hours late - Graded"), _days_late("Submitted for grading")
    (2.125, 0)
    """
    for part in status.casefold().split(" - "):
        if _LATE.search(part) and not re.search(r"depuis|desde|seit|\bda\b", part):  # "overdue since" is not handed in
            spans = (
                days * int(count) for days, unit in _UNITS.items() for count in re.findall(rf"(\d+)\s*(?:{unit})", part)
            )
            return sum(spans) or math.inf
    return 0
