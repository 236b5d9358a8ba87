"""The templates of the exports."""

from typing import Any

from markupsafe import Markup
from pygments.formatters import HtmlFormatter

from course_utils.pages._mathematics import typeset
from course_utils.pages._templates import templates_of

_TEMPLATES = templates_of(__package__)
_TEMPLATES.keep_trailing_newline = True
_TEMPLATES.filters["typeset"] = lambda page: Markup(typeset(str(page)))
_TEMPLATES.globals.update(
    course="Model comparison and calibration",
    code_colours="\n".join(HtmlFormatter(style="xcode").get_token_style_defs(".highlight")),
)


def fill(template: str, **values: Any) -> bytes:
    return _TEMPLATES.get_template(template).render(**values).encode(errors="replace")
