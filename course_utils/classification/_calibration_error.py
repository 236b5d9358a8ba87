"""The expected calibration error, which is popular and depends on its bins."""

from __future__ import annotations

from typing import Literal, TypeAlias

import numpy as np

from .._groups import cut_points
from .._inputs import UNIT, Floats, Labels, Values, as_array, as_column, check_choice, check_count, read_sample
from ..scores._class_inputs import ROUNDING, ClassProbabilities, read_classes
from ._many_classes import Kind, binary_events

#: Bins of equal width, or of about equally many rows.
Binning: TypeAlias = Literal["width", "count"]


def expected_calibration_error(
    y_obs: Labels,
    y_pred: ClassProbabilities,
    bins: int = 10,
    *,
    kind: Kind = "top_label",
    binning: Binning = "width",
    weights: Values | None = None,
) -> float:
    """ECE = Σ over the bins of (share of the rows) · |mean outcome - mean probability|.

    A single column ``y_pred`` is the probability that ``y_obs`` is 1 and not 0, and is judged as it is. For a table of
    classes, ``kind`` takes the top label's ECE, or the mean of the ECEs of each class against the rest. Each bin
    includes its upper end, and equal probabilities share a bin.

    The ECE is no score, so do not rank models by it. Noise makes it positive for a perfect model, the more so with
    more bins. It is zero for the useless constant, and for errors that cancel within a bin. ``class_decompose`` needs
    no bins, and shows the discrimination too.
    Source: Naeini, Cooper and Hauskrecht (2015); for the top label, Guo, Pleiss, Sun and Weinberger (2017).

    >>> [expected_calibration_error([1, 0], [0.25, 0.75], bins) for bins in (1, 2)]
    [0.0, 0.75]
    """
    check_count(bins, "bins", 1)
    check_choice(kind, "kind", ("classwise", "top_label"))
    check_choice(binning, "binning", ("width", "count"))
    if _is_binary(y_obs, y_pred):
        y, z, w = read_sample(y_obs, y_pred, weights)
        UNIT.check(y, "y_obs", "an event")
        UNIT.check(z, "y_pred", "a probability")
        return _binned_error(y, z, w, bins, binning)
    sample = read_classes(y_obs, {"y_pred": y_pred}, weights)
    events = binary_events(sample, "y_pred", kind).values()
    return float(np.mean([_binned_error(y, z, sample.w, bins, binning) for y, z in events]))


def _is_binary(y_obs: Labels, y_pred: ClassProbabilities) -> bool:
    """Whether the predictions are an event's. A flat list that cannot be a column is one row of classes for all."""
    p = as_array(y_pred, "y_pred")
    if p.ndim == 1 and p.dtype.kind in "iuf" and abs(p.sum() - 1) <= ROUNDING:
        return len(p) == len(as_column(y_obs, "y_obs"))
    return p.shape[1:] in ((), (1,))


def _binned_error(y: Floats, z: Floats, w: Floats, bins: int, binning: Binning) -> float:
    edges = np.arange(1, bins) / bins if binning == "width" else cut_points(z[w > 0], bins)
    return float(np.abs(np.bincount(np.searchsorted(edges, z), w * (y - z))).sum() / w.sum())
