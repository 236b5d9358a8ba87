import pytest

from course_utils._material import material_root
from course_utils.classroom.sheets._master import load_masters
from course_utils.classroom.sheets._model_answers import model_answer, tasks_called


@pytest.mark.parametrize("task", ["3", "shift", "Task 3"])
@pytest.mark.parametrize("sheet", ["1", "01_arithmetic", "exercises/01_arithmetic.ipynb"])
def test_one_answer_is_shown_with_its_explanation(course, solutions, sheet, task):
    output = course("solution", sheet, task, "--solutions", solutions).output
    assert "def shift(x):\n    return x + OFFSET" in output
    assert output.rstrip().endswith("The SECRET explanation.")
    assert [words for words in ("BEGIN", "END", "x * x", "SECRET label", "SECRET argument") if words in output] == []


def test_a_written_answer_comes_with_its_mark_scheme(course, solutions):
    assert "argument.\n\nMark scheme:\nOne point" in course("solution", 1, 4, "--solutions", solutions).output


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [([1], 0, "Task 2: square (square)"), ([1, 9], 1, "has no task 9"), ([1, 0], 1, "no task"), ([7, 1], 1, "none of")],
)
def test_the_choices_are_listed(course, solutions, arguments, status, words):
    result = course("solution", *arguments, "--solutions", solutions)
    assert (result.exit_code, words in result.output, "SECRET" in result.output) == (status, True, False)


@pytest.mark.parametrize("sheet", load_masters(material_root() / "solutions"), ids=lambda sheet: sheet.name)
def test_every_task_of_the_course_is_found_by_its_number_and_explained(sheet):
    for task in sheet.tasks:
        assert task in tasks_called(task.title.split(":")[0], sheet)
        assert ("**Why.**" if task.check else " point") in model_answer(task, sheet), task.id
