"""TeX as MathML, which a browser draws without a script.

latex2mathml reads the TeX. Chromium knows only the core of MathML, so the result is reduced to that, spaced by TeX's
rules, and written out from a list of harmless elements and attributes. mathematics.css does the rest.
"""

import html
import re
import unicodedata
from xml.etree.ElementTree import Element

from latex2mathml.converter import Converter
from latex2mathml.symbols_parser import convert_symbol

FORMULA = (
    r"\$\$.+?\$\$"
    r"|\\begin\{(?P<environment>[a-zA-Z]+\*?)\}.+?\\end\{(?P=environment)\}"
    r"|\\\[.+?\\\]|\\\(.+?\\\)"
    r"|\$(?:[^$\\\n]|\\.|\n(?!\n))+?\$(?!\d)"
)
PUNCTUATION = r"[.,;:?!)\]’”-]{0,3}"  # stays on the line of the formula before it

_LONGEST = 4_000  # characters of a formula
_TEXT_OF_PAGE = re.compile(
    r"<(script|style|pre|code|textarea|option|math|svg)\b.*?</\1>|<!--.*?-->|<[^>]*>|(?P<text>[^<]+)", re.DOTALL
)
_FORMULA_IN_TEXT = re.compile(rf"\\\$|(?P<before>\(?)(?P<formula>{FORMULA})(?P<after>{PUNCTUATION})", re.DOTALL)
# A macro can grow without bound, and the others link or style.
_NOT_FOR_STRANGERS = re.compile(r"\\(?:[gex]?def|let|(?:re)?new\w+|Declare\w+|href|style|class)(?![a-zA-Z])")
_TAG = re.compile(r"\\tag(\*?)\s*\{([^{}]*)\}")
_SYNONYMS = {  # what latex2mathml misreads, in words that it knows
    r"\\label\{[^{}]*\}|\\(?:begin|end)\{equation\*?\}|\\no(?:number|tag)\b": "",
    r"\\(begin|end)\{(?:align|aligned|split)\}": r"\\\1{align*}",
    r"\\begin\{gather(?:ed|\*)?\}": r"\\begin{array}{c}",
    r"\\end\{gather(?:ed|\*)?\}": r"\\end{array}",
    r"\\\\\[[\d.]+[a-z]{2}\]": r"\\\\",
    r"\\mathrm\{": r"\\mathrm {",
    r"\\operatorname\*\s*\{(\w+)(?:\\[,; ])?(\w*)\}": r"\\operatornamewithlimits{\1\2}",
    r"\\not\s*=": r"\\ne ",
    r"\\dots(?=\s*[-+=<])": r"\\cdots",
    r"\\arg(?![a-zA-Z])": r"\\operatorname{arg}",
    r"\\text\{([^{}$]*)\$([^$]+)\$([^{}$]*)\}": r"{\\text{\1}\2\\text{\3}}",
}

_TOKENS = {"mi", "mn", "mo", "mtext"}
_ROWS = {"math", "mrow", "mstyle", "msqrt", "mtd", "mpadded", "mphantom"}
_SCRIPTS = {"msub": 2, "msup": 2, "msubsup": 3, "munder": 2, "mover": 2, "munderover": 3}
_CHILDREN = _SCRIPTS | {"mfrac": 2, "mroot": 2}
_ELEMENTS = {*_TOKENS, *_ROWS, *_CHILDREN, "mspace", "mtable", "mtr"}
_ATTRIBUTES = {
    **dict.fromkeys(["accent", "displaystyle", "movablelimits", "stretchy", "symmetric"], "true|false"),
    **dict.fromkeys(
        ["width", "height", "lspace", "rspace", "minsize", "maxsize"], r"0|\d(\.\d{1,4})?e[mx]|\d\d?(pt|px|mm)"
    ),
    "class": "accent|aligned|boxed|(over|under)(line|brace)|prime",
    "columnalign": "left|center|right",
    "display": "block",
    "linethickness": "0",
    "mathcolor": r"#?[a-zA-Z0-9]{3,20}",
    "mathvariant": "normal",
    "scriptlevel": "[012]",
}

_KINDS = {
    "binary": "+−±∓×÷·⋅∗∘∙∩∪∧∨⊕⊗⊙∖⧵⋆",
    "relation": "=<>:≤≥⩽⩾≠≈∼~≃≅≡∝∈∉∋⊂⊃⊆⊇≪≫≺≻⪯⪰∣∥⟂≔≐→←↔⇒⇐⇔↦↑↓⟶⟵⟹⟸⟺⟼",
    "opening": "([{⟨⌈⌊",
    "closing": ")]}⟩⌉⌋!",
    "punctuation": ",;",
    "operator": "∑∏∫∬∭∮⋃⋂",
    "inner": "…⋯",
}
_WITH_LIMITS = {"min", "max", "inf", "sup", "lim"}
_ACCENTS = {"^": "ˆ", "~": "˜", "¯": "¯", "˙": "˙", "¨": "¨", "ˇ": "ˇ"}
_DRAWN_BY_CSS = {"―": "line", "⏟": "brace", "⏞": "brace"}  # Chromium leaves gaps in the font's long ones
_WIDE_ACCENTS = {"^": "\u0302", "~": "\u0303"}


def typeset(page: str) -> str:
    """An author's HTML with its formulas as MathML. A macro holds from its definition to the end of the page."""
    author = Converter()

    def formula(found: re.Match[str]) -> str:
        if not found["formula"]:
            return "$"
        return formula_html(html.unescape(found["formula"]), found["before"], found["after"], author=author)

    return _TEXT_OF_PAGE.sub(lambda part: _FORMULA_IN_TEXT.sub(formula, part[0]) if part["text"] else part[0], page)


def formula_html(formula: str, before: str = "", after: str = "", *, author: Converter | None = None) -> str:
    r"""A formula, given with its delimiters, between punctuation. One that cannot be converted shows as its TeX.

    Macros and colours need an ``author``, who keeps the definitions.

    >>> formula_html("$x^2$", after=".")
    '<span class="math"><math><mrow><msup><mi>x</mi><mn>2</mn></msup></mrow></math>.</span>'
    >>> formula_html(r"$\unknown$")
    '<code class="tex">$\\unknown$</code>'
    """
    display = not re.match(r"\$[^$]|\\\(", formula)
    tex = formula if formula.startswith(r"\begin") else formula[2:-2] if display or formula[0] != "$" else formula[1:-1]
    tag = ""
    if display and len(tags := _TAG.findall(tex)) == 1:
        star, label = tags[0]
        tex, tag = _TAG.sub("", tex), f'<span class="tag">{html.escape(label if star else f"({label})")}</span>'
    try:
        math = _convert(tex, display, author)
    except Exception:  # latex2mathml has a dozen errors of its own, and lets others through
        return f'{before}<code class="tex">{html.escape(formula)}</code>{after}'
    if display:
        return f'{before}<span class="math display">{math}{tag}</span>{after}'
    return f'<span class="math">{before}{math}{after}</span>'


def _convert(tex: str, display: bool, author: Converter | None) -> str:
    if len(tex) > _LONGEST or (not author and _NOT_FOR_STRANGERS.search(tex)):
        raise ValueError("The formula is not safe to read.")
    for pattern, synonym in _SYNONYMS.items():
        tex = re.sub(pattern, synonym, tex)
    converter = author or Converter()
    converter.display = "block" if display else "inline"
    math = converter.convert_to_element(_TAG.sub(r"\\qquad\g<0>", tex))
    for element in reversed(list(math.iter())):  # children before their parents
        (_mend_token if element.tag in _TOKENS else _mend_layout)(element)
        if not author:
            element.attrib.pop("mathcolor", None)
    _space(math, tight=False)
    return _write(math)


def _mend_token(token: Element) -> None:
    text = token.text or ""
    if token.tag == "mtext":
        text = re.sub(r"\\([%&_#$\xa0])", r"\1", html.unescape(text))
    elif text.startswith("\\") and (code := convert_symbol(text)):  # after \big
        text = chr(int(code, 16))
    elif text == "&":
        raise ValueError("An unknown environment.")
    else:
        text = html.unescape(text).replace("*", "∗")
    if re.search(r"\\[a-zA-Z]", text):
        raise ValueError("An unknown command.")
    variant = token.get("mathvariant", "normal")
    token.text = text if variant == "normal" else "".join(_styled(letter, variant) for letter in text)
    if token.tag == "mi" and re.fullmatch("[Α-Ω]", token.text):
        token.set("mathvariant", "normal")
    if text and not text.strip("′″‴"):
        token.set("class", "prime")
    if token.tag == "mo":
        sized = "minsize" in token.attrib or token.get("fence") == "true"
        token.attrib |= {"lspace": "0", "rspace": "0"}
        if sized:
            token.attrib |= {"stretchy": "true", "symmetric": "true"}
        elif text in ("|", "‖", "∣", "/"):
            token.attrib.setdefault("stretchy", "false")


def _styled(letter: str, variant: str) -> str:
    """Unicode's own character for a bold, script or double-struck letter, since Chromium ignores mathvariant."""
    name = re.sub("LATIN |GREEK |LETTER |LUNATE ", "", unicodedata.name(letter, ""))
    style = variant.upper().replace("BOLD-", "BOLD ")
    for full in (f"MATHEMATICAL {style} {name}", f"{style.replace('FRAKTUR', 'BLACK-LETTER')} {name}"):
        try:
            return unicodedata.lookup(full)
        except KeyError:
            continue
    return letter


def _mend_layout(element: Element) -> None:
    if len(element) != _CHILDREN.get(element.tag, len(element)):
        raise ValueError("An argument is missing.")
    if element.tag in _SCRIPTS and "minsize" in element[0].attrib:  # Chromium stretches it only within a row
        bracket, element[0] = element[0], Element("mrow", {"class": "decorated"})
        element[0].extend([bracket, Element("mspace")])
    mark = element[-1].text if element.tag in ("mover", "munder") and element[-1].tag == "mo" else None
    if element.tag == "menclose" and element.get("notation") == "box":
        element.tag, element.attrib = "mrow", {"class": "boxed"}
    elif element.tag == "msup" and element[1].get("class") == "prime":  # its glyph is raised already
        element.tag, element.attrib = "mrow", {"class": "decorated"}
    elif mark in _DRAWN_BY_CSS:
        kind, stack = _DRAWN_BY_CSS[mark], Element(element.tag)
        # Its room is a space, since Firefox would set a label or a fraction's bar across a padding.
        stack.extend([element[0], Element("mspace", {"height": "0.6em" if kind == "brace" else "0.1em"})])
        element.tag, element.attrib, element[:] = "mrow", {"class": element.tag[1:] + kind}, [stack]
    elif mark in _ACCENTS and element.tag == "mover":
        wide = len("".join(element[0].itertext())) > 1 and mark in _WIDE_ACCENTS
        element.set("accent", "true")
        element[-1].text = (_WIDE_ACCENTS if wide else _ACCENTS)[mark]
        element[-1].attrib |= {"stretchy": str(wide).lower(), "class": "accent"}
    elif element.tag == "mtable" and "columnspacing" in element.attrib:
        element.attrib |= {"class": "aligned", "displaystyle": "true"}
    elif element.tag in ("msub", "msubsup") and (element[0].text in _WITH_LIMITS or element[0].get("movablelimits")):
        element.tag = "munder" if element.tag == "msub" else "munderover"
        element[0].set("movablelimits", "true")


def _kind(element: Element) -> str:
    """The part that an element plays in TeX's spacing."""
    if element.tag in _SCRIPTS or element.get("class") == "decorated":
        return _kind(element[0])
    text = element.text or ""
    if element.tag not in ("mi", "mo") or not text:
        return "ordinary"
    if len(text) > 1:
        return "operator" if text[0].isalpha() else "ordinary"
    return next((kind for kind, signs in _KINDS.items() if text in signs), "ordinary")


def _gap(left: str, right: str, tight: bool) -> int:
    """The space between two kinds, in eighteenths of an em. Scripts are tight."""
    pair = {left, right}
    if pair in ({"operator"}, {"operator", "ordinary"}) or (left, right) == ("closing", "operator"):
        return 3
    if tight or left == "opening":
        return 0
    if left == "punctuation":
        return 3
    if right in ("closing", "punctuation"):
        return 3 * (left == "inner" and right == "punctuation")
    if "relation" in pair:
        return 5 * (left != right)
    return 4 if "binary" in pair else 3 * ("inner" in pair)


def _space(element: Element, tight: bool) -> None:
    """Put in TeX's spaces. A browser's own would part a sign from its number, and |x| from its bars."""
    for number, child in enumerate(element):
        _space(child, tight or (element.tag in _SCRIPTS and number > 0))
    if element.tag not in _ROWS:
        return
    spaced, left = [], None
    for child in element:
        if child.tag != "mspace":
            kind = _kind(child)
            if kind == "binary" and (left not in ("ordinary", "closing", "inner") or child is element[-1]):
                kind = "ordinary"
            if left and (gap := _gap(left, kind, tight)):
                spaced.append(Element("mspace", width=f"{gap / 18:.3f}em"))
            left = kind
        spaced.append(child)
    element[:] = spaced


def _write(element: Element) -> str:
    if element.tag not in _ELEMENTS:
        raise ValueError(f"Chromium cannot draw {element.tag}.")
    attributes = "".join(
        f' {name}="{value}"'
        for name, value in element.attrib.items()
        if name in _ATTRIBUTES and re.fullmatch(_ATTRIBUTES[name], value)
    )
    content = html.escape(element.text or "") + "".join(map(_write, element))
    return f"<{element.tag}{attributes}>{content}</{element.tag}>"
