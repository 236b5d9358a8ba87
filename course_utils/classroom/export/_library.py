"""What the site says of the library: each public name with its signature and docstring, by package."""

import dataclasses
import html
import importlib
import inspect
import re
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import course_utils

PACKAGES = (
    *("functionals", "scores", "distributions", "comparison", "calibration", "classification", "pooling", "reserving"),
    *("learning", "datasets", "files", "plots", "classroom", "classroom.check", "classroom.cases", "classroom.grading"),
)
_WIDTH = 88  # a longer signature gets a line for each parameter


@dataclass(frozen=True)
class Entry:
    name: str
    signature: str
    text: str  # HTML
    members: tuple["Entry", ...] = ()
    bases: tuple[str, ...] = ()


@dataclass(frozen=True)
class Package:
    name: str
    summary: str  # HTML, like the text
    text: str
    entries: list[Entry]

    @property
    def imports(self) -> str:
        above, _, own = f"course_utils.{self.name}".rpartition(".")
        lines = {"cu.": "import course_utils as cu", f"{own}.": f"from {above} import {own}"}
        used = {entry.signature.partition(".")[0] + "." for entry in self.entries}
        return "\n".join(line for prefix, line in lines.items() if prefix in used)


@cache
def packages() -> list[Package]:
    at_top = {public: getattr(course_utils, public) for public in course_utils.__all__}
    found = []
    for name in PACKAGES:
        module = importlib.import_module(f"course_utils.{name}")
        values = {public: getattr(module, public) for public in module.__all__}
        values |= {
            public: value
            for public, value in at_top.items()
            if getattr(value, "__module__", "").startswith(f"{module.__name__}.")
        }
        entries = [
            _entry(public, value, "cu." if at_top.get(public) is value else f"{name.rpartition('.')[2]}.")
            for public, value in sorted(values.items(), key=lambda item: item[0].lower())
            if not inspect.ismodule(value)
        ]
        text = inspect.getdoc(module) or ""
        found.append(Package(name, _inline(re.split(r"(?<=\.)\s", text)[0]), docstring_html(text), entries))
    return found


def _entry(name: str, value: Any, prefix: str) -> Entry:
    if not callable(value):
        shown = f" = {value!r}" if isinstance(value, list | tuple | int | float) else f": {type(value).__name__}"
        return Entry(name, prefix + name + shown, "<p>A constant.</p>")
    if not inspect.isclass(value):
        return Entry(name, _signature(prefix + name, value), docstring_html(inspect.getdoc(value) or ""))
    bases = tuple(base.__name__ for base in value.__mro__[1:] if _is_public(base))
    return Entry(name, _signature(prefix + name, value), docstring_html(value.__doc__ or ""), _members(value), bases)


def _is_ours(kind: type) -> bool:
    return kind.__module__.startswith("course_utils.")


def _is_public(kind: type) -> bool:
    return _is_ours(kind) and kind.__name__ in course_utils.__all__


def _members(kind: type) -> tuple[Entry, ...]:
    """Its methods and properties, without those of which a public base class says all that there is to say."""
    fields = {field.name for field in dataclasses.fields(kind)} if dataclasses.is_dataclass(kind) else set()
    names = {name for base in kind.__mro__ if _is_ours(base) for name in vars(base)} - fields
    entries = []
    for name in sorted(name for name in names if not name.startswith("_") or name == "__call__"):
        member = getattr(kind, name)
        text = inspect.getdoc(member) or ""
        inherited = [getattr(base, name) for base in kind.__mro__[1:] if _is_public(base) and hasattr(base, name)]
        if any(text == (inspect.getdoc(one) or "") for one in inherited):
            continue
        if isinstance(member, property | cached_property):
            getter = member.fget if isinstance(member, property) else member.func
            result = getattr(getter, "__annotations__", {}).get("return")
            entries.append(Entry(name, f".{name}: {_type(result)}" if result else f".{name}", docstring_html(text)))
        elif inspect.isroutine(member):
            entries.append(Entry(name, _signature(f".{name}", member), docstring_html(text)))
    return tuple(entries)


def _signature(name: str, function: Any) -> str:
    try:
        signature = inspect.signature(function)
    except ValueError:  # an exception or a warning
        return name
    parts: list[str] = []
    for parameter in signature.parameters.values():
        if parameter.name == "self" or parameter.name.startswith("_"):
            continue
        if parameter.kind is parameter.KEYWORD_ONLY and not any(part.startswith("*") for part in parts):
            parts.append("*")
        part = str(parameter.replace(annotation=parameter.empty, default=parameter.empty))
        if parameter.annotation is not parameter.empty:
            part += f": {_type(parameter.annotation)}"
        if parameter.default is not parameter.empty:
            part += f" = {re.sub(r'^<.*>$', '...', repr(parameter.default))}"
        parts.append(part)
    silent = inspect.isclass(function) or signature.return_annotation is signature.empty
    result = "" if silent else f" -> {_type(signature.return_annotation)}"
    line = f"{name}({', '.join(parts)}){result}"
    return line if len(line) <= _WIDTH else "\n".join([f"{name}(", *(f"    {part}," for part in parts), f"){result}"])


def _type(annotation: object) -> str:
    if isinstance(annotation, str):
        return annotation
    return re.sub(r"(?:\w+\.)+(?=\w)", "", inspect.formatannotation(annotation))


def docstring_html(docstring: str) -> str:
    r"""Paragraphs, lists, indented formulas and examples. It is not Markdown: a * or _ means itself.

    >>> docstring_html("The ``mean`` of a*b*c:\n\n- one,\n  two")
    '<p>The <code>mean</code> of a*b*c:</p><ul><li>one,\n  two</li></ul>'
    """
    return "".join(_paragraphs(inspect.cleandoc(docstring)))


def _paragraphs(text: str) -> Iterator[str]:
    for paragraph in filter(str.strip, re.split(r"\n\s*?\n", text)):
        prose, prompt, example = paragraph.partition(">>> ")
        if prose.startswith(" ") and prose.strip():
            yield f'<pre class="output">{html.escape(textwrap.dedent(prose))}</pre>'
        elif prose.strip():
            lead, *items = re.split(r"^- ", prose, flags=re.MULTILINE)
            if lead:
                yield f"<p>{_inline(lead)}</p>"
            if items:
                yield f"<ul>{''.join(f'<li>{_inline(item)}</li>' for item in items)}</ul>"
        if prompt:
            yield f"<pre>{html.escape(prompt + example)}</pre>"


def _inline(text: str) -> str:
    return re.sub(r"``(.+?)``", r"<code>\1</code>", html.escape(text.strip(), quote=False), flags=re.DOTALL)
