"""Checks on many inputs, in any container, and of the stated method."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from course_utils.classroom import check


def digits(rng, size):
    return (rng.integers(-9, 10, size),)


@pytest.mark.parametrize(
    "form",
    [
        list,
        tuple,
        np.array,
        pd.Series,
        iter,
        lambda v: pd.Series(v, ["a", "b"]),
        lambda v: dict(zip("ab", v, strict=True)),
    ],
)
def test_right_values_pass_in_any_container(form):
    check.close(form([1.5, 7]), [1.5, 7], "x")
    assert check.parts(form([1.5, 7]), 2) == [1.5, 7]
    with pytest.raises(check.CheckFailed, match="Entry 0"):
        check.close(form([7, 1.5]), [1.5, 7], "x")
    with pytest.raises(check.CheckFailed, match="should have 3 parts, but it has 2"):
        check.parts(form([1.5, 7]), 3)


@pytest.mark.parametrize("form", [dict, pd.Series])
def test_labels_that_both_sides_have_outrank_the_order(form):
    check.close(form({"b": 2, "a": 1}), {"a": 1, "b": 2}, "x")
    check.equal(form({"fuel": "Diesel", "car": "small"}), {"car": "small", "fuel": "diesel"}, "x")
    with pytest.raises(check.CheckFailed):
        check.close(form({"b": 1, "a": 2}), {"a": 1, "b": 2}, "x")


@pytest.mark.parametrize(
    ("answer", "expected", "is_rounded"),
    [
        *[(0.33, 1 / 3, True), (0.3333, 1 / 3, True), ([0.67, 2], [2 / 3, 2], True), (1235, 1234.6, True)],
        *[(0.34, 1 / 3, False), (2, 2.3, False), (0.5, 0.52, False), (0, 0.001, False)],
    ],
)
def test_a_rounded_answer_is_told_so_and_no_other(answer, expected, is_rounded):
    with pytest.raises(check.CheckFailed) as failure:
        check.close(answer, expected, "x")
    assert ("rounded" in str(failure.value)) == is_rounded


def test_the_failing_input_is_of_the_smallest_size_and_the_right_result_is_not_shown():
    def third_lost(y):
        return 1000 * y[:2].sum() + 1

    with pytest.raises(check.CheckFailed) as failure:
        check.agrees(third_lost, lambda y: 1000 * y.sum() + 1, digits)
    call, result = str(failure.value).removesuffix(", which is not right.").split(" gives ")
    y = eval(call, {"third_lost": lambda y: y})
    assert (len(y), int(result)) == (3, 1000 * sum(y[:2]) + 1)
    assert str(1000 * sum(y) + 1) not in str(failure.value)


def test_an_answer_cannot_pass_by_changing_its_input():
    def wipe(y):
        y[:] = 0
        return 0

    with pytest.raises(check.CheckFailed, match=r"wipe\(y=\[-?[1-9]\]\) gives 0"):
        check.agrees(wipe, np.sum, digits)


def test_an_error_is_shown_with_its_input():
    with pytest.raises(check.CheckFailed, match=r"\(law=stats.norm\(1, scale=2\)\) raises AttributeError"):
        check.agrees(lambda law: law.mode(), lambda law: law.mean(), lambda rng, size: (stats.norm(size, scale=2),))


def test_parts_of_unequal_shapes_and_words_are_compared():
    def model(y):
        return np.sort(y), "long" if len(y) > 3 else "short"

    check.agrees(lambda y: {"sorted": sorted(y), "word": model(y)[1].title()}, model, digits)
    with pytest.raises(check.CheckFailed, match="'short'"):
        check.agrees(lambda y: (sorted(y), "short"), model, digits)


def test_a_check_that_draws_nothing_passes_nobody():
    with pytest.raises(ValueError, match="no input"):
        check.holds(np.sum, lambda *_: True, lambda rng, size: None)


def test_steps_tell_one_pass_from_many():
    notebook = {}
    exec("def once(n):\n for _ in range(n): pass\ndef often(n):\n for i in range(n): once(i)", notebook)
    growth = {name: check.steps(notebook[name], 200) / check.steps(notebook[name], 100) for name in ("once", "often")}
    assert growth == pytest.approx({"once": 2, "often": 4}, rel=0.03)
