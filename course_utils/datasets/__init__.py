"""The course's data sets: claims, doctor visits, customer churn, rain forecasts, computing jobs and claims squares."""

from typing import TYPE_CHECKING

from ._claims_columns import WORKERS_COMP_FEATURES
from ._hpc import load_hpc_jobs
from ._injury import INJURY_FEATURES, load_injury_claims
from ._rain import load_rain_forecasts
from ._rand import RAND_FEATURES, load_rand_health
from ._schedule_p import load_schedule_p, load_schedule_p_backtest
from ._simulator import simulate_workers_comp, workers_comp_true_mean
from ._square_simulator import simulate_square
from ._squares import load_square
from ._telco import TELCO_FEATURES, load_telco_churn
from ._workers_comp import load_workers_comp

if TYPE_CHECKING:
    from ..files import read_table, read_triangle

__all__ = [
    "INJURY_FEATURES",
    "RAND_FEATURES",
    "TELCO_FEATURES",
    "WORKERS_COMP_FEATURES",
    "load_hpc_jobs",
    "load_injury_claims",
    "load_rain_forecasts",
    "load_rand_health",
    "load_schedule_p",
    "load_schedule_p_backtest",
    "load_square",
    "load_telco_churn",
    "load_workers_comp",
    "read_table",
    "read_triangle",
    "simulate_square",
    "simulate_workers_comp",
    "workers_comp_true_mean",
]


def __getattr__(name: str) -> object:
    """The two readers are found here too, but loading a data set does not load them."""
    if name not in ("read_table", "read_triangle"):
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from .. import files

    return getattr(files, name)
