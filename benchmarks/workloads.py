"""The pieces of work that ``peers.py`` and ``scaling.py`` time: simulated data, our call and the peer's.

Quantile and expectile have level 0.9, and the CRPS has standard normal members. Results must agree to a relative 1e-8,
unless they are random: the confidence set's p-values must agree to about 0.06, and the band's median width within 10%.
The width only just does, since the peer resamples rows where we simulate outcomes.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from unittest.mock import patch

import numpy as np
import scoringrules
from arch.bootstrap import MCS
from mapie.regression import SplitConformalRegressor
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from model_diagnostics import calibration, scoring
from numpy.typing import NDArray
from scipy import stats
from sklearn.base import BaseEstimator, RegressorMixin

import course_utils as cu

Floats = NDArray[np.float64]
Call = Callable[[Floats, Floats], Floats]
TERMS = ["score", "miscalibration", "discrimination", "uncertainty"]


@dataclass(frozen=True)
class Workload:
    """Both calls take the observations and the forecasts, and return the numbers that must agree."""

    name: str
    rows: int
    simulate: Callable[[int], tuple[Floats, Floats]]
    ours: Call
    peer: Call
    target: float
    tolerance: float | Floats = 1e-8

    def disagreement(self, ours: Floats, theirs: Floats) -> float:
        """The largest relative difference, after checking each. A value near zero is held to the others' scale."""
        gaps = np.abs(ours - theirs) / np.maximum(np.abs(theirs), 1e-3 * np.abs(theirs).max())
        if not np.all(gaps <= self.tolerance):
            raise ValueError(f"{self.name}: the results differ by up to {gaps.max():.2g}, relatively.")
        return float(gaps.max())


def claims(rows: int) -> tuple[Floats, Floats]:
    """Gamma costs with a log-normal mean, and that mean with an error of 30% as the prediction."""
    rng = np.random.default_rng(0)
    mean = rng.lognormal(0, 0.7, rows)
    return rng.gamma(2, mean / 2), mean * rng.lognormal(0, 0.3, rows)


def perfect_claims(rows: int) -> tuple[Floats, Floats]:
    """Gamma costs with a more widely spread mean, and that mean as the prediction. Its isotonic fit has many steps."""
    rng = np.random.default_rng(0)
    mean = rng.lognormal(0, 1, rows)
    return rng.gamma(2, mean / 2), mean


def ensembles(rows: int) -> tuple[Floats, Floats]:
    rng = np.random.default_rng(0)
    return rng.normal(size=rows), rng.normal(size=(rows, 50))


def decomposition(name: str, rows: int, ours: cu.Score, theirs: Callable[..., float], target: float) -> Workload:
    def peer(y: Floats, z: Floats) -> Floats:
        return scoring.decompose(y, z, scoring_function=theirs)[TERMS].to_numpy()

    return Workload(name, rows, claims, lambda y, z: cu.decompose(y, z, ours)[TERMS].to_numpy(), peer, target)


def canvas() -> Axes:
    """model-diagnostics offers its two diagrams only as plots, so both sides plot. Neither figure is rendered."""
    return Figure().add_subplot()


def thresholds(y: Floats) -> Floats:
    return np.linspace(0, y.max(), 1000)


def our_murphy(y: Floats, z: Floats) -> Floats:
    return np.asarray(cu.plots.murphy(y, z, cu.Mean(), thetas=thresholds(y), ax=canvas()).lines[0].get_ydata())


def their_murphy(y: Floats, z: Floats) -> Floats:
    return np.asarray(scoring.plot_murphy_diagram(y, z, etas=thresholds(y), ax=canvas()).lines[0].get_ydata())


def our_band(y: Floats, z: Floats) -> Floats:
    """The drawn curve at some predictions, and then the band's median width at the curve's corners."""
    ax = cu.plots.reliability(y, z, cu.Mean(), n_boot=200, ax=canvas())
    grid, curve = np.asarray(ax.lines[0].get_data())
    outline = np.asarray(ax.collections[0].get_paths()[0].vertices)[1:-1, 1]  # along the lower edge, and back above
    widths = outline[::-1][: len(grid)] - outline[: len(grid)]
    corners = (np.diff(curve, prepend=-np.inf) > 0) | (np.diff(curve, append=np.inf) > 0)
    return np.append(np.interp(z[:100], grid, curve), np.median(widths[corners]))


def their_band(y: Floats, z: Floats) -> Floats:
    """The same. The peer narrows its band to make it monotone, so the width is taken before that step."""
    widths = []

    def bootstrap(**arguments: object) -> object:
        result = stats.bootstrap(**arguments, rng=0)
        widths.extend(result.confidence_interval.high - result.confidence_interval.low)
        return result

    with patch("model_diagnostics.calibration._plots.bootstrap", bootstrap):
        ax = calibration.plot_reliability_diagram(y, z, n_bootstrap=200, ax=canvas())
    return np.append(np.interp(z[:100], *ax.lines[1].get_data()), np.median(widths))


def contenders(rows: int) -> tuple[Floats, Floats]:
    """Ten models, a column each, from nearly equal ones to clearly worse ones."""
    rng = np.random.default_rng(0)
    y = rng.normal(size=rows)
    return y, rng.normal(size=(rows, 10)) * np.sqrt(0.25 + np.arange(10) / np.sqrt(rows))


def our_set(y: Floats, z: Floats) -> Floats:
    """One plus each p-value, so that the relative tolerance is about an absolute one."""
    return 1 + cu.model_confidence_set(y, z, cu.SquaredError(), resamples=1000)["pvalue"].to_numpy()


def their_set(y: Floats, z: Floats) -> Floats:
    peer = MCS((z - y[:, None]) ** 2, 0.1, reps=1000, block_size=1, seed=0)
    peer.compute()
    return 1 + peer.pvalues["Pvalue"].sort_index().to_numpy()


class Given(RegressorMixin, BaseEstimator):
    """MAPIE wants a fitted model. This one hands back its only feature, and so takes no time."""

    fitted_ = True
    n_features_in_ = 1

    def fit(self, x: Floats, y: Floats) -> "Given":
        return self

    def predict(self, x: Floats) -> Floats:
        return x[:, 0]


def our_intervals(y: Floats, z: Floats) -> Floats:
    """The margin from all rows, and then an interval for each."""
    return cu.conformal_interval(y, z, coverage=0.9).predict(z).to_numpy()


def their_intervals(y: Floats, z: Floats) -> Floats:
    peer = SplitConformalRegressor(Given(), confidence_level=0.9, prefit=True).conformalize(z[:, None], y)
    return peer.predict_interval(z[:, None])[1][:, :, 0]


GAMMA = decomposition("Gamma-deviance decomposition", 1_000_000, cu.GammaDeviance(), scoring.GammaDeviance(), 6)
WORKLOADS = [
    GAMMA,
    replace(GAMMA, name="The same, of a perfect model", simulate=perfect_claims),
    decomposition("Quantile decomposition", 100_000, cu.PinballLoss(0.9), scoring.PinballLoss(0.9), 40),
    decomposition(
        "Expectile decomposition", 20_000, cu.ExpectileScore(0.9), scoring.HomogeneousExpectileScore(2, 0.9), 300
    ),
    Workload("Murphy diagram, 1,000 thresholds", 100_000, claims, our_murphy, their_murphy, 5),
    Workload(
        "Reliability band, 200 resamples",
        20_000,
        claims,
        our_band,
        their_band,
        5,
        # The peer draws resamples of its own, so the widths agree only roughly.
        tolerance=np.append(np.full(100, 1e-9), 0.1),
    ),
    Workload(
        "Ensemble CRPS, 50 members",
        100_000,
        ensembles,
        cu.crps_ensemble,
        partial(scoringrules.crps_ensemble, estimator="qd", backend="numba"),
        1.5,
    ),
    # Each side draws 1,000 resamples of its own, so the p-values agree only roughly.
    Workload("Confidence set, 10 models", 100_000, contenders, our_set, their_set, 5, tolerance=0.06),
    Workload("Conformal intervals", 1_000_000, claims, our_intervals, their_intervals, 2),
]
# Each is timed with method="pooled" beside method="sample".
POOLED = {
    "bias": partial(cu.bias, functional=cu.Mean()),
    "bias by prediction": partial(cu.bias, functional=cu.Mean(), by="prediction"),
    "wald_test": partial(cu.wald_test, functional=cu.Mean()),
    "autocalibration_test, 2a": cu.autocalibration_test,
    "autocalibration_test, 3c": partial(cu.autocalibration_test, test="3c"),
    "diebold_mariano": lambda y, z, method: cu.diebold_mariano(y, z, z**0.8, cu.GammaDeviance(), method=method),
    "compare": lambda y, z, method: cu.compare(y, {"a": z, "b": z**0.8}, cu.GammaDeviance(), method=method),
}
