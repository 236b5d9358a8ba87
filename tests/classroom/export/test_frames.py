"""The frames that an export draws for an explorer."""

import base64
import io
import math

import matplotlib.pyplot as plt
import pytest
from nbformat.v4 import new_code_cell, new_notebook, new_output
from PIL import Image

from course_utils.classroom.export import _frames
from course_utils.classroom.export._blocks import FRAMES
from course_utils.classroom.export._edition import Document, Edition
from course_utils.classroom.export._needed_cells import needed_cells
from course_utils.classroom.export._settings import MOST_FRAMES, thinned

SETUP = """
import matplotlib.pyplot as plt
from course_utils.classroom import explore
colours = ["red", "red"]
def repaint():
    colours[:] = ["blue", "lime"]
"""
EXPLORER = "explore(lambda n=1: plt.figure(figsize=(1, 1), facecolor=colours[n]), n=(0, 2, 1))"


@pytest.fixture
def drawn(tmp_path, monkeypatch):
    """The frames and messages for a lecture of these cells, whose stored picture is green."""
    monkeypatch.setattr(_frames, "cache_folder", lambda: tmp_path / "cache")
    png = io.BytesIO()
    plt.Figure(figsize=(1, 1), dpi=100, facecolor="lime").savefig(png, dpi=100, facecolor="lime")
    data = {"image/png": base64.b64encode(png.getvalue()).decode(), "text/plain": "Explorer: run this cell to move n"}

    def draw(*sources):
        cells = [*map(new_code_cell, sources), new_code_cell(EXPLORER, outputs=[new_output("display_data", data)])]
        said = []
        edition = _frames.with_frames(
            Edition(tmp_path, [Document("a.ipynb", new_notebook(cells=cells))], [], []), said.append
        )
        return edition.lectures[0].notebook.cells[-1].outputs[0].data.get(FRAMES), " ".join(said)

    return draw


def test_a_change_that_names_do_not_show_is_noticed_and_the_frames_are_kept(drawn):
    frames, said = drawn(SETUP, "repaint()")
    pictures = [Image.open(io.BytesIO(base64.b64decode(frame))).convert("RGB") for frame in frames["frames"][:2]]
    assert [picture.getpixel((5, 5)) for picture in pictures] == [(0, 0, 255), (0, 255, 0)]
    assert frames["frames"][2] is None
    assert "Drawing" in said
    assert "{'n': 2}: IndexError" in said

    again, said = drawn(SETUP, "repaint()")
    assert again == frames
    assert "Drawing" not in said


def test_a_failure_leaves_the_still_picture_and_is_named(drawn):
    frames, said = drawn("%matplotlib inline\n1 / 0")
    assert frames is None
    assert "a.ipynb stays a still picture. ZeroDivisionError" in said


@pytest.mark.parametrize(
    ("cells", "needed"),
    [
        (["x = 1", "x += 1", "y = 2", "x"], [0, 1, 3]),
        (["x = {}", "x['a'] = 1", "x['a']", "def f():\n    return x"], [0, 1, 3]),
        (["x = 1", "def f(x):\n    return x"], [1]),
        (["import os", "os.getcwd()", "os"], [0, 2]),
        (["x = 1", "%time y = 2", "3"], [0, 1, 2]),
    ],
)
def test_needed_cells(cells, needed):
    assert needed_cells(cells) == needed


@pytest.mark.parametrize("sizes", [(1,), (9,), (1000,), (21, 6), (9, 9, 9), (2,) * 7])
def test_the_grid_is_bounded_and_holds_the_start(sizes):
    starts = [size // 3 for size in sizes]
    grid = thinned([range(size) for size in sizes], starts)
    assert min(math.prod(sizes), MOST_FRAMES / 2) <= math.prod(map(len, grid)) <= MOST_FRAMES
    assert all(start in values and values == sorted(set(values)) for start, values in zip(starts, grid, strict=True))
