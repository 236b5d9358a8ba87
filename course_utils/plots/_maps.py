"""A picture of recalibration maps."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ..calibration import RecalibrationMap
from ._style import as_text, axes, draw_diagonal, model_colors


def recalibration_maps(maps: Mapping[Any, RecalibrationMap], *, log: bool = False, ax: Axes | None = None) -> Axes:
    """Each fitted map over the predictions of its fit. On the dashed diagonal, a map changes nothing.

    A temperature that was fitted to many classes is drawn as it acts on two.
    """
    if not isinstance(maps, Mapping) or not maps or not all(isinstance(m, RecalibrationMap) for m in maps.values()):
        raise ValueError("maps must be a dict of fitted maps, such as {'Platt': cu.PlattMap().fit(y_obs, y_pred)}.")
    for name, fitted in maps.items():
        fitted._check_fitted()
        if log and fitted._span[0] <= 0:
            raise ValueError(f"log=True needs positive predictions, but {name!r} was fitted to {fitted._span[0]:g}.")
    ax = axes(ax)
    for name, color in model_colors(maps).items():
        z = (np.geomspace if log else np.linspace)(*maps[name]._span, 1000)
        ax.plot(z, maps[name].predict(z), color=color, label=as_text(name))
    draw_diagonal(ax, min(m._span[0] for m in maps.values()), max(m._span[1] for m in maps.values()))
    if log:
        ax.set(xscale="log", yscale="log")
    ax.set(xlabel="Prediction $z$", ylabel="Recalibrated prediction")
    ax.legend()
    return ax
