"""Unpack zip archives within a limit. A member's name is only ever a label: files are stored under numbers.

The smallest go first, so that one huge upload cannot use up the limit for the others.
"""

import contextlib
import itertools
import re
import shutil
import stat
import time
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from course_utils.files._notebooks import MAX_MEGABYTES

_MAX_DEPTH = 3
_BLOCK = 4096  # what even an empty file counts as
_UTF8_FLAG, _ENCRYPTED_FLAG = 0x800, 0x1
_FAULTS = (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError, ValueError)


@dataclass
class Entry:
    """A file that was handed in. In ``parts``, an archive stands like a folder. ``problem`` says why it is unusable."""

    parts: tuple[str, ...]
    path: Path
    changed: float = 0
    problem: str = ""
    is_unpacked: bool = False


def is_archive(name: str) -> bool:
    return name.lower().endswith(".zip")


def is_system_name(name: str) -> bool:
    return name.startswith(".") or name in ("__MACOSX", "__pycache__")


class Unpacker:
    """Unpacks into ``folder``. Small things go first, so that one student's huge file cannot crowd out the others."""

    def __init__(self, folder: Path, megabytes: float, encoding: str) -> None:
        self._paths = (folder / str(number) for number in itertools.count())
        self._megabytes, self._bytes_left = megabytes, megabytes * 2**20
        self._encoding = encoding
        self.has_legacy_names = False

    def expand(self, entries: list[Entry]) -> list[Entry]:
        """The entries, and the members of those that are archives."""
        found = list(entries)
        for _ in range(_MAX_DEPTH):
            archives = sorted(filter(_is_to_unpack, entries), key=_unpacked_size)
            entries = [member for archive in archives for member in self.members(archive)]
            found += entries
        for archive in filter(_is_to_unpack, entries):
            archive.problem = "The archive lies within too many others."
        return found

    def members(self, archive: Entry) -> list[Entry]:
        try:
            with zipfile.ZipFile(archive.path) as file:
                infos = sorted(file.infolist(), key=lambda info: info.file_size)
                members = list(itertools.chain.from_iterable(self._member(file, info, archive) for info in infos))
        except _FAULTS:
            archive.problem = "The archive is damaged, or is no zip file."
            return []
        archive.is_unpacked = True
        return members

    def _member(self, file: zipfile.ZipFile, info: zipfile.ZipInfo, archive: Entry) -> Iterator[Entry]:
        name = self._name(info).replace("\\", "/")
        parts = tuple(part for part in name.split("/") if part not in ("", "."))
        if name.endswith("/") or not parts:
            return
        entry = Entry((*archive.parts, *parts), next(self._paths))
        with contextlib.suppress(OverflowError, ValueError):
            entry.changed = time.mktime((*info.date_time, 0, 0, -1))
        if ".." in parts or re.match(r"/|[A-Za-z]:/", name):
            entry.parts = (*archive.parts, name)  # as one part, it names no folder
            entry.problem = "The file's path leads out of the archive."
        elif not any(map(is_system_name, parts)):
            entry.problem = self._refusal(info, name) or self._extract(file, info, entry.path)
        yield entry

    def _refusal(self, info: zipfile.ZipInfo, name: str) -> str:
        if stat.S_ISLNK(info.external_attr >> 16):
            return "The file is a link."
        if info.flag_bits & _ENCRYPTED_FLAG:
            return "The file is protected by a password."
        # Python cannot bound the memory that the other methods take.
        if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            return "The file is compressed by an unusual method. Unpack the archive yourself."
        if info.file_size > MAX_MEGABYTES * 2**20 and not is_archive(name):
            return f"The file is larger than {MAX_MEGABYTES} MB."
        if max(info.file_size, _BLOCK) > self._bytes_left:
            return f"The archives hold more than {self._megabytes:g} MB. Raise --archive-size."
        return ""

    def _extract(self, file: zipfile.ZipFile, info: zipfile.ZipInfo, target: Path) -> str:
        """zipfile never reads beyond the size that a member declares."""
        self._bytes_left -= max(info.file_size, _BLOCK)
        try:
            with file.open(info) as source, target.open("wb") as copy:
                shutil.copyfileobj(source, copy)
        except _FAULTS as error:
            return f"The file cannot be unpacked: {error}."
        return ""

    def _name(self, info: zipfile.ZipInfo) -> str:
        """Many programs write UTF-8 without saying so. Others write a code page, and may add the name in UTF-8."""
        if info.flag_bits & _UTF8_FLAG:
            return info.orig_filename
        raw = info.orig_filename.encode("cp437")
        with contextlib.suppress(UnicodeDecodeError):
            return (_unicode_path(info.extra, raw) or raw).decode()
        self.has_legacy_names = True
        return raw.decode(self._encoding, errors="replace")


def _unicode_path(extra: bytes, raw: bytes) -> bytes:
    """Info-ZIP's extra field 0x7075: a version, the checksum of the plain name, and the name in UTF-8."""
    while len(extra) >= 4:
        end = 4 + int.from_bytes(extra[2:4], "little")
        if extra[:2] == b"up" and extra[5:9] == zlib.crc32(raw).to_bytes(4, "little"):
            return extra[9:end]
        extra = extra[end:]
    return b""


def _is_to_unpack(entry: Entry) -> bool:
    return is_archive(entry.parts[-1]) and not entry.problem and _is_plain_file(entry)


def _is_plain_file(entry: Entry) -> bool:
    return entry.path.is_file() and not any(map(is_system_name, entry.parts))


def _unpacked_size(archive: Entry) -> int:
    with contextlib.suppress(*_FAULTS), zipfile.ZipFile(archive.path) as file:
        return sum(max(info.file_size, _BLOCK) for info in file.infolist())
    return 0
