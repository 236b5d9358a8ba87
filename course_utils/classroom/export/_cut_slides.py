"""The slides of a lecture that has no slide text: its cells, cut into pages.

A heading of level 1 to 3 or the type "slide" begins a slide, and "subslide" is a preferred place to split a full one. A
"fragment" appears on a key press, "notes" go to the speaker's view, and "skip" is left out. A figure's caption is the
text below it that begins like "Figure 7.1.". Other code is shown with its output, without its top-level asserts.

On a slide of 1280 by 720 pixels, text is 30 pixels high. deck.js splits a slide that does not fit at 26, and long
lists, tables and listings too. Only a block that cannot be split, such as a wide formula, shrinks further.
"""

from collections.abc import Iterator

from bs4 import Tag

from ._blocks import RenderedCell, code_block
from ._slide_parts import Slide, is_quiz, questions_of, without_assertions

_HEADINGS = ("h1", "h2", "h3")


def cut_slides(cells: list[RenderedCell], all_code: bool) -> list[Slide]:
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
    return block.name == "figure" or is_quiz(block)


def _blocks(rendered: RenderedCell, all_code: bool) -> Iterator[Tag]:
    if rendered.shows_source:
        if all_code and not any(map(is_quiz, rendered.blocks)):
            yield code_block(rendered.cell.source)
        elif not any(map(_stands_alone, rendered.blocks)) and (code := without_assertions(rendered.cell.source)):
            yield code_block(code)
    for block in rendered.blocks:
        yield from questions_of(block) if is_quiz(block) else [block]
