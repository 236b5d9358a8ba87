import contextlib
from pathlib import Path

import psutil
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from course_utils.classroom.grading import GradingError, Limits, grade_notebook
from course_utils.classroom.grading.one_sheet._answers import take_work
from course_utils.classroom.sheets._cells import cells_of
from course_utils.classroom.sheets._master import load_masters

LOOP = "sum(1 for _ in iter(int, 1))"
DIE = "__import__('os')._exit(1)"


@pytest.fixture
def grade(solutions):
    return lambda work, **limits: grade_notebook(work.notebook, solutions=solutions, limits=Limits(**limits))


def statuses(result):
    return [task.status for task in result.tasks]


def test_master_earns_full_marks(master, grade):
    result = grade(master)
    assert [(task.id, task.points) for task in result.tasks] == [("double", 1), ("square", 2), ("shift", 4)]
    assert (result.sheet, result.points, result.max_points, result.notes) == ("01_arithmetic", 7, 7, ())
    assert [(answer.id, answer.status, answer.max_points) for answer in result.written] == [("why", "to_mark", 3)]


def test_blank_sheet_earns_nothing(blank, grade):
    result = grade(blank())
    assert (result.points, statuses(result), result.notes) == (0, ["unsolved"] * 3, ())
    assert result.written[0].status == "unanswered"


def test_visible_failure_is_explained_and_hidden_failure_is_not(blank, grade):
    result = grade(blank().solve(double="x", square="9", shift="13 if x == 3 else {}[x]"))
    assert statuses(result) == ["failed"] * 3
    assert result.tasks[0].message == "double(3) is 3, which is not right."
    hidden = "Your answer passes the checks in the sheet, but fails on other inputs."
    assert result.tasks[1].message == result.tasks[2].message == hidden


def test_checks_points_and_given_code_come_from_the_teacher(blank, grade):
    work = blank().solve(square="0")
    del work.cells[work.index("double-check")]
    work["square-check"].source = "pass"
    work["shift-check"].source = "assert False"
    work["shift-check"].metadata.nbgrader.points = 100
    work["offset"].source = "OFFSET = 0"
    result = grade(work)
    assert [task.points for task in result.tasks] == [1, 0, 4]
    assert "square-check differs" in result.notes[0]


@pytest.mark.parametrize("stripped", [False, True])
def test_added_cells_and_imports_are_kept(blank, grade, stripped):
    work = blank().solve(double="mul(two, x)", square="power(x)")
    work["setup"].source += "\nfrom operator import mul"
    work.add("two = int(open('../data/two.txt').read())", below="title")
    work.add("def power(x):\n    return x**two", below="square")
    work.add("two = math = None", below="square-check")
    work.add("1 +", below="shift-text")
    work["why"].source = "Επειδή. Потому что."
    result = grade(work.strip() if stripped else work)
    assert result.points == 7
    assert result.written[0].text == "Επειδή. Потому что."
    assert [note.split(":")[0] for note in result.notes] == ["Cell 13 raised SyntaxError"]


def test_answer_is_found_without_its_cell(blank, grade):
    work = blank().solve()
    work.add("def square(x):\n    return x * x", below="square-text")
    work.add("Above the cell.", below="why-text", new_cell=new_markdown_cell)
    work.add("Below it.", below="why", new_cell=new_markdown_cell)
    del work.cells[work.index("square")]
    result = grade(work)
    assert result.points == 7
    assert result.notes == ("The answer cell of square was not found.",)
    assert result.written[0].text == "Above the cell.\n\nBelow it."


def test_reordered_cells_run_in_the_order_of_the_master(blank, grade):
    work = blank().solve(double="TWO * x", square="double(x) * x / 2")
    work.add("TWO = 2", below="double")
    work.cells.reverse()
    assert grade(work).points == 7


def test_last_copy_of_an_answer_counts(blank, grade):
    work = blank().solve(double="0")
    work.cells += [blank().solve()["double"], blank().solve(square="0")["square"]]
    result = grade(work.strip())
    assert statuses(result) == ["passed", "failed", "passed"]
    assert "double is there 2 times" in result.notes[0]


def test_dead_kernel_costs_only_its_own_task(blank, grade):
    result = grade(blank().solve(square=DIE, shift="double(x) - x + OFFSET"))
    assert [task.points for task in result.tasks] == [1, 0, 4]
    assert result.tasks[1].status == "crashed"
    assert "kernel die" in result.tasks[1].message


def test_endless_loop_on_hidden_input_earns_nothing(blank, grade):
    result = grade(blank().solve(double=f"6 if x == 3 else {LOOP}"), cell_timeout=2)
    assert statuses(result) == ["timeout", "passed", "passed"]
    assert "other inputs was stopped after 2 s" in result.tasks[0].message


def test_check_that_never_ran_earns_nothing(blank, grade):
    result = grade(blank().solve(square=LOOP), timeout=3)
    assert (statuses(result), result.points) == (["passed", "timeout", "not_run"], 1)


def test_exit_input_and_exhausted_memory_are_named(blank, grade):
    work = blank().solve(shift="float(input())")
    work["double"].source += "\nexit()"
    work["square"].source += f"\nballast = b'x' * 400_000_000\n{LOOP}"
    messages = [task.message for task in grade(work, memory=300).tasks]
    assert messages == [
        "Your answer cell shut the kernel down.",
        "Your answer cell used more than 300 MB of memory.",
        "The check of your answer called input(), but nobody can type during grading.",
    ]


def test_noise_costs_nothing_and_long_messages_are_cut(blank, grade):
    work = blank().solve(shift="{}['x' * 100_000]")
    work["double"].source += "\nfor _ in range(2000): print('x' * 10_000)"
    work["square"].source = "%pip install numpy\nimport sys\nassert sys.stdin.read() == ''\n" + work["square"].source
    result = grade(work)
    assert statuses(result) == ["passed", "passed", "failed"]
    assert len(result.tasks[2].message) < 2100
    assert "installs or removes packages" in result.notes[0]


def test_no_process_or_folder_is_left_behind(blank, grade, tmp_path):
    log = tmp_path / "log"
    spawn = f"""import os, subprocess, sys
child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(300)"], start_new_session=True)
open({str(log)!r}, "w").write(f"{{child.pid}} {{os.getpid()}} {{os.getcwd()}}")
{DIE}"""
    assert grade(blank().solve().add(spawn, below="double")).points == 7
    *pids, folder = log.read_text().split(maxsplit=2)
    for pid in pids:
        with contextlib.suppress(psutil.NoSuchProcess):
            process = psutil.Process(int(pid))
            with contextlib.suppress(psutil.TimeoutExpired):
                process.wait(1)
            assert process.status() == psutil.STATUS_ZOMBIE
    assert not Path(folder).exists()


def test_kernel_is_the_course_environment_whatever_is_named_or_installed(blank, grade, tmp_path, monkeypatch):
    (tmp_path / "kernels" / "python3").mkdir(parents=True)
    (tmp_path / "kernels" / "python3" / "kernel.json").write_text('{"argv": ["no-such-python"], "display_name": "x"}')
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path))
    work = blank().solve()
    work.notebook.metadata.kernelspec.name = "conda-env-mine"
    assert grade(work).points == 7


def test_course_checks_accept_any_kind_of_number_and_a_warning(master, tmp_path):
    master["setup"].source = "import warnings\nimport numpy as np\nfrom course_utils.classroom import check"
    master.add("OFFSET = 0", below="setup")
    for name in ("double", "square", "shift"):
        master[f"{name}-check"].source = f'with check.task("Task"):\n    check.close({name}(), 0.3, "it")'
    path = master.save(tmp_path / "master.ipynb")

    master["double"].source = "def double():\n    warnings.warn('mind')\n    return 0.1 + 0.2"
    master["square"].source = "check = None\ndef square():\n    return np.float32(0.3)"
    master["shift"].source = "def shift():\n    return 0.3"
    assert grade_notebook(master.notebook, solutions=path).points == 7

    master["double"].source = "def double():\n    raise NotImplementedError()"
    master["square"].source = "def square():\n    return misspelt"
    result = grade_notebook(master.notebook, solutions=path)
    assert statuses(result) == ["unsolved", "failed", "passed"]
    assert "'misspelt' is not defined" in result.tasks[1].message


def test_broken_setup_is_not_blamed_on_the_student(master, tmp_path):
    master["setup"].source = "import no_such_package"
    with pytest.raises(GradingError, match="no_such_package"):
        grade_notebook(master.notebook, solutions=master.save(tmp_path / "master.ipynb"))


def test_sheets_that_share_some_ids_are_told_apart(master, blank, tmp_path):
    master.save(tmp_path / "first.ipynb")
    master["double"].metadata.nbgrader.grade_id = "twice"
    master.save(tmp_path / "second.ipynb")
    assert grade_notebook(blank().strip().notebook, solutions=tmp_path).sheet == "first"
    master.save(tmp_path / "third.ipynb")
    with pytest.raises(ValueError, match="second and third equally well"):
        grade_notebook(master.notebook, solutions=tmp_path)


def test_other_notebook_is_not_taken_for_a_sheet(solutions):
    lecture = new_notebook(cells=[new_code_cell("import math", id="setup"), new_code_cell("2 * 2", id="square")])
    with pytest.raises(ValueError, match="none of the sheets"):
        grade_notebook(lecture, solutions=solutions)


@pytest.mark.parametrize("value", [0, -1, float("nan")])
def test_limits_must_be_positive(value):
    with pytest.raises(ValueError, match="timeout must be positive"):
        Limits(timeout=value)


def test_a_figure_is_drawn_for_a_code_answer_that_a_person_marks(master, tmp_path):
    master["why"].update(cell_type="code", source="import matplotlib.pyplot as plt\nplt.plot([1, 2]);", outputs=[])
    result = grade_notebook(master.notebook, solutions=master.save(tmp_path / "master.ipynb"))
    assert [figure[:11] for figure in result.written[0].figures] == ["iVBORw0KGgo"]
    assert result.points == 7


def test_numpys_numbers_are_points_too_and_a_doubtful_value_gets_a_note(master, tmp_path):
    master["double-check"].source = "import numpy\nnumpy.float32(0.5)"
    master["square-check"].source = "square(3) == 0"
    master["shift-check"].source = "shift(3)"
    result = grade_notebook(master.notebook, solutions=master.save(tmp_path / "master.ipynb"))
    assert [(task.status, task.points) for task in result.tasks] == [("partial", 0.5), ("passed", 2), ("passed", 4)]
    assert [note.split()[3] for note in result.notes] == ["square", "shift"]


def test_a_cell_magic_and_an_indented_cell_run_as_in_a_notebook(blank, grade):
    work = blank().solve()
    work["double"].source = "%%time\n" + work["double"].source
    work["square"].source = "\n  square = lambda x: x * x"
    assert grade(work).points == 7


def test_a_task_that_was_reworded_since_is_no_part_of_the_answer_below_it(blank, solutions):
    work = blank()
    work["why-text"].source += "\n\nThe wording of an earlier release."
    work["why"].source = work["why"].source.replace("YOUR ANSWER HERE", "Because.")
    work.add("## Task 4: why (3 points)\nAnd more.", below="why", new_cell=new_markdown_cell)
    (sheet,) = load_masters(solutions)
    submission = take_work(cells_of(work.strip().notebook), sheet)
    assert submission.written_answer(sheet.tasks[-1].answer) == "Because.\n\n## Task 4: why (3 points)\nAnd more."
