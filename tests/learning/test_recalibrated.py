import numpy as np
import pytest
from numpy.testing import assert_allclose
from sklearn.frozen import FrozenEstimator
from sklearn.linear_model import LinearRegression, LogisticRegression
from sklearn.model_selection import cross_val_predict
from sklearn.naive_bayes import GaussianNB
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import check_estimator

import course_utils as cu


@pytest.mark.parametrize(
    "model",
    [cu.Recalibrated(LogisticRegression(), cu.TemperatureMap()), cu.Recalibrated(LinearRegression(), cu.IsotonicMap())],
    ids=["classifier", "regressor"],
)
def test_scikit_learn_accepts_it(model):
    results = check_estimator(model, on_skip=None, on_fail=None)
    assert not {r["check_name"]: str(r["exception"]) for r in results if r["status"] == "failed"}


def test_the_map_learns_from_unseen_rows_and_a_frozen_model_is_kept():
    rng = np.random.default_rng(0)
    x, y = rng.normal(size=(50, 8)), rng.gamma(2, size=50)
    model = LinearRegression().fit(x, y)
    factor = y.sum() / cross_val_predict(model, x, y).sum()
    assert_allclose(cu.Recalibrated(model, cu.FactorMap()).fit(x, y).predict(x), factor * model.predict(x))
    assert_allclose(
        cu.Recalibrated(FrozenEstimator(model), cu.FactorMap()).fit(x, 2 * y).predict(x), 2 * model.predict(x)
    )


def test_a_weighted_pipeline_with_named_classes_is_repaired_class_by_class():
    rng = np.random.default_rng(0)
    x = rng.normal(size=(300, 3))
    y = np.array(["c", "a", "b"])[(3 * x + rng.gumbel(size=x.shape)).argmax(axis=1)]
    model = cu.Recalibrated(make_pipeline(StandardScaler(), GaussianNB()), cu.BetaMap()).fit(x, y, rng.random(300))
    assert_allclose(model.predict_proba(x).sum(axis=1), 1)
    assert model.predict(3 * np.eye(3)).tolist() == ["c", "a", "b"]
