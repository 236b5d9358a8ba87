import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

import course_utils as cu


@pytest.mark.parametrize("log", [False, True])
def test_a_map_is_drawn_over_the_predictions_of_its_fit(log):
    fitted = cu.FactorMap().fit([2, 8], [1, 4])
    line = cu.plots.recalibration_maps({"factor": fitted}, log=log, ax=Figure().subplots()).lines[0]
    assert line.get_label() == "factor"
    assert_allclose(line.get_xydata()[[0, -1]], [[1, 2], [4, 8]])


def test_an_unfitted_map_is_refused():
    with pytest.raises(ValueError, match="not fitted"):
        cu.plots.recalibration_maps({"Platt": cu.PlattMap()})
