"""The ``course`` command. Each subcommand imports what it needs only when it runs, so that ``--help`` is instant."""

import io
import sys

import click

from ._gradescope import gradescope
from .check import check
from .export import export
from .fetch import fetch
from .grade import grade
from .init import init
from .lab import lab
from .new_sheet import new_sheet
from .release import release
from .report import report
from .reproduce import reproduce
from .reserve import reserve
from .solution import solution

__all__ = ["main"]
_IRI_GRAMMAR = "rfc3987_syntax"

export.add_command(gradescope)


@click.group(
    commands=[check, export, fetch, grade, init, lab, new_sheet, release, report, reproduce, reserve, solution],
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(package_name="model-comparison-course")
def main() -> None:
    """Study and teach the course on model comparison and calibration."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a legacy code page lacks most letters
    # nbformat imports jsonschema, which spends up to two seconds on this optional grammar. No notebook needs it.
    if _IRI_GRAMMAR not in sys.modules:
        sys.modules[_IRI_GRAMMAR] = None  # type: ignore[assignment]  # makes its import fail at once
        click.get_current_context().call_on_close(lambda: sys.modules.pop(_IRI_GRAMMAR))
