"""What `course export` writes, and what it must not."""

import json
import os
import re
import runpy
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path
from urllib.parse import unquote, urljoin, urlsplit

import nbformat
import pytest
from bs4 import BeautifulSoup
from click.testing import CliRunner
from hatchling.builders.wheel import WheelBuilder
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from course_utils.classroom.export._links import without_dead_links
from course_utils.classroom.export._slide_parts import without_assertions
from course_utils.classroom.sheets._master import load_masters
from course_utils.cli import main

ROOT = Path(__file__).parents[3]
KINDS = ["handout", "slides", "html"]
START = "# Start\n\n[One](01_one.ipynb#A-Heading), [two](02_two.ipynb), [sheet](../exercises/01_arithmetic.ipynb)"


def save(path, *cells):
    path.parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(new_notebook(cells=list(cells)), path)


@pytest.fixture
def material(tmp_path, master, blank):
    """Two weeks, with the marker SECRET in every place that students must not see."""
    folder = tmp_path / "my course"
    save(folder / "lectures/00_start_here.ipynb", new_markdown_cell(START))
    save(folder / "lectures/01_one.ipynb", new_markdown_cell("# Één\n\n## A Heading"))
    save(folder / "lectures/02_two.ipynb", new_markdown_cell("# Two\n\nWEEK TWO"))
    master.save(folder / "solutions/01_arithmetic.ipynb")
    master.save(folder / "lectures/.ipynb_checkpoints/01_one-checkpoint.ipynb")
    blank().answer(double="2 * x  # SECRET work").save(folder / "exercises/01_arithmetic.ipynb")
    (folder / "docs").mkdir()
    (folder / "docs/teaching.md").write_text("SECRET advice")
    return folder


def export(kind, material, out, *options):
    return CliRunner().invoke(main, ["export", kind, "--course", str(material), "--out", str(out), *options])


def exported(kind, material, out, *options):
    result = export(kind, material, out, *options)
    assert result.exit_code == 0, result.output
    return contents(out)


def contents(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def soup(page):
    return BeautifulSoup(page, "html.parser")


@pytest.mark.parametrize("kind", KINDS)
def test_no_secret_and_no_other_week_gets_out(kind, material, tmp_path):
    files = exported(kind, material, tmp_path / "out", "--weeks", "1")
    assert [name for name, content in files.items() if re.search(rb"SECRET|WEEK TWO|02_two", content)] == []
    assert any("Één".encode() in content for content in files.values())
    assert kind == "slides" or any(b"Task 2: square" in content for content in files.values())


def test_the_real_handout_has_no_hidden_line_and_no_dead_link(tmp_path):
    files = exported("handout", ROOT, tmp_path, "--weeks", "2-3, 11")
    sheets = [re.match(r"exercises/(\D*\d+)", name)[1] for name in files if name.startswith("exercises/")]
    assert sorted(sheets) == ["02", "03", "11", "case_1"]
    for folder in ("lectures", "lectures/quizzes"):
        weeks = [Path(name).name[:2] for name in files if Path(name).parent == Path(folder)]
        assert sorted(weeks) == ["00", "02", "03", "11"]
    texts = {name: content.decode() for name, content in files.items() if name.endswith(".md")}
    for name in filter(lambda name: name.endswith(".ipynb"), files):
        texts[name] = "\n".join(cell.source for cell in nbformat.read(tmp_path / name, 4).cells)
    links = [(name, link) for name, text in texts.items() for link in re.findall(r"\]\(([\w./-]+)[#)]", text)]
    assert len(links) > 30
    assert [(name, link) for name, link in links if not (tmp_path / name).parent.joinpath(link).is_file()] == []

    masters = load_masters(ROOT / "solutions")
    hidden = {line for sheet in masters for cell in sheet.cells for line in cell.source.split("\n") if len(line) > 90}
    hidden -= {line for sheet in masters for cell in sheet.cells for line in cell.visible.split("\n")}
    assert len(hidden) > 100
    everything = "\n".join(texts.values())
    assert [line for line in [*hidden, "BEGIN SOLUTION", "HIDDEN TESTS", "MARK SCHEME"] if line in everything] == []


def test_a_handout_from_a_wheel_is_the_same_and_checks_sheets_on_its_own(material, blank, tmp_path):
    def run(library, *arguments):
        command = [sys.executable, "-m", "course_utils", *arguments]
        environment = os.environ | {"PYTHONPATH": str(library)}
        return subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)

    def wheel_of(project, kind):
        (wheel,) = WheelBuilder(str(project)).build(directory=str(tmp_path / kind), versions=[kind])
        return zipfile.ZipFile(wheel)

    for name in ("course_utils", "data", "docs"):
        shutil.copytree(ROOT / name, material / name, dirs_exist_ok=True, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("start.py", "pyproject.toml", "constraints.txt", "LICENSE", "README.md"):
        shutil.copy(ROOT / name, material)
    with wheel_of(material, "standard") as wheel:
        wheel.extractall(tmp_path / "installed")
    handout = tmp_path / "handout"
    result = run(tmp_path / "installed", "export", "handout", "--out", handout)
    assert "_course" in result.stdout, result.stderr
    assert contents(handout) == exported("handout", material, tmp_path / "from a checkout")

    with wheel_of(handout, "editable") as wheel:  # what start.py has pip build
        (pointer,) = [name for name in wheel.namelist() if name.endswith(".pth")]
        library = wheel.read(pointer).decode().strip()
    result = run(library, "check", blank().solve().save(tmp_path / "mine.ipynb"))
    assert result.returncode == 0, result.stdout + result.stderr
    assert "masters are not here" in result.stdout
    assert "7 / 7" in result.stdout

    blank().solve().save(handout / "exercises/01_arithmetic.ipynb")
    assert "Someone has worked in" in run(library, "export", "html", "--out", "site").stderr


def test_every_link_of_the_real_site_leads_somewhere(tmp_path):
    files = exported("html", ROOT, tmp_path, "--still")
    pages = {name: page.decode() for name, page in files.items() if name.endswith(".html")}
    ids = {name: {"", *re.findall(r' id="([^"]*)"', page)} for name, page in pages.items()}
    links = {
        (name, link)
        for name, page in pages.items()
        for link in re.findall(r'<(?:a|form) [^>]*?(?:href|action)="([^"]*)"', page)
    }
    searched = json.loads(re.search(r"const SECTIONS = (.*);", pages["search.html"])[1])
    reached = set()
    for name, link in links | {("search.html", address) for address, *_ in searched}:
        address = urlsplit(urljoin(name, link))
        if not address.scheme:
            assert unquote(address.fragment) in ids.get(unquote(address.path), ()), (name, link)
            reached.add(unquote(address.path))
    assert reached == set(pages)
    for name, page in pages.items():
        assert all(re.search("<(p|ul)", hint) for hint in re.findall("<details.*?</details>", page, re.DOTALL)), name
        assert name.startswith(("library/", "docs/")) or ">Question</span>" not in page, name
    for lecture in ROOT.glob("lectures/*.ipynb"):
        assert 'class="still"' in pages[f"lectures/{lecture.stem}.html"], lecture.name


def test_every_public_name_is_on_a_page_of_the_library(material, tmp_path):
    files = exported("html", material, tmp_path / "out")
    library = b"".join(page for name, page in files.items() if name.startswith("library/")).decode()
    shown = set(re.findall(r'<h2 class="name" id="(\w+)"', library))
    modules = runpy.run_path(str(ROOT / "tests/compatibility/interface.py"))["modules"]()
    assert {name for names in modules.values() for name in names} - shown == {"cases", "check", "plots", "main"}
    assert "``" not in library
    murphy = soup(files["library/comparison.html"]).find(id="murphy")
    assert "    *,\n    thetas: Values | Literal['exact'] | None = None,\n" in murphy.find_next("pre").text
    assert murphy.find_next("p").text.startswith("The mean elementary score")


def test_the_site_links_to_headings_and_drops_links_to_other_weeks(material, tmp_path):
    page = soup(exported("html", material, tmp_path / "out", "--weeks", "1")["lectures/00_start_here.html"])
    assert page.select_one("main p").text == "One, two, sheet"
    links = [link["href"] for link in page.select("main p a")]
    assert links == ["01_one.html#a-heading", "../exercises/01_arithmetic.html"]


def test_slides_follow_the_metadata(material, tmp_path):
    def typed(cell, kind, **metadata):
        cell.metadata.update(slideshow={"slide_type": kind}, **metadata)
        return cell

    picture = new_output("display_data", {"image/png": "AAAA"})
    save(
        material / "lectures/01_one.ipynb",
        typed(new_markdown_cell("# Title"), "slide"),
        typed(new_code_cell("import skipped"), "skip"),
        typed(
            new_code_cell("hidden", outputs=[new_output("stream", text="<b>")]), "-", jupyter={"source_hidden": True}
        ),
        typed(new_markdown_cell("Say this"), "notes"),
        typed(new_code_cell("x = 1\nassert x"), "slide"),
        typed(new_markdown_cell("Later"), "fragment"),
        typed(new_code_cell("draw()", outputs=[picture]), "subslide"),
        typed(new_markdown_cell("*Figure 1.1. Seen.*\n\nAfter"), "-"),
    )
    deck = soup(exported("slides", material, tmp_path / "out")["01_one.html"])
    texts = [" ".join(frame.text.split()) for frame in deck.select(".frame")]
    assert texts == ["Title <b>", "x = 1 Later", "Figure 1.1. Seen.", "After"]
    assert [deck.select_one(part).text for part in (".notes", ".fragment")] == ["Say this", "Later"]

    deck = soup(exported("slides", material, tmp_path / "out", "--all-code")["01_one.html"])
    assert [code.text for code in deck.select(".source")] == ["x = 1\nassert x\n", "draw()\n"]


@pytest.mark.parametrize(
    ("source", "shown"),
    [
        ("assert (\n    1\n)\nx", "x"),
        ("for x in y:\n    assert x\nz", "z"),
        ("def f(x):\n    assert x", "def f(x):\n    assert x"),
        ("x = 1; assert x", "x = 1; assert x"),
        ("%time x", "%time x"),
    ],
)
def test_only_whole_statements_of_assertions_leave_a_slide(source, shown):
    assert without_assertions(source) == shown


@pytest.mark.parametrize(
    "text", ["`f[0](x)`", "$E[Y](z)$", "```\nf[0](x)\n```", "[web](https://example.org)", "[up](#top)", "![a](b.png)"]
)
def test_what_is_no_dead_link_stays(text):
    assert without_dead_links(text, "a.md", {"a.md"}) == text


def test_exporting_again_adds_and_removes_weeks_and_keeps_other_files(material, tmp_path):
    out = tmp_path / "out"
    first = exported("handout", material, out, "--weeks", "1")
    (out / "notes.txt").write_text("mine")
    assert "lectures/02_two.ipynb" in exported("handout", material, out)
    assert exported("handout", material, out, "--weeks", "1") == first | {"notes.txt": b"mine"}


@pytest.mark.parametrize("weeks", ["1-2", "2"])
def test_work_is_neither_overwritten_nor_removed(material, tmp_path, blank, weeks):
    out = tmp_path / "out"
    exported("handout", material, out, "--weeks", "1")
    blank().save(out / "exercises/01_arithmetic.ipynb")
    before = contents(out)
    result = export("handout", material, out, "--weeks", weeks)
    assert (result.exit_code, contents(out)) == (1, before)
    assert "exercises/01_arithmetic.ipynb" in result.output


@pytest.mark.parametrize(
    ("kind", "name"), [("html", "index.html"), ("html", "lectures"), ("handout", "solutions/01.ipynb")]
)
def test_a_folder_with_someone_elses_files_in_the_way_is_refused(material, tmp_path, kind, name):
    file = tmp_path / "out" / name
    file.parent.mkdir(parents=True)
    file.write_text("mine")
    assert "another folder" in export(kind, material, tmp_path / "out").output
    assert contents(tmp_path / "out") == {name: b"mine"}


@pytest.mark.parametrize("place", [".", "lectures/out", "data"])
def test_an_export_does_not_go_among_its_sources(material, place):
    assert "among the material" in export("html", material, material / place).output


@pytest.mark.parametrize(
    ("weeks", "message"), [("1,9", "no week 9"), ("2-1", "rising range"), ("one", "'one'"), ("", "neither a week")]
)
def test_bad_weeks_are_named(material, tmp_path, weeks, message):
    assert message in export("handout", material, tmp_path / "out", "--weeks", weeks).output
    assert not (tmp_path / "out").exists()


def test_a_master_among_the_lectures_is_refused(material, master, tmp_path):
    master.save(material / "lectures/01_copy.ipynb")
    assert "belongs in a master" in export("handout", material, tmp_path / "out").output


@pytest.mark.parametrize("text", ["", "{", '{"cells": [{}]}'])
def test_a_damaged_lecture_is_named(material, tmp_path, text):
    (material / "lectures/01_one.ipynb").write_text(text)
    result = export("slides", material, tmp_path / "out")
    assert result.exit_code == 1
    assert "01_one.ipynb" in result.output
