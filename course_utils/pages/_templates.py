"""Filling a page's template. A package's templates lie beside its code, and may use those of this folder."""

import base64
import hashlib
from collections.abc import Sequence
from typing import Any
from urllib.parse import quote

import jinja2
from markupsafe import Markup

from . import _safe_html


def templates_of(package: str) -> jinja2.Environment:
    templates = jinja2.Environment(
        loader=jinja2.ChoiceLoader([jinja2.PackageLoader(name, "") for name in (package, __package__)]),
        autoescape=jinja2.select_autoescape(["html"]),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters.update(
        number=lambda value: "" if value is None else f"{value:g}",
        link=lambda name: quote(name, errors="surrogateescape"),
        markdown=_safe_html.markdown,
        inline=_safe_html.inline,
        code=_safe_html.code,
    )
    return templates


def guarded_page(templates: jinja2.Environment, name: str, *, scripts: Sequence[str] = (), **values: Any) -> bytes:
    """A page on base.html. Its policy lets only these scripts run, and only local pictures load."""
    assert templates.loader is not None
    sources = [templates.loader.get_source(templates, script)[0] for script in scripts]
    hashes = [base64.b64encode(hashlib.sha256(source.encode()).digest()).decode() for source in sources]
    allowed = " ".join(f"'sha256-{digest}'" for digest in hashes) or "'none'"
    policy = (
        "default-src 'none'; base-uri 'none'; form-action 'none'; style-src 'unsafe-inline'; "
        f"img-src 'self' file: data:; script-src {allowed}"
    )
    page = templates.get_template(name).render(policy=policy, scripts=map(Markup, sources), **values)
    return page.encode(errors="replace")
