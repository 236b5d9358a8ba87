"""Scores of many classes, against other libraries, and in the comparisons."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
import scoringrules
from scipy import special, stats
from sklearn import metrics

import course_utils as cu

pytestmark = pytest.mark.filterwarnings("ignore::course_utils.ThinDataWarning")

SCORES = LOG, BRIER, RPS = cu.ClassLogLoss(), cu.ClassBrierScore(), cu.RankedProbabilityScore()
NAMES = ["low", "mid", "high", "top"]


def draw(p, rng):
    return (rng.random((len(p), 1)) > p.cumsum(axis=1)[:, :-1]).sum(axis=1)


RNG = np.random.default_rng(0)
P, Q = RNG.dirichlet([4, 2, 1, 0.5], (2, 200))
Y, W = draw(P, RNG), RNG.integers(0, 4, 200)
LABELS, TABLE = np.array(NAMES)[Y], pd.DataFrame(P, columns=NAMES)


def test_the_computing_jobs_have_the_scores_that_scikit_learn_gives():
    jobs = cu.load_hpc_jobs()
    assert list(jobs) == ["Class", "VF", "F", "M", "L", "Fold"]
    assert jobs["Class"].cat.ordered
    assert set(jobs["Fold"]) == set(range(1, 11))
    y, p = jobs["Class"], jobs[["VF", "F", "M", "L"]]
    assert BRIER(y, p) == pytest.approx(0.421679, abs=5e-7)
    # scikit-learn raises probabilities to the machine epsilon, and one job's class had less.
    losses, cap = LOG.per_observation(y, p), -np.log(np.finfo(float).eps)
    assert (losses > cap).sum() == 1
    assert np.minimum(losses, cap).mean() == pytest.approx(0.802137, abs=5e-7)
    assert LOG(y, p) == pytest.approx(-np.log([p.at[row, label] for row, label in y.items()]).mean())


def test_scores_agree_with_other_libraries():
    assert LOG(Y, P, weights=W) == pytest.approx(metrics.log_loss(Y, P, sample_weight=W))
    assert BRIER(Y, P, weights=W) == pytest.approx(metrics.brier_score_loss(Y, P, sample_weight=W))
    assert RPS.per_observation(Y, P) == pytest.approx(scoringrules.rps_score(Y + 1, P, backend="numpy"))


@pytest.mark.parametrize("score", SCORES)
def test_every_container_gives_the_same_score(score):
    ranked = pd.Categorical(LABELS, NAMES, ordered=True)
    for y, p in [
        (Y.tolist(), P.tolist()),
        (LABELS, TABLE),
        (ranked, TABLE[sorted(NAMES)]),
        (pl.Series(LABELS), pl.DataFrame(dict(zip(NAMES, P.T, strict=True)))),
        (Y.astype(float), pl.DataFrame(dict(zip("0123", P.T, strict=True)))),
    ]:
        assert score(y, p) == pytest.approx(score(Y, P))


@pytest.mark.parametrize("score", SCORES)
@pytest.mark.parametrize("classes", [1, 3, 4])
def test_the_shares_of_the_classes_have_no_skill(score, classes):
    y = Y % classes
    shares = np.bincount(y, W, 4) / W.sum()
    table = cu.compare(y, {"shares": shares, "model": P}, score, weights=W, method="pooled")
    assert table.loc["shares", "skill"] == pytest.approx(0 if classes > 1 else np.nan, abs=1e-12, nan_ok=True)


@pytest.mark.parametrize("score", SCORES)
def test_the_comparisons_are_paired_t_tests(score):
    expected = stats.ttest_rel(score.per_observation(Y, P), score.per_observation(Y, Q))
    assert cu.diebold_mariano(Y, P, Q, score).statistic == pytest.approx(expected.statistic)
    worse = cu.compare(Y, {"p": P, "q": Q}, score).loc["q"]
    assert worse["gap"] / worse["gap_stderr"] == pytest.approx(-expected.statistic)


@pytest.mark.parametrize("method", ["sample", "pooled"])
def test_copied_rows_in_clusters_add_no_evidence(method):
    rows = np.repeat(np.arange(200), 3)
    options = {"weights": W[rows], "clusters": rows, "method": method}
    copied = cu.diebold_mariano(Y[rows], P[rows], Q[rows], BRIER, **options)
    assert copied.stderr == pytest.approx(cu.diebold_mariano(Y, P, Q, BRIER, weights=W, method=method).stderr, rel=0.02)
    table = cu.model_confidence_set(Y[rows], {"p": P[rows], "q": Q[rows], "sure": [1, 0, 0, 0]}, LOG, **options)
    assert table["included"].tolist() == [True, False, False]


def test_models_may_order_their_columns_differently_unless_the_order_counts():
    models = {"a": TABLE, "b": TABLE[sorted(NAMES)]}
    assert not cu.compare(LABELS, models, BRIER)["gap"].any()
    with pytest.raises(ValueError, match="Give both one order"):
        cu.compare(LABELS, models, RPS)


@pytest.mark.parametrize("method", ["sample", "pooled"])
def test_a_sample_of_one_class_does_not_pass_for_one_without_noise(method):
    result = cu.diebold_mariano([0] * 30, [0.98, 0.01, 0.01], [0.96, 0.02, 0.02], LOG, method=method)
    assert result.pvalue > 0.1


@pytest.mark.parametrize(("score", "method", "rarity"), [(BRIER, "sample", 0), (RPS, "pooled", 0), (LOG, "pooled", 4)])
def test_the_comparisons_hold_their_level(score, method, rarity):
    """Two models see the true logits through noise of one size, so they are equally good."""
    rng, rejected, dropped, runs = np.random.default_rng(1), 0, 0, 200
    for _ in range(runs):
        logits = rng.normal(size=(150, 3)) - rarity * np.array([0, 0.75, 1])
        y = draw(special.softmax(logits, axis=1), rng)
        a, b = special.softmax(logits + rng.normal(0, 0.7, (2, 150, 3)), axis=2)
        rejected += cu.diebold_mariano(y, a, b, score, method=method).pvalue < 0.05
        table = cu.model_confidence_set(y, {"a": a, "b": b}, score, method=method, resamples=99, rng=rng)
        dropped += not table["included"].all()
    assert rejected <= stats.binom.ppf(0.995, runs, 0.05)
    assert 0 < dropped <= stats.binom.ppf(0.995, runs, 0.1)


@pytest.mark.parametrize(
    ("y", "p", "message"),
    [
        (["a", "b"], [[0.5, 0.5]] * 2, "named after the classes"),
        ([0, 2], [[0.5, 0.5]] * 2, "y_obs is 2 in row 1"),
        ([0, None], [[0.5, 0.5]] * 2, "missing in row 1"),
        ([0, 1], [[0.5, 0.5], [0.5, 0.4]], "sums to 0.9 in row 1"),
        ([0, 1], [[0.5, 0.5], [1.5, -0.5]], "outside the domain"),
        ([0, 1], [[0.5, 0.5], [np.nan, 1]], "missing in row 1"),
        ([0, 1, 1], [0.2, 0.7, 0.9], "a column for each class"),
        ([0, 1, 1], [[0.5, 0.5]] * 2, "Lengths differ"),
        (pd.Series(LABELS)[::-1], TABLE, "indexes"),
    ],
)
def test_bad_input_is_named(y, p, message):
    with pytest.raises(ValueError, match=message):
        LOG(y, p)
