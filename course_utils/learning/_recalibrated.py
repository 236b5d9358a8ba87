"""A model and its recalibration map as one scikit-learn estimator."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Literal, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, MetaEstimatorMixin, clone, is_classifier
from sklearn.frozen import FrozenEstimator
from sklearn.metrics import accuracy_score, r2_score
from sklearn.model_selection import BaseCrossValidator, check_cv, cross_val_predict
from sklearn.pipeline import Pipeline
from sklearn.utils import Tags, get_tags, indexable
from sklearn.utils.metaestimators import available_if
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_array, check_is_fitted, column_or_1d

from .._inputs import Floats, Ints, Labels, Values
from ..calibration import RecalibrationMap, TemperatureMap


class Recalibrated(MetaEstimatorMixin, BaseEstimator):
    """A classifier or regressor whose predictions pass through a recalibration ``map``.

    ``fit`` fits the map to cross-validated predictions, and then the estimator to all rows. ``cv`` is a number of
    folds, which are not shuffled, or a splitter or list of splits. With ``cv="prefit"`` or a ``FrozenEstimator`` the
    model is kept as it is and only the map is fitted: pass rows that the model has not seen.

    A classifier needs ``predict_proba``. With more than two classes, ``TemperatureMap`` treats them together; any
    other map is fitted to each class against the rest. Each row is then scaled to sum to 1.
    The fitted parts are ``estimator_`` and the list ``maps_``.

    >>> from sklearn.linear_model import LinearRegression
    >>> from course_utils import FactorMap
    >>> model = LinearRegression().fit([[1], [2]], [1, 2])
    >>> Recalibrated(model, FactorMap(), cv="prefit").fit([[3], [4]], [6, 8]).predict([[5]]).round(6)
    array([10.])
    """

    def __init__(
        self,
        estimator: BaseEstimator,
        map: RecalibrationMap,
        cv: int | Literal["prefit"] | BaseCrossValidator | Iterable[tuple[Ints, Ints]] = 5,
    ) -> None:
        self.estimator = estimator
        self.map = map
        self.cv = cv

    def fit(self, X: ArrayLike | pd.DataFrame, y: Labels, sample_weight: Values | None = None) -> Self:
        """Fit the map and, unless it is kept, the estimator. Both get the weights."""
        if not isinstance(self.map, RecalibrationMap):
            raise ValueError(f"map must be one such as cu.PlattMap() or cu.FactorMap(), not {self.map!r}.")
        classifier = is_classifier(self)
        if classifier and not hasattr(self.estimator, "predict_proba"):
            raise ValueError(f"{self.estimator!r} has no predict_proba, but a map repairs probabilities.")
        target = check_array(column_or_1d(y, warn=True), ensure_2d=False, dtype=None, input_name="y")
        if classifier:
            check_classification_targets(target)
        w = None if sample_weight is None else np.asarray(sample_weight)
        method = "predict_proba" if classifier else "predict"
        if (isinstance(self.cv, str) and self.cv == "prefit") or isinstance(self.estimator, FrozenEstimator):
            check_is_fitted(self.estimator)
            self.estimator_ = self.estimator
            z = getattr(self.estimator, method)(X)
        else:
            params = {} if w is None else {_weight_keyword(self.estimator): w}
            self.estimator_ = clone(self.estimator).fit(X, target, **params)
            cv = check_cv(self.cv, target, classifier=classifier)
            z = cross_val_predict(self.estimator, *indexable(X, target), cv=cv, method=method, params=params)
        self.maps_ = [self.map.fit(*pair, weights=w) for pair in self._problems(target, z)]
        for name in "n_features_in_", "feature_names_in_":
            if hasattr(self.estimator_, name):
                setattr(self, name, getattr(self.estimator_, name))
        return self

    def _problems(self, y: NDArray[Any], z: Floats) -> list[tuple[NDArray[Any], Floats]]:
        """The observations and predictions for each map."""
        if not is_classifier(self):
            return [(y, z)]
        self.classes_ = np.asarray(self.estimator_.classes_)
        if len(self.classes_) < 2:
            raise ValueError("The estimator has seen only one class, but needs at least two.")
        events = y[:, None] == self.classes_
        if not (known := events.any(axis=1)).all():
            raise ValueError(f"y holds {y[~known].tolist()[0]!r}, but the classes are {self.classes_.tolist()}.")
        if len(self.classes_) == 2:
            return [(events[:, 1], z[:, 1])]
        if isinstance(self.map, TemperatureMap):
            return [(events.argmax(axis=1), z)]
        return list(zip(events.T, z.T, strict=True))

    @available_if(lambda self: is_classifier(self))
    def predict_proba(self, X: ArrayLike | pd.DataFrame) -> Floats:
        """The repaired probabilities, with a column for each of ``classes_``."""
        check_is_fitted(self, "maps_")
        z = self.estimator_.predict_proba(X)
        if len(self.classes_) == 2:
            event = np.clip(self.maps_[0].predict(z[:, 1]), 0, 1)
            return np.column_stack([1 - event, event])
        if len(self.maps_) == 1:
            return np.asarray(self.maps_[0].predict(z))
        p = np.column_stack([fitted.predict(column) for fitted, column in zip(self.maps_, z.T, strict=True)])
        p[~p.any(axis=1)] = 1
        return p / p.sum(axis=1, keepdims=True)

    def predict(self, X: ArrayLike | pd.DataFrame) -> np.ndarray:
        """The repaired predictions of a regressor, or the most probable class after the repair."""
        check_is_fitted(self, "maps_")
        if is_classifier(self):
            return self.classes_[self.predict_proba(X).argmax(axis=1)]
        return np.asarray(self.maps_[0].predict(self.estimator_.predict(X)))

    def score(self, X: ArrayLike | pd.DataFrame, y: Labels, sample_weight: Values | None = None) -> float:
        """Accuracy or R², as scikit-learn expects. To judge a repair, use a score of the course."""
        metric = accuracy_score if is_classifier(self) else r2_score
        return float(metric(y, self.predict(X), sample_weight=sample_weight))

    def __sklearn_tags__(self) -> Tags:
        tags, inner = super().__sklearn_tags__(), get_tags(self.estimator)
        tags.estimator_type, tags.input_tags = inner.estimator_type, inner.input_tags
        tags.classifier_tags, tags.regressor_tags = inner.classifier_tags, inner.regressor_tags
        tags.target_tags.required, tags.target_tags.positive_only = True, inner.target_tags.positive_only
        if tags.classifier_tags is not None:
            tags.classifier_tags.multi_label = False
        return tags


def _weight_keyword(estimator: BaseEstimator) -> str:
    """The argument of ``fit`` that takes weights to the model, which may be the last step of a pipeline."""
    if isinstance(estimator, Pipeline):
        name, last = estimator.steps[-1]
        return f"{name}__{_weight_keyword(last)}"
    return "sample_weight"
