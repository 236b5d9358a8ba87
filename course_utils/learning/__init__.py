"""Splits, cross-validation, simulations of learning, and the models of the two case studies."""

from ._churn import fit_churn_models
from ._claims import fit_claims_models
from ._describe import describe_by
from ._search import TunedModel, tune_forest, tune_xgboost
from ._splitting import Folds, make_folds, split_rows
from ._studies import double_descent_study, overfitting_study, risk_decomposition, simulate_curve
from ._validation import CrossValidation, cross_validate, make_scorer

__all__ = [
    "CrossValidation",
    "Folds",
    "TunedModel",
    "cross_validate",
    "describe_by",
    "double_descent_study",
    "fit_churn_models",
    "fit_claims_models",
    "make_folds",
    "make_scorer",
    "overfitting_study",
    "risk_decomposition",
    "simulate_curve",
    "split_rows",
    "tune_forest",
    "tune_xgboost",
]
