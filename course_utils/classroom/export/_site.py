"""The course as a site of plain pages."""

from collections import Counter
from collections.abc import Mapping
from pathlib import PurePosixPath

from bs4 import Tag

from ._assets import mathematics_files
from ._blocks import code_block, relative_address, render
from ._edition import Document, Edition
from ._links import anchor
from ._templates import fill


def site_files(edition: Edition) -> dict[str, bytes]:
    documents = edition.documents
    pages = {doc.name: str(PurePosixPath(doc.name).with_suffix(".html")) for doc in documents}
    pages["README.md"] = "index.html"
    files = {"index.html": fill("contents.html", edition=edition, address=_addresses(pages, "README.md"))}
    for previous, document, following in zip([None, *documents], documents, [*documents[1:], None], strict=False):
        blocks = _blocks(document, edition, pages)
        _name_headings(blocks)
        files[pages[document.name]] = fill(
            "page.html",
            document=document,
            body="\n".join(map(str, blocks)),
            sections=[(block["id"], block.get_text()) for block in blocks if block.name == "h2"],
            previous=previous,
            following=following,
            address=_addresses(pages, document.name),
        )
    return mathematics_files() | files


def _addresses(pages: Mapping[str, str], origin: str) -> dict[str, str]:
    return {name: relative_address(page, pages[origin]) for name, page in pages.items()}


def _blocks(document: Document, edition: Edition, pages: Mapping[str, str]) -> list[Tag]:
    blocks = []
    for rendered in render(document, edition.folder, pages):
        if rendered.shows_source:
            blocks.append(code_block(rendered.cell.source))
        blocks += rendered.blocks
    return blocks


def _name_headings(blocks: list[Tag]) -> None:
    seen: Counter[str] = Counter()
    for block in blocks:
        if block.name in ("h1", "h2", "h3", "h4", "h5", "h6"):
            name = anchor(block.get_text())
            block["id"] = f"{name}-{seen[name]}" if seen[name] else name
            seen[name] += 1
