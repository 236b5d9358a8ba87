"""The cells of a sheet and the ids that they go by, however an editor has saved them."""

import re
from dataclasses import dataclass
from typing import Any

from course_utils.files._notebooks import section, source_of, stored_cells

MARKER = re.compile(r"^[ \t]*(?:#|<!--) answer: ([\w-]+) \(keep this line\).*\n?", re.MULTILINE)
# Between these lines the Colab edition installs the course. They are no part of the sheet, nor of anyone's work.
INSTALL_BEGINS = "# @title Run this cell first: it installs the course"
INSTALL_ENDS = "# end of the installation (keep this line)"
_INSTALLATION = re.compile(f"{re.escape(INSTALL_BEGINS)}.*?{re.escape(INSTALL_ENDS)}", re.DOTALL)


@dataclass(frozen=True)
class Cell:
    """What grading needs to know about a cell."""

    type: str
    source: str
    names: tuple[str, ...]  # every id the cell goes by, the most reliable first
    is_answer: bool  # whether it claims to be an answer cell of some sheet


def marker(name: str, cell_type: str) -> str:
    """The comment that identifies an answer cell after an editor has dropped its metadata."""
    text = f"answer: {name} (keep this line)"
    return f"# {text}" if cell_type == "code" else f"<!-- {text} -->"


def cells_of(notebook: Any) -> list[Cell]:
    return [_cell(cell) for cell in stored_cells(notebook)]


def _cell(cell: dict[str, Any]) -> Cell:
    text = _INSTALLATION.sub("", source_of(cell))
    metadata = section(cell, "metadata")
    nbgrader = section(metadata, "nbgrader")
    marked = MARKER.findall(text)
    # Colab keeps a cell's id in its metadata.
    names = [nbgrader.get("grade_id"), *marked[:1], cell.get("id"), metadata.get("id")]
    return Cell(
        type=str(cell.get("cell_type")),
        source=text,
        names=tuple(name for name in names if isinstance(name, str) and name),
        is_answer=bool(marked or nbgrader.get("solution")),
    )
