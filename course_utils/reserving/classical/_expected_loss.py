"""Methods that take the size of future claims from the premium: Bornhuetter-Ferguson and Cape Cod."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..._inputs import UNIT, Domain, Floats, Values, check_number, is_scalar
from ..triangles._period_length import years_per_period
from ..triangles._premium import read_by_origin, read_premium
from ..triangles._triangle import Triangle
from ._development import Development, develop
from ._projection import Projection, with_total
from ._tail import Tail


@dataclass(frozen=True, eq=False, repr=False)
class BornhuetterFerguson(Projection):
    """The result of ``bornhuetter_ferguson``, with the fields of a ``ChainLadder``.

    Its ``reserves`` also have the premium and the expected loss_ratio, which in the total is weighted by premium.
    """

    _title = "Bornhuetter-Ferguson"

    @property
    def loss_ratio(self) -> float:
        """The expected loss ratio of all origins together."""
        return float(self.reserves["loss_ratio"].iloc[-1])


@dataclass(frozen=True, eq=False, repr=False)
class CapeCod(BornhuetterFerguson):
    """The result of ``cape_cod``: a ``BornhuetterFerguson`` whose loss ratios are estimates."""

    _title = "Cape Cod"


def bornhuetter_ferguson(
    triangle: Triangle, premium: Values | pd.Series, loss_ratio: Values | pd.Series, *, tail: Tail = 1.0
) -> BornhuetterFerguson:
    """Reserves from an expected loss ratio and the chain ladder's pattern of payments.

    An origin's reserve is premium × loss_ratio × (1 - 1 / F), where F is the product of the factors that it has yet to
    pass through. ``tail`` is as in ``chain_ladder``.

    ``premium`` has a value for each origin: a list in their order, or a Series by their labels. ``loss_ratio`` is one
    number, such as 0.7, or is given in the same way. Neither may be negative or missing. A Series may hold further
    origins, and 2020, "AY2020" and a date in 2020 all name that year.

    Source: Bornhuetter and Ferguson (1972), Proceedings of the Casualty Actuarial Society 59, 181-195.

    >>> triangle = Triangle.from_wide([[100, 200], [120]], cumulative=True)
    >>> bornhuetter_ferguson(triangle, [250, 400], 0.75).reserve
    150.0
    """
    development = develop(triangle, tail)
    premiums = read_premium(premium, triangle)
    ratios = read_by_origin(
        [loss_ratio] * len(premiums) if is_scalar(loss_ratio) else loss_ratio, triangle, "loss_ratio"
    )
    return BornhuetterFerguson._from_totals(development, *_project(development, premiums, ratios))


def cape_cod(
    triangle: Triangle, premium: Values | pd.Series, *, trend: float = 0.0, decay: float = 1.0, tail: Tail = 1.0
) -> CapeCod:
    """Bornhuetter-Ferguson with a loss ratio from the triangle: the claims so far over the premium used up so far.

    With latest amounts C, premiums P and factors to the ultimate F, origin i has the loss ratio
    Σ_k w_ik C_k (1 + trend)^(t_i - t_k) / Σ_k w_ik P_k / F_k, where w_ik = decay^|i - k|.

    ``trend`` is the loss ratio's growth a year, in (-1, 1); origins with plain numbers count as years. ``decay`` runs
    from 1, where all origins count alike, to 0, which is the chain ladder. ``premium`` and ``tail`` are as in
    ``bornhuetter_ferguson``.

    Source: Gluck (1997), Proceedings of the Casualty Actuarial Society 84, as the chainladder package has it.

    >>> result = cape_cod(Triangle.from_wide([[100, 200], [120]], cumulative=True), [200, 400])
    >>> result.loss_ratio, result.reserve
    (0.8, 160.0)
    """
    check_number(trend, "trend", Domain(-1, 1))
    check_number(decay, "decay", UNIT)
    development = develop(triangle, tail)
    premiums, known = read_premium(premium, triangle), ~np.isnan(development.latest)
    lags = np.subtract.outer(np.arange(len(premiums)), np.flatnonzero(known))
    weights, growth = float(decay) ** np.abs(lags), (1.0 + trend) ** (lags * years_per_period(triangle.origins))
    used_up = weights @ (premiums * _pattern(development)[development.ages])[known]
    if (used_up <= 0).any():
        raise ValueError(
            f"Cape Cod has no loss ratio for origin {triangle.origins[np.argmax(used_up <= 0)]}: the premium used up "
            "by the origins that count for it is not positive."
        )
    ratios = (weights * growth) @ development.latest[known] / used_up
    return CapeCod._from_totals(development, *_project(development, premiums, ratios))


def _pattern(development: Development) -> Floats:
    """The share of the ultimate that is paid by each development, and by each period of the tail."""
    factors = np.concatenate([development.factors, development.beyond, [1]])
    youngest = development.ages.min()
    if (vanishing := np.abs(factors[youngest:]) <= 1e-12).any():
        j = youngest + int(np.argmax(vanishing)) + 1
        raise ValueError(f"The factor from development {j} to {j + 1} is zero, so no share of the ultimate is known.")
    factors[:youngest] = np.nan  # No origin needs them
    return 1 / factors[::-1].cumprod()[::-1]


def _project(development: Development, premiums: Floats, ratios: Floats) -> tuple[Floats, dict[str, Floats]]:
    """The running totals through the tail, and the further columns of the reserves."""
    pattern, expected = _pattern(development), premiums * ratios
    forecasts = development.latest[:, None] + expected[:, None] * (pattern - pattern[development.ages, None])
    columns = {"premium": with_total(premiums), "loss_ratio": np.append(ratios, expected.sum() / premiums.sum())}
    return np.where(development.ahead, forecasts, development.project()), columns
