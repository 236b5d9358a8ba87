"""The real sheets under the real grader.

``wrong_answers/<sheet>.toml`` holds plausible mistakes, as edits of the solution: for each task, a list of
``[right text, wrong text, words that the student must then see]``.
"""

import tomllib
from contextlib import suppress
from pathlib import Path

import nbformat
import pytest

from course_utils.classroom import check
from course_utils.classroom.grading import Limits
from course_utils.classroom.grading.one_sheet._answers import recognise
from course_utils.classroom.grading.one_sheet._checks import mark
from course_utils.classroom.grading.running._launcher import Launcher
from course_utils.classroom.sheets._cells import cells_of
from course_utils.classroom.sheets._master import load_masters

HERE = Path(__file__).parent
ROOT = HERE.parents[1]
every_master = pytest.mark.parametrize("sheet", sorted(path.stem for path in ROOT.glob("solutions/*.ipynb")))
# A case study's answers build on each other, and it has a file of tests to itself.
every_sheet = pytest.mark.parametrize("sheet", sorted(path.stem for path in ROOT.glob("solutions/[0-9]*.ipynb")))


def read(folder, sheet):
    return nbformat.read(ROOT / folder / f"{sheet}.ipynb", as_version=4)


def mistakes(sheet):
    return tomllib.loads((HERE / "wrong_answers" / f"{sheet}.toml").read_text("utf-8"))


def solutions(sheet):
    cells = read("solutions", sheet).cells
    return {cell.id: cell.source for cell in cells if cell.cell_type == "code" and cell.metadata.nbgrader.solution}


def edited(source, right, wrong):
    assert right in source
    return source.replace(right, wrong)


@pytest.fixture(scope="module")
def handed_in():
    """Grades answers as ``course grade`` does: a new kernel each time, from one launcher."""

    def grade(sheet, answers):
        notebook = read("exercises", sheet)
        for cell in notebook.cells:
            cell.source = answers.get(cell.id, cell.source)
        cells = cells_of(notebook)
        return mark(cells, recognise(cells, masters), Limits(), launcher)

    masters = load_masters(ROOT / "solutions")
    with Launcher() as launcher:
        yield grade


@every_master
def test_the_solution_earns_every_point(sheet, handed_in):
    result = handed_in(sheet, solutions(sheet))
    assert [task.message for task in result.tasks if task.status != "passed"] == []
    assert result.points == result.max_points > 0
    if sheet.startswith("case_"):
        assert result.variant == "student_01"
        assert any(answer.figures for answer in result.written)
    else:
        assert 6 <= len(result.tasks) + len(result.written) <= 10
        assert 1 <= len(result.written) <= 2


@every_master
def test_the_blank_sheet_earns_nothing(sheet, handed_in):
    result = handed_in(sheet, {})
    assert result.points == 0
    assert {task.status for task in result.tasks} == {"unsolved"}


@every_sheet
def test_a_plausible_mistake_loses_each_task(sheet, handed_in):
    wrong = mistakes(sheet)
    result = handed_in(sheet, {task: edited(code, *wrong[task][0][:2]) for task, code in solutions(sheet).items()})
    for task in result.tasks:
        assert (task.points, task.status) == (0, "failed"), task.id
        assert wrong[task.id][0][2] in task.message


@every_sheet
def test_each_task_stands_alone_and_explains_every_listed_mistake(sheet, run_cell):
    wrong, right, blank = mistakes(sheet), solutions(sheet), {}
    for cell in read("solutions", sheet).cells:
        if cell.cell_type != "code" or cell.id in right:
            continue
        if not cell.metadata.nbgrader.grade:
            with suppress(NameError):  # a cell that shows off an answer
                run_cell(cell.source, blank)
            continue
        task = cell.id.removesuffix("-check")
        run_cell(f"{right[task]}\n{cell.source}", dict(blank))
        for old, new, words in wrong[task]:
            with pytest.raises(check.CheckFailed) as failure:
                run_cell(f"{edited(right[task], old, new)}\n{cell.source}", dict(blank))
            assert words in str(failure.value), (task, new)
