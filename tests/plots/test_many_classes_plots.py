"""The pictures for many classes show their tables."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import course_utils as cu

RNG = np.random.default_rng(0)
P = pd.DataFrame(RNG.dirichlet([1, 1, 1], 80), columns=["a", "b", "c"])
Y, W = RNG.choice(P.columns, 80), RNG.random(80)


@pytest.mark.parametrize(("kind", "labels"), [("classwise", ["a", "b", "c"]), ("top_label", ["top label"])])
def test_each_event_has_a_curve_and_a_band(kind, labels):
    ax = cu.plots.class_reliability(Y, P, kind, weights=W, n_boot=20, ax=Figure().subplots())
    assert [text.get_text() for text in ax.get_legend().get_texts()] == labels
    assert len(ax.collections) == len(labels)
    drawn = np.concatenate([line.get_ydata() for line in ax.lines[:-1]])
    assert drawn == pytest.approx(cu.class_reliability(Y, P, kind, weights=W, n_boot=0)["recalibrated"].to_numpy())


def test_the_error_by_bins_follows_its_options():
    options = {"kind": "classwise", "binning": "count", "weights": W}
    ax = cu.plots.calibration_error_by_bins(Y, P, [9, 3], ax=Figure().subplots(), **options)
    assert list(ax.lines[0].get_ydata()) == [cu.expected_calibration_error(Y, P, bins, **options) for bins in (3, 9)]


def test_the_pictures_of_comparisons_take_classes():
    models, score = {"p": P, "flat": 0 * P + 1 / 3}, cu.ClassBrierScore()
    for plot in (cu.plots.compare, cu.plots.model_confidence_set):
        assert "Brier score" in plot(Y, models, score, method="pooled", ax=Figure().subplots()).get_xlabel()
    ax = cu.plots.diebold_mariano(Y, *models.values(), score, method="pooled", ax=Figure().subplots())
    assert "Brier score" in ax.get_ylabel()
