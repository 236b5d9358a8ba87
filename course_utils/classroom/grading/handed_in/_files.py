"""Go through the folder or archive that a class has handed in."""

import os
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from course_utils.classroom.sheets._master import Sheet

from ._archives import Entry, Unpacker, is_archive, is_system_name
from ._hand_in import HandIn
from ._names import words
from ._owners import Naming, Owner, owners_of


def collect(
    source: Path, sheets: list[Sheet], unpacker: Unpacker, namings: Sequence[Naming], *, skip: Path
) -> tuple[list[HandIn], list[Owner]]:
    """Every file, except those within ``skip``, and the owners of empty folders. A file to grade is "pending"."""
    entries = sorted(unpacker.expand(_entries(source, skip, unpacker)), key=lambda entry: entry.parts)
    hand_ins = [read_entry(entry, sheets) for entry in entries]
    names = [hand_in.sheet.name if hand_in.sheet else "" for hand_in in hand_ins]
    paths = [entry.parts for entry in entries]
    owners = owners_of(paths, names, namings)
    is_download = any(owner.platform and not owner.download for owner in owners)
    if is_wrapped := not source.is_dir() and not is_download and _is_wrapped(paths, names, source.stem):
        owners = owners_of([parts[1:] for parts in paths], names, namings)
    downloads = {parts[0] for parts, owner in zip(paths, owners, strict=True) if owner.platform}
    students = {owner.label for hand_in, owner in zip(hand_ins, owners, strict=True) if hand_in.sheet}
    for entry, hand_in, owner in zip(entries, hand_ins, owners, strict=True):
        if owner.is_loose and hand_in.status == "ignored" and len(entry.parts) == 1 + is_wrapped:
            owner = replace(owner, name=_student_in(owner.name, students))
        is_outside = (owner.is_loose and owner.label not in students) or entry.parts[0] in downloads
        if owner.label and not (hand_in.status == "ignored" and not owner.platform and is_outside):
            hand_in.owner = owner
        elif hand_in.status == "pending":
            hand_in.status, hand_in.reason, hand_in.sheet = "ignored", "The file's name tells no student.", None
    empty = _empty_folders(source, skip, paths)
    return hand_ins, owners_of(empty, [""] * len(empty), namings)


def _student_in(name: str, students: set[str]) -> str:
    """The student whom a loose file such as ``student_01_proof.pdf`` names, if they handed in a notebook."""
    found = [
        one for one in sorted(students) if words(one) and f" {' '.join(words(one))} " in f" {' '.join(words(name))} "
    ]
    return max(found, key=len, default=name)


def _files(folder: Path, skip: Path, seen: set[Path]) -> Iterator[Path]:
    """The files below a folder. A folder that cannot be entered, or that was visited before, is yielded itself."""
    if folder.resolve() in seen or not os.access(folder, os.R_OK | os.X_OK):
        yield folder
        return
    seen.add(folder.resolve())
    for path in sorted(folder.iterdir()):
        if not path.is_dir():
            yield path
        elif path.resolve() != skip:
            yield from _files(path, skip, seen)


def _entries(source: Path, skip: Path, unpacker: Unpacker) -> list[Entry]:
    if not source.is_dir():
        members = unpacker.members(archive := Entry((), source))
        if archive.problem:
            raise ValueError(f"{source}: {archive.problem} Name a folder or a zip archive.")
        return members
    return [
        Entry(path.relative_to(source).parts, path, path.stat().st_mtime if path.is_file() else 0)
        for path in _files(source, skip.resolve(), seen=set())
        if path != source
    ]


def _empty_folders(source: Path, skip: Path, paths: list[tuple[str, ...]]) -> list[tuple[str, ...]]:
    """The subfolders without a file, each as the path of a file within it."""
    filled = {parts[0] for parts in paths if len(parts) > 1}
    folders = [path for path in source.iterdir() if path.is_dir()] if source.is_dir() else []
    names = [path.name for path in folders if not skip.resolve().is_relative_to(path.resolve())]
    return [(name, "") for name in names if name not in filled and not is_system_name(name)]


def read_entry(entry: Entry, sheets: list[Sheet]) -> HandIn:
    """The file with the sheet that it is, or with the reason why it is none."""
    hand_in = HandIn(
        entry.path, unicodedata.normalize("NFC", "/".join(entry.parts)), status="ignored", changed=entry.changed
    )
    if entry.problem:
        hand_in.reason = entry.problem
        if is_archive(hand_in.label) or hand_in.label.lower().endswith(".ipynb"):
            hand_in.status = "unreadable"
    elif any(map(is_system_name, entry.parts)):
        hand_in.reason = "The file is a checkpoint, or is hidden."
    elif entry.is_unpacked:
        hand_in.reason = "The file is an archive. What it holds is listed."
    elif not entry.path.is_file():
        hand_in.reason = "This is a broken link, a special file, or a folder that is locked or linked twice."
    else:
        hand_in.status = "pending"
        hand_in.identify(sheets)
    return hand_in


def _is_wrapped(paths: list[tuple[str, ...]], sheets: list[str], stem: str) -> bool:
    """Whether an archive was made from the folder of the class, and not from what the folder holds."""
    shown = [(parts, sheet) for parts, sheet in zip(paths, sheets, strict=True) if not is_system_name(parts[0])]
    if len({parts[0] for parts, _ in shown}) != 1 or any(len(parts) == 1 for parts, _ in shown):
        return False
    holders: dict[str, set[str]] = defaultdict(set)
    for parts, sheet in shown:
        if sheet:
            holders[sheet].add(parts[1])
    subfolders = {parts[1] for parts, sheet in shown if sheet and len(parts) > 2}
    return shown[0][0][0] == stem or any(len(names) > 1 for names in [subfolders, *holders.values()])
