"""Conformal prediction against MAPIE, its exact guarantee, and the course's tools for judging intervals."""

from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from mapie.classification import SplitConformalClassifier
from mapie.regression import ConformalizedQuantileRegressor, SplitConformalRegressor
from scipy import stats
from sklearn.linear_model import LinearRegression, LogisticRegression, QuantileRegressor

import course_utils as cu

RNG = np.random.default_rng(0)
X = RNG.uniform(1, 5, (900, 1))
Y = RNG.gamma(2, X[:, 0] / 2)
TRAIN, HELD, NEW = slice(200), slice(200, 512), slice(512, None)


@pytest.mark.parametrize("level", [0.5, 0.8, 0.9, 0.95])
def test_intervals_agree_with_mapie(level):
    model = LinearRegression().fit(X[TRAIN], Y[TRAIN])
    peer = SplitConformalRegressor(model, confidence_level=level).conformalize(X[HELD], Y[HELD])
    fit = cu.conformal_interval(Y[HELD], model.predict(X[HELD]), coverage=level)
    np.testing.assert_allclose(fit.predict(model.predict(X[NEW])), peer.predict_interval(X[NEW])[1][:, :, 0])


@pytest.mark.parametrize("level", [0.8, 0.9])
def test_quantile_intervals_agree_with_mapie(level):
    levels = (1 - level) / 2, (1 + level) / 2, 0.5
    models = [QuantileRegressor(quantile=q, alpha=0).fit(X[TRAIN], Y[TRAIN]) for q in levels]
    peer = ConformalizedQuantileRegressor(models, confidence_level=level, prefit=True).conformalize(X[HELD], Y[HELD])
    lower, upper = (model.predict(X) for model in models[:2])
    ours = cu.conformal_quantiles(Y[HELD], lower[HELD], upper[HELD], coverage=level).predict(lower[NEW], upper[NEW])
    np.testing.assert_allclose(ours, peer.predict_interval(X[NEW], symmetric_correction=True)[1][:, :, 0])


@pytest.mark.parametrize("level", [0.8, 0.9])
def test_sets_agree_with_mapie(level):
    y = np.digitize(Y, [1.5, 3.5])
    model = LogisticRegression().fit(X[TRAIN], y[TRAIN])
    peer = SplitConformalClassifier(model, confidence_level=level).conformalize(X[HELD], y[HELD])
    fit = cu.conformal_sets(y[HELD], model.predict_proba(X[HELD]), coverage=level)
    np.testing.assert_array_equal(fit.predict(model.predict_proba(X[NEW])), peer.predict_set(X[NEW])[1][:, :, 0])


def left_out_is_covered(kind, y, z, level):
    """For exchangeable rows each is equally likely to be the new one, so the mean of these is the exact coverage."""
    scale, labels, p = 0.3 + np.abs(z), (y > 0).astype(int), np.abs(z) / (1 + np.abs(z))
    for i in range(len(y)):
        rest = np.arange(len(y)) != i
        if kind == "sets":
            yield cu.conformal_sets(labels[rest], p[rest], coverage=level).predict(p[i]).iloc[0, labels[i]]
            continue
        if kind == "point":
            ends = cu.conformal_interval(y[rest], z[rest], coverage=level).predict(z[i])
        elif kind == "scaled":
            fit = cu.conformal_interval(y[rest], z[rest], coverage=level, scale=scale[rest])
            ends = fit.predict(z[i], scale=scale[i])
        else:
            fit = cu.conformal_quantiles(y[rest], z[rest], (z + scale)[rest], coverage=level)
            ends = fit.predict(z[i], z[i] + scale[i])
        lower, upper = ends.to_numpy()[0]
        yield lower <= y[i] <= upper


NUMBERS = st.integers(-9, 9).map(lambda k: k / 10) | st.floats(-1e6, 1e6)


@pytest.mark.filterwarnings("ignore::course_utils.ThinDataWarning")
@pytest.mark.parametrize("kind", ["point", "scaled", "quantiles", "sets"])
@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.lists(st.tuples(NUMBERS, NUMBERS), min_size=1, max_size=6), st.integers(2, 3), st.integers(1, 99))
@example([(0.9, 0.2)], 10, 90)
@example([(-0.9, -0.2)], 10, 90)
def test_the_guarantee_holds_in_any_sample_with_ties(kind, rows, copies, percent):
    y, z = np.array(rows * copies + rows[::2]).T
    assert Fraction(int(sum(left_out_is_covered(kind, y, z, percent / 100))), len(y)) >= Fraction(percent, 100)


@pytest.mark.parametrize("kind", ["point", "scaled", "quantiles", "sets"])
@pytest.mark.parametrize(("size", "level", "covered"), [(25, 0.28, 7), (25, 0.56, 14), (10, 0.9, 9), (11, 0.9, 10)])
def test_without_ties_no_more_rows_are_covered_than_needed(kind, size, level, covered):
    y, z = np.random.default_rng(1).normal(size=(2, size))
    assert sum(left_out_is_covered(kind, y, z, level)) == covered


def test_rounding_moves_neither_the_rank_nor_an_end():
    assert 100 * 0.55 > 55
    assert cu.conformal_interval(np.arange(1, 100), 0, coverage=0.55).margin == 55
    assert 0.2 + (0.9 - 0.2) < 0.9
    assert cu.conformal_interval([0.9] * 9, 0.2).predict(0.2)["upper"][0] >= 0.9
    assert cu.conformal_quantiles([0.9] * 9, 0.1, 0.2).predict(0.1, 0.2)["upper"][0] >= 0.9
    assert cu.conformal_interval([3] * 9, 1).predict(1).to_numpy().tolist() == [[-1, 3]]


def test_too_few_rows_give_an_infinite_interval():
    with pytest.warns(cu.ThinDataWarning, match="at least 9") as caught:
        fits = cu.conformal_interval(Y[:8], 1), cu.conformal_quantiles(Y[:8], 1, 2)
    assert [warning.filename for warning in caught] == [__file__] * 2
    for ends in (fits[0].predict(1), fits[1].predict(1, 2)):
        assert ends.to_numpy().tolist() == [[-np.inf, np.inf]]


@pytest.mark.parametrize("column", [list, pd.Series, pd.Categorical, pl.Series])
def test_each_group_has_its_margin_and_a_small_or_unseen_one_is_infinite(column):
    with pytest.warns(cu.ThinDataWarning, match="rows for 'b':"):
        fit = cu.conformal_interval(range(20), 0, by=column(["a"] * 9 + ["b"] * 2 + [None] * 9))
    with pytest.warns(cu.ThinDataWarning, match="No calibration rows for 'c'"):
        ends = fit.predict(0, by=column(["c", None, "b", "a"]))
    assert ends["upper"].tolist() == [np.inf, 19, np.inf, 8]
    assert fit.predict(0, by=column([None]))["upper"].tolist() == [19]


def test_a_rare_class_is_in_every_set_and_columns_are_matched_by_name():
    p = pd.DataFrame({"b": [0.25] * 10, "a": 0.75, "never": 0.0})
    with pytest.warns(cu.ThinDataWarning, match="'b', 'never'"):
        fit = cu.conformal_sets(["a"] * 9 + ["b"], p, by_class=True)
    sets = fit.predict(pl.DataFrame({"a": [1.0, 0.5], "never": [0.0, 0.0], "b": [0.0, 0.5]}))
    assert sets.to_dict("list") == {"b": [True, True], "a": [True, False], "never": [True, True]}
    assert cu.coverage(["a", "a"], sets).loc["all", ["coverage", "size"]].tolist() == [0.5, 2.5]


@pytest.mark.filterwarnings("ignore::course_utils.ThinDataWarning")
@pytest.mark.parametrize("method", ["sample", "pooled"])
@pytest.mark.parametrize("infinite", [1, len(Y)])
def test_infinite_intervals_can_be_judged(method, infinite):
    fit = cu.conformal_interval(Y, 3, by=[False] * len(Y))
    ends, score = fit.predict(X, by=np.arange(len(Y)) < infinite), cu.IntervalScore(0.9)
    assert score(Y, ends) == cu.coverage(Y, ends)["width"].item() == np.inf
    table = cu.compare(Y, {"conformal": ends, "fixed": (0, 9)}, score, method=method)
    assert table["gap"].tolist() == [np.inf, 0]
    expected = [np.mean(ends["lower"] >= Y) - 0.05, np.mean(ends["upper"] >= Y) - 0.95]
    np.testing.assert_allclose(cu.bias(Y, ends, score.functional, method=method)["bias"], expected)
    assert cu.bias(Y, ends, score.functional, by="prediction", method=method)["count"].sum() == 2 * len(Y)


def test_the_interval_score_and_the_bias_judge_what_coverage_cannot():
    rng = np.random.default_rng(2)
    scale = rng.lognormal(size=8000)
    y = rng.normal(0, scale)
    models = {
        "plain": cu.conformal_interval(y[:4000], 0).predict(np.zeros(4000)),
        "scaled": cu.conformal_interval(y[:4000], 0, scale=scale[:4000]).predict(0, scale=scale[4000:]),
    }
    y, scale = y[4000:], scale[4000:]
    np.testing.assert_allclose(cu.coverage(y, models)["coverage"], 0.9, atol=0.02)
    table = cu.compare(y, models, cu.IntervalScore(0.9), method="pooled")
    assert table.loc["plain", "gap_low"] > 0
    pvalues = cu.bias(y, models, cu.CentralInterval(0.9), by=scale, bins=2, method="pooled")["pvalue"]
    assert pvalues["plain"].max() < 0.01 < pvalues["scaled"].min()


def test_ends_that_cross_meet_and_the_index_is_kept():
    fit = cu.conformal_quantiles([0] * 9, -5, 5)
    assert fit.predict(pd.Series([1], index=["x"]), 3).to_dict("index") == {"x": {"lower": 2, "upper": 2}}


@pytest.mark.parametrize("hits", [0, 7, 10])
def test_the_coverage_has_the_exact_binomial_interval(hits):
    row = cu.coverage(np.arange(10), (-1, hits - 1), confidence=0.9).loc["all"]
    np.testing.assert_allclose(row, [hits / 10, *stats.binomtest(hits, 10).proportion_ci(0.9), 10, hits])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: cu.conformal_interval(Y, 1, coverage=90), "coverage must be"),
        (lambda: cu.conformal_interval(Y, 1, scale=0), "scale is 0"),
        (lambda: cu.conformal_interval(Y, 1, scale=X).predict(1), "needs scale="),
        (lambda: cu.conformal_interval(Y, 1).predict(1, by=["a"]), "without by="),
        (lambda: cu.conformal_quantiles(Y, 1, 2).predict([1], [2, 3]), "Lengths differ"),
        (lambda: cu.conformal_sets(["a"], [[0.5, 0.5]]), "'a'"),
        (lambda: cu.conformal_sets([0] * 9, [0.5] * 9).predict([[0.2, 0.3, 0.5]]), "the fit had"),
        (lambda: cu.coverage([1], (2, 1)), "upper minus lower"),
        (lambda: cu.IntervalScore(0.9)([1], (np.inf, np.inf)), "infinite"),
        (lambda: cu.bias(Y, (0, np.inf), cu.CentralInterval(0.9), test_function="prediction"), "infinite"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
