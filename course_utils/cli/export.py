"""``course export``."""

from __future__ import annotations

import re
from pathlib import Path
from typing import TYPE_CHECKING

import click

from course_utils._material import material_root

from ._shared import FOLDER, Command, add_options, folder_above, plain_errors
from .lab import START_NOTEBOOK

if TYPE_CHECKING:
    from course_utils.classroom.export._edition import Edition


def _weeks(_context: click.Context, _option: click.Parameter, text: str | None) -> set[int] | None:
    if text is None:
        return None
    weeks: set[int] = set()
    for part in text.split(","):
        found = re.fullmatch(r"\s*([0-9]{1,3})\s*(?:[-–]\s*([0-9]{1,3})\s*)?", part)
        span = range(int(found[1]), int(found[2] or found[1]) + 1) if found else ()
        if not span:
            raise click.BadParameter(f"'{part}' is neither a week nor a rising range. Write, for instance, 1-4,7.")
        weeks.update(span)
    return weeks


def _export_options(command: Command) -> Command:
    out = click.Path(file_okay=False, path_type=Path)
    options = [
        click.option("--out", required=True, metavar="DIR", type=out, help="Where the export goes."),
        click.option("--weeks", metavar="LIST", callback=_weeks, help="Such as 1-4,7.  [default: all]"),
        click.option(
            "--course",
            metavar="DIR",
            type=FOLDER,
            help="The folder that holds lectures/.  [default: the one you are in, or the installed course]",
        ),
    ]
    return add_options(command, options)


_still_option = click.option("--still", is_flag=True, help="Run no code: each explorer stays a still picture.")


@click.group()
def export() -> None:
    """Write a handout, slide decks, a site or autograders.

    Only the autograders hold solutions. No export overwrites a file that someone has made or changed.
    """


@export.command()
@_export_options
@click.option(
    "--colab",
    metavar="ADDRESS",
    help="Begin each notebook with a cell that installs the handout from where you publish it: git+https://...",
)
@plain_errors()
def handout(out: Path, weeks: set[int] | None, course: Path | None, colab: str | None) -> None:
    """Write the students' edition, which installs on its own."""
    from course_utils.classroom.export._folder import write_export
    from course_utils.classroom.export._handout import handout_files

    if (out / "solutions").exists():
        raise click.ClickException(f"{out} holds solutions/, which students must not get. Choose another folder.")
    edition = _edition(course, weeks, out)
    write_export(out, "handout", handout_files(edition, colab))
    advice = f"Hand out {out}; students run `python start.py` in it."
    if colab:
        advice = f"Publish {out} at {colab}; students open its notebooks in Colab, and can read all that is there."
    click.echo(f"Lectures: {len(edition.lectures)}. Sheets: {len(edition.sheets)}. {advice}")


@export.command()
@_export_options
@click.option("--all-code", is_flag=True, help="Also show the code that draws figures, and the assert lines.")
@_still_option
@plain_errors()
def slides(out: Path, weeks: set[int] | None, course: Path | None, all_code: bool, still: bool) -> None:
    """Write a slide deck for each lecture, from its stored outputs."""
    from course_utils.classroom.export._folder import write_export
    from course_utils.classroom.export._slides import slide_files

    edition = _moving(_edition(course, weeks, out), still)
    write_export(out, "slides", slide_files(edition, all_code=all_code))
    click.echo(f"Decks: {len(edition.lectures)}. Open {out / 'index.html'} in a browser.")


@export.command()
@_export_options
@_still_option
@plain_errors()
def html(out: Path, weeks: set[int] | None, course: Path | None, still: bool) -> None:
    """Write a site with lectures, blank sheets, manual and search."""
    from course_utils.classroom.export._folder import write_export
    from course_utils.classroom.export._site import site_files

    files = site_files(_moving(_edition(course, weeks, out), still))
    write_export(out, "html", files)
    click.echo(f"Pages: {sum(name.endswith('.html') for name in files)}. Open {out / 'index.html'} in a browser.")


def _moving(edition: Edition, still: bool) -> Edition:
    from course_utils.classroom.export._frames import with_frames

    return edition if still else with_frames(edition, click.echo)


def _edition(course: Path | None, weeks: set[int] | None, out: Path) -> Edition:
    from course_utils.classroom.export._edition import load_edition

    folder = course or folder_above(START_NOTEBOOK) or material_root()
    parts = ("lectures", "exercises", "solutions", "data", "docs", "course_utils")
    sources = [(root / part).resolve() for root in (folder, material_root()) for part in parts]
    if out.resolve() == folder.resolve() or any(map(out.resolve().is_relative_to, sources)):
        raise click.ClickException(f"{out} lies among the material that is to be exported. Choose another folder.")
    click.echo(f"Exporting the course in {folder}.")
    return load_edition(folder, weeks)
