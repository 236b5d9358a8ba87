"""Case study 3: its variants, its model report and its checks. COURSE_VARIANTS=50 tries more students."""

import os
import tomllib
from functools import partial
from pathlib import Path

import nbformat
import pytest

from course_utils.classroom import cases, check

HERE = Path(__file__).parent
NAME = "case_3_which_to_buy"
CELLS = {
    cell.id.removeprefix("case-3-"): cell.source
    for cell in nbformat.read(HERE.parents[1] / "solutions" / f"{NAME}.ipynb", as_version=4).cells
}
MISTAKES = tomllib.loads((HERE / "wrong_answers" / f"{NAME}.toml").read_text("utf-8"))
STUDENTS = [f"student_{number:02}" for number in range(1, 1 + int(os.environ.get("COURSE_VARIANTS", "3")))]


@pytest.fixture
def run(run_case):
    return partial(run_case, CELLS)


TASKS = ["buy", "buy-check", "sure", "sure-check", "repair", "repair-check"]
REPAIR = 'cross_val_predict(isotonic, worst, y, cv=cu.make_folds(case.data, groups="Person"))'
GLM = "PoissonRegressor(alpha=0).fit(np.log(worst.to_frame()), y).predict(np.log(worst.to_frame()))"
OTHER_WAYS = [
    [("cu.PoissonDeviance()", "cu.SquaredError()"), (REPAIR, "cu.recalibrate(y, worst, cu.Mean(), folds=5)")],
    [
        ("cu.PoissonDeviance()", "cu.TweedieDeviance(1.5)"),
        ('method="pooled", ', ""),
        ("import numpy", "from sklearn.linear_model import PoissonRegressor\nimport numpy"),
        (REPAIR, GLM),
    ],
]


def decisions(names):
    """With no clear lead, either leader may be bought."""
    return names["buy"] if names["sure"] else None, names["loser"], names["sure"], names["repairable"]


@pytest.mark.filterwarnings("ignore::course_utils.ThinDataWarning")
def test_sound_analyses_pass_and_agree_and_the_answers_vary(run):
    found = []
    for student in STUDENTS:
        found.append(decisions(run(student, TASKS)))
        for edits in OTHER_WAYS:
            assert decisions(run(student, TASKS, edits)) == found[-1], student
    assert len(set(found)) > 1
    if len(found) >= 50:
        for answers in zip(*found, strict=True):
            assert max(map(answers.count, answers)) < 0.65 * len(found)


def test_changing_a_variant_does_not_change_the_next_copy():
    case = cases.which_to_buy("student_01")
    case.predictions.iloc[0] = case.data.loc[0, "Visits"] = -1
    again = cases.which_to_buy("student_01")
    assert again.predictions.min(axis=None) > 0 == again.data["Visits"].min()


@pytest.mark.filterwarnings("ignore::course_utils.ThinDataWarning")
@pytest.mark.parametrize(("task", "mistake"), [(task, one) for task, listed in MISTAKES.items() for one in listed])
def test_an_unsound_analysis_is_refused_but_only_by_the_hidden_part(run, run_cell, task, mistake):
    task, (old, new, words) = task.removeprefix("case-3-"), mistake
    names = run("student_01", dict.fromkeys(["buy", task]), [(old, new)])
    run_cell(CELLS[f"{task}-check"].partition("### BEGIN HIDDEN TESTS")[0], names)
    with pytest.raises(check.CheckFailed, match=words):
        run_cell(CELLS[f"{task}-check"], names)
