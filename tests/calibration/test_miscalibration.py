"""The test of miscalibration and the intervals of a decomposition, against known laws and published figures."""

import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy import stats

import course_utils as cu

TERMS = ["score", "miscalibration", "discrimination", "uncertainty"]


def published(name):
    path = Path(os.environ.get("COURSE_DATA", "")) / "published" / name
    if not os.environ.get("COURSE_DATA") or not path.exists():
        pytest.skip(f"needs published/{name} under COURSE_DATA")
    return pd.read_csv(path)


def amounts(n=400):
    rng = np.random.default_rng(0)
    z = rng.lognormal(0, 0.5, n)
    return rng.gamma(2, z / 2), z


def test_the_published_decomposition_of_solar_flares():
    flares = published("solar_flares.csv")
    table = cu.decompose(flares["y"], flares[["NOAA", "SIDC", "ASSA", "MCSTAT"]], cu.BrierScore())
    expected = [[0.144, 0.006, 0.073], [0.172, 0.014, 0.053], [0.184, 0.007, 0.035], [0.193, 0.034, 0.052]]
    assert table[TERMS[:3]].round(3).to_numpy().tolist() == expected


def test_the_published_decomposition_of_rain_in_niamey():
    rain = published("niamey_rain.csv")
    terms = cu.decompose(rain["obs"], rain["EMOS"], cu.BrierScore()).iloc[0]
    assert [float(f"{term:.3g}") for term in terms] == [0.232, 0.0183, 0.0305, 0.244]


def test_a_constant_chance_gets_the_binomial_test():
    result = cu.miscalibration_test(np.arange(200) < 69, 0.3, cu.BrierScore(), n_boot=4000)
    distance = np.abs(np.arange(201) - 60)
    assert result.statistic == pytest.approx(0.045**2)
    assert result.expected == pytest.approx(0.21 / 200, rel=0.07)
    mid_p = stats.binom.pmf(np.arange(201), 200, 0.3) @ ((distance > 9) + (distance == 9) / 2)
    assert result.pvalue == pytest.approx(mid_p, abs=0.02)


def test_a_likely_sample_without_events_is_not_rejected():
    assert cu.miscalibration_test([0] * 50, 0.01, cu.BrierScore()).pvalue > 0.2
    assert cu.miscalibration_test([0] * 50, 0.5, cu.BrierScore()).pvalue < 0.001


def test_a_true_median_with_ties_is_not_rejected():
    y = np.random.default_rng(0).poisson(2, 2000)
    assert [cu.miscalibration_test(y, z, cu.AbsoluteError()).pvalue < 0.01 for z in (1, 2, 3)] == [True, False, True]


def test_copies_of_a_row_in_one_cluster_count_once():
    y, z = amounts()
    once = cu.miscalibration_test(y, z, cu.GammaDeviance())
    copied = cu.miscalibration_test(y.repeat(5), z.repeat(5), cu.GammaDeviance(), clusters=np.arange(2000) // 5)
    assert copied.statistic == pytest.approx(once.statistic)
    assert copied.expected == pytest.approx(once.expected, rel=0.15)


@pytest.mark.parametrize("score", [cu.SquaredError(), cu.ExpectileScore(0.8), cu.RelativeError(), cu.PinballLoss(0.3)])
def test_simulated_miscalibration_is_as_large_as_that_of_new_samples(score):
    rng, (_, mean) = np.random.default_rng(1), amounts(1000)
    z = mean * score.functional.of(stats.gamma(4, scale=0.25).ppf(np.arange(0.5, 20_000) / 20_000))
    samples = rng.gamma(4, mean / 4, (100, 1000))
    real = np.mean([cu.decompose(y, z, score)["miscalibration"].iloc[0] for y in samples])
    simulated = np.mean([cu.miscalibration_test(y, z, score, n_boot=50).expected for y in samples[:6]])
    assert simulated == pytest.approx(real, rel=0.15)


def test_intervals_hold_the_terms_of_a_normal_model():
    """Y = X + noise, both standard normal. The prediction 0.7 X has the miscalibration 0.3²."""
    rng, truth, held = np.random.default_rng(0), [1.09, 0.09, 1, 2], []
    for _ in range(60):
        x = rng.normal(size=500)
        table = cu.decomposition_intervals(rng.normal(x), 0.7 * x, cu.SquaredError(), n_boot=79, rng=rng)
        held.append((table["lower"] <= truth) & (truth <= table["upper"]))
    assert np.mean(held, axis=0).min() >= 0.9
    assert (table["upper"] - table["lower"]).max() < 0.7


def test_the_estimates_are_those_of_decompose_and_a_constant_does_not_discriminate():
    y, z = amounts()
    models, w = {"true": z, "constant": 1.5}, np.arange(400) % 3
    table = cu.decomposition_intervals(y, models, cu.GammaDeviance(), weights=w)
    assert table["estimate"].tolist() == cu.decompose(y, models, cu.GammaDeviance(), weights=w).stack().tolist()
    assert table.loc["constant", "discrimination"].tolist() == [0, 0, 0, 0]
    assert table.loc["true", "miscalibration"]["lower"] == 0 < table.loc["constant", "miscalibration"]["lower"]
    pd.testing.assert_frame_equal(table, cu.decomposition_intervals(y, models, cu.GammaDeviance(), weights=4 * w))


def test_the_score_and_the_uncertainty_get_the_intervals_of_compare():
    (y, z), score = amounts(), cu.GammaDeviance()
    options = {"weights": np.arange(400) % 3, "clusters": np.arange(400) // 4, "confidence": 0.9}
    table = cu.decomposition_intervals(y, z, score, **options).loc["model"]
    models = {"score": z, "uncertainty": np.average(y, weights=options["weights"])}
    expected = cu.compare(y, models, score, method="pooled", **options)[["low", "high"]]
    assert table.loc["uncertainty", ["lower", "upper"]].tolist() == pytest.approx(expected.loc["uncertainty"].tolist())
    low, high = expected.loc["score"]
    assert table.loc["score", "lower"] == pytest.approx(low)
    assert high - 1e-12 <= table.loc["score", "upper"] < high + 0.1 * (high - low)


def test_a_sample_without_events_leaves_room_for_uncertainty():
    table = cu.decomposition_intervals([0] * 100, 0.01, cu.BrierScore()).loc["model"]
    assert table.loc["uncertainty", "lower"] == 0
    assert table.loc["uncertainty", "upper"] > 0.01 * 0.99


def test_the_tail_of_small_amounts_is_not_lent_to_large_ones():
    rng, z = np.random.default_rng(0), np.geomspace(1, 100, 10_000)
    sigma = np.where(z < 10, 2, 0.3)
    y = z * rng.lognormal(-(sigma**2) / 2, sigma)
    band = cu.reliability(y, z, cu.Mean(), band="consistency").query("40 < prediction < 80")
    curves = [cu.isotonic_fit(z * rng.lognormal(-(sigma**2) / 2, sigma), z, cu.Mean()) for _ in range(100)]
    low, high = np.quantile([curve.predict(band["prediction"]) for curve in curves], [0.05, 0.95], axis=0)
    assert np.mean(band["upper"] - band["lower"]) == pytest.approx(np.mean(high - low), rel=0.2)


def test_the_pvalue_is_a_rank_however_few_the_draws():
    y, z = amounts()
    result = cu.miscalibration_test(y, 1.05 * z, cu.GammaDeviance(), n_boot=99)
    above = np.sum(result.simulated > result.statistic)
    assert 0 < above < 10
    assert result.pvalue == pytest.approx((above + 0.5) / 100)


def test_predictions_with_denormal_gaps_get_a_band():
    z = np.repeat([0, 5e-321, 7e-315, 0.9], [20, 20, 20, 100])
    y = np.repeat([-1, 0, 1, 2], [20, 20, 20, 100]) + np.random.default_rng(0).normal(0, 0.1, 160)
    assert np.isfinite(cu.reliability(y, z, cu.Mean(), n_boot=50)).all(axis=None)


def test_false_certainty_is_rejected_and_has_no_interval():
    y, z = [1, 0, 1, 0, 1], [0, 0.2, 0.5, 0.5, 1]
    assert cu.miscalibration_test(y, z, cu.LogLoss()).pvalue == 0
    table = cu.decomposition_intervals(y, z, cu.LogLoss()).loc["model"]
    assert table["upper"].isna().tolist() == [True, True, False, False]


@pytest.mark.parametrize("tool", [cu.miscalibration_test, cu.decomposition_intervals])
@pytest.mark.parametrize(
    ("options", "message"),
    [({"n_boot": 5}, "n_boot"), ({"clusters": [1, 2]}, "clusters"), ({"weights": [1, -1, 1]}, "weights")],
)
def test_bad_input_is_named(tool, options, message):
    with pytest.raises(ValueError, match=message):
        tool([1, 2, 3], [1, 2, 2], cu.SquaredError(), **options)


def test_the_plots_show_the_numbers():
    (y, z), score = amounts(), cu.GammaDeviance()
    ax = cu.plots.miscalibration_test(y, z, score, ax=Figure().add_subplot())
    assert ax.lines[0].get_xdata()[0] == cu.miscalibration_test(y, z, score).statistic
    ax = cu.plots.decomposition_intervals(y, z, score, terms="score", ax=Figure().add_subplot())
    ends = cu.decomposition_intervals(y, z, score).loc["model", "score"][["lower", "upper"]]
    assert ax.collections[0].get_segments()[0][:, 0].tolist() == ends.tolist()
    ax = cu.plots.reliability(y, z, cu.Mean(), color="red", ax=Figure().add_subplot())
    assert ax.lines[0].get_color() == "red"


def test_the_noise_that_is_taken_off_is_the_real_gain_when_the_mean_has_a_floor():
    """Predictions run down to 0, and the true mean does not. Ratios to a curve that follows them would be huge."""
    score, taken, real = cu.GammaDeviance(), [], []
    for seed in range(8):
        rng = np.random.default_rng(seed)
        z = rng.lognormal(0, 1.3, 5000)
        mean = np.maximum(z**1.3, 0.25)
        y = mean * rng.lognormal(-1, np.sqrt(2), len(z))
        row = cu.decomposition_intervals(y, z, score, n_boot=50).loc["model", "miscalibration"]
        taken.append(row["estimate"] - row["corrected"])
        real.append(score(y, mean) - score(y, cu.isotonic_fit(y, z, cu.Mean()).fitted))
    assert np.mean(taken) == pytest.approx(np.mean(real), rel=0.6)
