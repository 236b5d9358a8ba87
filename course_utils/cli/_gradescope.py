"""``course export gradescope``."""

from pathlib import Path
from typing import Any

import click

from course_utils._material import material_root

from ._shared import folder_above, plain_errors, solutions_option
from .export import _weeks
from .lab import START_NOTEBOOK


def _limit(name: str, default: int, least: int, unit: str, text: str) -> Any:
    return click.option(
        name, type=click.IntRange(min=least), default=default, metavar=unit, help=text, show_default=True
    )


@click.command()
@click.option(
    "--out", required=True, metavar="DIR", type=click.Path(file_okay=False, path_type=Path), help="Where the zips go."
)
@click.option("--weeks", metavar="LIST", callback=_weeks, help="Such as 1-4,7.  [default: all]")
@click.option("--sheet", multiple=True, metavar="NAME", help="This sheet, by number or name. May be given again.")
@solutions_option
@click.option(
    "--show-inputs",
    is_flag=True,
    help="Tell students on which hidden input an answer fails, or why a decision is wrong.",
)
@click.option(
    "--visibility",
    type=click.Choice(["visible", "after_due_date", "after_published", "hidden"]),
    help="When students see their points.  [default: visible; after_published for a case study]",
)
@_limit("--cell-timeout", 90, 1, "SECONDS", "Time for one cell.")
@_limit("--timeout", 600, 60, "SECONDS", "The autograder's timeout, as set on Gradescope.")
@_limit("--memory", 768, 768, "MB", "The container's memory, as set on Gradescope.")
@plain_errors()
def gradescope(
    out: Path, weeks: set[int] | None, sheet: tuple[str, ...], solutions: Path | None, **settings: Any
) -> None:
    """Write a Gradescope autograder for each sheet and case study.

    Each zip holds its sheet's solutions, so it is not for students. Written answers are left to Gradescope's manual
    grading.
    """
    from course_utils.classroom.export._autograders import autograder_zips, chosen_sheets
    from course_utils.classroom.export._edition import own_or_installed
    from course_utils.classroom.export._folder import write_export
    from course_utils.classroom.grading.platforms._gradescope import Settings
    from course_utils.classroom.sheets._master import load_masters

    course = folder_above(START_NOTEBOOK) or material_root()
    solutions = solutions or own_or_installed(course, "solutions")
    if not (masters := load_masters(solutions)):
        raise click.ClickException(f"There is no master in {solutions}. Name the folder of masters with --solutions.")
    sheets = chosen_sheets(masters, weeks, sheet)
    parts = ("lectures", "exercises", "data", "docs", "course_utils")
    _check_folder(out, [masters[0].data, *(root / part for root in (course, material_root()) for part in parts)])
    write_export(out, "gradescope", autograder_zips(sheets, masters, Settings(**settings)))
    click.echo(f"Autograders from the masters in {solutions}:")
    for one in sheets:
        automatic = sum(task.points for task in one.tasks if task.check is not None)
        written = ", ".join(f"{task.id} ({task.points:g})" for task in one.tasks if task.check is None)
        click.echo(f"  {out / one.name}.zip: {automatic:g} autograder points. Manual grading: {written or 'none'}.")
    click.echo("Upload each to a programming assignment. They hold the solutions, so keep them from students.")


def _check_folder(out: Path, material: list[Path]) -> None:
    place = out.resolve()
    above = (place, *place.parents)
    records = [folder / f".course-{kind}.json" for folder in above for kind in ("handout", "slides", "html")]
    if any(record.exists() for record in records) or any(folder.resolve() in above for folder in material):
        raise click.ClickException(f"{out} lies among what students get, and the zips hold solutions. Choose another.")
