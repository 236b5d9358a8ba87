"""Fit the components twice, for the validation cells and for the future, and say why any had to be left out."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..._inputs import check_choice, check_count
from ...distributions import Distribution, ZeroAdjusted
from ..triangles._triangle import Triangle, check_reached, check_triangle
from ._cells import Cells, cells_where, default_diagonals, validation_mask, without
from ._components import Component, checked_forecast
from ._ensemble import Ensemble, Forecasts
from ._presets import PRESETS, reserving_components
from ._weights import METHODS, middle_split, read_splits

SMALLEST, LARGEST = 5, 240


def fit_ensemble(
    triangle: Triangle,
    *,
    splits: Sequence[Hashable] | None = None,
    preset: str = "default",
    components: Mapping[str, Component] | Sequence[str] | None = None,
    validation_diagonals: int | None = None,
) -> Ensemble:
    """Fit reserving models to the past cells of a triangle, and learn how to combine them.

    The components learn from all but the latest ``validation_diagonals`` (7 in 40 origins, rounded up), and are weighed
    by how they forecast those. Then they learn from all past cells, and forecast the future ones. One that does not
    apply or does not converge is listed in ``left_out``. The triangle needs 5 to 240 origins, and 5 to 240
    development periods.

    - ``splits``: the last origin of each ADLP subset but the final one, by its label or else counted from 1. By default
      the middle origin.
    - ``preset``: "paper" keeps the authors' conventions, which are made for amounts in units of 10,000. In "default"
      every forecast is a mass at zero and a density elsewhere, the currency does not matter, and amounts may be
      negative.
    - ``components``: some of the preset's names, or a dict of components as described in ``reserving_components``.

    Future cells are blanked before anything else, and the first origin and first development always stay in training. A
    component is left out if one of its means is over 20 times the largest amount on record. A validation cell that
    every component calls impossible does not count towards the log-score weights; in "default", a first recovery counts
    by its size. It is a ValueError if there is no positive payment, no future cell or no validation cell, or if no
    component fits.

    Source: Avanzi, Li, Wong and Xian, sections 3 and 4.

    >>> from course_utils import simulate_square
    >>> ensemble = fit_ensemble(simulate_square(10, rng=0).past(), components=["odp_cc", "gamma_hurdle"])
    >>> ensemble.weights("ew").to_dict()
    {'1-10': {'odp_cc': 0.5, 'gamma_hurdle': 0.5}}
    """
    check_choice(preset, "preset", PRESETS)
    past = _read_past(triangle)
    models = _read_components(components, preset)
    diagonals = default_diagonals(past) if validation_diagonals is None else validation_diagonals
    check_count(diagonals, "validation_diagonals", 1)
    if diagonals > past.diagonals - 3:
        raise ValueError(
            f"validation_diagonals is {diagonals}, but 3 of the {past.diagonals} must be left to train on."
        )
    held_out = validation_mask(past, diagonals, spared=past.shape[0] // 20 if preset == "paper" else 0)
    if not held_out.any():
        raise ValueError(f"The latest {diagonals} diagonals have no cell to validate on. Raise validation_diagonals.")
    train, validation, future = without(past, held_out), cells_where(held_out), cells_where(past.future)
    ends = middle_split(past, validation) if splits is None else read_splits(splits, past, validation)

    early, late, left_out = {}, {}, {}
    for name, model in models.items():
        try:
            early[name], late[name] = (
                _forecast(model, train, validation, preset),
                _forecast(model, past, future, preset),
            )
        except ValueError as error:
            left_out[name] = str(error)
    if not early:
        raise ValueError(f"No component fits this triangle. {_list_reasons(left_out)}")
    ensemble = Ensemble(
        triangle=past,
        train=train,
        preset=preset,
        components={name: models[name] for name in early},
        left_out=pd.Series(left_out, name="reason", dtype=object).rename_axis("component"),
        validation=Forecasts(past, validation, early),
        future=Forecasts(past, future, late),
        _ends=ends,
    )
    if not np.isfinite(ensemble.log_densities.to_numpy()).any():
        raise ValueError("Every component calls every validation cell impossible, so there is no way to weigh them.")
    return ensemble


def _forecast(model: Component, train: Triangle, cells: Cells, preset: str) -> Distribution:
    forecast = checked_forecast(model, train, cells)
    # A density at zero must not compete with the others' probabilities of zero.
    zero = np.zeros(len(cells))
    has_density = (forecast._logpdf(zero) > forecast._logmass(zero)).any()
    return ZeroAdjusted(forecast, 0.0) if preset == "default" and has_density else forecast


def _read_past(triangle: Triangle) -> Triangle:
    check_triangle(triangle)
    if min(triangle.shape) < SMALLEST:
        raise ValueError(
            f"An ensemble needs at least {SMALLEST} origins and {SMALLEST} development periods, to have cells both to "
            f"train and to validate on, but the triangle is {triangle.shape[0]} by {triangle.shape[1]}."
        )
    if max(triangle.shape) > LARGEST:
        raise ValueError(
            f"An ensemble takes at most {LARGEST} origins and {LARGEST} development periods, but the triangle is "
            f"{triangle.shape[0]} by {triangle.shape[1]}. Add its cells up to longer periods, such as years."
        )
    past = triangle.past()
    if not past.future.any():
        raise ValueError("The triangle has no future cell, so there is nothing to forecast.")
    if not (past.paid > 0).any():
        raise ValueError("The triangle has no positive payment in any past cell, so there is nothing to learn from.")
    check_reached(past)
    return past


def _read_components(components: Any, preset: str) -> dict[str, Component]:
    offered = reserving_components(preset)
    if components is None:
        return offered
    if not isinstance(components, Mapping):
        if isinstance(components, str) or not hasattr(components, "__iter__"):
            raise ValueError(f"components must be a list of names or a dict of functions, not {components!r}.")
        names = list(components)
        for name in names:
            check_choice(name, "Each name in components", tuple(offered))
        components = {name: offered[name] for name in names}
    if not components:
        raise ValueError("components is empty.")
    for name, model in components.items():
        if not isinstance(name, str) or name in METHODS:
            raise ValueError(f"A component needs a text other than {', '.join(METHODS)} as its name, not {name!r}.")
        if not callable(model):
            raise ValueError(f"components[{name!r}] must be a function of (train, cells), not {type(model).__name__}.")
    return dict(components)


def _list_reasons(left_out: dict[str, str]) -> str:
    names: dict[str, list[str]] = {}
    for name, reason in left_out.items():
        names.setdefault(reason.rstrip("."), []).append(name)
    return " ".join(f"{', '.join(group)}: {reason}." for reason, group in names.items())
