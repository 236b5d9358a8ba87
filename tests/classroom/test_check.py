import sys
import warnings

import numpy as np
import pandas as pd
import pytest

from course_utils.classroom import check


@pytest.mark.parametrize("answer", [0.3, np.float32(0.3), 0.1 + 0.2, np.array([0.3]), pd.Series([0.3])])
def test_a_right_number_passes_quietly_in_any_form(answer, capsys):
    with check.task("Task 1"):
        warnings.warn("careful", RuntimeWarning, stacklevel=1)
        print("noise", file=sys.stderr)
        check.close(answer, 0.3, "x")
    assert capsys.readouterr() == ("✓ Task 1: passed\n", "")


@pytest.mark.parametrize(
    ("answer", "expected", "message"),
    [
        (2, 7.5, "x is 2, which is not right. That is the median."),
        (9, 7.5, "too high"),
        (-7.5, 7.5, "sign"),
        (np.nan, 7.5, "0 / 0"),
        (None, 7.5, "return its result"),
        ("7.5", 7.5, "it is a str"),
        (..., 7.5, "not solved yet"),
        (7.5, [7.5, 7.5], "should be 2 numbers, but it is one number"),
        ([7.5, 1], [7.5, 7.5], r"Entry 1 \(counting from 0\) is too low"),
        ([[1, 1], [9, 1]], np.ones((2, 2)), r"(?s:.*)Entry 1, 0 \(counting from 0\) is too high"),
    ],
)
def test_a_wrong_number_is_explained(answer, expected, message):
    with pytest.raises(check.CheckFailed, match=f"^Task 1: .*{message}"), check.task("Task 1"):
        check.close(answer, expected, "x", mistakes={"That is the median.": 2})


def test_words_and_sets():
    check.equal(" Median", "median", "x")
    check.equal(["b", "A"], {"a", "b"}, "x")
    check.equal(np.True_, True, "x")
    with pytest.raises(check.CheckFailed, match="Think again"):
        check.equal("Mean", "median", "x", mistakes={"Think again.": "mean"})


def test_a_missing_name_is_explained_and_other_errors_keep_their_traceback():
    with pytest.raises(check.CheckFailed, match="'answer' is not defined"), check.task("Task 1"):
        eval("answer")
    with pytest.raises(ZeroDivisionError), check.task("Task 1"):
        check.that(1 / 0, "never reached")


def test_a_forbidden_name_is_found_through_helpers_and_comprehensions():
    notebook = {"np": np}
    exec("def helper(x): return [np.median(row) for row in x]\ndef answer(x): return helper(x)", notebook)
    check.avoids(notebook["answer"], "quantile")
    for function in (notebook["answer"], np.vectorize(notebook["answer"])):
        with pytest.raises(check.CheckFailed, match="without 'median'"):
            check.avoids(function, "quantile", "median")
