import numpy as np
import pandas as pd
import pytest
from sklearn import metrics
from sklearn.isotonic import IsotonicRegression

import course_utils as cu
from course_utils.reports.report._class_columns import group_columns

CLASSES = ["F", "L", "VF"]
FLAGS = "--observed y --predicted F L VF"


@pytest.fixture(scope="module")
def jobs():
    rng = np.random.default_rng(0)
    p = rng.dirichlet([2, 2, 2], 400)
    y = (rng.random((400, 1)) > p.cumsum(axis=1)).sum(axis=1)
    return pd.DataFrame(p, columns=CLASSES).assign(y=np.array(CLASSES)[y], code=y, w=rng.uniform(0, 2, 400))


def test_the_real_jobs_agree_with_scikit_learn(report):
    data = cu.load_hpc_jobs()
    result = report(data, "--observed class --predicted VF F --predicted M,L")
    row, shares = result.table.loc["model"], data["Class"].value_counts(normalize=True)
    given = np.array([data[label][position] for position, label in enumerate(data["Class"])])
    clipping = np.log(given.clip(np.finfo(float).eps) / given).mean()  # which scikit-learn does
    assert row["score"] - clipping == pytest.approx(0.802137, abs=1e-6)
    assert row["skill"] == pytest.approx(1 + row["score"] / (shares * np.log(shares)).sum())
    assert result.variables["overview"].loc["model", "Brier score"] == pytest.approx(0.421679, abs=1e-6)
    assert "It is overconfident: its top label gets 77.3% on average, and is right in 70.9%" in result.said


def test_models_are_ranked_with_weights_whatever_the_order_of_their_columns(report, jobs):
    bold = (jobs[CLASSES] ** 3).div((jobs[CLASSES] ** 3).sum(axis=1), axis=0)
    data = jobs.join(bold.add_suffix("_bold")).join(jobs[CLASSES].add_prefix("true_"))
    result = report(data, "--observed y --predicted VF_bold true_L F_bold true_F L_bold true_VF --weights w --by w")
    assert list(result.table.index) == ["true", "bold"]
    for model, p in {"true": jobs[CLASSES], "bold": bold}.items():
        row, w, loss = result.table.loc[model], jobs["w"], 0
        assert row["score"] == pytest.approx(metrics.log_loss(jobs["y"], p, sample_weight=w))
        assert row["accuracy"] == pytest.approx(metrics.accuracy_score(jobs["y"], p.idxmax(axis=1), sample_weight=w))
        for label, z in p.items():
            y = jobs["y"] == label
            fitted = IsotonicRegression().fit_transform(z, y, sample_weight=w)
            loss += np.average((z - y) ** 2 - (fitted - y) ** 2, weights=w)
        assert row["miscalibration"] == pytest.approx(loss)
    assert "of 'true': no evidence" in result.said
    assert "of 'bold': there is evidence" in result.said


@pytest.mark.parametrize(
    ("labels", "columns", "models"),
    [
        (["F", "VF", "L"], "glm_F glm_VF glm_L xgb_F xgb_VF xgb_L", ["glm", "xgb"]),
        (["F", "VF", "L"], "F VF L pF pVF pL", ["model", "p"]),
        (["a", "b", "m"], "gam_a gam_b gam_m gbm_a gbm_b gbm_m", ["gam", "gbm"]),
        (["very fast", "fast", "slow"], ".pred_Very.Fast .pred_fast .pred_slow", ["pred"]),
        (["A+", "A", "A-"], "P(A+) P(A) P(A-)", ["P"]),
        (["a", "A", "b"], "a A b", ["model"]),
        ([1.0, 10.0, 11.0], "p1 p10 p11", ["p"]),
        ([1, 2, 3], "m1_1 m1_2 m1_3 m2_1 m2_2 m2_3 m3_1 m3_2 m3_3", ["m1", "m2", "m3"]),
    ],
)
def test_columns_are_grouped_by_prefix_or_suffix(labels, columns, models):
    names = iter(columns.split())
    assert group_columns(labels, columns.split()) == {m: {label: next(names) for label in labels} for m in models}


def test_rounded_rows_are_rescaled_and_a_zero_changes_the_default_score(report, jobs):
    data = jobs.round(2)
    data.loc[0, ["y", *CLASSES]] = ["F", 0, 0.5, 0.5]
    result = report(data, FLAGS)
    p = data[CLASSES].div(data[CLASSES].sum(axis=1), axis=0)
    assert result.table["score"].item() == pytest.approx(((p - pd.get_dummies(data["y"])) ** 2).sum(axis=1).mean())
    assert "divided by its sum" in result.said
    assert "'F' is 0 in row 1" in report_error(report, data, f"{FLAGS} --score log-loss")


def report_error(report, data, flags):
    result = report(data, flags, out="refused")
    assert result.exit_code == 1
    return result.said


def test_the_ranked_score_follows_the_order_of_the_flag_and_keeps_a_class_that_never_occurs(report, jobs):
    data, order = jobs.query("y != 'L'").head(20), ["VF", "F", "L"]
    result = report(data, "--observed y --predicted VF F L --score rps")
    errors = data[order] - pd.get_dummies(data["y"]).reindex(columns=order, fill_value=False)
    assert result.table["score"].item() == pytest.approx((errors.cumsum(axis=1) ** 2).sum(axis=1).mean())
    assert "no row that counts has the class 'L'" in result.said
    assert "20 rows are too few" in result.said


def test_numbers_are_classes_only_if_the_rows_sum_to_one(report, jobs):
    data = jobs.head(25).rename(columns={"F": "p0", "L": "p1", "VF": "p2"})
    flags = "--observed code --predicted p0 p1 p2"
    expected = metrics.log_loss(data["code"], data[["p0", "p1", "p2"]])
    assert report(data, flags).table["score"].item() == pytest.approx(expected)
    result = report(data.assign(p0=data["p0"] / 2), flags)
    assert result.table.loc["p1", "score"] == pytest.approx(metrics.mean_poisson_deviance(data["code"], data["p1"]))
    assert "must cover all classes and sum to 1" in result.said
    result = report(data.assign(code=data["code"] % 2, p0=1 - data["p1"]), "--observed code --predicted p0 p1")
    assert len(result.table) == 2
    assert "name only the event's" in result.said


@pytest.mark.parametrize(
    ("change", "flags", "words"),
    [
        (lambda d: d.assign(F=d["F"] + 0.1 * (d.index == 4)), FLAGS, "sum to 1.1 in row 5"),
        (lambda d: d.assign(**(100 * d[CLASSES])), FLAGS, "sum to 100"),
        (lambda d: d.assign(F=d["F"] - 1, L=d["L"] + 1), FLAGS, "a probability lies from 0 to 1"),
        (lambda d: d.assign(F=d["F"].where(d.index != 2)), FLAGS, "--drop-missing"),
        (lambda d: d, "--observed y --predicted F VF", "has the class 'L' in row"),
        (lambda d: d.assign(y=d["y"].where(d.index != 7, "vf")), FLAGS, "If it means 'VF'"),
        (lambda d: d.assign(a_F=0.5, a_L=0.5), f"{FLAGS} a_F a_L", "model 'a' for the class 'VF'"),
        (lambda d: d, f"{FLAGS} w", "'w'"),
        (lambda d: d, "--observed y --predicted w", "needs a column named after each"),
        (lambda d: d.assign(y=d["y"].replace("L", "F")), "--observed y --predicted F VF", "--positive 'VF'"),
        (lambda d: d, f"{FLAGS} --target median", "Drop --target"),
        (lambda d: d, f"{FLAGS} --score poisson", "must be log-loss, brier"),
        (lambda d: d, "--observed code --predicted w --score rps", "needs three or more classes"),
    ],
)
def test_a_faulty_file_gets_a_message_that_names_the_cause(report, jobs, change, flags, words):
    assert words in report_error(report, change(jobs), flags)
