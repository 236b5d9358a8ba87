import os
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose
from scipy import optimize
from sklearn.isotonic import IsotonicRegression

import course_utils as cu


def recalibrated(y, members, w=None):
    terms = cu.decompose_crps(y, members, weights=w).iloc[0]
    assert (terms >= 0).all()
    assert terms["score"] == pytest.approx(terms["miscalibration"] - terms["discrimination"] + terms["uncertainty"])
    return terms["score"] - terms["miscalibration"]


def integrated(y, w, fit):
    levels = np.unique(y)
    scores = [np.average((fit(1.0 * (y > t)) - (y > t)) ** 2, weights=w) for t in levels[:-1]]
    return np.diff(levels) @ scores


def stochastic_order(members):
    """By the definition: i is below j if its distribution function is nowhere lower."""
    cdf = (members[:, :, None] <= np.unique(members)).sum(axis=1)
    return (cdf[:, None] >= cdf).all(axis=2)


def ensembles(n, m, seed=0):
    rng = np.random.default_rng(seed)
    mean = rng.lognormal(0, 0.7, n)
    return rng.exponential(mean) * (rng.random(n) < 0.7), rng.gamma(3, mean[:, None] / 3, (n, m)), rng.lognormal(size=n)


def test_the_published_decomposition_of_frankfurts_rain():
    path = Path(os.environ.get("COURSE_DATA", "")) / "published" / "frankfurt_rain.csv.gz"
    if not os.environ.get("COURSE_DATA") or not path.exists():
        pytest.skip("needs published/frankfurt_rain.csv.gz under COURSE_DATA")
    rain = pd.read_csv(path)
    terms = cu.decompose_crps(rain["obs"], rain.drop(columns=["date", "obs"])).iloc[0]
    score, mcb, dsc, unc = terms
    assert_allclose([score, unc, dsc - mcb], [0.75223226, 1.2092951, 0.79239927 - 0.33533638], rtol=1e-7)
    # The reference's MCB and DSC leave a recalibrated score of 0.41689588, which no fit that keeps the order attains:
    # L-BFGS-B on the dual problem at each threshold gives the lower bound below. So they agree only to 1.2e-5.
    assert 0 <= score - mcb - 0.41690737 < 1e-7
    assert_allclose([mcb, dsc], [0.33533638, 0.79239927], rtol=0, atol=1.2e-5)


@pytest.mark.parametrize("seed", range(40))
def test_small_tied_cases_against_all_upper_and_lower_sets(seed):
    rng = np.random.default_rng(seed)
    y, members = rng.integers(0, 5, 7), rng.integers(0, 4, (7, 1 + seed % 3))
    w = rng.lognormal(0, 2, 7) if seed % 2 else np.ones(7)
    order, sets = stochastic_order(members), np.array(list(product([False, True], repeat=7)))
    uppers = np.array([s for s in sets if not order[s][:, ~s].any()])

    def max_min(event):
        parts = [uppers[uppers[:, i], None] & ~uppers[~uppers[:, i]] for i in range(7)]
        return np.array([(part @ (w * event) / (part @ w)).min(axis=1).max() for part in parts])

    assert recalibrated(y, members, w) == pytest.approx(integrated(y, w, max_min), abs=1e-12)


@pytest.mark.parametrize("seed", range(4))
def test_partial_orders_against_the_dual_least_squares_problem(seed):
    y, members, w = ensembles(40, 4, seed)
    y = np.roll(y, seed % 2).round()  # with an odd seed the forecasts know nothing
    low, high = np.nonzero(stochastic_order(members))

    def fit(event):
        def moved(flow):
            return event + (np.bincount(high, flow, 40) - np.bincount(low, flow, 40)) / w

        def dual(flow):
            z = moved(flow)
            return w @ z**2 / 2, z[high] - z[low]

        start, bounds, options = np.zeros(len(low)), optimize.Bounds(0, np.inf), {"ftol": 1e-14, "gtol": 1e-8}
        return moved(optimize.minimize(dual, start, jac=True, method="L-BFGS-B", bounds=bounds, options=options).x)

    assert recalibrated(y, members, w) == pytest.approx(integrated(y, w, fit), rel=1e-6)


@pytest.mark.parametrize("digits", [0, 1, 8])
def test_total_orders_against_pool_adjacent_violators(digits):
    y, members, w = ensembles(150, 1)
    z = members.round(digits)
    expected = integrated(y, w, lambda event: IsotonicRegression().fit_transform(z[:, 0], event, sample_weight=w))
    assert recalibrated(y, z + np.array([1, -1, 0]), w) == pytest.approx(expected, rel=1e-12)


def test_the_extremes():
    y = np.array([0.0, 1, 1, 5])
    models = {"constant": cu.Samples(y), "perfect": y[:, None], "nested": np.outer([1, 2, 3, 4], [-1, 1])}
    table = cu.decompose_crps(y, models)
    assert_allclose(table.loc["constant"], [15 / 16, 0, 0, 15 / 16])
    assert_allclose(table.loc["perfect"], [0, 0, 15 / 16, 15 / 16])
    assert table.loc["nested", "miscalibration"] == table.loc["nested", "score"]  # no two are ordered
    assert_allclose(cu.decompose_crps([2], [[1, 3]]), [[0.5, 0.5, 0, 0]])


def test_weights_count_as_repeated_rows():
    y, members, _ = ensembles(50, 5)
    counts = np.arange(50) % 4
    repeated = cu.decompose_crps(y.repeat(counts), members.repeat(counts, axis=0))
    assert_allclose(cu.decompose_crps(y, members, weights=counts), repeated)


def test_any_kind_of_table_gives_the_layout_of_decompose():
    y, members, _ = ensembles(30, 5)
    kinds = [members, members.tolist(), pd.DataFrame(members), pl.DataFrame(members), cu.Samples(members)]
    table = cu.decompose_crps(pl.Series(y), dict(enumerate(kinds)))
    assert len(table.drop_duplicates()) == 1
    assert table["score"].iloc[0] == pytest.approx(cu.CRPS()(y, cu.Samples(members)))
    assert table.columns.equals(cu.decompose(y, y, cu.SquaredError()).columns)


@pytest.mark.parametrize(
    ("y", "models", "message"),
    [
        ([1, 2], [1, 2], r"an \(n, m\) table"),
        ([1, 2], [[1, 2]] * 3, "Lengths differ"),
        ([1, 2], {"a": [[1, 2], [np.nan, 3]]}, r"models\['a'\] is missing in row 1"),
        ([1, 2], {}, "empty"),
        ([1, 2], cu.Normal(0, 1), "equally likely members"),
        ([1, 2], cu.Samples([1, 2], [1, 3]), "equally likely members"),
        (pd.Series([1, 2], index=[1, 0]), pd.DataFrame([[1], [2]]), "indexes"),
        (np.zeros(2001), np.zeros((2001, 2)), "at most 2,000 rows, not 2,001"),
    ],
)
def test_bad_input_is_named(y, models, message):
    with pytest.raises(ValueError, match=message):
        cu.decompose_crps(y, models)
