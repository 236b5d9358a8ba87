"""Case study 4 on many students' variants. COURSE_VARIANTS=50 tries fifty."""

import os
import tomllib
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

import course_utils as cu
from course_utils.classroom import cases
from course_utils.classroom.cases import _rain

SHEET = "case_4_whose_rain_forecast"
CLASS = [f"student_{number:02}" for number in range(1, 401)]
WRONG = tomllib.loads((Path(__file__).parent / "wrong_answers" / f"{SHEET}.toml").read_text("utf-8"))
KINDS = {student: _rain._plant(student)[0] for student in CLASS}
ONE_OF_EACH = {frozenset(kinds): student for student, kinds in reversed(KINDS.items())}
STUDENTS = CLASS[: int(os.environ.get("COURSE_VARIANTS", "0"))] or list(ONE_OF_EACH.values())


def planted_winner(student):
    a, b = (["calibrated", "calendar", "wet", "wetter"].index(kind) for kind in KINDS[student])
    return "neither" if a == b else "A" if a < b else "B"


@pytest.mark.parametrize("student", STUDENTS)
def test_the_model_report_and_other_sound_methods_decide_rightly(student, case_report):
    names, retry = case_report(SHEET, student)
    assert names["better"] == planted_winner(student)
    for lags in ("lags=2", "lags=30", "horizon=3", 'clusters=rain[test].index.strftime("%Y-%m")'):
        assert not retry("case-4-gap", "lags=7", lags), lags
    assert "too small" in retry("case-4-gap", "lags=7", "lags=0")
    gains = 1 - names["after"] / names["before"]
    assert ((gains < 0.03) | (gains > 0.25)).all()
    rescaled = "members[test] * rain[train].mean() / members[train].mean(axis=None)"
    assert not retry("case-4-repair", "post_process(members) for", f"{rescaled} for")


def test_unsound_comparisons_are_refused(case_report):
    retries = [case_report(SHEET, student)[1] for student in ("student_01", ONE_OF_EACH[frozenset(["wet"])])]
    for task, mistakes in WRONG.items():
        for right, wrong, words in mistakes:
            assert any(words in retry(task, right, wrong) for retry in retries), wrong


@pytest.mark.parametrize(
    "formula",
    [
        "cu.crps_ensemble(y, members, fair=True)",
        "cu.crps_ensemble(np.sqrt(y), np.sqrt(members))",
        "cu.crps_ensemble(np.maximum(y, 10), np.maximum(members, 10))",
        "sum(cu.PinballLoss(a).per_observation(y, np.quantile(members, a, axis=1)) for a in (0.1, 0.5, 0.9))",
    ],
)
def test_other_proper_scores_pass(formula):
    assert _rain.rewards_honesty(eval(f"lambda y, members: {formula}", {"cu": cu, "np": np}))


def test_the_sheet_does_not_tell_the_decisions_and_takes_another_score(case_report):
    _, retry = case_report(SHEET, "student_01")
    assert not retry("case-4-provider", None, "better = 'B'", hidden=False)
    assert not retry("case-4-repair", None, "repair = []", hidden=False)
    answer = """
def score(y, members):
    return cu.crps_ensemble(y, members, fair=True)
d = pd.Series(score(rain[test], providers["A"][test]) - score(rain[test], providers["B"][test]))
gap, stderr = d.mean(), d.groupby(d.index // 14).mean().sem()
"""
    assert not retry("case-4-gap", None, answer)


def test_the_standard_errors_are_those_of_the_library():
    case = cases.rain_providers("student_01")
    test = case.days["split"] == "test"
    rivals = [cu.Samples(members[test]) for members in case.providers.values()]
    expected = [cu.diebold_mariano(case.days["rain"][test], *rivals, cu.CRPS(), lags=n).stderr for n in (2, 7, 30)]
    assert _rain.standard_errors(_rain.score_differences("student_01"))[[0, 2, 5]] == pytest.approx(expected, rel=0.01)
    assert repr(case) == "RainProviders()"


def test_no_constant_decision_is_right_for_half():
    for decide in (planted_winner, lambda student: frozenset(_rain.miscalibrated(student))):
        assert max(Counter(map(decide, CLASS)).values()) < 0.4 * len(CLASS)
