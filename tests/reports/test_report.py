import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn import metrics
from sklearn.isotonic import IsotonicRegression

import course_utils as cu
from course_utils._material import material_root
from course_utils.reports._document import Document
from course_utils.reports._text import as_plain
from course_utils.reports.report import _verdicts as verdicts
from course_utils.reports.report._target_and_score import default_score, read_score, read_target

DATA = material_root() / "data"


@pytest.fixture(scope="module")
def sample():
    rng = np.random.default_rng(1)
    mean, north = rng.uniform(1, 5, 600), rng.random(600) < 0.5
    truth = mean * np.where(north, 1.4, 0.6)
    return pd.DataFrame(
        {
            "Claim Cost": rng.gamma(4, truth / 4),
            "truth": truth,
            "blind": mean,
            "near": truth * rng.lognormal(0, 0.01, 600),
            "q90": stats.gamma(4, scale=truth / 4).ppf(0.9),
            "region": np.where(north, "north", "south"),
            "w": rng.uniform(0, 2, 600),
        }
    )


def test_the_table_agrees_with_scipy_and_scikit_learn_and_the_words_with_the_table(report, sample):
    result = report(sample, "--observed claim_cost --predicted blind truth --by region w --predicted NEAR")
    table, y = result.table, sample["Claim Cost"]
    deviances = {model: 2 * (y / sample[model] - np.log(y / sample[model]) - 1) for model in table.index}
    best, second, last = table.index
    assert table["score"].is_monotonic_increasing
    for model, row in table.iterrows():
        z = sample[model]
        recalibrated = IsotonicRegression().fit_transform(z, y)
        assert row["score"] == pytest.approx(metrics.mean_gamma_deviance(y, z))
        assert row["skill"] == pytest.approx(metrics.d2_tweedie_score(y, z, power=2))
        assert row["miscalibration"] == pytest.approx(row["score"] - metrics.mean_gamma_deviance(y, recalibrated))
        assert row["bias"] == pytest.approx((z - y).mean())
        assert row["p_bias"] == pytest.approx(stats.ttest_rel(z, y).pvalue, abs=0.1)  # on outcomes as tame as these
        assert row["p_auto"] == pytest.approx(cu.autocalibration_test(y, z, test="3c", bins=6, method="pooled").pvalue)
    south = cu.bias(y, sample["blind"], cu.Mean(), by=sample["region"], method="pooled")["pvalue"].min()
    assert result.variables["adjusted"].loc["blind", "by region"] == pytest.approx(south * 2 * 3 * 4, abs=0)
    assert table["p_gap"][second] == pytest.approx(stats.ttest_rel(deviances[second], deviances[best]).pvalue, abs=0.1)
    assert last == "blind"
    assert f"confidence set for the best model holds '{best}' and '{second}'" in result.said
    assert "evidence that 'blind' (p < 0.001) is not the best" in result.said
    assert f"no evidence that '{second}' or 'blind' beats '{best}' at any threshold" in result.said
    assert "'truth': no evidence of miscalibration, which is no proof" in result.said
    assert "'blind': there is evidence of miscalibration. It is too high where 'region' is 'south'" in result.said
    assert "Gamma deviance was chosen because all values are positive" in result.said


def test_a_weighted_quantile_gets_a_wald_test_and_lags(report, sample):
    result = report(sample, "--observed claimcost --predicted=truth q90 --target quantile:0.9 --weights w --lags 3")
    y, w = sample["Claim Cost"], sample["w"]
    for model, row in result.table.iterrows():
        assert row["score"] == pytest.approx(metrics.mean_pinball_loss(y, sample[model], alpha=0.9, sample_weight=w))
        assert row["bias"] == pytest.approx(np.average(y <= sample[model], weights=w) - 0.9)
    options = {"block_length": 4, "weights": w, "method": "pooled", "resamples": 4999}
    expected = cu.model_confidence_set(y, sample[["truth", "q90"]], cu.PinballLoss(0.9), **options)
    assert result.table["p_gap"].to_dict() == pytest.approx(expected["pvalue"].to_dict())
    assert "Wald test" in result.page
    assert "Only the ranking allows for dependence" in result.said


def test_one_model_of_an_expectile_with_dropped_rows(report, sample):
    holed = sample.assign(q90=sample["q90"].mask(sample.index.isin([4, 9])))
    flags = "--observed claimcost --predicted q90 --target expectile:0.8"
    refused = report(holed, flags)
    assert "Column 'q90' has no value in row 5 " in refused.said
    assert "2 incomplete rows with --drop-missing" in refused.said
    result = report(holed, f"{flags} --drop-missing")
    error = (holed["q90"] - holed["Claim Cost"]).dropna()
    assert result.table["score"].item() == pytest.approx((np.where(error > 0, 0.4, 1.6) * error**2).mean())
    assert "Dropped for a missing value: 2 rows" in result.page
    assert "no other model" in result.said


def test_the_binary_sample(report):
    lapses = pd.read_csv(DATA / "lapse_predictions.csv")
    flags = "--observed lapsed --predicted true_chance,no_channel"
    assert "Name the event with --positive" in report(lapses, flags).said
    assert "has the labels 'yes', 'no'" in report(lapses, f"{flags} --positive ja").said
    result = report(lapses, f"{flags} --positive YES")
    expected = metrics.log_loss(lapses["lapsed"] == "yes", lapses["true_chance"])
    assert result.table["score"].iloc[0] == pytest.approx(expected)


def test_a_european_file_with_a_total_row_and_two_rows(report):
    text = "y;a;b\n1.234;2.345;1.000\n3.100;2.200;3.000\n"
    assert '--decimal ","' in report(text, "--observed y --predicted a b").said
    result = report(f"{text}Total;4.545;4.000\n", "--observed y --predicted a b --decimal , --target median")
    assert result.table["score"].to_dict() == {"b": (234 + 100) / 2, "a": (1111 + 900) / 2}
    assert "Reading the file:" in result.page
    assert "too few rows to tell a lead from luck" in result.said


@pytest.mark.parametrize(
    ("text", "flags", "message"),
    [
        ("y,m\n1,1\n0,2\n", "--score gamma", "'y' is 0 in row 2 (counting from 1 below the header), outside the"),
        ("y,m\n1,-1\n3,2\n", "--score poisson", "of the Poisson deviance. These data allow --score squared-error."),
        ("y,m\n1,0\n0,0.5\n", "--score log-loss", "'m' is 0 in row 1 (counting from 1 below the header), where the"),
        ("y,m\n1,1\n2,inf\n", "", "'m' is infinite in row 2"),
        ("y,m\n1,1\n2,2\n3,3\n4,many\n", "", "'many'"),
        ("y,m\n1,2020-01-01\n2,2020-01-02\n", "", "'m' must hold numbers"),
        ("y,m,w\n1,1,1\n2,2,-1\n", "--weights w", "'w' is -1 in row 2"),
        ("y,m,w\n1,1,1\n2,2,0\n", "--weights w", "at least 2 complete rows"),
        ("y,m\nyes,40\nno,0.5\n", "--positive yes", "a probability lies from 0 to 1"),
        ("y,m\n1,1\n2,1\n3,1\n", "--positive 1", "needs two classes"),
        ("y,m\n1,1\n2,2\n", "--by age", "--by: There is no column 'age'"),
        ("y,m\n1,1\n2,2\n", "--by y", "holds the observations"),
        ("y,m\n1,1\n2,2\n", "--lags 2", "--lags must be fewer"),
        ("y,m,c\n1,1,a\n2,2,b\n", "--clusters c --lags 1", "--clusters cannot go with --lags"),
        ("y,m,c\n1,1,a\n2,2,a\n", "--clusters c", "at least 2 clusters"),
        ("y,m,c\n1,1,a\n2,2,\n3,3,b\n", "--clusters c", "'c' has no value in row 2"),
        ("y,m\n1,1\n2,2\n", "--clusters y", "Drop it from --clusters"),
        ("y,m\n1,1\n2,2\n", "--clusters id", "--clusters: There is no column 'id'"),
        ("y,m,day\n1,1,3/4/21\n2,2,3/4/21\n", "--by Day", "--dayfirst"),
        ("y,m\nyes,1.0000000000000002\nno,0.5\n", "--positive yes", "is 1.0000000000000002 in row 1"),
        ("y,m\n1,1\n2,2\n", "--score mape", "β-median"),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(report, text, flags, message):
    result = report(text, f"--observed y --predicted m {flags}")
    assert result.exit_code == 1
    assert message in result.said


@pytest.mark.parametrize(
    ("target", "names", "score"),
    [
        ("mean", "gamma gamma-deviance GammaDeviance cu.GammaDeviance() mean_gamma_deviance", cu.GammaDeviance()),
        ("Mean", "mse RMSE squared-error mean_squared_error", cu.SquaredError()),
        ("mean", "tweedie:1.5 TweedieDeviance(power=1.5) tweedie=1,5 tweedie-deviance:1.5", cu.TweedieDeviance(1.5)),
        ("mean", "log-loss logloss cross_entropy", cu.LogLoss()),
        ("expectile:0.5", "brier BrierScore", cu.BrierScore()),
        ("quantile:0.5", "mae absolute-error", cu.AbsoluteError()),
        ("median", "pinball pinball:0.5", cu.PinballLoss(0.5)),
        ("quantile:90%", "pinball pinball:0.9 PinballLoss(0.9) quantile-loss pinball_0.9", cu.PinballLoss(0.9)),
        ("expectile:0.9", "expectile ExpectileScore:0.9", cu.ExpectileScore(0.9)),
    ],
)
def test_names_of_scores_are_forgiving(target, names, score):
    assert {read_score(name, read_target(target)) for name in names.split()} == {score}


@pytest.mark.parametrize(
    ("target", "score", "elicits", "offered"),
    [
        ("mean", "mae", "elicits the median", "squared-error, poisson, gamma"),
        ("mean", "MAPE", "β = −1", "squared-error"),
        ("mean", "auc", "only the order", "log-loss or brier"),
        ("mean", "accuracy", "the mode", "log-loss or brier"),
        ("mean", "pinball", "a quantile", "squared-error"),
        ("median", "gamma", "elicits the mean", "absolute-error or pinball:0.5"),
        ("quantile:0.9", "pinball:0.5", "elicits the median", "--score pinball:0.9"),
        ("quantile:0.9", "expectile:0.9", "0.9-expectile", "--score pinball:0.9"),
        ("expectile:0.9", "mse", "elicits the mean", "--score expectile:0.9"),
    ],
)
def test_an_inconsistent_score_is_refused_with_those_that_would_do(target, score, elicits, offered):
    with pytest.raises(ValueError, match="not consistent") as refusal:
        read_score(score, read_target(target))
    reason, offer = str(refusal.value).split("\n")
    assert elicits in reason
    assert offered in offer


@pytest.mark.parametrize("text", ["mode", "quantile", "quantile:90", "quantile:nan", "expectile:x", "mean:0.5", ""])
def test_a_bad_target_is_refused(text):
    with pytest.raises(ValueError, match="--target"):
        read_target(text)


@pytest.mark.parametrize(
    ("y", "z", "score"),
    [
        ([1, 2], [1, 1], cu.GammaDeviance()),
        ([0, 2], [1, 1], cu.PoissonDeviance()),
        ([-1, 2], [1, 1], cu.SquaredError()),
        ([1, 2], [0, 1], cu.SquaredError()),
        ([0, 1], [0, 0.5], cu.LogLoss()),
        ([0, 1], [0.5, 0], cu.BrierScore()),
        ([0, 0.5, 1], [0.2, 0.5, 0.7], cu.BrierScore()),
        ([0.2, 0.7], [0.3, 0.6], cu.BrierScore()),
        ([0, 0.5, 1], [0.2, 0.5, 1.1], cu.SquaredError()),
    ],
)
def test_the_default_score_can_take_the_data(y, z, score):
    assert default_score(cu.Mean(), np.array(y), np.array([z]))[0] == score
    assert np.isfinite(score(y, z))


def test_shares_and_draws_score_alike_from_either_side(report):
    rng = np.random.default_rng(0)
    home = pd.DataFrame({"y": rng.integers(3, size=50) / 2, "a": rng.random(50), "b": rng.random(50)})
    expected = {model: ((home[model] - home["y"]) ** 2).mean() for model in "ab"}
    for side in (home, 1 - home):
        assert report(side, "--observed y --predicted a b").table["score"].to_dict() == pytest.approx(expected)


@pytest.mark.parametrize(
    "cells",
    [
        ("3/4/21", "3/4/21", "5/6/21", ""),
        ("1,5", "2.5", "3", "4"),
        ("1,234", "1,234", "2", "3"),
        ("1", "2", "3", "soon"),
        ("$1", "€2", "3%", "45"),
    ],
)
def test_an_unused_column_neither_stops_a_report_nor_shows_in_it(report, cells):
    rows = zip(cells, "1010", ("0.800", "0.3", "0.6", "0.4"), strict=True)
    result = report("\n".join(map(";".join, [("note", "y", "m"), *rows])), "--observed y --predicted m")
    assert "(Brier score 0.1125)" in result.said
    assert "Reading the file" not in result.said


def test_broken_letters_matter_only_in_a_needed_column(tmp_path):
    file = tmp_path / "mixed.csv"
    file.write_bytes("y,town,note\n1,Zürich,a\n2,Köln,b\n3,Genève,".encode() + b"caf\xe9\n")
    with pytest.warns(UserWarning, match="none in a column that is needed"):
        assert cu.read_table(file, needed=["y", "town"])["town"].tolist() == ["Zürich", "Köln", "Genève"]
    for needed in ("Note", None):
        with pytest.raises(ValueError, match="Line 4 is not valid utf-8"):
            cu.read_table(file, needed=needed)


def test_copies_of_a_row_add_no_evidence_once_they_are_a_cluster(report):
    rng = np.random.default_rng(0)
    y = rng.normal(size=60)
    rows = pd.DataFrame({"y": y - y.mean(), "a": 0.1, "b": 0.15, "<i>id": range(60)})
    copies, flags = rows.loc[rows.index.repeat(30)], "--observed y --predicted a b"
    assert report(copies, flags).said.count("there is evidence of miscalibration") == 2
    result = report(copies, f"{flags} --clusters <i>id")
    assert "in 60 clusters by '<i>id'" in result.said
    assert "<i>" not in result.page
    assert result.said.count("no evidence of miscalibration") == 2
    assert result.table["p_gap"].min() > 0.05
    assert result.table.loc["a", "p_bias"] == pytest.approx(stats.ttest_1samp(rows["y"], 0.1).pvalue, abs=0.05)
    assert "3 clusters are too few" in report(copies.head(90), f"{flags} --clusters <i>id").said


@pytest.mark.parametrize(
    ("target", "y", "z", "accused"),
    [
        ("mean", np.zeros(200), 0.002, False),  # no event, where none was to be expected
        ("mean", np.zeros(200), 0.3, True),
        ("quantile:0.99", np.arange(60), 70, False),
        ("median", np.tile([0, 1, 1, 2], 100), 1, False),  # the true median, with ties
        ("median", np.arange(400), 300.5, True),
    ],
)
def test_a_sample_that_is_likely_under_the_model_is_no_evidence(report, target, y, z, accused):
    result = report(pd.DataFrame({"y": y, "m": z}), f"--observed y --predicted m --target {target}")
    assert ("there is evidence" in result.said) == accused


def test_curves_that_truly_cross_are_told_from_noise(report):
    rng = np.random.default_rng(0)
    truth = rng.uniform(0, 10, 1000)
    rows = pd.DataFrame({"y": rng.normal(truth), "low": np.minimum(truth, 7), "high": np.maximum(truth, 4)})
    said = report(rows, "--observed y --predicted low high").said
    assert "evidence that 'low' is beaten by 'high' (at some thresholds from 7" in said


def test_a_copy_of_the_observations_and_the_wrong_positive_label_are_pointed_out():
    y = np.arange(100.0) % 2

    def slips(z):
        return " ".join(verdicts.suspect_input("m", y, z, "yes"))

    assert "a copy" in slips(y)
    assert "--positive" in slips(0.7 - 0.4 * y)
    assert slips(0.3 + 0.4 * y) == slips(np.full(100, 0.5)) == ""


def test_a_model_far_behind_the_constant_is_called_worse():
    words = as_plain(verdicts.skill(pd.DataFrame({"skill": [1e-16, -1.3]}, index=["flat", "reversed"])))
    assert words.startswith("Skill: 'flat' does no better than the best constant for these rows. 'reversed' does worse")


def test_a_quantiles_bias_in_a_group_is_given_as_a_share():
    table = pd.DataFrame({"bias": [-0.15, 0.08], "ties": 0.02, "p_feature": [1e-5, 0.01]}, index=["a", "b"])
    assert "75.0% of the observations are at or below" in verdicts.group_bias("g", table, 2, cu.Quantile(0.9))
    assert "96.0% of the observations are below" in verdicts.group_bias("g", table[1:], 2, cu.Quantile(0.9))


def test_each_reliability_curve_has_its_models_colour(report, monkeypatch):
    colors = []

    def draw_reliability(self, *lines, figures=(), **options):
        if lines[0].startswith("band ="):
            self._run("\n".join(lines).replace('"n_boot": 200', '"n_boot": 2'))
            colors.extend(plt.figure(number).axes[0].lines[0].get_color() for number in plt.get_fignums()[-2:])
            plt.close("all")
        else:
            code(self, *lines, figures=figures, **options)

    code = Document.code
    monkeypatch.setattr(Document, "code", draw_reliability)
    report("y,a,b\n1,2,3\n2,1,4\n4,3,5\n", "--observed y --predicted a b")
    assert colors == list(cu.plots.PALETTE[:2])


def test_a_feature_of_lists_is_refused(course, tmp_path):
    pd.DataFrame({"y": [1, 2], "z": [2, 1], "tags": [[1], [2]]}).to_parquet(tmp_path / "in.parquet")
    flags = ["--observed", "y", "--predicted", "z", "--by", "tags", "--out", tmp_path / "out"]
    assert "'tags' holds lists" in course("report", tmp_path / "in.parquet", *flags).said
