"""The students' edition: a project of its own, which ``python start.py`` installs and opens."""

import copy
import re
from collections.abc import Collection
from importlib.metadata import distribution
from pathlib import Path

import nbformat

from ..sheets._cells import INSTALL_BEGINS
from ._colab import check_address, install_cell
from ._edition import Document, Edition, files_in, own_or_installed
from ._links import without_dead_links
from ._templates import fill

_PACKAGE = Path(__file__).resolve().parents[2]
_QUIZ = re.compile(r"lectures/quizzes/\d+\.toml")
_PROJECT_FILES = ("start.py", "pyproject.toml", "constraints.txt", "LICENSE")


def handout_files(edition: Edition, colab: str | None = None) -> dict[str, bytes]:
    """``colab`` is the address from which each notebook's first cell installs the course."""
    if colab is not None:
        check_address(colab)
    files = {name: _project_file(name) for name in _PROJECT_FILES}
    # In an installed wheel, _course/ holds every week and the masters.
    files |= _read(_PACKAGE, "course_utils", [name for name in files_in(_PACKAGE) if not name.startswith("_course/")])
    for part in ("data", "lectures"):
        folder = own_or_installed(edition.folder, part)
        files |= _read(folder, part, [name for name in files_in(folder) if not name.endswith(".ipynb")])
    quizzes = {f"lectures/quizzes/{lecture.week:02}.toml" for lecture in edition.lectures if lecture.week is not None}
    files = {name: text for name, text in files.items() if name in quizzes or not _QUIZ.fullmatch(name)}
    files["README.md"] = fill("handout.md.jinja", edition=edition, colab=colab)
    present = {*files, *(document.name for document in edition.documents)}
    for document in edition.documents:
        is_sheet = document.name.startswith("exercises/")
        first = install_cell(colab, files["pyproject.toml"], is_sheet=is_sheet) if colab else None
        files[document.name] = _text(document, present, first).encode()
    return files


def _read(folder: Path, prefix: str, names: list[str]) -> dict[str, bytes]:
    return {f"{prefix}/{name}": (folder / name).read_bytes() for name in names}


def _project_file(name: str) -> bytes:
    """From the checkout, or from the copy that a wheel carries among its metadata."""
    if not (_PACKAGE / "_course").is_dir():
        return (_PACKAGE.parent / name).read_bytes()
    text = distribution("model-comparison-course").read_text(f"extra_metadata/{name}")
    if text is None:
        raise ValueError(f"This installation of the course lacks {name}. Install it again, or export from a checkout.")
    return text.encode()


def _text(document: Document, present: Collection[str], first_cell: nbformat.NotebookNode | None) -> str:
    notebook = copy.deepcopy(document.notebook)
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = without_dead_links(cell.source, document.name, present)
    if document.name.endswith(".md"):
        return notebook.cells[0].source
    if first_cell is not None:
        if notebook.nbformat_minor < 5:  # cells had no ids then
            del first_cell["id"]
        # The lectures of a Colab edition may be exported again.
        notebook.cells = [first_cell, *(cell for cell in notebook.cells if not cell.source.startswith(INSTALL_BEGINS))]
    return nbformat.writes(notebook) + "\n"
