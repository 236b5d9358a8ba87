"""Whether a model's predictions can be taken at face value."""

from .._noise._warning import ThinDataWarning
from ._bias import bias, smoothed_bias
from ._crps_decomposition import decompose_crps
from ._decomposition import decompose
from ._isotonic import IsotonicFit, isotonic_fit
from ._lorenz import concentration_curves, gini
from ._miscalibration import MiscalibrationResult, miscalibration_test
from ._reliability import reliability
from ._term_intervals import decomposition_intervals
from ._wald import WaldResult, wald_test
from .autocalibration._levels import autocalibration_levels
from .autocalibration._power import autocalibration_power, example_levels, simulate_levels
from .autocalibration._tests import (
    AutocalibrationResult,
    ThinLevelWarning,
    autocalibration_critical_value,
    autocalibration_table,
    autocalibration_test,
)
from .conformal._coverage import coverage
from .conformal._intervals import ConformalInterval, ConformalQuantiles, conformal_interval, conformal_quantiles
from .conformal._sets import ConformalSets, conformal_sets
from .maps._amounts import FactorMap, PowerMap
from .maps._base import RecalibrationMap
from .maps._cross_fitting import recalibrate
from .maps._isotonic import IsotonicMap
from .maps._logistic import BetaMap, PlattMap
from .maps._temperature import TemperatureMap

__all__ = [
    "AutocalibrationResult",
    "BetaMap",
    "ConformalInterval",
    "ConformalQuantiles",
    "ConformalSets",
    "FactorMap",
    "IsotonicFit",
    "IsotonicMap",
    "MiscalibrationResult",
    "PlattMap",
    "PowerMap",
    "RecalibrationMap",
    "TemperatureMap",
    "ThinDataWarning",
    "ThinLevelWarning",
    "WaldResult",
    "autocalibration_critical_value",
    "autocalibration_levels",
    "autocalibration_power",
    "autocalibration_table",
    "autocalibration_test",
    "bias",
    "concentration_curves",
    "conformal_interval",
    "conformal_quantiles",
    "conformal_sets",
    "coverage",
    "decompose",
    "decompose_crps",
    "decomposition_intervals",
    "example_levels",
    "gini",
    "isotonic_fit",
    "miscalibration_test",
    "recalibrate",
    "reliability",
    "simulate_levels",
    "smoothed_bias",
    "wald_test",
]
