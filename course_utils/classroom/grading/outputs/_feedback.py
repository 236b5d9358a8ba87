"""What a student is told. It holds no model answer, no mark scheme and of a hidden check at most the failing input."""

import io
import json
import re
import zipfile
from collections.abc import Sequence
from pathlib import Path

from course_utils.files._notebooks import STORED_METADATA
from course_utils.files._writing import replace_file
from course_utils.pages._templates import guarded_page

from ..handed_in._hand_in import HandIn
from ..marks._marked_work import ClassResults, MarkedWork
from ._file_names import page_names
from ._templates import TEMPLATES


def write_feedback(folder: Path, results: ClassResults) -> None:
    folder.mkdir(exist_ok=True)
    for student, name in page_names(results.by_student).items():
        replace_file(folder / name, feedback(student, results.counted(student), results.by_student[student]))


def feedback(name: str, works: Sequence[MarkedWork], files: Sequence[HandIn], form: str = "html") -> bytes:
    """A page, a zip that holds the page, or a notebook with its content."""
    others = [hand_in for hand_in in files if not hand_in.result and "/." not in hand_in.label]
    page = guarded_page(TEMPLATES, "feedback.html", student=name, works=works, others=others)
    if form == "zip":
        return zipped({"feedback.html": page}, zipfile.ZIP_STORED)
    return _as_notebook(page.decode()) if form == "ipynb" else page


def zipped(files: dict[str, bytes], method: int = zipfile.ZIP_DEFLATED) -> bytes:
    with zipfile.ZipFile(content := io.BytesIO(), "w", method) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return content.getvalue()


def _as_notebook(page: str) -> bytes:
    """On one line the HTML is not taken for Markdown, so a student's text stays text."""
    body = page[page.index("<main>") + len("<main>") : page.rindex("</main>")]
    body = re.sub(r"<pre>.*?</pre>", lambda found: found[0].replace("\n", "&#10;"), body, flags=re.DOTALL)
    cell = {
        "cell_type": "markdown",
        "id": "feedback",
        "metadata": {},
        "source": f"<div>{' '.join(body.splitlines())}</div>",
    }
    notebook = {"cells": [cell], "metadata": STORED_METADATA, "nbformat": 4, "nbformat_minor": 5}
    return json.dumps(notebook, ensure_ascii=False, indent=1).encode(errors="replace")
