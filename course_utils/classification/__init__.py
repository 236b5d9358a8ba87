"""Binary outcomes: decisions, confusion matrices, and ROC and precision-recall curves."""

from ._confusion import auc, average_precision, confusion, confusion_curve, precision_recall, roc
from ._labels import as_events
from ._losses import CostWeightedLoss, HingeLoss
from ._probabilities import bayes_decision, correct_resampling

__all__ = [
    "CostWeightedLoss",
    "HingeLoss",
    "as_events",
    "auc",
    "average_precision",
    "bayes_decision",
    "confusion",
    "confusion_curve",
    "correct_resampling",
    "precision_recall",
    "roc",
]
