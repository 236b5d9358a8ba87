"""Explorers that move without a kernel: their frames are drawn at export, and kept for the next one."""

import contextlib
import copy
import hashlib
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import platformdirs
from nbformat import NotebookNode

from course_utils.files._writing import replace_file

from ._blocks import _EXPLORER, FRAMES
from ._edition import Document, Edition
from ._needed_cells import needed_cells

PATIENCE = 600  # seconds for one attempt at one explorer
_LIBRARY = Path(__file__).parents[2]


class _NotDrawn(Exception):
    pass


def with_frames(edition: Edition, say: Callable[[str], object]) -> Edition:
    """The edition with frames in its explorers' outputs. One that cannot be drawn keeps its still picture."""
    lectures = copy.deepcopy(edition.lectures)
    for lecture in lectures:
        for cells, place, data in _explorers(lecture):
            job = {"cells": cells, "place": place, "stored": data["image/png"]}
            file = cache_folder() / f"{hashlib.sha256(_library_digest() + json.dumps(job).encode()).hexdigest()}.json"
            try:
                frames = json.loads(file.read_bytes())
            except (OSError, ValueError):
                say(f"Drawing an explorer of {lecture.name}.")
                try:
                    frames = _draw(job, (edition.folder / lecture.name).parent)
                except _NotDrawn as error:
                    say(f"An explorer of {lecture.name} stays a still picture. {error}")
                    continue
                with contextlib.suppress(OSError):  # without a cache, the next export only takes longer
                    replace_file(file, json.dumps(frames).encode())
            if faults := frames["faults"]:
                say(f"Settings that {lecture.name} cannot draw: {len(faults)}. The first is {faults[0]}")
            data[FRAMES] = frames
    return replace(edition, lectures=lectures)


def cache_folder() -> Path:
    return platformdirs.user_cache_path("model-comparison-course", appauthor=False) / "frames"


def _explorers(lecture: Document) -> Iterator[tuple[list[str], int, NotebookNode]]:
    """For each explorer: the code down to its cell, its place among that cell's explorers, and its output's data."""
    cells = [cell for cell in lecture.notebook.cells if cell.cell_type == "code"]
    for number, cell in enumerate(cells, start=1):
        pictures = [output.data for output in cell.outputs if "image/png" in output.get("data", {})]
        for place, data in enumerate(data for data in pictures if data.get("text/plain", "").startswith(_EXPLORER)):
            yield [above.source for above in cells[:number]], place, data


@cache
def _library_digest() -> bytes:
    digest = hashlib.sha256(" ".join(map(version, ["matplotlib", "numpy", "pandas", "scipy", "scikit-learn"])).encode())
    for file in sorted(_LIBRARY.rglob("*.py")):
        digest.update(file.read_bytes())
    return digest.digest()


def _draw(job: dict[str, Any], folder: Path) -> dict[str, Any]:
    """The needed cells are a guess, which counts only if it gives the stored picture. Otherwise all cells run."""
    needed = [job["cells"][place] for place in needed_cells(job["cells"])]
    if needed != job["cells"]:
        with contextlib.suppress(_NotDrawn):
            return _run(job | {"cells": needed}, folder)
    return _run(job | {"stored": None}, folder)


def _run(job: dict[str, Any], folder: Path) -> dict[str, Any]:
    with tempfile.TemporaryDirectory() as scratch:
        question, answer = Path(scratch, "job.json"), Path(scratch, "result.json")
        question.write_text(json.dumps(job), encoding="utf-8")
        try:
            ended = subprocess.run(
                [sys.executable, "-m", f"{__package__}._draw_frames", question, answer],
                cwd=folder,
                env=os.environ | {"MPLBACKEND": "agg", "IPYTHONDIR": scratch, "PYTHONUTF8": "1"},
                stdin=subprocess.DEVNULL,
                capture_output=True,
                timeout=PATIENCE,
            )
        except subprocess.TimeoutExpired:
            raise _NotDrawn(f"It took more than {PATIENCE} seconds.") from None
        if not answer.exists():
            last_words = ended.stderr.decode(errors="replace").strip().splitlines()[-1:]
            raise _NotDrawn(" ".join([f"Python ended with status {ended.returncode}.", *last_words]))
        frames = json.loads(answer.read_bytes())
    if "error" in frames:
        raise _NotDrawn(frames["error"])
    return frames
