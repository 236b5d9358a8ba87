"""Linear models and GLMs without a penalty, each returned as its coefficients, the intercept first.

scikit-learn's Newton solver finds the maximum-likelihood estimates on standardised features. statsmodels' default
solver fails on the OpenML Gamma GLM; with ``method="newton"``, started at the Poisson coefficients, it converges.
"""

import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._sklearn import logistic_regression

# Newton's method with a line search. Plain iteratively reweighted least squares diverges on the claims' Gamma GLM.
_NEWTON = {"solver": "newton-cholesky", "tol": 1e-10, "max_iter": 100}


def linear_predictor(coefficients: NDArray, x: NDArray) -> NDArray[np.float64]:
    """β₀ + x β, for each row of ``x``."""
    return coefficients[0] + x @ coefficients[1:]


def fit_least_squares(x: NDArray, y: NDArray) -> NDArray[np.float64]:
    """Ordinary least squares."""
    from sklearn.linear_model import LinearRegression

    return _fit_standardised("least squares fit", LinearRegression(), x, y)


def fit_log_link_glm(family: str, x: NDArray, y: NDArray) -> NDArray[np.float64]:
    """A "Gamma" or "Poisson" GLM with a log link."""
    from sklearn.linear_model import GammaRegressor, PoissonRegressor

    model = {"Gamma": GammaRegressor, "Poisson": PoissonRegressor}[family](alpha=0, **_NEWTON)
    # With costs in units of their mean, the solver's tolerance means the same in every currency.
    coefficients = _fit_standardised(f"{family} GLM", model, x, y / y.mean())
    coefficients[0] += np.log(y.mean())
    return coefficients


def fit_logistic(x: NDArray, y: NDArray) -> NDArray[np.float64]:
    """Logistic regression."""
    return _fit_standardised("logistic regression", logistic_regression(0, **_NEWTON), x, y)


def _fit_standardised(name: str, model: Any, x: NDArray, y: NDArray) -> NDArray[np.float64]:
    """Fit on standardised features and convert back. A fit that does not converge is an error, never a model."""
    from scipy.linalg import LinAlgWarning
    from sklearn.exceptions import ConvergenceWarning

    centre, scale = x.mean(axis=0), x.std(axis=0)
    with warnings.catch_warnings():
        warnings.simplefilter("error", ConvergenceWarning)
        warnings.simplefilter("error", LinAlgWarning)
        try:
            model.fit((x - centre) / scale, y)
        except (ConvergenceWarning, LinAlgWarning) as warning:
            raise ValueError(
                f"The {name} did not converge on these {len(y):,} rows. "
                "Use more rows, and check the features for extreme values."
            ) from warning
    slopes = model.coef_.ravel() / scale
    return np.append(model.intercept_ - centre @ slopes, slopes)
