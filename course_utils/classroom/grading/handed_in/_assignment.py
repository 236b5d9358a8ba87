"""Which sheets a download is the assignment for. Any other sheet in it is a stray, and changes no grade.

The rules for several sheets in one download are in docs/results.md.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from course_utils.classroom.sheets._master import Sheet

from ._hand_in import HandIn
from ._names import names_sheet


@dataclass(frozen=True)
class Clues:
    """What is known of the assignment, apart from the files."""

    sheets: Sequence[str] = ()  # of all masters
    titles: Sequence[str] = ()  # the names of the download and of the export
    columns: Mapping[str, str] = field(default_factory=dict)  # for each sheet that a gradebook has a column for
    without_grades: frozenset[str] = frozenset()  # the sheets whose column is still empty
    is_told: bool = False  # the teacher has named the sheets, and all others are set aside


def sheet_called(name: str, masters: Sequence[Sheet], argument: str = "--sheet") -> Sheet:
    """The sheet that someone means by its number or name."""
    stem = Path(name).name.removesuffix(".ipynb")
    found = [sheet for sheet in masters if sheet.name == stem]
    found = found or [sheet for sheet in masters if names_sheet(f"sheet {stem}", sheet.name)]
    if len(found) != 1:
        known = ", ".join(sheet.name for sheet in masters)
        raise ValueError(f"{argument} {name} means {'several' if found else 'none'} of the sheets: {known}.")
    return found[0]


def set_aside_others(hand_ins: Sequence[HandIn], wanted: set[str]) -> None:
    for hand_in in hand_ins:
        if hand_in.sheet and hand_in.sheet.name not in wanted:
            hand_in.status, hand_in.reason = "ignored", f"The file is {hand_in.sheet.name}, which is not being graded."
            hand_in.sheet = None


def find_strays(hand_ins: Sequence[HandIn], clues: Clues) -> None:
    downloads: dict[object, list[tuple[HandIn, str]]] = defaultdict(list)
    for hand_in in hand_ins:
        if hand_in.sheet:
            downloads[hand_in.download].append((hand_in, hand_in.sheet.name))
    if clues.is_told and len(downloads) == 1:
        return
    for files in downloads.values():
        sheets = _checked(_assigned(files, clues), files, clues)
        for hand_in, name in files:
            if sheets:
                hand_in.place = "assignment" if name in sheets else "stray"
            elif not clues.is_told:
                hand_in.place = "unsure"


def _assigned(files: list[tuple[HandIn, str]], clues: Clues) -> set[str]:
    """The sheets that most have handed in. If that may be the whole course's folder, all clues must point to one."""
    held = {(file.author, name) for file, name in files}
    begun = {(file.author, name) for file, name in files if file.answers}
    authors = len({author for author, _ in held})
    holders, workers = Counter(name for _, name in held), Counter(name for _, name in begun)
    common = {name for name in holders if 2 * holders[name] > authors} or set(holders)
    sheets = common & set(workers) or common
    if len(sheets) == 1:
        return sheets
    usual = {name for name in sheets if 2 * workers[name] > authors}
    whole_folders = {author for author, _ in held - begun} & {author for author, _ in begun}
    is_deliberate = 2 * len(whole_folders) <= authors
    owner, columns = files[0][0].owner, {clues.columns.get(name) for name in usual}
    if usual and is_deliberate and (len(columns) == 1 or not owner.platform):
        return usual
    most = max(holders[name] for name in sheets)
    pointers = [
        {name for name in sheets if holders[name] == most},
        sheets & clues.without_grades,
        sheets & _titled(files, clues),
    ]
    left = sheets.intersection(*filter(None, pointers))
    if len(left) > 1:
        left &= usual
    if len(left) == 1:
        return left
    # In the teacher's own folders, each sheet may go to a column of its own.
    return usual if not owner.platform and len(columns) == len(usual) else set()


def _checked(sheets: set[str], files: list[tuple[HandIn, str]], clues: Clues) -> set[str]:
    """In a small class the majority may be mistaken. Where grades would be replaced, no clue may point elsewhere."""
    if not sheets & (clues.columns.keys() - clues.without_grades):
        return sheets
    if (titled := _titled(files, clues)) and titled.isdisjoint(sheets):
        return titled & {name for _, name in files} if len(titled) == 1 else set()
    workers = Counter(name for _, name in {(file.author, name) for file, name in files if file.answers})
    authors = len({file.author for file, _ in files})
    has_rival = any(2 * workers[name] >= authors for name in clues.without_grades - sheets)
    return set() if has_rival and not titled else sheets


def _titled(files: list[tuple[HandIn, str]], clues: Clues) -> set[str]:
    titles = [*clues.titles, *files[0][0].owner.download]
    return {name for name in clues.sheets if any(names_sheet(title, name) for title in titles)}
