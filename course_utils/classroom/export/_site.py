"""The course as a site of plain pages."""

from collections import Counter
from collections.abc import Mapping
from pathlib import PurePosixPath

from bs4 import BeautifulSoup, Tag
from nbformat.v4 import new_markdown_cell, new_notebook

from ._assets import mathematics_files
from ._blocks import code_block, relative_address, render
from ._edition import Document, Edition
from ._library import Package, packages
from ._links import anchor
from ._search import Section, sections
from ._templates import fill


def site_files(edition: Edition) -> dict[str, bytes]:
    library = {f"library/{package.name}.md": package for package in packages()}
    documents = [*edition.documents, *(_title_only(name, package) for name, package in library.items())]
    pages = {doc.name: str(PurePosixPath(doc.name).with_suffix(".html")) for doc in documents}
    pages["README.md"] = "index.html"
    from_top = _addresses(pages, "README.md")
    files = {"index.html": fill("contents.html", edition=edition, packages=packages(), address=from_top)}
    searched: list[Section] = []
    for previous, document, following in zip([None, *documents], documents, [*documents[1:], None], strict=False):
        if document.name in library:
            blocks = _package_blocks(library[document.name])
        else:
            blocks = _blocks(document, edition, pages)
            _name_headings(blocks)
        searched += sections(blocks, document.title, from_top[document.name])
        files[pages[document.name]] = fill(
            "page.html",
            document=document,
            body="\n".join(map(str, blocks)),
            sections=[(block["id"], block.get_text()) for block in blocks if block.name == "h2"],
            previous=previous,
            following=following,
            address=_addresses(pages, document.name),
        )
    files["search.html"] = fill("search.html", sections=searched, address=from_top)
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


def _title_only(name: str, package: Package) -> Document:
    return Document(name, new_notebook(cells=[new_markdown_cell(f"# Library: {package.name}")]))


def _package_blocks(package: Package) -> list[Tag]:
    homes = {entry.name: other.name for other in packages() for entry in other.entries}
    page = fill("package.html", package=package, homes=homes, code_block=code_block)
    return list(BeautifulSoup(page.decode(), "html.parser").find_all(recursive=False))


def _name_headings(blocks: list[Tag]) -> None:
    seen: Counter[str] = Counter()
    for block in blocks:
        if block.name in ("h1", "h2", "h3", "h4", "h5", "h6"):
            name = anchor(block.get_text())
            block["id"] = f"{name}-{seen[name]}" if seen[name] else name
            seen[name] += 1
