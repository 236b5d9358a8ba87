"""Decisions, confusion matrices, ROC and precision-recall curves, and the calibration of many classes."""

from ._calibration_error import expected_calibration_error
from ._confusion import auc, average_precision, confusion, confusion_curve, precision_recall, roc
from ._labels import as_events
from ._losses import CostWeightedLoss, HingeLoss
from ._many_classes import class_decompose, class_reliability, one_against_rest, top_label
from ._probabilities import bayes_decision, correct_resampling

__all__ = [
    "CostWeightedLoss",
    "HingeLoss",
    "as_events",
    "auc",
    "average_precision",
    "bayes_decision",
    "class_decompose",
    "class_reliability",
    "confusion",
    "confusion_curve",
    "correct_resampling",
    "expected_calibration_error",
    "one_against_rest",
    "precision_recall",
    "roc",
    "top_label",
]
