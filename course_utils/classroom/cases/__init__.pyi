from ._best_model import best_model
from ._which_to_buy import which_to_buy

__all__ = ["best_model", "which_to_buy"]
