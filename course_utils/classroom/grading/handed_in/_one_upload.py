"""Find the notebook that counts among the files that one student has uploaded for one sheet."""

from pathlib import Path

from course_utils.classroom.sheets._master import Sheet

from ._archives import Entry, Unpacker, is_system_name
from ._assignment import set_aside_others
from ._attempts import choose_attempts, settle_attempts
from ._files import read_entry
from ._hand_in import HandIn


def choose_notebook(
    folder: Path, sheet: Sheet, others: list[Sheet], unpacker: Unpacker
) -> tuple[HandIn | None, list[HandIn]]:
    """The attempt at this sheet that counts, if there is one, and all files. Nothing is run to choose it."""
    paths = [path for path in folder.rglob("*") if path.is_file() and not path.is_symlink()]
    entries = unpacker.expand([Entry(path.relative_to(folder).parts, path, path.stat().st_mtime) for path in paths])
    files = [
        read_entry(entry, [sheet, *others])
        for entry in sorted(entries, key=lambda entry: entry.parts)
        if not entry.is_unpacked and not any(map(is_system_name, entry.parts))
    ]
    set_aside_others(files, {sheet.name})
    choose_attempts(files)
    if not (attempts := [file for file in files if file.status == "pending"]):
        return None, files
    *equals, counted = attempts
    for file in equals:
        file.status, file.reason = "superseded", "Of equally old attempts with as many answers, the last name counts:"
    counted.status = "graded"
    settle_attempts(files)
    return counted, files
