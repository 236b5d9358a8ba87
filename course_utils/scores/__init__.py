"""Scoring functions for point predictions, each with the functional it elicits, and scoring rules for distributions."""

from ._base import Score
from ._bayes import bayes_rule, expected_score
from ._bregman import BregmanScore, BrierScore, ExpectileScore, HomogeneousScore, LogLoss
from ._classes import ClassBrierScore, ClassLogLoss, ClassScore, RankedProbabilityScore
from ._crps import CRPS, ThresholdWeightedCRPS, crps_ensemble
from ._elementary import ElementaryScore
from ._pairs import IntervalScore, MeanVarianceScore, QuantileShortfallScore, ScaledIntervalScore
from ._piecewise import (
    AbsoluteError,
    AbsolutePercentageError,
    BetaMedianScore,
    HomogeneousQuantileScore,
    PiecewiseLinearScore,
    PinballLoss,
    RelativeError,
    ZeroOneLoss,
)
from ._rules import DawidSebastianiScore, LogScore, QuadraticScore, ScoringRule
from ._transforms import RevealedScore, WeightedScore
from ._tweedie import GammaDeviance, PoissonDeviance, SquaredError, TweedieDeviance

__all__ = [
    "CRPS",
    "AbsoluteError",
    "AbsolutePercentageError",
    "BetaMedianScore",
    "BregmanScore",
    "BrierScore",
    "ClassBrierScore",
    "ClassLogLoss",
    "ClassScore",
    "DawidSebastianiScore",
    "ElementaryScore",
    "ExpectileScore",
    "GammaDeviance",
    "HomogeneousQuantileScore",
    "HomogeneousScore",
    "IntervalScore",
    "LogLoss",
    "LogScore",
    "MeanVarianceScore",
    "PiecewiseLinearScore",
    "PinballLoss",
    "PoissonDeviance",
    "QuadraticScore",
    "QuantileShortfallScore",
    "RankedProbabilityScore",
    "RelativeError",
    "RevealedScore",
    "ScaledIntervalScore",
    "Score",
    "ScoringRule",
    "SquaredError",
    "ThresholdWeightedCRPS",
    "TweedieDeviance",
    "WeightedScore",
    "ZeroOneLoss",
    "bayes_rule",
    "crps_ensemble",
    "expected_score",
]
