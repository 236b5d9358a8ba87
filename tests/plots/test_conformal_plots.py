"""The pictures of prediction intervals and their coverage."""

import numpy as np
from matplotlib.figure import Figure

import course_utils as cu

Y, ENDS = [1, 2, 3, 9], ([0, 0, -np.inf, 0], [2, 3, np.inf, 4])


def test_the_coverage_is_drawn_by_model_and_group():
    ax = cu.plots.coverage(Y, {"a": ENDS, "b": (2, 9)}, by=list("xxyy"), target=0.9, ax=Figure().subplots())
    assert [list(bars.lines[0].get_ydata()) for bars in ax.containers] == [[1, 0.5], [0.5, 1]]
    assert [label.get_text() for label in ax.get_xticklabels()] == ["x", "y"]
    assert list(cu.plots.coverage(Y, ENDS, ax=Figure().subplots()).lines[0].get_ydata()) == [0.75]


def test_misses_are_marked_and_an_infinite_interval_fills_the_axis():
    ax = cu.plots.prediction_intervals(Y, ENDS, ax=Figure().subplots())
    assert [list(line.get_ydata()) for line in ax.lines] == [[1, 2, 3], [9]]
    assert tuple(ax.collections[0].get_segments()[-1][:, 1]) == ax.get_ylim()
