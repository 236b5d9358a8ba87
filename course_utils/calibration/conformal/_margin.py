"""The order statistic behind every split conformal method, overall or by group."""

import math
import warnings
from fractions import Fraction
from typing import Any

import numpy as np
import pandas as pd

from ..._groups import as_feature
from ..._inputs import Floats, Ints, check_level
from ..._noise._warning import ThinDataWarning


def as_fraction(coverage: float) -> Fraction:
    """The fraction that was meant. In floating point 100 * 0.55 exceeds 55, and would be rounded up to 56."""
    check_level(coverage, "coverage")
    meant = Fraction(float(coverage)).limit_denominator(10**9)
    return meant if 0 < meant < 1 else Fraction(float(coverage))


def order_statistic(scores: Floats, share: Fraction) -> float:
    """The ⌈(n + 1) share⌉-th smallest of n scores, or infinity if there are not so many. It reorders them."""
    rank = math.ceil((len(scores) + 1) * share)
    if rank > len(scores):
        return np.inf
    scores.partition(rank - 1)
    return float(scores[rank - 1])


def by_group(scores: Floats, codes: Ints, labels: pd.Index, share: Fraction) -> pd.Series:
    """The order statistic of each group, also of an empty one."""
    parts = np.split(scores[np.argsort(codes)], np.cumsum(np.bincount(codes, minlength=len(labels)))[:-1])
    return pd.Series([order_statistic(part, share) for part in parts], index=labels, name="margin")


def read_groups(by: Any, n: int) -> tuple[Ints, pd.Index]:
    """Each distinct value is a group, and so are the missing ones."""
    feature = as_feature(by, "by", n)
    codes, labels = pd.factorize(feature, sort=True, use_na_sentinel=False)
    return codes, pd.Index(labels.tolist(), name=feature.name)


def some(labels: pd.Index) -> str:
    return ", ".join(map(repr, labels[:5].tolist())) + (f" and {len(labels) - 5} more" if len(labels) > 5 else "")


def warn_if_infinite(margin: float | pd.Series, share: Fraction, result: str, stacklevel: int) -> None:
    if np.any(infinite := margin == np.inf):
        where = f" for {some(margin.index[infinite])}" if isinstance(margin, pd.Series) else ""
        warnings.warn(
            f"Too few calibration rows{where}: a coverage of {float(share):g} takes at least "
            f"{math.ceil(share / (1 - share))}. {result}",
            ThinDataWarning,
            stacklevel=stacklevel + 1,
        )
