"""The manual names the whole library, and what it names and links to exists."""

import re
import tomllib
from operator import attrgetter
from pathlib import Path

import click
import nbformat
import pytest

import course_utils as cu
from course_utils.classroom.export._edition import STUDENT_DOCS
from course_utils.cli import main

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", ROOT / "data/README.md", *sorted(ROOT.glob("docs/*.md"))]


def anchors(page):
    headings = re.findall(r"^#+ (.+)", prose(page), flags=re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def prose(page):
    if page.suffix == ".ipynb":
        return "\n".join(cell.source for cell in nbformat.read(page, 4).cells if cell.cell_type == "markdown")
    return re.sub(r"```.*?```", "", page.read_text("utf-8"), flags=re.DOTALL)


@pytest.mark.parametrize("page", PAGES + sorted(ROOT.glob("lectures/*.ipynb")), ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!https?:)([\w./-]*)(?:#([^)]+))?\)", re.sub(r"\$[^$]*\$", "", prose(page)))
    for path, anchor in links:
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text("utf-8")
    assert [page.name for page in ROOT.glob("docs/*.md") if f"](docs/{page.name}) |" not in readme] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_commands_and_flags_that_the_prose_mentions_exist(page):
    for mention in re.findall(r"`(?:course|python start\.py)\s([^`]+)`", prose(page)):
        command, words = main, [word.strip("[]()") for word in mention.split()]
        if words[0] == "test":
            continue
        while isinstance(command, click.Group) and words and words[0].isalpha():
            command = command.commands[words.pop(0)]
        flags = {flag for parameter in command.params for flag in parameter.opts + parameter.secondary_opts}
        unknown = {word for word in words if word.startswith("--")} - flags - {"--help"}
        assert command.name == "lab" or not unknown, mention  # `lab` passes options on to Jupyter


def test_the_citation_names_this_version():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    assert f"\nversion: {project['version']}\nlicense: {project['license']}\n" in (ROOT / "CITATION.cff").read_text(
        "utf-8"
    )


def test_every_public_function_and_score_is_in_the_manual():
    manual = "".join(path.read_text("utf-8") for path in ROOT.glob("docs/*.md"))
    names = [name for name in cu.__all__ if name.islower() or hasattr(getattr(cu, name), "formula")]
    assert [name for name in names + cu.plots.__all__ if not re.search(rf"\b{name}\b", manual)] == []


def test_every_row_of_the_sources_tables_names_real_functions_and_notebooks():
    page = (ROOT / "docs/sources.md").read_text("utf-8")
    rows = [line.strip("| ").split(" | ") for line in page.splitlines() if re.match(r"\| (?!Item )", line)]
    for _, functions, notebooks in rows:
        assert all(attrgetter(name.strip("`"))(cu) for name in functions.split(", "))
        for *sheet, number in map(str.split, notebooks.split(", ")):
            assert list(ROOT.glob(f"{'exercises' if sheet else 'lectures'}/{int(number):02}_*.ipynb"))
    guide = page.partition("## The slides")[0]
    assert all(f"({number}):" in guide for number in range(1, 26))


def test_students_get_their_pages_in_the_readmes_order():
    table = (ROOT / "README.md").read_text("utf-8").partition("## Documentation")[2]
    listed = re.findall(r"\]\((docs/\w+\.md)\) \|", table)
    pages = [name for name in STUDENT_DOCS if name.startswith("docs/")]
    assert pages == [name for name in listed if name in pages]
