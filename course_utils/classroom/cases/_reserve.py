"""Case 5: a real Schedule P square in disguise, and the reserve that its management proposes."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cache

import numpy as np
import pandas as pd

from ...datasets import load_schedule_p, load_schedule_p_backtest
from ...reserving import Portfolio, Triangle
from ._variant import variant_rng

# Medical malpractice is left out: sound methods differ there by a factor of three.
_SQUARES = ["comauto 1767", "othliab 1767", "ppauto 1767", "prodliab 78", "wkcomp 1767"]
_SOUND = ["Settlement rate", "Credibility", "Pool, paid", "Pool, all"]  # about nine truths in ten were inside
_LEAST_STRETCH = 1.5  # of Mack's distribution, for it to count as repaired


@dataclass(frozen=True, eq=False)
class ReserveReview:
    """Known at the valuation date: ``paid`` and ``incurred`` claims, ``premium`` and the ``proposed`` reserve."""

    paid: Triangle = field(repr=False)
    incurred: Triangle = field(repr=False)
    premium: pd.Series = field(repr=False)
    proposed: float
    _paid_later: float = field(repr=False)

    def nine_years_later(self) -> float:
        """What was paid after the valuation date, up to development year 10. It does not say who was right."""
        return self._paid_later


@dataclass(frozen=True)
class Defensible:
    """The ranges, from the least to the most, in which sound methods put the 75% quantile and the 90% width."""

    quantile: tuple[float, float]
    width: tuple[float, float]


def reserve_review(student_id: str | int) -> ReserveReview:
    """The past of a square of ``load_schedule_p(shipped=True)``, rescaled, with its origins numbered from 1.

    >>> reserve_review("student_01").paid.observed.sum().item()
    55
    """
    key, scale, proposed = _plant(student_id)
    book, origins = _books()[key], pd.RangeIndex(1, 11, name="origin")
    assert book.incurred is not None
    assert book.premium is not None
    paid, incurred = (replace(t, paid=scale * t.paid, origins=origins).past() for t in (book.paid, book.incurred))
    premium = scale * book.premium.set_axis(origins)
    return ReserveReview(paid, incurred, premium, proposed, float(scale * book.true_reserves["total"]))


def defensible(student_id: str | int) -> Defensible:
    """What could be known at the valuation date. The proposal lies outside the range of the quantile."""
    key, scale, _ = _plant(student_id)
    return _ranges(key, scale)


def _plant(student_id: str | int) -> tuple[str, float, float]:
    rng = variant_rng(student_id, 5)
    key = _SQUARES[rng.integers(len(_SQUARES))]
    scale = float(np.exp(rng.uniform(np.log(2000), np.log(50_000))) / _forecasts().loc[("Mack", key), "mean"])
    (least, most), margin = _ranges(key, scale).quantile, rng.uniform(0.005, 0.03)
    return key, scale, float(round(most * (1 + margin) if rng.random() < 0.5 else least * (1 - margin)))


def _ranges(key: str, scale: float) -> Defensible:
    """From the stored backtest, with room for other seeds and for other mixtures of the same models."""
    table = scale * _forecasts().xs(key, level="case")
    quantiles, widths = table["q75"], table["q95"] - table["q5"]
    stretched = table["mean"]["Mack"] + _LEAST_STRETCH * (quantiles["Mack"] - table["mean"]["Mack"])
    return Defensible(
        (0.98 * min(stretched, quantiles[_SOUND].min()), quantiles[_SOUND].max() + 0.15 * widths[_SOUND].max()),
        (min(0.9 * _LEAST_STRETCH * widths["Mack"], widths[_SOUND].min() * 2 / 3), 2 * widths[_SOUND].max()),
    )


@cache
def _books() -> dict[str, Portfolio]:
    return load_schedule_p(shipped=True)


@cache
def _forecasts() -> pd.DataFrame:
    """Only the forecasts are read, and not what was paid."""
    return load_schedule_p_backtest().cases[["mean", "q5", "q75", "q95"]].sort_index()
