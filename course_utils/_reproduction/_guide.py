"""The two case studies of Fissler, Lorentzen and Mayer (2023), on their published splits."""

import pandas as pd

from ..calibration import bias, decompose
from ..classification import auc
from ..comparison import compare
from ..datasets._claims_columns import RESPONSE
from ..functionals import Mean
from ..learning import fit_churn_models, fit_claims_models
from ..scores import GammaDeviance, LogLoss
from ._figures import Figure, Table

_PAPER = "Guide"
_TREES = ("Forest", "XGBoost", "XGBoost corr")
#: glm2 stops once the deviance changes by a share of 1e-8, and this model's bias has not settled by then.
_SMALL_CAUSES = {"GLM Gamma": "R's solver stops earlier"}

_FACTORS = pd.Series({"OLS": "6.644697", "GLM Gamma": "1.11445", "XGBoost": "1.194863"})
#: Tables 4, 9 and 10, on the test rows.
_CLAIMS = pd.DataFrame.from_dict(
    {
        "Trivial": ["-24", "5.04", "0", "0"],
        "OLS": ["-11049", "11.8", "8.25", "1.52"],
        "OLS corr": ["109", "3.83", "0.314", "1.52"],
        "GLM Gamma": ["-1207", "3.68", "0.190", "1.56"],
        "GLM Gamma corr": ["146", "3.68", "0.197", "1.56"],
        "GLM Poisson": ["125", "3.95", "0.482", "1.57"],
        "XGBoost": ["-2044", "3.54", "0.124", "1.63"],
        "XGBoost corr": ["96", "3.50", "0.088", "1.63"],
    },
    orient="index",
    columns=["bias", "score", "miscalibration", "discrimination"],
)

_CHURN_RATE = "0.2652907"
#: Tables 11 and 12.
_CHURN = pd.DataFrame.from_dict(
    {
        "Trivial": ["-0.000317", "0.579", "0.579", "0.500"],
        "Logistic": ["-0.00533", "0.415", "0.382", "0.875"],
        "Forest": ["-0.00329", "0.318", "0.390", "0.868"],
        "XGBoost": ["-0.00523", "0.401", "0.390", "0.871"],
    },
    orient="index",
    columns=["bias", "train", "test", "auc"],
)


def claims_tables(claims: pd.DataFrame) -> list[Table]:
    """The correction factors and Tables 4, 9 and 10, from the OpenML claims."""
    train, test = (claims[claims["split"] == part] for part in ("train", "test"))
    models = fit_claims_models(train)
    y, predictions = test[RESPONSE], models.predict(test)
    ours = decompose(y, predictions, GammaDeviance()).join(bias(y, predictions, Mean())["bias"])
    cause = "cut cents" if (claims[RESPONSE] % 1 == 0).all() else ""

    def table(place: str, subject: str, column: str) -> Table:
        return Table(_PAPER, place, subject, _pairs(_CLAIMS[column], ours[column], cause))

    remark = "Our tree models have their own hyper-parameters."
    if cause:
        remark += " The costs in this copy of the claims are cut to whole units, and the guide's have cents."
    factors = _pairs(_FACTORS, models.correction_factors, cause)
    return [
        Table(_PAPER, "section 3.3", "correction factors of the claims models", factors, remark),
        table("Table 4", "bias on the test claims", "bias"),
        table("Table 9", "Gamma deviance on the test claims", "score"),
        table("Table 10", "miscalibration on the test claims", "miscalibration"),
        table("Table 10", "discrimination on the test claims", "discrimination"),
    ]


def telco_tables(churn: pd.DataFrame) -> list[Table]:
    """The trivial prediction and Tables 11 and 12."""
    train, test = (churn[churn["split"] == part] for part in ("train", "test"))
    models = fit_churn_models(train)
    y, predictions, fitted = test["Churn"], models.predict(test), models.predict(train)
    ours = {
        "bias": bias(y, predictions, Mean())["bias"],
        "train": compare(train["Churn"], fitted, LogLoss())["score"],
        "test": compare(y, predictions, LogLoss())["score"],
        "auc": predictions.apply(lambda column: auc(y, column)),
    }

    def table(place: str, subject: str, column: str) -> Table:
        return Table(_PAPER, place, subject, _pairs(_CHURN[column], ours[column]))

    rate = Figure("Trivial", _CHURN_RATE, float(predictions["Trivial"].iloc[0]))
    return [
        Table(_PAPER, "section 6.3", "predicted probability of Telco churn", [rate]),
        table("Table 11", "bias on the test customers", "bias"),
        table("Table 12", "log loss on the training customers", "train"),
        table("Table 12", "log loss on the test customers", "test"),
        table("Table 12", "AUC on the test customers", "auc"),
    ]


def _pairs(published: pd.Series, ours: pd.Series, small_cause: str = "") -> list[Figure]:
    figures = []
    for model in published.index:
        method = "other tree model" if model in _TREES else ""
        cause = _SMALL_CAUSES.get(model, small_cause)
        figures.append(Figure(model, published[model], float(ours[model]), method, cause))
    return figures
