"""Case study 5 on many students' variants. COURSE_VARIANTS=50 tries fifty."""

import os
import tomllib
from pathlib import Path

import numpy as np
import pytest

from course_utils.classroom import cases
from course_utils.classroom.cases import _reserve

SHEET = "case_5_sign_off_a_reserve"
CLASS = [f"student_{number:02}" for number in range(1, 401)]
WRONG = tomllib.loads((Path(__file__).parent / "wrong_answers" / f"{SHEET}.toml").read_text("utf-8"))
STUDENTS = CLASS[: int(os.environ.get("COURSE_VARIANTS", "0"))] or ["student_02"]
METHOD = "cu.forecast_reserve(case.paid, case.premium, case.incurred)"


@pytest.mark.parametrize("student", STUDENTS)
def test_the_model_report_and_other_sound_methods_pass_and_the_classical_ones_do_not(student, case_report):
    names, retry = case_report(SHEET, student)
    assert not retry("case-5-decision", None, f"sign = {not names['sign']}", hidden=False)
    assert retry("case-5-decision", None, f"sign = {not names['sign']}")
    rest = "\nneeded, *interval = np.quantile(totals, [0.75, 0.05, 0.95])"
    for member in ("credibility", "settlement_rate"):
        assert not retry("case-5-range", None, f"totals = forecast.members[{member!r}].simulate()['total']{rest}")
    stretched = "mack = cu.mack(case.paid).simulate()['total']\ntotals = mack.median() + 1.8 * (mack - mack.median())"
    assert not retry("case-5-range", None, stretched + rest)
    assert not retry("case-5-range", "totals.quantile([0.05, 0.95])", "totals.quantile([0.05, 0.95]).round(-1)")
    for classical in ("cu.mack(case.paid)", "cu.odp_bootstrap(case.paid)"):
        assert "seven truths in ten" in retry("case-5-range", METHOD, classical)


def test_unsound_reviews_are_refused(case_report):
    unlucky = next(s for s in CLASS if (case := cases.reserve_review(s)).nine_years_later() < case.proposed < least(s))
    retries = [case_report(SHEET, student)[1] for student in ("student_01", unlucky)]
    for task, mistakes in WRONG.items():
        for right, wrong, words in mistakes:
            assert any(words in retry(task, right, wrong) for retry in retries), wrong


def least(student):
    return _reserve.defensible(student).quantile[0]


def test_half_of_the_proposals_suffice_and_none_is_borderline():
    signed = []
    for student in CLASS[:100]:
        proposed, (low, high) = cases.reserve_review(student).proposed, _reserve.defensible(student).quantile
        assert not low <= proposed <= high
        signed.append(proposed > high)
    assert 0.35 < np.mean(signed) < 0.65  # the decision has half of the points, and the scale defeats a constant figure


def test_the_student_gets_only_the_past():
    case = cases.reserve_review("student_01")
    for triangle in (case.paid, case.incurred):
        assert np.isnan(triangle.paid[triangle.future]).all()
    assert repr(case) == f"ReserveReview(proposed={case.proposed})"
