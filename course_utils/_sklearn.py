"""What differs between the versions of scikit-learn that the course supports."""

import math
from typing import Any


def logistic_regression(penalty: float, **options: Any) -> Any:
    """An unfitted ``LogisticRegression`` with this ridge penalty. Version 1.10 replaced C by its reciprocal, alpha."""
    from sklearn.linear_model import LogisticRegression

    if "alpha" in LogisticRegression().get_params():
        return LogisticRegression(alpha=penalty, **options)
    return LogisticRegression(C=1 / penalty if penalty else math.inf, **options)
