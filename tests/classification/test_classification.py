import numpy as np
import pandas as pd
import polars as pl
import pytest
from matplotlib.figure import Figure
from scipy import stats
from sklearn import metrics

import course_utils as cu

RNG = np.random.default_rng(0)
P, W = RNG.random(300).round(1), RNG.integers(0, 4, 300)
Y = RNG.random(300) < P
TEXT = np.where(Y, "leaves", "stays")


def test_measures_agree_with_scikit_learn():
    row, alarms = cu.confusion(Y, P, threshold=0.3, weights=W).iloc[0], P > 0.3
    peers = [metrics.accuracy_score, metrics.recall_score, metrics.precision_score, metrics.f1_score]
    expected = [peer(Y, alarms, sample_weight=W) for peer in peers]
    assert row[["accuracy", "hit_rate", "precision", "f1"]].tolist() == pytest.approx(expected)
    assert row.tolist() == pytest.approx(cu.confusion_curve(Y, P, weights=W).loc[0.3].tolist())
    counts = cu.confusion(Y, P).iloc[0][["correct_rejections", "false_alarms", "misses", "hits"]]
    assert counts.tolist() == metrics.confusion_matrix(Y, P > 0.5).ravel().tolist()


def test_roc_and_auc_with_ties_and_weights():
    far, hit_rate, _ = metrics.roc_curve(Y, P, sample_weight=W, drop_intermediate=False)
    assert cu.roc(Y, P, weights=W).to_numpy() == pytest.approx(np.column_stack([far, hit_rate]))
    pairs = (1 + np.sign(P[Y][:, None] - P[~Y])) / 2
    assert cu.auc(Y, P, weights=W) == pytest.approx(np.average(pairs, weights=np.outer(W[Y], W[~Y])))
    assert cu.auc(Y, 0.3) == 0.5


@pytest.mark.parametrize("weights", [None, W])
@pytest.mark.parametrize("z", [P, -P, P + np.arange(300) / 1e4, np.full(300, 0.3)])
def test_precision_recall_agrees_with_scikit_learn(z, weights):
    precision, recall, _ = metrics.precision_recall_curve(Y, z, sample_weight=weights)
    curve = cu.precision_recall(TEXT, z, positive="leaves", weights=weights)
    assert curve[["recall", "precision"]].to_numpy() == pytest.approx(np.column_stack([recall, precision])[-2::-1])
    area = metrics.average_precision_score(Y, z, sample_weight=weights)
    assert cu.average_precision(TEXT, z, positive="leaves", weights=weights) == pytest.approx(area)


def test_precision_recall_needs_an_event_that_counts():
    assert cu.average_precision([1, 1], [0.2, 0.7]) == 1
    with pytest.raises(ValueError, match="no event"):
        cu.precision_recall([0, 1], [0.2, 0.7], weights=[1, 0])


def test_the_drawn_precision_recall_steps_enclose_the_average_precision():
    ax = cu.plots.precision_recall(Y, {"model": P}, weights=W, ax=Figure().subplots())
    steps, guessing = ax.lines
    area = metrics.average_precision_score(Y, P, sample_weight=W)
    recall, precision = steps.get_path().vertices.T
    assert np.trapezoid(precision, recall) == pytest.approx(area)
    assert steps.get_label() == f"model (AP {area:.3f})"
    assert guessing.get_ydata()[0] == pytest.approx(np.average(Y, weights=W))


@pytest.mark.parametrize(
    ("labels", "positive"),
    [
        (TEXT, "leaves"),
        (pd.Categorical(TEXT), "leaves"),
        (pl.Series(TEXT), "leaves"),
        (pd.Series(Y, dtype="boolean"), None),
        (~Y, False),
        (2 * Y - 1, 1),
        (2 - Y, 1),
        (1 - Y, 0),
    ],
)
def test_any_labels_give_the_same_results(labels, positive):
    assert cu.auc(labels, P, positive=positive) == cu.auc(1 * Y, P)
    assert cu.as_events(labels, positive=positive).tolist() == Y.tolist()
    table = cu.confusion(labels, {"labels": labels, "p": P}, positive=positive)
    assert table["accuracy"].tolist() == pytest.approx([1, np.mean((P > 0.5) == Y)])


def test_a_sample_with_one_class():
    row = cu.confusion(["stays"] * 4, [0.1, 0.2, 0.3, 0.9], positive="leaves").iloc[0]
    assert (row["accuracy"], row["false_alarm_rate"]) == (0.75, 0.25)
    assert np.isnan(row["hit_rate"])
    for y, w in (([1, 1], None), ([1, 0], [1, 0])):
        with pytest.raises(ValueError, match="only one class"):
            cu.auc(y, [0.2, 0.8], weights=w)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: cu.auc(TEXT, P), "positive="),
        (lambda: cu.auc(TEXT, P, positive="Leaves"), "positive is 'Leaves'"),
        (lambda: cu.as_events(["a", "b", "c"], positive="a"), "third class, 'c', in row 2"),
        (lambda: cu.as_events(["a", None], positive="a"), "missing in row 1"),
        (lambda: cu.confusion(["a", "b"], ["c", "c"], positive="a"), "not those of y_obs"),
        (lambda: cu.HingeLoss()([-1, 1], [0, 0]), r"outside the domain \{0, 1\}"),
        (lambda: cu.bayes_decision([0.5], miss_cost=-1), "miss_cost is -1"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_hinge_loss():
    assert cu.HingeLoss()(Y, 4 * P - 2) == pytest.approx(metrics.hinge_loss(Y, 4 * P - 2))
    for p, sign in ((0.3, -1), (0.6, 1)):
        assert cu.HingeLoss().functional.of(stats.bernoulli(p)) == sign
        assert cu.bayes_rule(stats.bernoulli(p), cu.HingeLoss()) == pytest.approx(sign, abs=1e-6)


def test_cost_weighted_loss_is_elementary_and_a_pinball_loss():
    loss, decisions = cu.CostWeightedLoss(0.2), cu.bayes_decision(P, false_alarm_cost=10, miss_cost=40)
    assert loss(Y, P) == pytest.approx(cu.ElementaryScore(cu.Mean(), 0.2)(Y, P))
    assert loss(Y, P) == loss(Y, decisions) == pytest.approx(cu.PinballLoss(0.8)(Y, decisions))


def test_bayes_decision_has_the_lower_expected_cost():
    p, a, b = np.random.default_rng(1).random((3, 100))
    assert (cu.bayes_decision(p, false_alarm_cost=a, miss_cost=b) == ((1 - p) * a < p * b)).all()


def test_correction_undoes_a_resampling_exactly():
    events, others = np.array([1, 10, 30]), np.array([500, 90, 20])
    seen = events / (events + others / 10)
    rates = {"sampled_rate": 41 / (41 + 61), "true_rate": 41 / (41 + 610)}
    assert cu.correct_resampling(seen, **rates) == pytest.approx(events / (events + others))
