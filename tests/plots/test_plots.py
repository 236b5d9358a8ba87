from pathlib import Path

import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
import pytest
from scipy import stats
from sklearn.linear_model import GammaRegressor

import course_utils as cu

mpl.use("Agg")
RNG = np.random.default_rng(0)
Z = RNG.gamma(3, size=150)
Y = RNG.gamma(2, Z / 2)
MODELS = {"_cost in $, or $\\x": Z, "GLM Gamma": 1.3 * Z, "Trivial": Y.mean()}
GAMMA = cu.GammaDeviance()
LINES = {name: GammaRegressor(alpha=alpha) for name, alpha in zip(MODELS, (0, 1, 9), strict=True)}
CALLS = {
    "compare": (Y, MODELS, GAMMA),
    "decompose": (Y, MODELS, GAMMA),
    "decomposition_intervals": (Y, MODELS, GAMMA),
    "diebold_mariano": (Y, Z, 1.3 * Z, GAMMA),
    "dominance": (Y, MODELS, cu.Mean()),
    "expected_score": (stats.gamma(3), [1, 2, 4], [GAMMA]),
    "functionals": (Y, [cu.Mean(), cu.CentralInterval(0.5)]),
    "isotonic_fit": (Y, Z, cu.Median()),
    "miscalibration_discrimination": (Y, MODELS, GAMMA),
    "miscalibration_test": (Y, Z, GAMMA),
    "model_confidence_set": (Y, MODELS, GAMMA),
    "murphy": (Y, MODELS, cu.Mean()),
    "murphy_difference": (Y, Z, 1.3 * Z, cu.Mean()),
    "reliability": (Y, MODELS, cu.Mean()),
    "score_curves": (2, [1, 2, 4], [GAMMA]),
    "tweedie_diagram": (Y, MODELS),
    "bias": (Y, MODELS, cu.Mean()),
    "smoothed_bias": (Y, MODELS, cu.Mean()),
    "lift": (Y, Z),
    "random_walk": (Y, Z),
    "concentration_curves": (Y, Z),
    "autocalibration_power": (cu.autocalibration_power([0, 1], repeats=10),),
    "roc": (Y > 3, MODELS),
    "precision_recall": (Y > 3, MODELS),
    "confusion": (Y > 3, Z / 10),
    "confusion_curve": (Y > 3, Z),
    "split_rows": (cu.split_rows(20),),
    "folds": (cu.make_folds(150, time=Z),),
    "cross_validation": (cu.cross_validate(Y, Z[:, None], LINES, GAMMA),),
    "tuning": (cu.tune_xgboost(Y, Z[:, None], GAMMA, rounds=[1, 2], folds=2),),
    "complexity": (cu.overfitting_study([1, 2]),),
    "risk_decomposition": (cu.risk_decomposition(3),),
    "histogram": (Y,),
    "response_by_feature": (Y, Z),
}


def test_every_plot_is_tried():
    tests = "".join(path.read_text("utf-8") for path in Path(__file__).parent.glob("test_*.py"))
    plots = set(cu.plots.__all__) - {"PALETTE", "STYLE", "model_colors"}
    assert [name for name in plots if f'"{name}"' not in tests and f"plots.{name}(" not in tests] == []


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


@pytest.mark.parametrize("name", CALLS)
def test_a_plot_draws_on_the_given_axes_and_leaves_the_rest_alone(name):
    figure, ax = plt.subplots()
    settings = dict(mpl.rcParams)
    assert getattr(cu.plots, name)(*CALLS[name], ax=ax) is ax
    figure.canvas.draw()
    assert ax.get_xlabel()
    assert ax.has_data()
    assert plt.get_fignums() == [figure.number]
    assert dict(mpl.rcParams) == settings


def test_curves_show_the_numbers_in_the_models_colours():
    table = cu.murphy(Y, MODELS, cu.Mean())
    ax = cu.plots.murphy(Y, MODELS, cu.Mean(), reference="Trivial")
    assert ax.lines[1].get_ydata() == pytest.approx((table["GLM Gamma"] - table["Trivial"]).to_numpy())
    assert ax.lines[1].get_color() == cu.plots.reliability(Y, {"GLM Gamma": Z}, cu.Mean()).lines[0].get_color()
    assert len(ax.get_legend().texts) == 3


def test_lines_of_equal_score_carry_their_score():
    ax = cu.plots.miscalibration_discrimination(Y, MODELS, GAMMA)
    assert ax.texts
    for text in ax.texts:
        miscalibration, discrimination = text.get_position()
        assert float(text.get_text()) == pytest.approx(miscalibration - discrimination + GAMMA(Y, Y.mean()))


def test_infinite_scores_are_said_not_dropped():
    models = {"sure": [0, 0], "unsure": 0.5}
    assert [text.get_text() for text in cu.plots.compare([1, 0], models, cu.LogLoss()).texts] == ["infinite"]
    with pytest.raises(ValueError, match="'sure' is infinite"):
        cu.plots.decompose([1, 0], models, cu.LogLoss())


@pytest.mark.parametrize("y", [Y, Y > 3], ids=["amount", "event"])
@pytest.mark.parametrize("feature", [np.where(Z > 1, Z, np.nan), np.where(Z > 1, "$a$", None)], ids=["number", "text"])
def test_missing_features_are_shown_or_counted(y, feature):
    for ax in (cu.plots.response_by_feature(y, feature), cu.plots.histogram(feature)):
        ax.figure.canvas.draw()
        assert "missing" in ax.get_xlabel() + ax.get_xticklabels()[-1].get_text()


def test_the_walk_leaves_its_band_exactly_when_the_test_rejects():
    for shift in (0, 0.5):
        z, y = cu.simulate_levels(1000, shift=shift).to_numpy().T
        ax = cu.plots.random_walk(y, z, reverse=True)
        leaves = np.abs(ax.lines[0].get_ydata()).max() > ax.patches[0].get_height() / 2
        assert leaves == (cu.autocalibration_test(y, z, test="2b").pvalue < 0.05) == bool(shift)


def test_the_reserve_plots_show_the_numbers():
    squares = [cu.Triangle(RNG.gamma(9, size=(4, 4))) for _ in range(30)]
    result = cu.backtest(squares, {"$a": cu.odp_bootstrap, "Mack": cu.mack})
    assert cu.plots.backtest_pit(result).lines[0].get_xdata()[1:-1].tolist() == sorted(result.cases.loc["$a", "pit"])
    inside, outside = cu.plots.backtest_intervals(result, method="Mack").lines
    assert len(inside.get_xdata()) / 30 == pytest.approx(result.summary().loc["Mack", "in_90"])
    assert len(inside.get_xdata()) + len(outside.get_xdata()) == 30
    forecast = cu.forecast_reserve(squares[0])
    medians = cu.plots.reserve_forecast(forecast, true=60).lines[0].get_xdata()
    assert medians.tolist() == forecast.summary()["q50"].tolist()
