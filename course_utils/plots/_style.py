"""Colours and labels that all figures share."""

from collections.abc import Hashable, Iterable
from itertools import cycle
from typing import Any

import matplotlib.pyplot as plt
from cycler import cycler
from matplotlib.axes import Axes

# Okabe and Ito's colours, and two of Paul Tol's; readers with any common colour blindness can tell them apart.
BLUE, VERMILION, GREEN, PINK, ORANGE, SKY = "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9"
WINE, INDIGO, GREY, BLACK = "#882255", "#332288", "#777777", "#000000"
PALETTE = (BLUE, VERMILION, GREEN, PINK, ORANGE, SKY, WINE, INDIGO)

# A corrected model has the darker shade of its original's colour.
_MODEL_COLORS: dict[Hashable, str] = {
    "Trivial": GREY,
    "OLS": PINK,
    "OLS corr": WINE,
    "GLM Gamma": SKY,
    "GLM Gamma corr": BLUE,
    "GLM Poisson": GREEN,
    "XGBoost": ORANGE,
    "XGBoost corr": VERMILION,
    "Logistic": GREEN,
    "Forest": INDIGO,
    "True mean": BLACK,
}

_FUNCTIONAL_COLORS = {"median": BLUE, "mean": VERMILION, "quantile": PINK, "expectile": GREEN}

STYLE: dict[Any, Any] = {
    "figure.figsize": (7.5, 4.2),
    "figure.dpi": 100,
    "figure.constrained_layout.use": True,
    "font.size": 11.5,
    "axes.titlesize": 12.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.prop_cycle": cycler(color=PALETTE),
    "grid.color": "#E8E8E8",
    "lines.linewidth": 2,
    "legend.frameon": False,
    "legend.fontsize": 10.5,
}


def model_colors(names: Iterable[Hashable]) -> dict[Hashable, str]:
    """A colour for each model: its fixed one if the course knows the name, else the next that is free.

    >>> model_colors(["mine", "Trivial"])
    {'mine': '#0072B2', 'Trivial': '#777777'}
    """
    names = list(names)
    taken = {_MODEL_COLORS.get(name) for name in names}
    free = cycle([color for color in PALETTE if color not in taken] or PALETTE)
    return {name: _MODEL_COLORS.get(name) or next(free) for name in names}


def functional_colors(names: Iterable[str]) -> list[str]:
    """A colour for each functional's name. The first of each of the four usual kinds has that kind's colour.

    >>> functional_colors(["0.9-quantile", "0.5-quantile", "mean"]) == [PINK, WINE, VERMILION]
    True
    """
    unused = dict(_FUNCTIONAL_COLORS)
    fixed = [unused.pop(name.rpartition("-")[2], None) for name in names]
    free = cycle([WINE, SKY, ORANGE, INDIGO, *unused.values()])
    return [color or next(free) for color in fixed]


def axes(ax: Axes | None, size: tuple[float, float] | None = None) -> Axes:
    return plt.subplots(figsize=size, layout="constrained")[1] if ax is None else ax


def as_text(name: Hashable) -> str:
    """A user's name as a label. Matplotlib would read $…$ as a formula, and hide a label that starts with _."""
    text = str(name).replace("$", r"\$")
    return f" {text}" if text.startswith("_") else text


def sentence(text: str) -> str:
    return text[0].upper() + text[1:] if text[0].isascii() else text


def draw_curves(ax: Axes, table: Any, **style: Any) -> None:
    """A line for each model's column of a table, against its index."""
    for name, color in model_colors(table.columns).items():
        ax.plot(table.index, table[name], color=color, label=as_text(name), **style)
    ax.legend()


def label_rows(ax: Axes, names: Iterable[Hashable]) -> None:
    """Names down the vertical axis, the first at the top."""
    labels = [as_text(name) for name in names]
    ax.set_yticks(range(len(labels)), labels)
    ax.set_ylim(len(labels) - 0.5, -0.5)
    ax.grid(visible=False, axis="y")


def label_columns(ax: Axes, names: Iterable[Hashable]) -> None:
    """Names along the horizontal axis, slanted if they would collide."""
    labels = [as_text(f"{name:.4g}" if isinstance(name, float) else name) for name in names]
    inches = ax.get_position().width * ax.figure.bbox.width / ax.figure.dpi
    slant: dict[str, Any] = {"rotation": 35, "ha": "right", "rotation_mode": "anchor"}
    ax.set_xticks(range(len(labels)), labels, **(slant if len(labels) * max(map(len, labels)) > 10 * inches else {}))
    ax.grid(visible=False, axis="x")


def draw_diagonal(ax: Axes, low: float, high: float) -> None:
    ax.plot([low, high], [low, high], color=BLACK, linewidth=1, linestyle="--", zorder=1.5)
