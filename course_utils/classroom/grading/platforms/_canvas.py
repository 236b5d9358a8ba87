"""Canvas, after its source.

Names of files follow ``lib/content_zipper.rb``, and ``infer_comment_context_from_filename`` in
``app/models/abstract_assignment.rb``. The gradebook follows ``lib/gradebook_exporter.rb`` and its importer.

A student's id is in the column "ID". The gradebook is written with the export's commas or semicolons, and its decimal
sign. A feedback file is called ``name_USERID_FILEID_feedback.ipynb``.
"""

import re
from collections import defaultdict
from collections.abc import Sequence

from course_utils.files._spreadsheet import Spreadsheet

from ..handed_in._archives import is_archive, is_system_name
from ..handed_in._hand_in import HandIn, Member
from ..handed_in._names import squeezed
from ..handed_in._owners import Owner, Parts
from ..handed_in._roster import Roster, Student
from ._gradebook import Assignment, Gradebook, rows_by_id

_END = r"_(?:(?P<file>[1-9]\d*)_(?P<rest>.+)|text\.html|link\.html)"
# A group's file has the group's name, and the id of one member.
_FILE = re.compile(r"(?P<name>[^\s.A-Z-]*?)(?P<late>_LATE)?_(?P<id>[1-9]\d*)" + _END)
_ANONYMOUS_FILE = re.compile(r"(?P<late>LATE_)?(?P<name>anon_[A-Za-z0-9]{5})(?P<id>)" + _END)
_ASSIGNMENT = re.compile(r"(.*\S)\s*\(\d+\)", re.DOTALL)  # Canvas adds the assignment's id to its title
_TOTAL = re.compile(r"(Current|Final|Override) (Score|Points|Grade)")  # may end in a grading period, such as (2026)


class Canvas:
    name = "canvas"
    export = "a Canvas gradebook, whose first columns are 'Student' and 'ID'"
    upload = "Re-Upload Submissions"
    caveat = ""

    def owners(self, paths: Sequence[Parts]) -> list[Owner | None]:
        downloads = _downloads(paths)
        return [self._owner(parts, downloads) for parts in paths]

    def gradebook(self, table: Spreadsheet) -> Gradebook | None:
        """Canvas translates neither the headers nor "Points Possible". Rows without an id describe the assignments."""
        header = [squeezed(name) for name in table.header]
        if header[:2] != ["student", "id"] and header[:3] != ["lastname", "firstname", "id"]:
            return None
        possible = next((row for row in table.rows.values() if squeezed(row[0]) == "pointspossible"), None)
        if possible is None:
            raise ValueError("it has no row 'Points Possible'. Export the gradebook again, and keep that row.")
        assignments = [
            Assignment.out_of(possible[column], column, found[1])
            for column, title in enumerate(table.header)
            if (found := _ASSIGNMENT.fullmatch(title.strip())) and not _TOTAL.search(title)
        ]
        if not any(assignment.maximum for assignment in assignments):
            raise ValueError("it has no assignment, such as 'Sheet 1 (123)', with more than 0 points possible.")
        id_column = header.index("id")
        known_as = [place for place, name in enumerate(header) if name in ("sisuserid", "sisloginid", "integrationid")]
        students = {}
        for number, row in table.rows.items():
            if user_id := row[id_column].strip():
                aliases = tuple(row[place].strip() for place in known_as)
                email = next((alias for alias in aliases if "@" in alias), "")
                students[number] = Student(", ".join(cell.strip() for cell in row[:id_column]), user_id, email, aliases)
        rows = rows_by_id([(number, student.id) for number, student in students.items()])
        delimiter = ";" if table.delimiter == ";" else ","
        return Gradebook(table, Roster(students.values(), self.name), rows, assignments, delimiter)

    def feedback_name(self, hand_in: HandIn, member: Member, *, is_by_groups: bool) -> str | None:
        """Canvas passes a comment on to the group, and gives its file the name of the upload. So the form must fit."""
        owner = hand_in.owner
        if owner.platform != self.name or not owner.upload:
            return None
        # The first two numbers in the name are taken for the ids, and "anon" for the start of an anonymous name.
        name = re.sub(r"^(?=\d*$|anon$)", "x", squeezed(owner.name)[:60])
        who = f"{name}_{owner.id}" if owner.id else owner.name
        return f"{who}_{owner.upload}_feedback.{'zip' if is_archive(owner.within[0]) else 'ipynb'}"

    def _owner(self, parts: Parts, downloads: set[Parts]) -> Owner | None:
        for depth, part in enumerate(parts):
            if parts[:depth] not in downloads:
                continue
            if is_system_name(part):
                return Owner(download=parts[:depth])
            if (depth == len(parts) - 1 or is_archive(part)) and (found := _match(part)):
                return Owner(
                    found["name"],
                    self.name,
                    found["id"],
                    id_lasts=bool(found["id"]),
                    late=bool(found["late"]),
                    upload=int(found["file"] or 0),
                    download=parts[:depth],
                    within=(found["rest"] or part.rpartition("_")[2], *parts[depth + 1 :]),
                )
        return None


def _match(name: str) -> re.Match[str] | None:
    return _ANONYMOUS_FILE.fullmatch(name) or _FILE.fullmatch(name)


def _downloads(paths: Sequence[Parts]) -> set[Parts]:
    """The folders in which Canvas' names count. Within a student's own folder, ``sheet_1_2_final`` is no such name."""
    names: dict[Parts, set[str]] = defaultdict(set)
    certain: set[Parts] = {()}
    for parts in paths:
        for depth, part in enumerate(parts):
            if found := _match(part):
                names[parts[:depth]].add(found["name"])
                if len(found["id"]) > 2 and len(found["file"] or "") > 4:  # too long for a week or a year
                    certain.add(parts[:depth])
    archives = {folder for folder in names if len(folder) == 1 and is_archive(folder[0])}
    return {*certain, *archives, *(folder for folder in names if len(names[folder]) > 1)}
