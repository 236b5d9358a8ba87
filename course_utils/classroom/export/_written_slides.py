"""The slides that a lecture's author has written, in its cells' metadata. The prose becomes the speaker's notes."""

import copy
import textwrap
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

from bs4 import Tag

from ._blocks import RenderedCell, code_block
from ._slide_parts import Slide, is_quiz, questions_of, without_assertions

KEY = "slides"
Markdown = Callable[[str], list[Tag]]


@dataclass(frozen=True, kw_only=True)
class SlideText:
    """One entry of a cell's ``slides``. ``lines``, ``rows`` and ``columns`` count from 1; by default all show."""

    headline: str
    text: str = ""
    steps: list[str] = field(default_factory=list)  # each arrives with a key press
    show: str = "output"
    lines: list[int] = field(default_factory=list)
    rows: list[int] = field(default_factory=list)
    columns: list[int] = field(default_factory=list)

    def __post_init__(self) -> None:
        if self.show not in ("output", "figure", "table", "code", "both", "nothing"):
            raise ValueError(f"show is output, figure, table, code, both or nothing, not {self.show!r}")
        lists = [(self.steps, str), (self.lines, int), (self.rows, int), (self.columns, int)]
        for values, kind in [([self.headline, self.text], str), *lists]:
            if not isinstance(values, list) or not all(isinstance(value, kind) for value in values):
                raise ValueError("headline and text are texts, steps is a list of texts, and the others list numbers")


def written_slides(cells: list[RenderedCell], markdown: Markdown, all_code: bool) -> list[Slide]:
    """A slide's notes are the prose of its cell and of those that follow, up to the next cell with a slide."""
    slides: list[Slide] = []
    section, notes, title = "", list[Tag](), list[Tag]()
    for number, rendered in enumerate(cells, start=1):
        prose = rendered.blocks if rendered.cell.cell_type == "markdown" else []
        title = title or [block for block in prose if block.name == "h1"][:1]
        headings = [block.get_text() for block in prose if block.name == "h2"]
        section = prose[0].get_text() if prose and prose[0].name == "h2" else section
        try:
            own = list(_contents(rendered, markdown, all_code))
        except (TypeError, ValueError) as error:
            raise ValueError(f"the slides of cell {number} are malformed: {error}.") from error
        if own and slides and notes:  # a slide that no prose has followed shares that of the next
            notes = []
        notes += [*prose, *(_as_paragraph(one) for block in rendered.blocks for one in block.select("figcaption"))]
        slides += [Slide(section, blocks, notes, is_written=True) for blocks in own]
        section = headings[-1] if headings else section
    if slides:
        slides[0].blocks[:0] = title
    return slides


def _contents(rendered: RenderedCell, markdown: Markdown, all_code: bool) -> Iterator[list[Tag]]:
    for entry in rendered.cell.metadata.get(KEY, []):
        written = SlideText(**entry)
        blocks = [*markdown(f"## {written.headline}"), *_exhibits(rendered, written), *markdown(written.text)]
        for step in written.steps:
            blocks.append(Tag(name="div", attrs={"class": "fragment"}))
            blocks[-1].extend(markdown(step))
        yield blocks
    if quizzes := list(filter(is_quiz, rendered.blocks)):
        yield from ([question] for quiz in quizzes for question in questions_of(quiz))
    elif all_code and rendered.shows_source and rendered.cell.metadata.get("slideshow", {}).get("slide_type") != "skip":
        yield [code_block(rendered.cell.source)]


def _exhibits(rendered: RenderedCell, written: SlideText) -> Iterator[Tag]:
    if rendered.cell.cell_type != "code":
        return
    if written.show in ("code", "both"):
        lines = rendered.cell.source.split("\n")
        yield code_block(without_assertions(textwrap.dedent("\n".join(_chosen(lines, written.lines, "lines")))))
    for block in rendered.blocks:
        kind = "figure" if block.name == "figure" else "table" if block.table else "text"
        if written.show in ("output", "both", kind) and not is_quiz(block):
            yield _trimmed(copy.copy(block), written)


def _trimmed(block: Tag, written: SlideText) -> Tag:
    """The slide's own text reads a figure, so of the caption only the number stays."""
    for caption in block.select("figcaption"):
        caption.string = caption.get_text().partition(". ")[0]
    if (written.rows and block.select("tbody [rowspan]")) or (written.columns and block.select("thead [colspan]")):
        raise ValueError("rows or columns cannot be chosen where labels span several")
    rows = block.select("tbody > tr") or block.select(".line")
    width = len(rows[0].select("td")) if rows else 0
    _keep(rows, written.rows, "rows")
    for row in block.select("tr") if width else []:
        _keep(row.select("th, td")[-width:], written.columns, "columns")
    if len(head := block.select("thead > tr")) == 2:  # pandas gives the index's name a row of its own
        upper, lower = (row.select("th") for row in head)
        if len(upper) == len(lower) and not any(cell.text for cell in [upper[0], *lower[1:]]):
            upper[0].replace_with(lower[0])
            head[1].extract()
    return block


def _keep(parts: list[Tag], numbers: list[int], what: str) -> None:
    kept = set(map(id, _chosen(parts, numbers, what))) if parts else set()
    for part in parts:
        if id(part) not in kept:
            part.extract()


def _chosen(items: list[Any], numbers: list[int], what: str) -> list[Any]:
    if not all(1 <= number <= len(items) for number in numbers):
        raise ValueError(f"{what} must be from 1 to {len(items)}")
    return [items[number - 1] for number in numbers] or items


def _as_paragraph(caption: Tag) -> Tag:
    paragraph = copy.copy(caption)
    paragraph.name = "p"
    return paragraph
