from ._best_model import best_model
from ._rain import RainProviders, rain_providers
from ._reserve import ReserveReview, reserve_review
from ._tariff import TariffAudit, tariff_audit
from ._which_to_buy import which_to_buy

__all__ = [
    "RainProviders",
    "ReserveReview",
    "TariffAudit",
    "best_model",
    "rain_providers",
    "reserve_review",
    "tariff_audit",
    "which_to_buy",
]
