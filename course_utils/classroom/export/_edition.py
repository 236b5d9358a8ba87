"""The part of the course that goes to students: the chosen weeks' lectures and blank sheets, and the manual."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path

import nbformat

from course_utils._material import material_root
from course_utils.files._notebooks import NotebookError, read_notebook

from ..sheets._master import load_masters, load_released
from ..sheets._regions import outer_regions
from ..sheets._release import is_untouched, released_text

# A page goes to students only if it is named here, so that one written for teachers cannot slip in.
STUDENT_DOCS = (
    "docs/studying.md",
    "docs/sources.md",
    "docs/data.md",
    "docs/reproduced.md",
    "docs/reports.md",
    "docs/files.md",
    "docs/library.md",
    "docs/levels.md",
    "docs/repair.md",
    "docs/distributions.md",
    "docs/triangles.md",
    "docs/classical.md",
    "docs/forecast.md",
    "docs/reserving.md",
    "data/README.md",
)
_CASE_AFTER = {1: 3, 2: 5, 3: 8, 4: 10, 5: 13}  # the week that each case study follows


@dataclass(frozen=True)
class Document:
    """A notebook, or a Markdown file as a notebook of one cell."""

    name: str  # its path within the course, with forward slashes
    notebook: nbformat.NotebookNode

    @property
    def week(self) -> int | None:
        return _week(self.name)

    @property
    def title(self) -> str:
        if self.name == "lectures/00_start_here.ipynb":  # its heading is the name of the whole course
            return "Start here"
        text = "\n".join(cell.source for cell in self.notebook.cells if cell.cell_type == "markdown")
        return next(iter(re.findall(r"^# +(.+)", text, re.MULTILINE)), Path(self.name).stem)


@dataclass(frozen=True)
class Edition:
    folder: Path
    lectures: list[Document]
    sheets: list[Document]
    docs: list[Document]

    @property
    def documents(self) -> list[Document]:
        """Everything in the order of reading: each lecture, its sheets, and at the end the manual."""
        return sorted([*self.lectures, *self.sheets], key=lambda doc: (doc.week is None, doc.week)) + self.docs


def load_edition(folder: Path, weeks: Collection[int] | None = None) -> Edition:
    """The start notebook and these weeks, or all. What the folder lacks comes from the installed course."""
    lectures = {f"lectures/{path.name}": path for path in sorted(folder.glob("lectures/[!.]*.ipynb"))}
    if not lectures:
        raise ValueError(f"There is no lecture in {folder / 'lectures'}.")
    sheets = _blank_sheets(folder)
    known = {week for name in [*lectures, *sheets] if (week := _week(name)) is not None}
    if weeks is not None and (unknown := set(weeks) - known):
        raise ValueError(f"There is no week {min(unknown)}. The course has {', '.join(map(str, sorted(known)))}.")

    def chosen(name: str) -> bool:
        return weeks is None or _week(name) in {0, *weeks}

    docs = {name: path for name in STUDENT_DOCS if (path := own_or_installed(folder, name)).is_file()}
    return Edition(
        folder,
        [Document(name, _lecture(path)) for name, path in lectures.items() if chosen(name)],
        [Document(name, nbformat.reads(text, as_version=4)) for name, text in sheets.items() if chosen(name)],
        [Document(name, _as_notebook(path)) for name, path in docs.items()],
    )


def own_or_installed(folder: Path, name: str) -> Path:
    return folder / name if (folder / name).exists() else material_root() / name


def files_in(folder: Path) -> Iterator[str]:
    """The paths, relative to the folder, of its files, without hidden ones and caches."""
    for path in sorted(folder.rglob("*")):
        name = path.relative_to(folder)
        if path.is_file() and not any(part.startswith(".") or part == "__pycache__" for part in name.parts):
            yield name.as_posix()


def _week(name: str) -> int | None:
    if case := re.match(r"case_([0-9]+)_", Path(name).name):
        return _CASE_AFTER.get(int(case[1]))
    number = re.match(r"[0-9]+", Path(name).name)
    return int(number[0]) if number else None


def _blank_sheets(folder: Path) -> dict[str, str]:
    """Released afresh from the masters, because the files in exercises/ may hold someone's answers."""
    masters = load_masters(folder / "solutions") or load_masters(material_root() / "solutions")
    if masters:
        return {f"exercises/{master.path.name}": released_text(master) for master in masters}
    paths = [sheet.path for sheet in load_released(folder / "exercises")]
    for path in paths:
        if not is_untouched(path):
            raise ValueError(f"Someone has worked in {path}, and there is no master to make a blank sheet from.")
    return {f"exercises/{path.name}": path.read_text(encoding="utf-8") for path in paths}


def _lecture(path: Path) -> nbformat.NotebookNode:
    try:
        content = read_notebook(path)
    except NotebookError as error:
        raise ValueError(f"{path}: {error}") from error
    try:
        notebook = nbformat.v4.to_notebook_json(content)
        nbformat.validate(notebook, version=4)
    except (nbformat.ValidationError, AttributeError, KeyError, TypeError) as error:
        raise ValueError(f"{path} is not a valid notebook. Open it in JupyterLab and save it again.") from error
    for number, cell in enumerate(notebook.cells, start=1):
        if outer_regions(cell.source) or cell.metadata.get("nbgrader", {}).get("solution"):
            raise ValueError(f"{path}, cell {number}: a solution or hidden check belongs in a master, in solutions/.")
    return notebook


def _as_notebook(path: Path) -> nbformat.NotebookNode:
    try:
        text = path.read_text(encoding="utf-8-sig")
    except UnicodeDecodeError as error:
        raise ValueError(f"{path} is not UTF-8 text.") from error
    return nbformat.v4.new_notebook(cells=[nbformat.v4.new_markdown_cell(text)])
