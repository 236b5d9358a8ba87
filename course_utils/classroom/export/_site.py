"""The course as a site of plain pages."""

from collections import Counter
from collections.abc import Mapping
from functools import cache
from pathlib import PurePosixPath
from typing import NamedTuple

from bs4 import BeautifulSoup, Tag
from nbformat.v4 import new_markdown_cell, new_notebook

from ._assets import mathematics_files
from ._blocks import code_html, relative_address, render
from ._edition import Document, Edition
from ._library import packages
from ._links import anchor
from ._search import Section, sections
from ._templates import fill


class _Content(NamedTuple):
    body: str
    headings: list[tuple[str, str]]  # the id and text of each
    searched: list[Section]


def site_files(edition: Edition) -> dict[str, bytes]:
    library = _library_pages()
    documents = [*edition.documents, *(document for document, _ in library.values())]
    pages = {doc.name: str(PurePosixPath(doc.name).with_suffix(".html")) for doc in documents}
    pages["README.md"] = "index.html"
    from_top = _addresses(pages, "README.md")
    files = {"index.html": fill("contents.html", edition=edition, packages=packages(), address=from_top)}
    searched: list[Section] = []
    for previous, document, following in zip([None, *documents], documents, [*documents[1:], None], strict=False):
        if document.name in library:
            _, content = library[document.name]
        else:
            content = _content(_blocks(document, edition, pages), document.title, from_top[document.name])
        searched += content.searched
        files[pages[document.name]] = fill(
            "page.html",
            document=document,
            body=content.body,
            sections=content.headings,
            previous=previous,
            following=following,
            address=_addresses(pages, document.name),
        )
    files["search.html"] = fill("search.html", sections=searched, address=from_top)
    return mathematics_files() | files


def _content(blocks: list[Tag], title: str, address: str) -> _Content:
    headings = [(str(block["id"]), block.get_text()) for block in blocks if block.name == "h2"]
    # Code is coloured last, since parsing its many small elements would take half of the export's time.
    parts = [code_html(block.get_text()) if block.has_attr("data-python") else str(block) for block in blocks]
    return _Content("\n".join(parts), headings, list(sections(blocks, title, address)))


@cache
def _library_pages() -> dict[str, tuple[Document, _Content]]:
    homes = {entry.name: package.name for package in packages() for entry in package.entries}
    found = {}
    for package in packages():
        name = f"library/{package.name}.html"
        title_only = Document(name, new_notebook(cells=[new_markdown_cell(f"# Library: {package.name}")]))
        page = fill("package.html", package=package, homes=homes, code_html=code_html).decode()
        blocks = list(BeautifulSoup(page, "html.parser").find_all(recursive=False))
        found[name] = title_only, _content(blocks, title_only.title, name)
    return found


def _addresses(pages: Mapping[str, str], origin: str) -> dict[str, str]:
    return {name: relative_address(page, pages[origin]) for name, page in pages.items()}


def _blocks(document: Document, edition: Edition, pages: Mapping[str, str]) -> list[Tag]:
    blocks = []
    for rendered in render(document, edition.folder, pages):
        if rendered.shows_source:
            blocks.append(Tag(name="pre", attrs={"data-python": ""}))
            blocks[-1].string = rendered.cell.source
        blocks += rendered.blocks
    _name_headings(blocks)
    return blocks


def _name_headings(blocks: list[Tag]) -> None:
    seen: Counter[str] = Counter()
    for block in blocks:
        if block.name in ("h1", "h2", "h3", "h4", "h5", "h6"):
            name = anchor(block.get_text())
            block["id"] = f"{name}-{seen[name]}" if seen[name] else name
            seen[name] += 1
