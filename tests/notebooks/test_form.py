"""What every notebook promises its reader, checked without running it."""

import json
import re
import tomllib
from pathlib import Path

import nbformat
import pytest

ROOT = Path(__file__).parents[2]
NOTEBOOKS = {
    f"{folder}/{path.stem}": path
    for folder in ("lectures", "solutions", "exercises")
    for path in sorted((ROOT / folder).glob("*.ipynb"))
}
LECTURES = [name for name in NOTEBOOKS if name.startswith("lectures/")]


def cells(name):
    return nbformat.read(NOTEBOOKS[name], as_version=4).cells


def prose(name):
    return "\n".join(cell.source for cell in cells(name) if cell.cell_type == "markdown")


def broken_links(text, folder):
    targets = re.findall(r"\]\((?!https?:|#)([\w./-]+\.\w+)(?:#[^)]*)?\)", text)
    return [target for target in targets if not (folder / target).exists()]


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_links_lead_somewhere(name):
    assert broken_links(prose(name), NOTEBOOKS[name].parent) == []


@pytest.mark.parametrize("path", [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))], ids=lambda path: path.name)
def test_links_of_the_manual_lead_somewhere(path):
    assert broken_links(path.read_text("utf-8"), path.parent) == []


@pytest.mark.parametrize("name", [name for name in NOTEBOOKS if not name.startswith("exercises/")])
def test_every_cell_was_run_without_warnings_or_local_paths(name):
    code = [cell for cell in cells(name) if cell.cell_type == "code"]
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    for output in (output for cell in code for output in cell.outputs):
        assert output.output_type != "error"
        assert output.get("name") != "stderr"
        assert not any("widget" in kind for kind in output.get("data", {}))
        text = json.dumps([output.get("text"), output.get("data", {}).get("text/plain")])
        assert not re.search(r"/(home|root|tmp|work|Users)/", text)


@pytest.mark.parametrize("name", LECTURES)
def test_a_lecture_has_slides_numbered_captions_an_explorer_and_a_quiz(name):
    lecture, number = cells(name), int(Path(name).name[:2])
    assert all("slide_type" in cell.metadata.get("slideshow", {}) for cell in lecture)
    drawn = [
        i for i, cell in enumerate(lecture) if any("image/png" in o.get("data", {}) for o in cell.get("outputs", []))
    ]
    for count, position in enumerate(drawn, start=1):
        assert lecture[position + 1].source.startswith(f"*Figure {number}.{count}. ")
    code = "\n".join(cell.source for cell in lecture if cell.cell_type == "code")
    assert "explore(" in code
    asked = re.findall(rf'\bask\({number}, "([\w-]+)"\)', code)
    assert asked[-1] == "recap"
    assert len(asked) > (number > 0), "a question belongs where a misconception arises"
    assert sorted(asked) == sorted(tomllib.loads((ROOT / f"lectures/quizzes/{number:02}.toml").read_text("utf-8")))


def test_every_formula_and_figure_that_is_cited_exists():
    lectures = "\n".join(map(prose, LECTURES))
    everything = "\n".join(cell.source for name in NOTEBOOKS for cell in cells(name) if cell.cell_type == "markdown")
    words = re.sub(r"\$\$.*?\$\$|\$.*?\$|`.*?`", "", everything, flags=re.DOTALL)
    assert set(re.findall(r" \(([1-9]\d?\.\d)\)", words)) <= set(re.findall(r"\\tag\{(.*?)\}", lectures))
    assert set(re.findall(r"Figure (\d+\.\d)", words)) <= set(
        re.findall(r"^\*Figure (\d+\.\d)", lectures, re.MULTILINE)
    )


def test_the_start_notebook_links_to_every_lecture_and_sheet():
    contents = prose("lectures/00_start_here")
    assert [name for name, path in NOTEBOOKS.items() if path.name not in contents] == ["lectures/00_start_here"]
