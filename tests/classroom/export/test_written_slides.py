"""Slides that are written in the cells' metadata, and the course's own decks."""

import copy
import re
import statistics
from functools import cache
from pathlib import Path

import pandas as pd
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from course_utils.classroom.export._edition import Document, load_edition
from course_utils.classroom.export._slides import slides_of

ROOT = Path(__file__).parents[3]
edition = cache(lambda: load_edition(ROOT))


def deck(*cells, **options):
    lecture = Document("lectures/01.ipynb", new_notebook(cells=list(cells)))
    return slides_of(lecture, ROOT, {lecture.name: "01.html"}, **options)


def text(blocks):
    return " ".join(" ".join(block.get_text(" ") for block in blocks).split())


def words(slide):
    """All that the class reads, with code and tables, but without formulas and folded answers."""
    blocks = list(map(copy.copy, slide.blocks))
    for part in (part for block in blocks for part in block.select("math, details > p, script")):
        part.extract()
    shown = " ".join(block.get_text("" if block.name == "pre" else " ") for block in blocks if block.name != "math")
    return sum(bool(re.search(r"\w", word)) for word in re.sub(r"(?s)\$\$.*?\$\$|\$.*?\$", "", shown).split())


def table_cell(*slides):
    table = pd.DataFrame([[1, 2], [3, 4]], index=["p", "q"], columns=["a", "b"]).to_html()
    output = new_output("display_data", {"text/html": table})
    return new_code_cell("x = 1\nassert x\nx", outputs=[output], metadata={"slides": list(slides)})


def test_a_slide_shows_its_own_words_and_the_prose_becomes_its_notes():
    picture = new_output("display_data", {"image/png": "AAAA"})
    slides = deck(
        new_markdown_cell("# Title\n\nOpening.", metadata={"slides": [{"headline": "Why?", "steps": ["One", "Two"]}]}),
        new_markdown_cell("## Part\n\nMore."),
        new_code_cell("draw()", outputs=[picture], metadata={"slides": [{"headline": "It rises", "text": "Look."}]}),
        new_markdown_cell("*Figure 1.1. Long caption.*\n\nReading."),
    )
    assert [text(slide.blocks) for slide in slides] == ["Title Why? One Two", "It rises Figure 1.1 Look."]
    assert [text(slide.notes) for slide in slides] == [
        "Title Opening. Part More.",
        "Figure 1.1. Long caption. Reading.",
    ]
    assert [block.get_attribute_list("class") for block in slides[0].blocks[2:]] == [["fragment"]] * 2
    assert slides[1].section == "Part"


def test_a_slide_takes_part_of_a_table_or_of_the_code():
    cell = table_cell(
        {"headline": "H", "rows": [2], "columns": [1]}, {"headline": "H", "show": "code", "lines": [1, 2]}
    )
    assert [text(slide.blocks) for slide in deck(cell)] == ["H a q 3", "H x = 1"]
    assert text(deck(cell, all_code=True)[-1].blocks) == "x = 1 assert x x"


@pytest.mark.parametrize(
    "entry",
    ["text", {}, {"headline": 1}, *({"headline": "H"} | bad for bad in [{"rows": [3]}, {"steps": "one"}, {"a": 1}])],
)
def test_malformed_slide_text_is_refused_with_its_place(entry):
    with pytest.raises(ValueError, match=r"01\.ipynb: the slides of cell 2"):
        deck(new_markdown_cell("# Title"), table_cell(entry))


@pytest.mark.parametrize("name", [path.name for path in sorted(ROOT.glob("lectures/*.ipynb"))])
def test_the_courses_slides_are_short_and_have_notes(name):
    (lecture,) = [one for one in edition().lectures if one.name == f"lectures/{name}"]
    assert any(cell.metadata.get("slides") for cell in lecture.notebook.cells)
    slides = slides_of(lecture, ROOT, {lecture.name: "deck.html"})
    assert [(words(slide), text(slide.blocks)[:60]) for slide in slides if words(slide) > 70] == []
    assert statistics.median(map(words, slides)) <= 30
    assert [text(slide.blocks) for slide in slides if not slide.notes and "Right." not in text(slide.blocks)] == []
    figures = sum(
        "image/png" in one.get("data", {}) for cell in lecture.notebook.cells for one in cell.get("outputs", [])
    )
    assert (
        len({block.figcaption.text for slide in slides for block in slide.blocks if block.name == "figure"}) == figures
    )
