"""``course solution``."""

from pathlib import Path

import click

from course_utils._material import material_root

from ._shared import plain_errors, solutions_option


@click.command()
@click.argument("sheet")
@click.argument("task", required=False)
@solutions_option
@plain_errors()
def solution(sheet: str, task: str | None, solutions: Path | None) -> None:
    """Show the model answer to one task, with its explanation.

    SHEET is a number such as 4, a case study such as case_2, or a sheet's name or file. TASK is a number or an id;
    without it, the sheet's tasks are listed.
    """
    from course_utils.classroom.grading.handed_in._assignment import sheet_called
    from course_utils.classroom.sheets._master import load_masters
    from course_utils.classroom.sheets._model_answers import listing, model_answer, tasks_called

    if not (masters := load_masters(solutions or material_root() / "solutions")):
        raise click.ClickException(
            f"There is no master in {solutions}." if solutions else "This edition of the course has no solutions."
        )
    master = sheet_called(sheet, masters, "The name")
    if task is None:
        click.echo(f"The tasks of {master.name}:\n{listing(master)}")
        return
    for found in tasks_called(task, master):
        click.secho(f"{master.name}, {found.title}\n", bold=True)
        click.echo(model_answer(found, master) + "\n")
