"""A reserve in plain words."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from course_utils.reserving import Backtest, CapeCod, ChainLadder, Mack, ReserveForecast

from .._text import counted, listed, literal, percent
from ._data_verdicts import Amount

_FEW_PATHS_BEYOND = 50
_FAR_TOTAL = 0.25  # of the chain ladder's
_MOST_NAMED = 3


def mean(label: str, total: float, ladder: ChainLadder | None, amount: Amount) -> str:
    words = f"**{label}:** the mean total reserve is {amount(total)}"
    if ladder is not None and ladder.reserve > 0 and total >= 0:
        excess = total / ladder.reserve - 1
        words += f", {percent(abs(excess))} {'above' if excess > 0 else 'below'} the chain ladder's"
    return f"{words}."


def quantiles(reserves: pd.DataFrame, levels: Sequence[float], amount: Amount) -> str:
    total = reserves.iloc[-1]
    pairs = list(zip(levels, total.iloc[1:], strict=True))
    shares = listed(f"{amount(value)} in {100 * level:g}%" for level, value in pairs)
    words = f"The total is at most {shares} of the simulated paths."
    if any(level >= 0.75 and value < total["mean"] for level, value in pairs):
        words += " The mean lies above an upper quantile: a few extreme paths drive it."
    return words


def members(forecast: ReserveForecast, table: pd.DataFrame, amount: Amount) -> list[str]:
    means = [
        f"`{member}` {amount(table.loc[member, 'mean'])} (weight {weight:.0%})"
        for member, weight in forecast.weights.items()
    ]
    used = listed(means) if len(means) > 1 else f"only `{table.index[0]}`"
    return [
        " ".join([f"**The forecast's members:** {used}.", *map(literal, forecast.remarks)]),
        *(f"**Left out:** `{member}`. {literal(why)}" for member, why in forecast.left_out.items()),
    ]


def chain_ladder(ladder: ChainLadder, mack: Mack | None, amount: Amount) -> str:
    reserves, paid = ladder.reserves["reserve"].iloc[:-1], ladder.reserves["latest"].iloc[-1]
    words = f"**Chain ladder:** the total reserve is {amount(ladder.reserve)}"
    words += "." if np.isnan(paid) else f", on top of {amount(paid)} paid so far."
    if (reserves >= 0).all() and (reserves > 0).sum() > 1:
        words += (
            f" Origin {literal(reserves.idxmax())} holds the most, {percent(reserves.max() / ladder.reserve)} of it."
        )
    if mack is not None:
        words += f" Mack's standard error of the total is {amount(mack.stderr)}"
        words += f", or {percent(mack.stderr / mack.reserve)}." if mack.reserve > 0 else "."
    return words


def cape_cod(result: CapeCod, amount: Amount) -> str:
    words = f"**Cape Cod:** the total reserve is {amount(result.reserve)}, at a loss ratio of "
    words += f"{percent(result.loss_ratio)}."
    if not 0.1 < result.loss_ratio < 3:
        words += " That is odd for a premium in the payments' unit, but the reserves need only its proportions."
    return words


def disagreement(lead: str, means: pd.Series, ladder: pd.Series, amount: Amount) -> list[str]:
    """Where the reserves, which end with the total, are far from the chain ladder's.

    The total is far off if it differs by a quarter. An origin is far off if one reserve is twice the other and the gap
    is 2% of the total (less from 25 origins on), or if one is a third larger and the gap is a tenth of the total.
    """
    gaps, larger = (means - ladder).abs(), np.maximum(means.abs(), ladder.abs())
    total, small = larger.iloc[-1], min(0.02, 0.5 / len(means))
    is_far = ((gaps >= larger / 2) & (gaps > small * total)) | ((gaps >= larger / 4) & (gaps > total / 10))
    far = gaps[is_far & (means.map(amount) != ladder.map(amount))].drop(means.index[-1], errors="ignore")
    places = [
        f"for origin {literal(origin)} ({amount(means[origin])} against {amount(ladder[origin])})"
        for origin in far.nlargest(_MOST_NAMED).index
    ]
    if len(far) > _MOST_NAMED:
        places.append(f"for {counted(len(far) - _MOST_NAMED, 'other origin')}")
    if gaps.iloc[-1] > _FAR_TOTAL * abs(ladder.iloc[-1]) and amount(means.iloc[-1]) != amount(ladder.iloc[-1]):
        places.insert(0, "in total")
    if not places:
        return []
    return [
        f"**Far apart:** the {lead} is far from the chain ladder {listed(places)}. Find out why before you use either. "
        "The chain ladder scales up an origin's latest payments, however unusual they are."
    ]


def backtest(result: Backtest, lead: str) -> str:
    cases = result.cases
    sides = (cases["true"] > cases["q95"]).astype(int) - (cases["true"] < cases["q5"])
    by_method = dict(list(sides.groupby(level="method", sort=False)))
    counts = [
        f"in {(side == 0).sum()} of {counted(len(side), 'case')} for {'Mack' if method == 'Mack' else f'the {method}'}"
        for method, side in sorted(by_method.items(), key=lambda item: item[0] != lead)
    ]
    words = f"**Backtest:** at earlier dates of this triangle, the 90% interval held what was paid {listed(counts)}."
    side = by_method.get(lead, sides.iloc[:0])
    if (misses := side[side != 0]).size >= max(2, len(side) / 2):
        way = "too narrow" if misses.nunique() > 1 else "too low" if misses.iloc[0] > 0 else "too high"
        return f"{words} The {lead} was {way}: look for a change in the book, though the cases overlap."
    return f"{words} So few cases, which overlap, can expose a bad method but not certify a good one."


def record(table: pd.DataFrame, lead: str, with_incurred: bool) -> str:
    """``table`` is the summary of the stored backtest."""
    if lead == "ensemble":
        method, subject = "Ensemble", "the `adlp` ensemble with refits"
    elif with_incurred:
        method, subject = "Pool, all", "the forecast with premium and incurred claims"
    else:
        method, subject = "Pool, paid", "the forecast from payments alone"
    shares = table["in_90"].map("{:.0%}".format)
    others = f"Mack's held {shares['Mack']}"
    if lead == "ensemble":
        others += f", and that of the forecast, which leads without `--model`, {shares['Pool, paid']}"
    return (
        f"On {table.loc[method, 'cases']:,} real yearly squares (CAS Schedule P), the 90% interval of {subject} held "
        f"{shares[method]} of the true totals; {others}. That is a record of totals, in one market and one decade. "
        "Single origins and quantiles beyond 95% are not covered by it."
    )


def few_paths(levels: Sequence[float], paths: int) -> list[str]:
    beyond = round(paths * min(min(level, 1 - level) for level in levels))
    if beyond < _FEW_PATHS_BEYOND:
        return [f"The most extreme quantile has only {counted(beyond, 'path')} beyond it. Raise `--paths`."]
    return []
