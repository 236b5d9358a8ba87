"""Case study 1: its split, its model report and its checks. COURSE_VARIANTS=50 tries more students."""

import os
import tomllib
from functools import partial
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import mean_poisson_deviance

import course_utils as cu
from course_utils.classroom import cases, check
from course_utils.classroom._records import LOSSES, records

HERE = Path(__file__).parent
NAME = "case_1_best_model"
CELLS = {
    cell.id.removeprefix("case-1-"): cell.source
    for cell in nbformat.read(HERE.parents[1] / "solutions" / f"{NAME}.ipynb", as_version=4).cells
}
MISTAKES = tomllib.loads((HERE / "wrong_answers" / f"{NAME}.toml").read_text("utf-8"))
STUDENTS = [f"student_{number:02}" for number in range(1, 1 + int(os.environ.get("COURSE_VARIANTS", "2")))]


@pytest.fixture
def run(run_case):
    return partial(run_case, CELLS)


BASELINES = ["predictions-check", "tariff-check", "full-glm-check"]


def test_the_held_out_people_are_shared_and_nobody_trains_on_them():
    first, second = cases.best_model("student_01"), cases.best_model("student_02")
    pd.testing.assert_frame_equal(first.new, second.new)
    pd.testing.assert_frame_equal(first.train, cases.best_model("Student_01").train)
    assert set(first.train["Person"]) != set(second.train["Person"])
    assert set(first.new["Person"]).isdisjoint([*first.train["Person"], *second.train["Person"]])
    assert list(first.new) == ["Person", "Year", *cu.RAND_FEATURES]


@pytest.mark.parametrize("student", STUDENTS)
def test_the_model_report_earns_every_point_and_is_ranked(run, student):
    names = run(student, ["predictions", *BASELINES, "estimate", "estimate-check"])
    rows = names["case"].new.assign(z=names["predictions"]).merge(cu.load_rand_health())
    assert len(records[LOSSES]) == rows["Person"].nunique()
    for position, person in enumerate(np.unique(rows["Person"])[:20]):
        own = rows[rows["Person"] == person]
        assert records[LOSSES][position] == pytest.approx(mean_poisson_deviance(own["Visits"], own["z"]))


@pytest.mark.parametrize("constant", [2.0, 2.86, 3.5])
def test_a_constant_beats_no_baseline(run, constant):
    edit = 'model.fit(X, case.train["Visits"]).predict(X_new)', f"[{constant}] * len(X_new)"
    with pytest.raises(check.CheckFailed, match="do not beat the constant"):
        run("student_01", ["predictions", *BASELINES], [edit])


def test_a_glm_with_a_spline_and_folds_of_ones_own_are_enough(run):
    edits = [
        ('VotingRegressor([("smooth", smooth), ("trees", trees)])', "smooth"),
        ("estimate = ", 'folds = [f"part {k}" for k in folds.fold]\nestimate = '),
    ]
    run("student_01", ["predictions", *BASELINES, "estimate", "estimate-check"], edits)


@pytest.mark.parametrize(("task", "mistake"), [(task, one) for task, listed in MISTAKES.items() for one in listed])
def test_an_unsound_analysis_is_refused(run, task, mistake):
    old, new, words = mistake
    if task.endswith("predictions"):
        cells, edits = BASELINES, [(old, new)]
    else:
        cells, edits = ["estimate", "estimate-check"], [(old, new), ("X, model,", "X, smooth,")]  # quicker
    with pytest.raises(check.CheckFailed, match=words):
        run("student_01", ["predictions", *cells], edits)
