"""Turn text that nobody has vetted into HTML that runs nothing and loads nothing, with its formulas typeset."""

import re
from typing import Any

import mistune
from markupsafe import Markup, escape

from ._mathematics import FORMULA, PUNCTUATION, formula_html

_LONGEST = 20_000  # characters of Markdown; a longer text is shown as it was typed
_CODE_OR_FORMULA = re.compile(rf"(?P<skip>```.*?```|`[^`\n]+`|\\[$\\])|{FORMULA}", re.DOTALL)
_INLINE_PICTURE = re.compile(r"data:image/[\w.+-]+;base64,[A-Za-z0-9+/=]+")
_SLOT = "\ue000"  # a private-use character, which stands in for a formula while Markdown is read


class _Renderer(mistune.HTMLRenderer):
    """Puts none of the text into an attribute, and none of its headings into the page's outline."""

    def link(self, text: str, url: str, title: str | None = None) -> str:
        return f"{text} ({escape(url)})"

    def image(self, text: str, url: str, title: str | None = None) -> str:
        return f"<em>[Picture: {text}]</em>"

    def heading(self, text: str, level: int, **attributes: Any) -> str:
        return f"<p><strong>{text}</strong></p>\n"

    def block_code(self, code: str, info: str | None = None) -> str:
        return super().block_code(code)


_render = mistune.create_markdown(renderer=_Renderer(escape=True), plugins=["table", "strikethrough"])


def markdown(text: str) -> Markup:
    """Paragraphs, lists, tables, emphasis, code and formulas. HTML is shown as text.

    >>> print(markdown("**So** $a$, <b>").strip())
    <p><strong>So</strong> <span class="math"><math><mrow><mi>a</mi></mrow></math>,</span> &lt;b&gt;</p>
    """
    text = _INLINE_PICTURE.sub("data:", text)
    if len(text) > _LONGEST:
        return code(text)
    rest, formulas = _take_formulas(text)
    try:
        return _put_formulas(str(_render(rest)), formulas)
    except RecursionError:
        return code(text)


def inline(text: str) -> Markup:
    """A title or a message: formulas and `code`, but an asterisk stays an asterisk."""
    rest, formulas = _take_formulas(text)
    return _put_formulas(re.sub(r"`([^`\n]+)`", r"<code>\1</code>", str(escape(rest))), formulas)


def code(text: str) -> Markup:
    return Markup("<pre><code>{}</code></pre>").format(text)


def _take_formulas(text: str) -> tuple[str, list[str]]:
    formulas = []

    def take(found: re.Match[str]) -> str:
        if found["skip"]:
            return found[0]
        formulas.append(found[0])
        return f"{_SLOT}{len(formulas) - 1}{_SLOT}"

    return _CODE_OR_FORMULA.sub(take, text.replace(_SLOT, "")), formulas


def _put_formulas(html: str, formulas: list[str]) -> Markup:
    def put(found: re.Match[str]) -> str:
        formula = numbered.get(found[2])
        return formula_html(formula, found[1], found[3]) if formula else found[1] + found[3]

    numbered = {str(number): formula for number, formula in enumerate(formulas)}
    return Markup(re.sub(rf"(\(?){_SLOT}([0-9]+){_SLOT}({PUNCTUATION})", put, html))
