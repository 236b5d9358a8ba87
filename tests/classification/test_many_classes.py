"""The calibration of many classes, and how the expected calibration error misleads."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
from sklearn.calibration import calibration_curve
from sklearn.isotonic import IsotonicRegression

import course_utils as cu

RNG = np.random.default_rng(0)
P = RNG.dirichlet([2, 1, 0.5], 1000)
Y = (RNG.random((1000, 1)) > P.cumsum(axis=1)[:, :-1]).sum(axis=1)
W = RNG.integers(0, 4, 1000)
ece = cu.expected_calibration_error


def test_the_binary_views_keep_the_index_and_take_the_first_of_a_tie():
    p = pd.DataFrame({"b": [0.4, 0.1], "a": [0.4, 0.2], "c": [0.2, 0.7]}, index=[7, 3])
    assert cu.top_label(["a", "c"], p).T.to_dict("list") == {7: [0, 0.4], 3: [1, 0.7]}
    assert cu.one_against_rest(["a", "c"], p, "a").T.to_dict("list") == {7: [1, 0.4], 3: [0, 0.2]}
    with pytest.raises(ValueError, match="label is 'd'"):
        cu.one_against_rest(["a", "c"], p, "d")


def test_curves_and_decomposition_rest_on_the_isotonic_fit_of_each_class():
    curves, ideal = cu.class_reliability(Y, P, weights=W, n_boot=0), 0
    for k in range(3):
        fit = IsotonicRegression(out_of_bounds="clip").fit(P[:, k], k == Y, sample_weight=W)
        curve = curves[curves["class"] == k]
        assert curve["recalibrated"].to_numpy() == pytest.approx(fit.predict(curve["prediction"]))
        ideal += np.average((fit.predict(P[:, k]) - (k == Y)) ** 2, weights=W)
    row = cu.class_decompose(Y, P, weights=W).iloc[0]
    assert row["score"] == pytest.approx(cu.ClassBrierScore()(Y, P, weights=W))
    assert row["score"] - row["miscalibration"] == pytest.approx(ideal)
    assert row["uncertainty"] - row["discrimination"] == pytest.approx(ideal)


def test_the_top_label_is_decomposed_as_an_event():
    expected = cu.decompose(P.argmax(axis=1) == Y, {"a": P.max(axis=1)}, cu.LogLoss())
    pd.testing.assert_frame_equal(cu.class_decompose(Y, {"a": P}, cu.LogLoss(), kind="top_label"), expected)


def test_a_class_that_never_occurs_has_a_flat_curve():
    curves = cu.class_reliability(Y % 2, P, n_boot=20)
    assert not curves.loc[curves["class"] == 2, "recalibrated"].any()


@pytest.mark.parametrize(("binning", "strategy"), [("width", "uniform"), ("count", "quantile")])
def test_the_error_agrees_with_the_bins_of_scikit_learn(binning, strategy):
    y, z = Y == 0, P[:, 0]
    observed, predicted = calibration_curve(y, z, n_bins=10, strategy=strategy)
    counts = np.histogram(z, 10, (0, 1))[0] if binning == "width" else None
    expected = np.average(abs(observed - predicted), weights=counts)
    assert ece(pl.Series(y), pl.Series(z), binning=binning) == pytest.approx(expected)


def test_the_error_of_a_table_is_that_of_its_events():
    assert ece(Y, P) == pytest.approx(ece(P.argmax(axis=1) == Y, P.max(axis=1)))
    assert ece(Y, P, kind="classwise") == pytest.approx(np.mean([ece(k == Y, P[:, k]) for k in range(3)]))
    assert ece(Y, P, weights=W) == pytest.approx(ece(Y.repeat(W), P.repeat(W, axis=0)))


def test_the_error_of_the_true_probabilities_is_positive_and_grows_with_the_bins():
    errors = [ece(Y, P, bins) for bins in (5, 20, 100, 500)]
    assert 0 < errors[0] < errors[1] < errors[2] < errors[3]
    assert errors[3] > 0.15


def test_the_error_prefers_a_useless_model_to_the_truth_and_a_score_does_not():
    useless = np.bincount(Y) / len(Y)
    assert max(ece(Y, useless, bins) for bins in (1, 10, 100)) < 1e-12 < ece(Y, P)
    assert cu.ClassBrierScore()(Y, P) < cu.ClassBrierScore()(Y, useless)


def test_errors_cancel_within_a_bin_but_not_in_the_decomposition():
    y, z = np.repeat([0, 1], [55, 45]), np.repeat([0.4275, 0.4775], [55, 45])
    assert ece(y, z) == pytest.approx(0, abs=1e-12)
    assert ece(y, z, 20) > 0.45
    assert cu.decompose(y, z, cu.BrierScore())["miscalibration"].item() > 0.2


def test_bad_options_are_named():
    with pytest.raises(ValueError, match="kind must be"):
        cu.class_reliability(Y, P, "top")
    with pytest.raises(ValueError, match="bins must be"):
        ece(Y, P, 0)
    with pytest.raises(ValueError, match="y_obs is 2"):
        ece(Y, P[:, 0])
    with pytest.raises(ValueError, match="event's probability"):
        cu.class_decompose(Y, P, cu.ClassBrierScore())
