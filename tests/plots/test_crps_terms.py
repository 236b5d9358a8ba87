import pytest
from matplotlib.figure import Figure

import course_utils as cu

Y, MEMBERS = [0, 4, 2, 6], [[0, 2], [1, 3], [2, 4], [3, 5]]


def test_the_bars_are_the_terms_of_the_crps():
    ax = cu.plots.decompose(Y, MEMBERS, cu.CRPS(), ax=Figure().subplots())
    assert [bar.get_width() for bar in ax.patches] == [1, 0.75]


def test_the_point_is_the_terms_of_the_crps():
    ax = cu.plots.miscalibration_discrimination(Y, {"a": MEMBERS}, cu.CRPS(), ax=Figure().subplots())
    assert ax.lines[0].get_xydata().tolist() == [[0.75, 1]]


def test_the_crps_takes_no_truth():
    with pytest.raises(ValueError, match="leave out truth"):
        cu.plots.decompose(Y, MEMBERS, cu.CRPS(), truth=Y)
