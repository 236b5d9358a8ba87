"""``course check``."""

from __future__ import annotations

import sys
import textwrap
from pathlib import Path
from typing import TYPE_CHECKING

import click

from course_utils._material import material_root

from ._shared import clean_termination, grading_options, plain_errors

if TYPE_CHECKING:
    from course_utils.classroom.grading.handed_in._hand_in import HandIn
    from course_utils.classroom.grading.one_sheet._points import SheetResult
    from course_utils.classroom.sheets._master import Sheet


@click.command()
@click.argument("paths", metavar="NOTEBOOK...", nargs=-1, required=True, type=click.Path(exists=True, path_type=Path))
@grading_options
@plain_errors()
@clean_termination()
def check(paths: tuple[Path, ...], solutions: Path | None, jobs: int, **limits: float) -> None:
    """Run your sheets and show the points for each task.

    Each saved NOTEBOOK runs in a clean kernel; a folder stands for the sheets in it. A master of your own is checked
    against itself. The exit status is 0 only at full automatic marks.
    """
    from course_utils.classroom.grading.marks._batch import grade_pending
    from course_utils.classroom.grading.running._runner import Limits

    files = {file: path.is_dir() for path in paths for file in (_notebooks_in(path) if path.is_dir() else [path])}
    hand_ins = _hand_ins(files, _sheets(solutions, list(files)))
    untouched = [hand_in.label for hand_in in hand_ins if hand_in.is_untouched]
    grade_pending(hand_ins, Limits(**limits), jobs)
    for hand_in in hand_ins:
        if hand_in.label in untouched and len(hand_ins) > 1:
            continue
        if hand_in.result:
            _show(hand_in.label, hand_in.result)
        else:
            click.echo(f"{hand_in.label}: not checked. {hand_in.reason}\n")
    results = [hand_in.result for hand_in in hand_ins if hand_in.result]
    if len(hand_ins) > 1:
        _show_progress(hand_ins, untouched)
    if len(results) > 1:
        points, maximum = sum(result.points for result in results), sum(result.max_points for result in results)
        click.echo(f"All {len(results)} notebooks: {points:g} / {maximum:g} automatic points")
    failed = any(hand_in.status not in ("graded", "ignored") for hand_in in hand_ins)
    if failed or not results or any(result.points < result.max_points for result in results):
        sys.exit(1)


def _sheets(solutions: Path | None, notebooks: list[Path]) -> list[Sheet]:
    """The masters or, in an edition without them, the released sheets."""
    from course_utils.classroom.sheets._master import load_masters, load_released
    from course_utils.classroom.sheets._own_masters import with_own_masters

    sheets = load_masters(solutions or material_root() / "solutions")
    if not sheets and not solutions and (sheets := load_released(material_root() / "exercises")):
        click.echo("The masters are not here, so only the checks that you can see in the sheets are run.\n")
    if not (sheets := sheets if solutions else with_own_masters(notebooks, sheets)):
        raise click.ClickException(f"There is no sheet to check against in {solutions or material_root()}.")
    return sheets


def _hand_ins(files: dict[Path, bool], sheets: list[Sheet]) -> list[HandIn]:
    """``files`` says of each whether it was only found in a folder."""
    from course_utils.classroom.grading.handed_in._hand_in import HandIn

    hand_ins = [HandIn(file, str(file)) for file in files]
    for hand_in in hand_ins:
        hand_in.identify(sheets)
        if files[hand_in.path] and hand_in.status == "unrecognised":
            hand_in.status = "ignored"  # a scratch notebook beside the sheets is no failure
        elif hand_in.status == "ignored":
            hand_in.status = "unreadable"
    return hand_ins


def _show_progress(hand_ins: list[HandIn], untouched: list[str]) -> None:
    click.secho("Progress", bold=True)
    for hand_in in hand_ins:
        if result := hand_in.result:
            bar = "#" * int(10 * result.points / (result.max_points or 1))
            state = "done" if result.points == result.max_points else "in progress"
            state = "not started" if hand_in.label in untouched else state
            click.echo(f"  [{bar:.<10}] {result.points:>3g} / {result.max_points:<3g} {state:<12} {hand_in.path.name}")


def _notebooks_in(folder: Path) -> list[Path]:
    found = (sorted(folder.glob(f"{within}[!.]*.ipynb")) for within in ("", "exercises/", "solutions/"))
    notebooks = next(filter(None, found), [])
    if not notebooks:
        raise click.ClickException(f"There is no notebook in {folder}.")
    return notebooks


def _show(label: str, result: SheetResult) -> None:
    from course_utils.classroom.grading.outputs._templates import STATUS_WORDS

    click.secho(label if Path(label).stem == result.sheet else f"{label} (sheet {result.sheet})", bold=True)
    for task in result.tasks:
        word = click.style(f"{STATUS_WORDS[task.status]:<12}", fg="green" if task.status == "passed" else "yellow")
        click.echo(f"  {task.points:>3g} / {task.max_points:<3g} {word}  {task.title}")
        if task.status not in ("passed", "unsolved"):
            click.echo(textwrap.indent(f"{task.message}\n{task.detail}".strip(), " " * 12))
    for answer in result.written:
        click.echo(f"    - / {answer.max_points:<3g} {STATUS_WORDS[answer.status]:<12}  {answer.title}")
    for note in result.notes:
        click.echo(f"  Note: {note}")
    manual = sum(answer.max_points for answer in result.written)
    by_hand = f"; a person marks the written answers, worth {manual:g} more" if result.written else ""
    click.echo(f"  {result.points:g} / {result.max_points:g} automatic points{by_hand}\n")
