"""A fitted ensemble: its forecasts, weights, scores and reserves."""

from __future__ import annotations

import warnings
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import Any, Literal, Self

import numpy as np
import pandas as pd

from ..._inputs import Floats, Labels, Method, Seed, Values, check_choice, check_count, check_level
from ..._noise._warning import ThinDataWarning
from ...comparison import DieboldMarianoResult, diebold_mariano
from ...comparison._diebold_mariano import Alternative
from ...distributions import Distribution, Mixture
from ...scores import CRPS, DawidSebastianiScore, LogScore, SquaredError
from ..triangles._triangle import Triangle
from ._cells import Cells, cell_labels, name_cell
from ._components import Component
from ._paper import PaperPool, uncentred
from ._paths import origin_totals, pick_components, recentring, refit, simulate_pool, without_wild
from ._weights import METHODS, learn_weights, read_splits

SCORES: dict[str, Any] = {
    "log_score": LogScore(),
    "crps": CRPS(),
    "dawid_sebastiani": DawidSebastianiScore(),
    "squared_error": SquaredError(),
}


@dataclass(frozen=True, eq=False, repr=False)
class Forecasts:
    """Every component's forecast of the same ``cells``. ``distributions`` holds them by name."""

    _triangle: Triangle
    cells: Cells
    distributions: Mapping[str, Distribution]

    @property
    def index(self) -> pd.MultiIndex:
        """The cells' origins and development periods, as the triangle labels them."""
        return cell_labels(self._triangle, self.cells)

    @property
    def means(self) -> pd.DataFrame:
        """The forecast means, with a row a cell and a column a component."""
        return pd.DataFrame({name: forecast.mean() for name, forecast in self.distributions.items()}, self.index)

    def observed(self, square: Triangle | None = None) -> pd.Series:
        """What was paid in these cells, NaN where it is not known. Future cells need the full ``square``."""
        square = self._triangle if square is None else square
        if not isinstance(square, Triangle):
            raise ValueError(f"square must be a Triangle, not {type(square).__name__}.")
        if square.shape != self._triangle.shape or not square.origins.equals(self._triangle.origins):
            raise ValueError("square must have the origins and development periods of the triangle that was fitted.")
        paid = pd.Series(self.cells.take(square.paid), self.index, name="paid")
        if paid.isna().all():
            raise ValueError("None of the future cells has a value. Pass the full square, not its past().")
        return paid

    def log_densities(self, square: Triangle | None = None) -> pd.DataFrame:
        """The log density, or log mass, at what was paid: a row a cell with a value, and a column a component."""
        paid = self.observed(square)
        known, y = np.flatnonzero(paid.notna()), paid.dropna()
        return pd.DataFrame({name: d[known].logpdf(y.to_numpy()) for name, d in self.distributions.items()}, y.index)

    def __repr__(self) -> str:
        return f"Forecasts of {len(self.cells)} cells by {', '.join(self.distributions)}"


@dataclass(frozen=True, eq=False, repr=False)
class Ensemble:
    """The result of ``fit_ensemble``.

    - ``triangle``: the past cells; ``train``: the same without the validation cells.
    - ``components``: those that were fitted, by name; ``left_out``: the reason for each of the others.
    - ``validation``: the ``Forecasts`` made from ``train``; ``future``: those made from ``triangle``.

    A ``model`` is a component's name or one of five combinations. "bmv" is the component with the best validation log
    score, "ew" has equal weights, and "slp" is the linear pool with the best validation log score. "adlp" has such a
    pool for each subset of origins, learned from that subset and the older ones. "stack" has the weights whose mean has
    the least squared validation error. Source: Avanzi, Li, Wong and Xian, section 3.

    >>> from course_utils import fit_ensemble, simulate_square
    >>> square = simulate_square(10, rng=0)
    >>> ensemble = fit_ensemble(square.past(), splits=[4])
    >>> ensemble.evaluate(square).index.tolist()
    ['bmv', 'ew', 'slp', 'adlp', 'stack']
    >>> ensemble.weights("adlp").columns.tolist(), ensemble.reserves("adlp", rng=0).columns.tolist()
    (['1-4', '5-10'], ['mean', 'q75'])
    """

    triangle: Triangle
    train: Triangle
    preset: str
    components: Mapping[str, Component]
    left_out: pd.Series
    validation: Forecasts
    future: Forecasts
    _ends: tuple[int, ...]
    # Weights by method and by the last origin that they learn from; shared with the results of ``with_splits``.
    _learned: dict[tuple[str, int], Floats] = field(default_factory=dict)

    @property
    def splits(self) -> list[Hashable]:
        """The last origin of each ADLP subset but the final one."""
        return self.triangle.origins[[end - 1 for end in self._ends]].tolist()

    def with_splits(self, splits: Sequence[Hashable]) -> Self:
        """The same fits with other ADLP subsets."""
        return replace(self, _ends=read_splits(splits, self.triangle, self.validation.cells))

    @property
    def log_densities(self) -> pd.DataFrame:
        """What the pools learn from: a row a validation cell, and a column a component."""
        return self._log_densities.copy()

    @cached_property
    def _log_densities(self) -> pd.DataFrame:
        table = self.validation.log_densities()
        if self.preset == "default":
            # No component expects the first recovery of a triangle, but its size still tells them apart.
            y = self.validation.observed().to_numpy()
            if (first := (y < 0) & np.isneginf(table.to_numpy()).all(axis=1)).any():
                table.loc[first] = np.column_stack(
                    [d.logpdf(-y)[first] for d in self.validation.distributions.values()]
                )
        return table

    def partition(self) -> pd.DataFrame:
        """A row a cell: its ``role`` (train, validation, future or missing) and its ADLP ``subset``, from 1."""
        past = self.triangle
        role = np.select([past.future, past.missing, self.train.observed], ["future", "missing", "train"], "validation")
        subset = np.searchsorted(self._ends, np.arange(1, past.shape[0] + 1)) + 1
        index = pd.MultiIndex.from_product([past.origins, past.developments])
        return pd.DataFrame({"role": role.ravel(), "subset": subset.repeat(past.shape[1])}, index)

    def weights(self, model: str = "adlp") -> pd.DataFrame:
        """The weights, with a row a component and a column a subset of origins."""
        origins = self.triangle.origins
        bounds = list(pairwise([0, *self._subset_ends(model)]))
        columns = {f"{origins[start]}-{origins[end - 1]}": self._weights(model, end) for start, end in bounds}
        return pd.DataFrame(columns, pd.Index(self.components, name="component"))

    def forecast(self, model: str = "adlp", *, on: str = "future") -> Distribution:
        """The predictive distribution of each "future" or "validation" cell, in the order of their ``index``."""
        check_choice(on, "on", ("future", "validation"))
        forecasts: Forecasts = getattr(self, on)
        names, weights = self._pool(model, forecasts.cells)
        members = [forecasts.distributions[name] for name in names]
        if len(members) == 1:
            return members[0]
        return (PaperPool if self.preset == "paper" else Mixture)(members, weights)

    def cell_scores(
        self, square: Triangle, score: str = "log_score", *, models: str | Collection[str] = METHODS
    ) -> pd.DataFrame:
        """The score in each future cell that has a value in ``square``, with a column a model."""
        check_choice(score, "score", tuple(SCORES))
        columns = {}
        for model in _as_list(models, "models"):
            y, forecast = self._test_cells(square, model, score)
            columns[model] = pd.Series(SCORES[score].per_observation(y.to_numpy(), forecast), y.index)
        return pd.DataFrame(columns).rename_axis(columns="model")

    def evaluate(
        self,
        square: Triangle,
        *,
        scores: str | Collection[str] = ("log_score", "crps"),
        models: str | Collection[str] = METHODS,
        by: str | None = None,
    ) -> pd.DataFrame:
        """The mean scores over the future cells of ``square``, with a row a model and a column a score.

        The scores are "log_score", "crps", "dawid_sebastiani" and the "squared_error" of the mean; lower is better.
        With ``by`` "origin" or "development" there is a row for each model and period.
        """
        if by is not None:
            check_choice(by, "by", ("origin", "development"))
        cells = {score: self.cell_scores(square, score, models=models) for score in _as_list(scores, "scores")}
        if by is None:
            return pd.DataFrame({score: table.mean() for score, table in cells.items()})
        means = {score: table.groupby(level=by).mean() for score, table in cells.items()}
        return pd.DataFrame({score: pd.concat(dict(table.items()), names=["model"]) for score, table in means.items()})

    def diebold_mariano(
        self,
        square: Triangle,
        first: str,
        second: str,
        *,
        score: str = "log_score",
        centred: bool = True,
        lags: int | Literal["auto"] = 0,
        alternative: Alternative = "two-sided",
        confidence: float = 0.95,
        weights: Values | None = None,
        method: Method = "sample",
        clusters: Labels | None = None,
        horizon: int = 1,
    ) -> DieboldMarianoResult:
        """Test whether two models score alike in the future cells, with the options of ``diebold_mariano``.

        The paper's test is ``alternative="less", centred=False``. All cells share the same fitted parameters, so they
        are not independent, and the p-value is about these two forecasts, not about the two methods.
        """
        check_choice(score, "score", tuple(SCORES))
        if not centred and (method != "sample" or clusters is not None or horizon != 1):
            raise ValueError("The uncentred test is the paper's: it takes no other method, clusters or horizon.")
        (y, one), (_, other) = (self._test_cells(square, model, score) for model in (first, second))
        with warnings.catch_warnings():
            if not centred:  # the paper's test has no other method to turn to
                warnings.simplefilter("ignore", ThinDataWarning)
            test = diebold_mariano(
                y.to_numpy(),
                one,
                other,
                SCORES[score],
                lags=lags,
                alternative=alternative,
                confidence=confidence,
                weights=weights,
                method=method,
                clusters=clusters,
                horizon=horizon,
            )
        return test if centred else uncentred(test)

    def simulate(
        self, model: str = "adlp", *, n_paths: int = 10_000, draw: str = "path", n_boot: int = 0, rng: Seed = 0
    ) -> pd.DataFrame:
        """Simulated reserves, with a row a path, and a column for each origin and the "total".

        ``draw="path"`` picks one component for all cells of a path, as in the paper's Algorithm 2; "cell" picks anew in
        each cell, which averages the components' disagreement away. Parameters stay fixed, unless ``n_boot`` refits to
        simulated pasts are shared among the components by weight; one whose share rounds to none keeps its fit. The
        weights and the claim counts always stay fixed.

        A component's refits are scaled to its original mean total, if those totals are positive, so it needs several to
        gain any spread. In "default", a refit whose mean total is over three times the median refit's is dropped first,
        since it would shrink all the others.
        """
        check_count(n_paths, "n_paths", 1)
        check_count(n_boot, "n_boot")
        check_choice(draw, "draw", ("path", "cell"))
        generator, cells = np.random.default_rng(rng), self.future.cells
        names, weights = self._pool(model, cells)
        shared = cells.origin if draw == "path" else np.arange(len(cells))
        _, firsts, columns = np.unique(shared, return_index=True, return_inverse=True)
        picks = pick_components(weights[firsts], cells, n_paths, draw, generator)
        versions, scales = [], []
        for name, count in zip(names, np.rint(n_boot * weights.mean(axis=0)), strict=True):
            refits = refit(name, self.components[name], self.triangle, cells, int(count), generator) if count else []
            refits = refits if self.preset == "paper" else without_wild(refits)
            versions.append(refits or [self.future.distributions[name]])
            scales.append(recentring(self.future.distributions[name], refits))
        reserves = simulate_pool(versions, scales, picks, columns, cells, self.triangle.shape[0], generator)
        return pd.DataFrame(np.column_stack([reserves, reserves.sum(axis=1)]), columns=self.triangle._reserve_labels)

    def reserves(
        self,
        model: str = "adlp",
        *,
        quantiles: Values = (0.75,),
        n_paths: int = 10_000,
        draw: str = "path",
        n_boot: int = 0,
        rng: Seed = 0,
    ) -> pd.DataFrame:
        """The reserve, with a row for each origin and the "total", and the columns mean, q75, ….

        The mean is exact, and stays that of the original fit under ``n_boot``. The quantiles come from ``simulate``,
        which explains the other options.
        """
        levels = np.atleast_1d(quantiles).tolist()
        for level in levels:
            check_level(level, "Each of the quantiles")
        table = self._by_origin(self.forecast(model).mean()).to_frame("mean")
        if levels:
            paths = self.simulate(model, n_paths=n_paths, draw=draw, n_boot=n_boot, rng=rng).to_numpy()
            for level in levels:
                table[f"q{100 * level:.10g}"] = np.quantile(paths, level, axis=0)
        return table

    def true_reserves(self, square: Triangle) -> pd.Series:
        """What the future cells of a full ``square`` came to, for each origin and in "total"."""
        paid = self.future.observed(square).to_numpy()
        if (unknown := np.isnan(paid)).any():
            raise ValueError(
                f"The true reserve is unknown: {name_cell(square, self.future.cells, unknown)} is missing."
            )
        return self._by_origin(paid).rename("true")

    def reserve_bias(self, square: Triangle, *, models: str | Collection[str] = METHODS) -> pd.DataFrame:
        """A row a model: its mean total ``reserve``, the ``true`` one, and the ``relative_bias`` of (5.5).

        That is (reserve - true) / |true|, and NaN if the true reserve is zero.
        """
        true = self.true_reserves(square).iloc[-1]
        reserve = pd.Series({model: self.forecast(model).mean().sum() for model in _as_list(models, "models")})
        table = {"reserve": reserve, "true": true, "relative_bias": (reserve - true) / (abs(true) or np.nan)}
        return pd.DataFrame(table).rename_axis("model")

    def _subset_ends(self, model: str) -> list[int]:
        if isinstance(model, str) and model in self.left_out.index:
            raise ValueError(f"{model} was left out: {self.left_out[model]}.")
        check_choice(model, "model", (*METHODS, *self.components))
        return [*(self._ends if model == "adlp" else ()), self.triangle.shape[0]]

    def _weights(self, model: str, end: int) -> Floats:
        """The weights that the validation cells of the first ``end`` origins give."""
        if model in self.components:
            return np.array([name == model for name in self.components], dtype=float)
        method = "slp" if model == "adlp" else model
        if (method, end) not in self._learned:
            rows = self.validation.cells.origin <= end
            tables = self._log_densities, self.validation.observed(), self.validation.means
            log_densities, y, means = (table.to_numpy()[rows] for table in tables)
            self._learned[method, end] = learn_weights(method, log_densities, y, means, self.preset)
        return self._learned[method, end]

    def _pool(self, model: str, cells: Cells) -> tuple[list[str], Floats]:
        """The components that have any weight, and their weights in each cell."""
        ends = self._subset_ends(model)
        weights = np.array([self._weights(model, end) for end in ends])[np.searchsorted(ends, cells.origin)]
        names, used = list(self.components), np.flatnonzero(weights.max(axis=0) > 0)
        return [names[m] for m in used], weights[:, used]

    def _test_cells(self, square: Triangle, model: str, score: str) -> tuple[pd.Series, Any]:
        paid = self.future.observed(square)
        forecast = self.forecast(model)[np.flatnonzero(paid.notna())]
        return paid.dropna(), forecast.mean() if score == "squared_error" else forecast

    def _by_origin(self, amounts: Floats) -> pd.Series:
        totals = origin_totals(amounts, self.future.cells, self.triangle.shape[0])
        return pd.Series([*totals, amounts.sum()], self.triangle._reserve_labels)

    def __repr__(self) -> str:
        lines = [
            f"Ensemble of {len(self.components)} components, preset {self.preset!r}",
            f"Cells: {self.train.observed.sum()} to train on, {len(self.validation.cells)} to validate on, "
            f"{len(self.future.cells)} to forecast. ADLP subsets: origins {', '.join(self.weights().columns)}.",
        ]
        return "\n".join(lines + [f"Left out {name}: {reason}." for name, reason in self.left_out.items()])


def _as_list(names: Any, argument: str) -> list[str]:
    listed = [names] if isinstance(names, str) or not isinstance(names, Iterable) else list(names)
    if not listed:
        raise ValueError(f"{argument} is empty.")
    return listed
