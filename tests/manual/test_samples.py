"""Every command and code sample of the README and the manual runs, in its page's order, and prints what is shown.

They run in a copy of the checkout. Benchmarks and exports do less work there, and the network, a container and a second
test run are stood in for: see conftest.py.
"""

import contextlib
import io
import json
import re
import shlex
from pathlib import Path

import matplotlib as mpl
import matplotlib.pyplot as plt
import nbformat
import pytest

from course_utils.classroom.export._written_slides import SlideText

ROOT = Path(__file__).parents[2]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", flags=re.DOTALL | re.MULTILINE)
PAGES = [page for page in [ROOT / "README.md", *sorted(ROOT.glob("d*/*.md"))] if "```" in page.read_text("utf-8")]
mpl.use("Agg")


def plain(text):
    return " ".join(text.split())


def commands(block):
    return [shlex.join(shlex.split(line, comments=True)) for line in block.replace("\\\n", " ").splitlines()]


# A command that stands on several pages runs on one: the first of the manual, which comes before the README.
RUNS_ON = {
    command: page
    for page in [PAGES[0], *reversed(PAGES[1:])]
    for language, text in BLOCK.findall(page.read_text("utf-8"))
    if language == "sh"
    for command in commands(text)
}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_samples_run_and_print_what_is_shown(page, reader):
    names, printed = {}, ""
    for language, text in BLOCK.findall(page.read_text("utf-8")):
        if language == "sh":
            printed = "".join(reader.type(command) for command in commands(text) if RUNS_ON[command] == page)
        elif language == "python":
            with contextlib.redirect_stdout(io.StringIO()) as stream:
                exec(text, names)
            printed = stream.getvalue()
        elif language == "text":  # the output of the block above, in which dots stand for what is left out
            for part in re.split(r"\n|\.\.\.|…", text):
                assert plain(part) in plain(printed), printed
        elif language == "json":
            assert [SlideText(**entry) for entry in json.loads(text)["slides"]]
        else:
            assert language in ("csv", "dockerfile", "markdown"), "a block must name its language"
    plt.close("all")


def test_the_lectures_commands_are_among_the_readmes():
    cells = [cell for lecture in ROOT.glob("lectures/*.ipynb") for cell in nbformat.read(lecture, 4).cells]
    blocks = [text for cell in cells if cell.cell_type == "markdown" for _, text in BLOCK.findall(cell.source)]
    shown = {line for text in blocks for line in text.splitlines() if line.startswith("course ")}
    assert shown
    assert shown <= set((ROOT / "README.md").read_text("utf-8").splitlines())
