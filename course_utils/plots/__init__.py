"""Every figure of the course.

A plot takes an optional ``ax``, returns the axes it drew on, and changes no global setting. For the course's look,
call ``plt.style.use(course_utils.plots.STYLE)``.
"""

from ._autocalibration import autocalibration_power, concentration_curves, lift, random_walk
from ._bias import bias, smoothed_bias
from ._calibration import decompose, isotonic_fit, miscalibration_discrimination, reliability
from ._classification import confusion, confusion_curve, precision_recall, roc
from ._comparison import compare, diebold_mariano, dominance, murphy, tweedie_diagram
from ._confidence_sets import model_confidence_set, murphy_difference
from ._conformal import coverage, prediction_intervals
from ._ensembles import (
    component_fits,
    ensemble_weights,
    partition,
    reserve_bias,
    reserve_distribution,
    scores_by_origin,
    split_points,
)
from ._exploration import histogram, response_by_feature
from ._forecasts import crps, fan_chart, pit_histogram, pool_trace, predictive_densities
from ._learning import complexity, cross_validation, folds, risk_decomposition, split_rows, tuning
from ._many_classes import calibration_error_by_bins, class_reliability
from ._maps import recalibration_maps
from ._miscalibration import decomposition_intervals, miscalibration_test
from ._reserve_forecasts import backtest_intervals, backtest_pit, reserve_forecast
from ._scores import expected_score, functionals, score_curves
from ._style import PALETTE, STYLE, model_colors
from ._triangles import development, triangle

__all__ = [
    "PALETTE",
    "STYLE",
    "autocalibration_power",
    "backtest_intervals",
    "backtest_pit",
    "bias",
    "calibration_error_by_bins",
    "class_reliability",
    "compare",
    "complexity",
    "component_fits",
    "concentration_curves",
    "confusion",
    "confusion_curve",
    "coverage",
    "cross_validation",
    "crps",
    "decompose",
    "decomposition_intervals",
    "development",
    "diebold_mariano",
    "dominance",
    "ensemble_weights",
    "expected_score",
    "fan_chart",
    "folds",
    "functionals",
    "histogram",
    "isotonic_fit",
    "lift",
    "miscalibration_discrimination",
    "miscalibration_test",
    "model_colors",
    "model_confidence_set",
    "murphy",
    "murphy_difference",
    "partition",
    "pit_histogram",
    "pool_trace",
    "precision_recall",
    "prediction_intervals",
    "predictive_densities",
    "random_walk",
    "recalibration_maps",
    "reliability",
    "reserve_bias",
    "reserve_distribution",
    "reserve_forecast",
    "response_by_feature",
    "risk_decomposition",
    "roc",
    "score_curves",
    "scores_by_origin",
    "smoothed_bias",
    "split_points",
    "split_rows",
    "triangle",
    "tuning",
    "tweedie_diagram",
]
