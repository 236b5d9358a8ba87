"""What hidden checks may tell, and what a variant adds to the results."""

import csv

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook

from course_utils.classroom.grading.handed_in._lateness import _is_about
from course_utils.classroom.sheets._master import load_sheet
from course_utils.classroom.sheets._release import released_text

SETUP = """import numpy as np
from course_utils.classroom import check
from course_utils.classroom.cases._variant import variant_rng"""
TOTAL = """with check.task("Task 1"):
    check.close(total([1, 2]), 3, "x")
    ### BEGIN HIDDEN TESTS
    check.agrees(total, sum, lambda rng, size: (rng.integers(1, 9, size).tolist(),))  # SECRET
    ### END HIDDEN TESTS"""
GUESS = """with check.task("Task 1"):
    check.numbers(guess)
    ### BEGIN HIDDEN TESTS
    check.rank((np.random.default_rng(0).normal(size=400) - guess) ** 2)
    check.that(abs(guess) < 1, "That is far too high.")
    ### END HIDDEN TESTS"""


def cell(name, source, **flags):
    nbgrader = {"schema_version": 3, "grade_id": name, "grade": False, "solution": False, "locked": True} | flags
    return new_code_cell(source, id=name, metadata={"nbgrader": nbgrader})


@pytest.fixture(scope="module")
def room(tmp_path_factory):
    folder = tmp_path_factory.mktemp("room")
    masters = {
        "01_sums": [cell("total", "total = sum", solution=True), cell("total-check", TOTAL, grade=True, points=1)],
        "case_1_guess": [
            cell("id", "STUDENT_ID = 'student_01'", solution=True),
            cell("draw", "variant_rng(STUDENT_ID, 1)"),
            cell("guess", "guess = 0", solution=True),
            cell("guess-check", GUESS, grade=True, points=1),
        ],
    }
    for name in ("data", "solutions", "class"):
        (folder / name).mkdir()
    for name, cells in masters.items():
        nbformat.write(new_notebook(cells=[cell("setup", SETUP), *cells]), folder / "solutions" / f"{name}.ipynb")
    for student, sheet, answers in [
        ("student_01", "case_1_guess", {"id": "STUDENT_ID = 'S 17'", "guess": "guess = 0.05"}),
        ("student_02", "case_1_guess", {"id": "STUDENT_ID = 's17'", "guess": "guess = 2"}),
        ("student_03", "case_1_guess", {"id": "STUDENT_ID = 18", "guess": "guess = -0.1"}),
        ("student_04", "01_sums", {"total": "def total(y): return '<b>' if len(y) > 2 else sum(y)"}),
    ]:
        notebook = nbformat.reads(released_text(load_sheet(folder / "solutions" / f"{sheet}.ipynb")), 4)
        for one in notebook.cells:
            one.source = answers.get(one.id, one.source)
        nbformat.write(notebook, folder / "class" / f"{student}.ipynb")
    return folder


def test_someone_alone_is_told_the_failing_input_or_why_a_decision_is_wrong(room, course):
    files = [room / "class" / f"student_0{number}.ipynb" for number in (2, 4)]
    output = course("check", *files, "--solutions", room / "solutions", "--jobs", 1).output
    assert "That is far too high." in output
    assert "]) gives '<b>', which is not right." in output
    assert "SECRET" not in output


def test_a_class_is_ranked_shared_ids_are_noted_and_inputs_are_shown_on_request(room, course):
    def grade(*options):
        arguments = ["--out", room / "out", "--solutions", room / "solutions", "--jobs", 1, *options]
        output = course("grade", room / "class", *arguments).output
        return output, "".join(path.read_text("utf-8") for path in room.glob("out/feedback/*"))

    output, feedback = grade()
    note = "student_01 and student_02 have used the same id in case_1_guess: 's17'."
    assert note in output
    assert (room / "out/grades.csv").read_text("utf-8").count(note) == 2
    assert [words for words in ("same id", "far too high", "total(y=") if words in feedback] == []
    rows = list(csv.DictReader((room / "out/ranking.csv").read_text("utf-8-sig").splitlines()))
    assert [(row["student"], row["rank"], row["in_confidence_set"]) for row in rows] == [
        ("student_03", "1", "yes"),
        ("student_01", "2", "yes"),
        ("student_02", "3", "no"),
    ]
    assert "Ranking on the held-out cases" in (room / "out/overview.html").read_text("utf-8")

    output, feedback = grade("--show-inputs")
    assert "already known: 4" in output
    assert note in output
    assert [words for words in ("far too high", "total(y=[", "&lt;b&gt;") if words not in feedback] == []


def test_an_extension_for_a_case_study_is_not_one_for_the_sheet_of_its_number():
    sheets = ["02_find_the_leak", "case_2_audit_a_tariff"]
    assert [_is_about("extension case 2", sheet) for sheet in sheets] == [False, True]
    assert [_is_about("extension 2", sheet) for sheet in sheets] == [True, False]
