"""The chain ladder."""

from __future__ import annotations

from dataclasses import dataclass

from ..triangles._triangle import Triangle
from ._development import develop
from ._projection import Projection
from ._tail import Tail


@dataclass(frozen=True, eq=False, repr=False)
class ChainLadder(Projection):
    """The result of ``chain_ladder``.

    - ``factors``: for each development j but the last, the factor that leads from j to j + 1.
    - ``completed``: the cumulative amounts, with forecasts in the future cells.
    - ``reserves``: a row an origin, and "total"; columns latest, ultimate and reserve.
    - ``tail``: the factor from the last development to the ultimate.
    - ``payments``: the expected payments, with a row an origin and a column a future calendar period.
    """

    _title = "Chain ladder"


def chain_ladder(triangle: Triangle, *, tail: Tail = 1.0) -> ChainLadder:
    """Development factors, the completed square and the reserves, from the past cells alone.

    With cumulative amounts C, the factor f_j = Σ_i C_{i,j+1} / Σ_i C_{i,j} sums over the origins that have both. Each
    future C_{i,j+1} is f_j C_{i,j}. An origin's ultimate is its last C times the tail, and its reserve is that less its
    latest known C.

    ``tail`` is a positive factor, which is paid in the period after the last development. Or it is a curve, and paid
    along it: "exponential" fits log(f_j - 1) = a + b j to the factors above 1.00001, and "inverse_power" a + b log j.
    The tail is then the product of the curve's next 100 factors. It is an error if fewer than two factors are left to
    fit, or if the curve does not fall or gives over 10. In a trapezium every origin gets the tail, and what an old one
    should have paid by now falls in the first future period. An inverse power falls slowly, so its tail depends on the
    cut after 100 periods, which in a monthly triangle is little more than eight years.

    Zeros and negative increments count like any other value, and 0 / 0 is a factor of 1. It is an error if a forecast
    needs a factor that does not exist, as when its denominator alone is zero, or a latest amount that is unknown.

    Source: Mack (1993), ASTIN Bulletin 23, 213-225. The curves are those of the chainladder package's TailCurve.

    >>> result = chain_ladder(Triangle.from_wide([[100, 150], [120]], cumulative=True))
    >>> result.factors.tolist(), result.reserve
    ([1.5], 60.0)
    """
    development = develop(triangle, tail)
    return ChainLadder._from_totals(development, development.project(), {})
