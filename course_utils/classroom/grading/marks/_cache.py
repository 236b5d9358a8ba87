"""Results that are kept between runs, each under a digest of everything on which it depends."""

import hashlib
import json
import os
import re
import sys
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from importlib import metadata
from pathlib import Path

from course_utils.classroom.sheets._cells import Cell
from course_utils.classroom.sheets._master import Sheet
from course_utils.files._writing import replace_file

from ..one_sheet._points import SheetResult, TaskResult, WrittenAnswer
from ..running._runner import Limits

_PACKAGE = Path(__file__).parents[3]
_NAME_OR_VERSION = re.compile(r"\n(?:Name|Version): (.*)")  # much quicker than parsing the metadata


class ResultCache:
    """A file for each result, so that an interruption loses only the notebooks that were running."""

    def __init__(self, folder: Path, sheets: Sequence[Sheet], limits: Limits) -> None:
        self._folder = folder
        folder.mkdir(parents=True, exist_ok=True)
        common = [limits, _software(), os.environ.get("COURSE_DATA")]
        data = {folder: _digest_files(folder, "*") for folder in {sheet.data for sheet in sheets}}
        self._settings = {sheet.name: _digest([*common, sheet.name, sheet.cells, data[sheet.data]]) for sheet in sheets}

    def clear(self) -> None:
        for path in self._folder.glob("*.json"):
            path.unlink()

    def load(self, cells: Sequence[Cell], sheet: Sheet) -> SheetResult | None:
        try:
            stored = json.loads(self._path(cells, sheet).read_bytes())
            return SheetResult(
                sheet=stored["sheet"],
                tasks=tuple(TaskResult(**task) for task in stored["tasks"]),
                written=tuple(WrittenAnswer(**one | {"figures": tuple(one["figures"])}) for one in stored["written"]),
                notes=tuple(stored["notes"]),
                variant=stored["variant"],
                losses=tuple(stored["losses"]),
            )
        except (OSError, ValueError, KeyError, TypeError):
            return None

    def store(self, cells: Sequence[Cell], sheet: Sheet, result: SheetResult) -> None:
        replace_file(self._path(cells, sheet), json.dumps(asdict(result)).encode())

    def _path(self, cells: Sequence[Cell], sheet: Sheet) -> Path:
        return self._folder / f"{_digest([self._settings[sheet.name], *cells])}.json"


def _software() -> list[str]:
    """Python, the version of every installed library, and this package's code, which may change within a version."""
    # Importing setuptools adds its private copies of libraries to the path, which no kernel sees.
    path = [folder for folder in sys.path if Path(folder).name != "_vendor"]
    found = (
        _NAME_OR_VERSION.findall(one.read_text("METADATA") or one.read_text("PKG-INFO") or "")
        for one in metadata.distributions(path=path)
    )
    libraries = sorted(" ".join(fields[:2]) for fields in found)
    return [sys.version, *dict.fromkeys(libraries), _digest_files(_PACKAGE, "*.py")]


def _digest_files(folder: Path, pattern: str) -> str:
    files = sorted(path for path in folder.rglob(pattern) if path.is_file())
    return _digest((path.relative_to(folder).as_posix(), _digest_file(path)) for path in files)


def _digest_file(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _digest(values: Iterable[object]) -> str:
    return hashlib.sha256(ascii(list(values)).encode()).hexdigest()[:32]
