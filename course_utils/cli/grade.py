"""``course grade``."""

import math
from dataclasses import fields
from pathlib import Path
from typing import Any

import click

from course_utils._material import material_root

from ._shared import clean_termination, grading_options, limit_option, plain_errors

_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)


def _code_page(context: click.Context, option: click.Parameter, name: str | None) -> str | None:
    try:
        b"a".decode(name or "ascii", errors="replace")
    except LookupError:
        raise click.BadParameter(f"{name} is no encoding. Examples are cp850, cp866, cp932 and gbk.") from None
    return name


def _percent(context: click.Context, option: click.Parameter, value: float) -> float:
    if math.isnan(value):
        raise click.BadParameter("Give a number from 0 to 100.")
    return value


@click.command()
@click.argument("submissions", type=click.Path(exists=True, path_type=Path))
@click.option(
    "--out", required=True, metavar="DIR", type=click.Path(file_okay=False, path_type=Path), help="Where results go."
)
@click.option("--roster", type=_FILE, help="The class: a name a line, a CSV table, or an exported gradebook.")
@click.option("--gradebook", type=_FILE, help="A Moodle grading worksheet or Canvas gradebook, to be filled in.")
@click.option(
    "--sheet", multiple=True, metavar="NAME", help="Grade only this sheet, by number or name. May be given again."
)
@click.option("--by-group", is_flag=True, help="Let a member's file count for their whole group in the roster.")
@click.option(
    "--late-penalty",
    type=click.FloatRange(0, 100),
    default=0,
    callback=_percent,
    metavar="PERCENT",
    help="Deduct this share of a sheet's points for each day, or part of one, that it is late.",
)
@click.option("--regrade", is_flag=True, help="Run every notebook again, even if nothing has changed.")
@click.option(
    "--show-inputs",
    is_flag=True,
    help="Tell students on which hidden input an answer fails, or why a decision is wrong.",
)
@grading_options
@limit_option("--archive-size", 2048, "MB", "What all archives together may unpack to.")
@click.option("--zip-encoding", callback=_code_page, metavar="NAME", help="The code page of names that are not UTF-8.")
@click.option("--encoding", callback=_code_page, metavar="NAME", help="The code page of CSV files that are not UTF-8.")
@plain_errors()
@clean_termination()
def grade(solutions: Path | None, **given: Any) -> None:
    """Grade a class, and write marks and feedback.

    SUBMISSIONS is a folder or a zip archive: a download from Moodle or Canvas, a subfolder for each student, or loose
    files. DIR receives the tables of marks and a feedback page for each student. A second run grades only what has
    changed. The students' code runs with your rights on this computer.
    """
    from course_utils.classroom.grading import GradingError, Limits
    from course_utils.classroom.grading._whole_class import Options, grade_class
    from course_utils.classroom.sheets._master import load_masters

    solutions = solutions or material_root() / "solutions"
    if not (masters := load_masters(solutions)):
        raise click.ClickException(f"There is no master in {solutions}. Name the folder of masters with --solutions.")
    limits = Limits(**{limit.name: given.pop(limit.name) for limit in fields(Limits)})
    click.echo(f"Grading against the masters in {solutions}.")
    try:
        for line in grade_class(Options(**given), masters, limits):
            click.echo(line)
    except GradingError as error:
        raise click.ClickException(str(error)) from error
