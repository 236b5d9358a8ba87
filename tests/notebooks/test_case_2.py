"""Case study 2 on many students' variants. COURSE_VARIANTS=50 tries fifty."""

import os
import tomllib
from collections import Counter
from pathlib import Path

import pytest

from course_utils.classroom import cases
from course_utils.classroom.cases import _tariff

SHEET = "case_2_audit_a_tariff"
CLASS = [f"student_{number:02}" for number in range(1, 401)]
WRONG = tomllib.loads((Path(__file__).parent / "wrong_answers" / f"{SHEET}.toml").read_text("utf-8"))
FAULTS = {student: _tariff.plant(student)[0] for student in CLASS}
ONE_OF_EACH = {fault: student for student, fault in reversed(FAULTS.items())}
STUDENTS = CLASS[: int(os.environ.get("COURSE_VARIANTS", "0"))] or list(ONE_OF_EACH.values())


@pytest.mark.parametrize("student", STUDENTS)
def test_the_model_report_and_other_sound_tests_find_the_planted_fault(student, case_report):
    names, retry = case_report(SHEET, student)
    assert names["finding"] == FAULTS[student]
    unweighted = '{"method": "sample"}'
    assert not retry("case-2-finding", '{"weights": policies["exposure"], "method": "pooled"}', unweighted)
    assert not retry("case-2-finding", 'test="3c"', 'test="2a", bins=8')


def test_unsound_audits_are_refused(case_report):
    retries = [case_report(SHEET, ONE_OF_EACH[fault])[1] for fault in ("level", "none", "spread")]
    for task, mistakes in WRONG.items():
        for right, wrong, words in mistakes:
            assert any(words in retry(task, right, wrong) for retry in retries), wrong


def test_other_plans_pass_and_the_sheet_does_not_tell_the_finding(case_report):
    _, retry = case_report(SHEET, "student_01")
    assert not retry("case-2-plan", "0.05 / len(questions)", "1 - 0.95**0.25")
    assert not retry("case-2-plan", '"fuel"]', '"fuel", "age", "power"]')
    for fault in ONE_OF_EACH:
        assert not retry("case-2-finding", None, f"finding = {fault!r}", hidden=False)


def test_no_constant_answer_earns_half():
    plan, ratio, finding = 2, 2, 6
    share = max(Counter(FAULTS.values()).values()) / len(CLASS)
    assert plan + 0.25 * ratio + share * finding < 5  # one ratio is near enough for far fewer than a quarter


def test_the_claims_are_sealed_and_cannot_be_changed():
    case = cases.tariff_audit("student_01")
    assert "claims" not in case.policies
    assert repr(case) == "TariffAudit()"
    first = case.unseal()
    case.policies["tariff"] = 1.0
    assert cases.tariff_audit("Student_01 ").unseal().equals(first)
