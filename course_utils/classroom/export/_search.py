"""What the site's search looks through: the text of each section."""

from collections.abc import Iterator
from typing import NamedTuple

from bs4 import Tag


class Section(NamedTuple):
    address: str
    page: str
    heading: str
    text: str


def sections(blocks: list[Tag], title: str, address: str) -> Iterator[Section]:
    """A page, cut at its headings. An excerpt must not give away a hint or a quiz's answer, so those are left out."""
    place, heading, own = address, title, list[Tag]()
    for block in blocks:
        if block.name in ("h2", "h3"):
            yield Section(place, title, heading, _prose_then_code(own))
            place, heading, own = f"{address}#{block['id']}", block.get_text(), []
        elif block.name != "h1":
            own.append(block)
    yield Section(place, title, heading, _prose_then_code(own))


def _prose_then_code(blocks: list[Tag]) -> str:
    texts = ("".join(_text(block)) for block in sorted(blocks, key=lambda block: block.name == "pre"))
    return " ".join(" ".join(texts).split())


def _text(tag: Tag) -> Iterator[str]:
    if tag.name in ("details", "script", "style") or {"sliders", "still", "names"} & {*tag.get_attribute_list("class")}:
        return
    for child in tag.children:
        yield from _text(child) if isinstance(child, Tag) else [child.get_text()]
    if tag.name in ("td", "th", "p", "li", "pre"):
        yield " "
