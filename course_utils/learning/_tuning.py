"""The cross-validation behind the hyper-parameters in ``_trees``. It sees training rows only.

Run ``python -m course_utils.learning._tuning`` after ``course fetch`` to print the best settings of each grid.

The learning rate is fixed at 0.1, and the forest at 300 trees. XGBoost runs on one thread without sampling, so its
trees depend on neither the core count nor a seed. ``tests/learning/`` holds the trivial and linear models to known
figures, and the tree models to bounds.
"""

from ..datasets import load_telco_churn, load_workers_comp
from ..scores import GammaDeviance, LogLoss
from ._churn import churn_training_data
from ._claims import claims_training_data
from ._search import tune_forest, tune_xgboost

CLAIMS_GRID = {"max_depth": [2, 3, 4, 6], "min_child_weight": [10, 100, 1000], "reg_lambda": [1, 1000, 3000, 10_000]}
CHURN_GRID = {"max_depth": [1, 2, 3, 4], "min_child_weight": [1, 10, 30], "reg_lambda": [1, 30, 300]}
FOREST_GRID = {"min_samples_leaf": [5, 10, 20, 40], "max_features": [4, 8]}
CLAIMS_ROUNDS = [20, 30, 40, 50, 60, 80, 100, 120]
CHURN_ROUNDS = [25, 50, 75, 100, 150, 200, 300, 400]


def _main() -> None:
    _, x, y = claims_training_data(load_workers_comp("openml").query("split == 'train'"))
    search = tune_xgboost(y, x, GammaDeviance(), grid=CLAIMS_GRID, rounds=CLAIMS_ROUNDS)
    print("Claims, XGBoost", search.table.head(), sep="\n", flush=True)
    _, x, y = churn_training_data(load_telco_churn().query("split == 'train'"))
    search = tune_xgboost(y, x, LogLoss(), grid=CHURN_GRID, rounds=CHURN_ROUNDS)
    print("Churn, XGBoost", search.table.head(), sep="\n", flush=True)
    print("Churn, forest", tune_forest(y, x, LogLoss(), grid=FOREST_GRID, trees=300).table.head(), sep="\n")


if __name__ == "__main__":
    _main()
