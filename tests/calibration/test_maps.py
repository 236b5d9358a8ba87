import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize_scalar
from scipy.special import expit, softmax
from sklearn.calibration import CalibratedClassifierCV
from sklearn.frozen import FrozenEstimator
from sklearn.linear_model import LogisticRegression

import course_utils as cu

pytestmark = pytest.mark.filterwarnings("error")
FOR_EVENTS = [cu.PlattMap(), cu.BetaMap(), cu.TemperatureMap(), cu.IsotonicMap(score=cu.LogLoss())]
MAPS = [*FOR_EVENTS, cu.FactorMap(), cu.PowerMap(), cu.IsotonicMap()]


def events(n=300, seed=0):
    rng = np.random.default_rng(seed)
    x = rng.normal(size=n)
    return (rng.random(n) < expit(x - 1)) * 1, expit(2 * x), rng.integers(1, 4, n)


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize(("method", "classes"), [("sigmoid", 2), ("temperature", 2), ("temperature", 4)])
def test_platt_and_temperature_agree_with_scikit_learn(method, classes, weighted):
    if method == "temperature" and not hasattr(pytest.importorskip("sklearn.calibration"), "_TemperatureScaling"):
        pytest.skip("This scikit-learn has no temperature scaling.")
    rng = np.random.default_rng(1)
    x = rng.normal(size=(600, classes))
    y, w = (x + rng.gumbel(size=x.shape)).argmax(axis=1), rng.integers(1, 4, 600) * 1.0 if weighted else None
    model = LogisticRegression().fit(x[:40], y[:40])
    theirs = CalibratedClassifierCV(FrozenEstimator(model), method=method)
    with pytest.warns(UserWarning, match="sample_weight") if weighted else np.errstate():
        theirs.fit(x, y, sample_weight=w)
    repair = cu.PlattMap() if method == "sigmoid" else cu.TemperatureMap()
    ours = cu.Recalibrated(model, repair, cv="prefit").fit(x, y, w)
    assert_allclose(ours.predict_proba(x), theirs.predict_proba(x), atol=1e-5)


def test_the_factor_has_closed_forms_that_minimise_the_score():
    rng = np.random.default_rng(0)
    z, w = rng.lognormal(size=50), rng.random(50)
    y = rng.gamma(0.5, 3 * z)
    assert cu.FactorMap().fit(y, z, weights=w).parameters["factor"] == pytest.approx(w @ y / (w @ z))
    for score, expected in [
        (cu.PoissonDeviance(), w @ y / (w @ z)),
        (cu.GammaDeviance(), np.average(y / z, weights=w)),
        (cu.SquaredError(), w @ (y * z) / (w @ z**2)),
    ]:
        best = minimize_scalar(lambda c, score=score: score(y, c * z, weights=w), bounds=(0.1, 10)).x
        assert cu.FactorMap(score=score).fit(y, z, weights=w).parameters["factor"] == pytest.approx(expected)
        assert best == pytest.approx(expected, rel=1e-4)


def test_the_power_law_solves_its_equations_on_sparse_skewed_amounts():
    rng = np.random.default_rng(0)
    z, w = rng.lognormal(12, 2, 2000), rng.random(2000)
    y = (rng.random(2000) < 0.05) * rng.gamma(0.5, z**0.7)
    fitted = cu.PowerMap().fit(y, z, weights=w).predict(z)
    assert_allclose([w @ fitted, w @ (fitted * np.log(z))], [w @ y, w @ (y * np.log(z))], rtol=1e-6)


def test_beta_finds_a_true_map_and_never_decreases():
    z = np.linspace(0.01, 0.99, 20_000)
    y = expit(0.3 + 2 * np.log(z) - 0.5 * np.log1p(-z))
    assert_allclose(cu.BetaMap().fit(y, z).parameters, [2, 0.5, 0.3], atol=0.02)
    for y in 1 - z, (2 * z - 1) ** 2:
        assert np.diff(cu.BetaMap().fit(y[::50], z[::50]).predict(z)).min() >= 0


@pytest.mark.parametrize("score", [cu.LogLoss(), cu.PoissonDeviance(), cu.TweedieDeviance(1.5)], ids=repr)
def test_the_inside_variant_scores_finitely_on_new_rows(score):
    on_the_edge = 0
    for seed in range(20):
        y, z, w = events(60, seed)
        inside = cu.IsotonicMap(score=score).fit(y, z, weights=w).predict(np.linspace(0, 1, 50))
        assert np.isfinite([score(0, inside), score(1, inside)]).all()
        assert np.diff(inside).min() >= 0
        assert np.isfinite(score(y, cu.recalibrate(y, z, cu.IsotonicMap(score=score), folds=3)))
        on_the_edge += cu.IsotonicMap().fit(y, z).predict(0) == 0
    assert on_the_edge > 10


@pytest.mark.parametrize("repair", FOR_EVENTS, ids=repr)
@pytest.mark.parametrize("z", [[0, 0, 1, 1], [1, 0, 1, 0], [0.3] * 4, [0.5] * 4, [0, 1e-300, 0.5, 0.5]], ids=str)
def test_certain_tied_and_separating_predictions_stay_inside(repair, z):
    p = repair.fit([0, 0, 1, 1], z).predict([0, 0.3, 1])
    assert ((p > 0) & (p < 1)).all()


@pytest.mark.parametrize("repair", MAPS, ids=repr)
def test_containers_and_the_scale_of_weights_do_not_matter(repair):
    y, z, w = events()
    expected = repair.fit(y, z, weights=w).predict(z)
    for kind in list, pd.Series, pl.Series:
        assert_allclose(repair.fit(kind(y), kind(z), weights=kind(w / 1000)).predict(kind(z)), expected, rtol=1e-5)
    assert_allclose(repair.fit([*y, 1], [*z, 1e-9], weights=[*w, 0]).predict(z), expected)
    with pytest.raises(ValueError, match="not fitted"):
        repair.predict(z)


@pytest.mark.parametrize("repair", MAPS, ids=repr)
def test_a_cluster_is_recalibrated_by_the_others(repair):
    y, z, w = events()
    ids = np.arange(300) % 3
    result, rest = cu.recalibrate(y, z, repair, weights=w, folds=3, clusters=ids), ids > 0
    assert_allclose(result[~rest], repair.fit(y[rest], z[rest], weights=w[rest]).predict(z[~rest]), rtol=1e-5)


def test_temperature_matches_labels_to_columns():
    rng = np.random.default_rng(0)
    x = rng.normal(size=(200, 3))
    y, p = (x + rng.gumbel(size=x.shape)).argmax(axis=1), softmax(2 * x, axis=1)
    table = pd.DataFrame(p, columns=["c", "a", "b"], index=range(5, 205))
    expected = cu.recalibrate(y, p, cu.TemperatureMap(), folds=2)
    result = cu.recalibrate(table.columns[y], table, cu.TemperatureMap(), folds=2)
    pd.testing.assert_frame_equal(result, pd.DataFrame(expected, table.index, table.columns))
    polars = pl.DataFrame(table.to_dict("list"))
    assert_allclose(cu.recalibrate(list(table.columns[y]), polars, cu.TemperatureMap(), folds=2), expected)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: cu.PlattMap().fit([0, 2], [0.1, 0.2]), "y_obs is 2"),
        (lambda: cu.PowerMap().fit([1, 2], [0, 1]), "y_pred is 0"),
        (lambda: cu.PowerMap().fit([0, 0, 2], [1, 2, 3]), "infinite"),
        (lambda: cu.FactorMap().fit([1, 2], [0, 0]), "sums to zero"),
        (lambda: cu.IsotonicMap(score=cu.PinballLoss(0.9)), "is for the"),
        (lambda: cu.IsotonicMap(score=cu.LogLoss()).fit([0, 0], [0.1, 0.2]), "edge"),
        (lambda: cu.TemperatureMap().fit(["a"], [[0.5, 0.5]]), "classes of y_pred"),
        (lambda: cu.TemperatureMap().fit([0], [[0.5, 0.9]]), "sums to 1.4"),
        (lambda: cu.recalibrate([0, 1], [0, 1], cu.Mean(), clusters=[1, 2]), "needs folds"),
        (lambda: cu.recalibrate([0, 1, 1], [0, 1, 1], cu.Mean(), folds=3, clusters=[1, 2, 2]), "2 clusters"),
    ],
)
def test_bad_input_names_its_cause(call, message):
    with pytest.raises(ValueError, match=message):
        call()
