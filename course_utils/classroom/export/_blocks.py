"""A notebook's cells as blocks of HTML, from which both the site and the slides are built."""

import html
import posixpath
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote, unquote

from bs4 import BeautifulSoup, Tag
from nbconvert.filters import strip_ansi
from nbconvert.filters.markdown_mistune import InvalidNotebook, IPythonRenderer, MarkdownWithMath
from nbformat import NotebookNode
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from ._edition import Document
from ._links import anchor, linked_file
from ._templates import fill

_PICTURES = ("image/png", "image/jpeg")
_EXPLORER = "Explorer: run this cell to move "
FRAMES = "application/vnd.course.frames+json"  # what an export adds to an explorer's output


@dataclass
class RenderedCell:
    cell: NotebookNode
    blocks: list[Tag]  # the text of a Markdown cell, or the outputs of a code cell

    @property
    def shows_source(self) -> bool:
        hidden = self.cell.metadata.get("jupyter", {}).get("source_hidden")
        return self.cell.cell_type == "code" and not hidden and bool(self.cell.source.strip())


class _Renderer(IPythonRenderer):
    """Leaves HTML as it is. Tidying each piece alone would close a <details> before the hint that belongs in it."""

    def block_html(self, html: str) -> str:
        return f"{html}\n"

    def inline_html(self, html: str) -> str:
        return html


def render(document: Document, folder: Path, pages: Mapping[str, str]) -> list[RenderedCell]:
    """The document's cells, each caption within its figure. ``pages`` maps the course's files to the export's."""
    rendered: list[RenderedCell] = []
    for cell in document.notebook.cells:
        if cell.cell_type == "markdown":
            blocks = _parse(_markdown(cell, folder / document.name))
            if blocks and rendered and rendered[-1].blocks and _is_caption(blocks[0], rendered[-1].blocks[-1]):
                _add_caption(rendered[-1].blocks[-1], blocks.pop(0))
        else:
            blocks = _parse("".join(map(_output, cell.get("outputs", []))))
        rendered.append(RenderedCell(cell, blocks))
    for block in (block for cell in rendered for block in cell.blocks):
        for link in block.select("a[href]"):
            _redirect(link, document.name, pages)
    return rendered


def code_block(source: str) -> Tag:
    return _parse(code_html(source))[0]


def code_html(source: str) -> str:
    """Coloured code, with an element for each line, so that a long line can wrap under its own indentation."""
    coloured = highlight(source, PythonLexer(stripnl=False), HtmlFormatter(nowrap=True))
    lines = [
        f'<span class="line" style="--indent: {len(plain) - len(plain.lstrip()) + 4}ch">{line}\n</span>'
        for plain, line in zip(source.split("\n"), coloured.split("\n"), strict=False)
    ]
    return f'<pre class="highlight source">{"".join(lines)}</pre>'


def _markdown(cell: NotebookNode, file: Path) -> str:
    renderer = _Renderer(
        escape=False,
        exclude_anchor_links=True,
        embed_images=True,
        path=str(file.parent),
        attachments=cell.get("attachments"),
    )
    try:
        return MarkdownWithMath(renderer=renderer).render(cell.source)
    except InvalidNotebook as error:
        raise ValueError(f"{file}: {error}.") from error


def _output(output: NotebookNode) -> str:
    data = output.get("data", {})
    plain = output.get("text") or data.get("text/plain") or "\n".join(output.get("traceback", []))
    if picture := next((kind for kind in _PICTURES if kind in data), None):
        note = ""
        if FRAMES in data:
            note = fill("sliders.html", **data[FRAMES]).decode()
        elif plain.startswith(_EXPLORER):
            controls = html.escape(plain.removeprefix(_EXPLORER).replace("_", " "))
            note = f'<p class="still">A still picture of an explorer. In the notebook you can change: {controls}.</p>'
        source = html.escape("".join(data[picture].split()))
        return f'<figure><img alt="A figure" src="data:{picture};base64,{source}">{note}</figure>'
    if markup := data.get("text/html") or data.get("image/svg+xml"):
        return markup if 'class="course-quiz"' in markup else f'<div class="output">{markup}</div>'
    if "text/markdown" in data or "text/latex" in data:
        return MarkdownWithMath(IPythonRenderer(escape=False)).render(data.get("text/markdown") or data["text/latex"])
    lines = [f'<span class="line">{html.escape(line)}\n</span>' for line in strip_ansi(plain).splitlines()]
    style = "output" if "  " in plain else "output prose"  # columns that are lined up with spaces must not wrap
    return f'<pre class="{style}">{"".join(lines)}</pre>' if lines else ""


def _parse(markup: str) -> list[Tag]:
    """The top-level elements. Each table gets a box in which it can scroll, and loses pandas' styles."""
    soup = BeautifulSoup(markup, "html.parser")
    for style in soup.select("style[scoped]"):
        style.decompose()
    for table in soup.select("table"):
        table.attrs.pop("border", None)
        table.wrap(soup.new_tag("div", attrs={"class": "table"}))
    return [
        node if isinstance(node, Tag) else node.wrap(soup.new_tag("p"))
        for node in list(soup.contents)
        if isinstance(node, Tag) or node.get_text().strip()
    ]


def _is_caption(block: Tag, above: Tag) -> bool:
    return above.name == "figure" and block.name == "p" and bool(re.match(r"Figure \d+(\.\d+)*\. ", block.get_text()))


def _add_caption(figure: Tag, caption: Tag) -> None:
    caption.name = "figcaption"
    picture = figure.select("img")[0]
    picture["alt"] = caption.get_text()
    (figure.select_one(".sliders") or picture).insert_after(caption)


def _redirect(link: Tag, origin: str, pages: Mapping[str, str]) -> None:
    """Point a link at the exported page, or make it plain text if there is none."""
    address = str(link["href"])
    target = linked_file(address, origin)
    if target is None:
        return
    if target in pages:
        fragment = anchor(unquote(address.partition("#")[2]))
        link["href"] = relative_address(pages[target], pages[origin]) + (f"#{fragment}" if fragment else "")
    else:
        link.name, link.attrs = "span", {}


def relative_address(page: str, origin: str) -> str:
    """The address of a page, as seen from another.

    >>> relative_address("docs/my data.html", "lectures/01.html")
    '../docs/my%20data.html'
    """
    return quote(posixpath.relpath(f"/{page}", posixpath.dirname(f"/{origin}")))
