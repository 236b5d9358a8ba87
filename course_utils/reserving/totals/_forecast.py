"""A pool of distributions of the whole reserve."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from tqdm import tqdm

from ..._inputs import Floats, Seed, Values
from ..ensembles._fitting import fit_ensemble
from ..triangles._premium import read_by_origin
from ..triangles._triangle import Triangle
from ._blocks import Blocks, join_periods
from ._case_reserves import fit_case_reserves
from ._credibility import fit_credibility
from ._settlement_rate import fit_settlement_rate
from ._simulated import SimulatedReserve, read_past

Draw = Callable[[int, np.random.Generator], Floats]
# Chosen on half of the companies of Schedule P; see docs/forecast.md.
_WEIGHTS = {"credibility": 11, "settlement_rate": 6, "ensemble": 3, "case_reserves": 80}
_WIDEST = 1.5  # a member whose standard deviation is over so many times the credibility model's loses weight
_ENSEMBLE_PATHS, _ENSEMBLE_REFITS = 2000, 30


@dataclass(frozen=True, eq=False, repr=False)
class ReserveMember(SimulatedReserve):
    """One member of a ``ReserveForecast``, with the same ``simulate`` and ``reserves``."""

    triangle: Triangle
    _paths: Draw

    def _draw(self, n_paths: int, rng: np.random.Generator) -> Floats:
        return self._paths(n_paths, rng)

    def __repr__(self) -> str:
        return str(self.reserves())


@dataclass(frozen=True, eq=False, repr=False)
class ReserveForecast(SimulatedReserve):
    """The result of ``forecast_reserve``. Each path comes from one of the ``members``, drawn by its ``weights``.

    ``left_out`` gives the reason for each model that is not a member, and ``remarks`` what else a reader should know.
    """

    triangle: Triangle
    members: Mapping[str, ReserveMember]
    weights: pd.Series
    left_out: pd.Series
    remarks: tuple[str, ...]

    def _draw(self, n_paths: int, rng: np.random.Generator) -> Floats:
        ends = np.floor(self.weights.cumsum().to_numpy()[:-1] * n_paths + rng.random()).astype(int)
        counts = np.diff(ends, prepend=0, append=n_paths)
        parts = [member._draw(n, rng) for member, n in zip(self.members.values(), counts, strict=True) if n]
        return rng.permutation(np.concatenate(parts))

    def summary(
        self, *, quantiles: Values = (0.05, 0.5, 0.75, 0.95), n_paths: int = 10_000, rng: Seed = 0
    ) -> pd.DataFrame:
        """The total reserve of each member and of the "pool", with the columns weight, mean, q5, …."""
        models: dict[str, SimulatedReserve] = {**self.members, "pool": self}
        rows = {
            name: model.reserves(quantiles=quantiles, n_paths=n_paths, rng=rng).iloc[-1]
            for name, model in models.items()
        }
        table = pd.DataFrame(rows).T.rename_axis("member")
        table.insert(0, "weight", [*self.weights, 1.0])
        return table

    def __repr__(self) -> str:
        left_out = [f"Left out {name}: {reason}" for name, reason in self.left_out.items()]
        return "\n".join([f"Forecast of the total reserve\n{self.summary()}", *left_out, *self.remarks])


def forecast_reserve(
    paid: Triangle,
    premium: Values | Mapping[Hashable, float] | None = None,
    incurred: Triangle | None = None,
    *,
    rng: Seed = 0,
    progress: bool = False,
) -> ReserveForecast:
    """The distribution of the payments still to come, up to the triangle's last development: a pool of four models.

    - ``credibility``: the chain ladder's model, with each effect drawn towards its neighbours. It uses ``premium``,
      which is a list in the order of the origins, or is matched by their labels.
    - ``settlement_rate``: ``changing_settlement_rate``.
    - ``ensemble``: the ADLP of ``fit_ensemble``, with its bootstrap.
    - ``case_reserves``: the development of ``incurred``, a triangle of payments plus case reserves, without IBNR.

    Only past cells are read. A model that does not apply is left out, and the first always applies. The weights are
    11 : 6 : 3 : 80, but a member that is over 1.5 times as wide as the first counts less, by the square of the excess.
    Such a member can hardly tell the reserve, and would swamp the pool's mean. Weights and spreads come from real
    triangles, and no correction of the level does.

    An origin whose premium is zero or negative has no exposure if it has paid nothing; else the average stands in, with
    a remark. If the youngest origins have paid nothing and there is no premium, the business has stopped in half of the
    first model's paths. If nothing at all has been paid and there are no case reserves, the reserve is zero, with a
    remark.

    >>> from course_utils import simulate_square
    >>> forecast = forecast_reserve(simulate_square(10, rng=0).past())
    >>> forecast.summary().index.tolist()
    ['credibility', 'settlement_rate', 'ensemble', 'pool']
    >>> forecast.reserves(quantiles=[0.75]).columns.tolist()
    ['mean', 'q75']
    """
    past, generator = read_past(paid, "paid"), np.random.default_rng(rng)
    exposure, remarks = _read_exposure(premium, past)
    if incurred is not None:
        incurred = _read_incurred(incurred, past)
    blocks = join_periods(past, exposure, incurred)
    fits: dict[str, Callable[[], Draw]] = {
        "credibility": lambda: fit_credibility(blocks).draw,
        "settlement_rate": lambda: _settlement_rate(past, blocks, generator),
        "ensemble": lambda: _ensemble(past, generator),
    }
    if incurred is not None:
        fits["case_reserves"] = lambda: fit_case_reserves(blocks).draw
    members, left_out = {}, {}
    for name in tqdm(fits, unit="model", leave=False, disable=not progress):
        try:
            members[name] = ReserveMember(past, fits[name]())
        except ValueError as error:
            if not members:
                raise
            left_out[name] = str(error)
    if not np.nan_to_num(past.paid).any():
        remarks.append("Nothing has been paid yet, so the payments say nothing of what is to come.")
    reasons = pd.Series(left_out, name="reason", dtype=object).rename_axis("member")
    return ReserveForecast(past, members, _weigh(members, generator), reasons, tuple(remarks))


def _weigh(members: Mapping[str, ReserveMember], rng: np.random.Generator) -> pd.Series:
    """A model that can hardly tell the reserve would otherwise lend the pool a tail that swamps its mean."""
    spreads = pd.Series({name: member._draw(2000, rng).sum(axis=1).std() for name, member in members.items()})
    excess = np.maximum(spreads / (_WIDEST * spreads["credibility"] or np.inf), 1)
    weights = pd.Series(_WEIGHTS)[list(members)] / excess**2
    return (weights / weights.sum()).rename("weight").rename_axis("member")


def _settlement_rate(past: Triangle, blocks: Blocks, rng: np.random.Generator) -> Draw:
    fit = fit_settlement_rate(past, blocks, 240, rng)
    if not fit.converged:
        raise ValueError(f"Its chains have not converged: R-hat is {fit.rhat:.2f}.")
    return fit._draw


def _ensemble(past: Triangle, rng: np.random.Generator) -> Draw:
    with warnings.catch_warnings():  # one component without refits hardly shows in the pool
        warnings.filterwarnings("ignore", ".* fitted none of its bootstrap triangles")
        paths = fit_ensemble(past).simulate(n_paths=_ENSEMBLE_PATHS, n_boot=_ENSEMBLE_REFITS, rng=rng)
    return partial(_resample, paths.to_numpy()[:, :-1])


def _resample(paths: Floats, n_paths: int, rng: np.random.Generator) -> Floats:
    return paths[np.resize(rng.permutation(len(paths)), n_paths)]


def _read_exposure(premium: object, past: Triangle) -> tuple[Floats | None, list[str]]:
    """Positive exposures, and remarks. A net premium may be zero or negative, after a return or a cession."""
    if premium is None:
        return None, []
    values = read_by_origin(premium, past, "premium", signed=True)
    positive, idle = values > 0, ~np.nan_to_num(past.paid).any(axis=1)
    if not positive.any() or (doubtful := ~positive & ~idle).sum() > positive.sum():
        return None, ["The premium is not used, since it is zero or negative in most origins with payments."]
    usual = values[positive].mean()
    exposure = np.where(doubtful, usual, np.maximum(values, 1e-4 * usual))
    origins = ", ".join(map(str, past.origins[doubtful]))
    return exposure, [f"The average premium stands in for that of {origins}, which is not positive."] * bool(origins)


def _read_incurred(incurred: Triangle, past: Triangle) -> Triangle:
    incurred = read_past(incurred, "incurred")
    if (incurred.shape, incurred.diagonals) != (past.shape, past.diagonals) or not incurred.origins.equals(
        past.origins
    ):
        paid, other = (
            f"origins {t.origins[0]} to {t.origins[-1]}, {t.shape[1]} developments and {t.diagonals} diagonals"
            for t in (past, incurred)
        )
        raise ValueError(f"incurred must cover the same cells as paid, which has {paid}; but it has {other}.")
    return incurred
