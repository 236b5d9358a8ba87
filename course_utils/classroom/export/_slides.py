"""A reveal.js deck for each lecture.

This module decides what goes on a slide. What fits on one is known only in the browser, once the formulas are typeset,
so deck.js does the splitting and scaling.
"""

import ast
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import PurePosixPath

from bs4 import Tag

from ._blocks import RenderedCell, code_block, relative_address, render
from ._edition import Edition
from ._templates import fill

_HEADINGS = ("h1", "h2", "h3")


@dataclass
class Slide:
    section: str  # the heading under which the slide stands
    blocks: list[Tag] = field(default_factory=list)
    notes: list[Tag] = field(default_factory=list)


def slide_files(edition: Edition, *, all_code: bool = False) -> dict[str, bytes]:
    pages = {lecture.name: f"{PurePosixPath(lecture.name).stem}.html" for lecture in edition.lectures}
    addresses = {name: relative_address(page, "index.html") for name, page in pages.items()}
    files = {"index.html": fill("decks.html", edition=edition, address=addresses)}
    for lecture in edition.lectures:
        slides = _slides(render(lecture, edition.folder, pages), all_code)
        files[pages[lecture.name]] = fill("deck.html", document=lecture, slides=slides)
    return files


def _slides(cells: list[RenderedCell], all_code: bool) -> list[Slide]:
    """Begin a slide at a cell of that type and at each heading. A figure or a question has one to itself."""
    slides = [Slide("")]
    begin = False
    for rendered in cells:
        kind = rendered.cell.metadata.get("slideshow", {}).get("slide_type")
        if kind == "skip":
            continue
        begin |= kind == "slide"
        if kind == "notes":
            slides[-1].notes += _blocks(rendered, all_code)
            continue
        for number, block in enumerate(_blocks(rendered, all_code)):
            current = slides[-1]
            only_headings = all(above.name in _HEADINGS for above in current.blocks)
            if not only_headings and (begin or block.name in _HEADINGS or _stands_alone(block)):
                slides.append(current := Slide(current.section))
            if block.name in _HEADINGS:
                current.section = block.get_text()
            if kind == "fragment" or (kind == "subslide" and number == 0):
                block["class"] = " ".join([*block.get_attribute_list("class"), kind])
            current.blocks.append(block)
            begin = _stands_alone(block)
    return slides


def _stands_alone(block: Tag) -> bool:
    return block.name == "figure" or _is_quiz(block)


def _is_quiz(block: Tag) -> bool:
    return "course-quiz" in block.get_attribute_list("class")


def _blocks(rendered: RenderedCell, all_code: bool) -> Iterator[Tag]:
    if rendered.shows_source:
        if all_code and not any(map(_is_quiz, rendered.blocks)):
            yield code_block(rendered.cell.source)
        elif not any(map(_stands_alone, rendered.blocks)) and (code := without_assertions(rendered.cell.source)):
            yield code_block(code)
    for block in rendered.blocks:
        yield from _questions(block) if _is_quiz(block) else [block]


def _questions(quiz: Tag) -> list[Tag]:
    """A quiz for each question. A question is a paragraph and the choices below it."""
    questions: list[Tag] = []
    for part in quiz.find_all(recursive=False):
        if part.name == "p" or not questions:
            questions.append(Tag(name="div", attrs={"class": "course-quiz"}))
        questions[-1].append(part)
    return questions


def without_assertions(source: str) -> str:
    """The code without the top-level statements that only hold the lecture's text to its word.

    >>> without_assertions("x = 2\\nassert x > 1  # as claimed\\nx")
    'x = 2\\nx'
    """
    try:
        statements = ast.parse(source).body
    except SyntaxError:  # IPython's own syntax
        return source
    dropped = {line for node in statements if _only_asserts(node) for line in _lines(node)}
    dropped -= {line for node in statements if not _only_asserts(node) for line in _lines(node)}
    kept = [line for number, line in enumerate(source.split("\n"), start=1) if number not in dropped]
    return re.sub(r"\n{3,}", "\n\n", "\n".join(kept)).strip("\n")


def _only_asserts(node: ast.stmt) -> bool:
    if isinstance(node, ast.For | ast.If):
        return all(map(_only_asserts, [*node.body, *node.orelse]))
    return isinstance(node, ast.Assert)


def _lines(node: ast.stmt) -> range:
    return range(node.lineno, (node.end_lineno or node.lineno) + 1)
