"""A reveal.js deck for each lecture.

What fits on a slide is known only in the browser, so deck.js does the splitting and scaling.
"""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path, PurePosixPath

from bs4 import Tag
from nbformat.v4 import new_markdown_cell, new_notebook

from ._assets import mathematics_files, reveal_files
from ._blocks import relative_address, render
from ._cut_slides import cut_slides
from ._edition import Document, Edition
from ._slide_parts import Slide
from ._templates import fill
from ._written_slides import KEY, written_slides


def slide_files(edition: Edition, *, all_code: bool = False) -> dict[str, bytes]:
    pages = {lecture.name: f"{PurePosixPath(lecture.name).stem}.html" for lecture in edition.lectures}
    addresses = {name: relative_address(page, "index.html") for name, page in pages.items()}
    files = {"index.html": fill("decks.html", edition=edition, address=addresses)}
    for lecture in edition.lectures:
        slides = slides_of(lecture, edition.folder, pages, all_code)
        files[pages[lecture.name]] = fill("deck.html", document=lecture, slides=slides)
    return files | mathematics_files() | reveal_files()


def slides_of(lecture: Document, folder: Path, pages: Mapping[str, str], all_code: bool = False) -> list[Slide]:
    cells = render(lecture, folder, pages)
    if not any(cell.metadata.get(KEY) for cell in lecture.notebook.cells):
        return cut_slides(cells, all_code)

    def markdown(text: str) -> list[Tag]:
        notebook = new_notebook()
        notebook.cells = [new_markdown_cell(text)]
        return render(replace(lecture, notebook=notebook), folder, pages)[0].blocks if text else []

    try:
        return written_slides(cells, markdown, all_code)
    except ValueError as error:
        raise ValueError(f"{folder / lecture.name}: {error}") from error
