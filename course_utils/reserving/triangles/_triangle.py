"""Claims by origin period and development period."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..._inputs import Floats, Ints, Labels, as_array, check_choice, check_count
from ._export import write_chainladder
from ._sources import Cells, ChainladderTriangle, Table, WideTable, read_chainladder, read_long, read_wide

QUANTITIES = ("paid", "reported", "closed")


@dataclass(frozen=True, eq=False, repr=False)
class Triangle:
    """Payments, and optionally claim counts, with a row an origin and a column a development period.

    Build one with ``from_frame``, ``from_wide`` or ``from_chainladder``. A cell is one of three things: a past value,
    which may be zero or negative; ``missing``; or ``future``, after the valuation date. A full square has values in its
    future cells, to score forecasts against, and ``past()`` removes them.

    - ``paid``, ``reported``, ``closed``: read-only arrays of increments, NaN where there is no value. The counts may
      be None.
    - ``origins``: the rows' labels. ``developments`` numbers the columns from 1, however the source wrote them.
    - ``diagonals``: how many calendar periods, from the first origin on, are past. By default, up to the latest
      diagonal of a triangle or trapezium, and up to the last origin of a full square.

    A triangle may have any shape. It cannot be changed, but ``dataclasses.replace(triangle, paid=...)`` makes an
    altered copy.

    Source: Avanzi, Li, Wong and Xian, section 2.

    >>> triangle = Triangle.from_wide([[100, 150], [120]], cumulative=True)
    >>> triangle.paid.tolist()
    [[100.0, 50.0], [120.0, nan]]
    >>> triangle.future.tolist()
    [[False, False], [False, True]]
    """

    paid: Floats
    _: KW_ONLY
    reported: Floats | None = None
    closed: Floats | None = None
    origins: pd.Index = field(default_factory=lambda: pd.Index([]))
    diagonals: int = 0
    # Cumulative amounts as they were given. After a gap they say more than the increments do.
    _totals: dict[str, Floats] = field(default_factory=dict, init=False)

    def __post_init__(self) -> None:
        for name in self._quantities:
            object.__setattr__(self, name, _frozen_grid(getattr(self, name), name, np.shape(self.paid)))
        origins = pd.Index(self.origins if len(self.origins) else np.arange(1, self.shape[0] + 1), name="origin")
        if len(origins) != self.shape[0] or not origins.is_unique:
            raise ValueError(f"origins must hold {self.shape[0]} different labels, one for each row of paid.")
        check_count(self.diagonals, "diagonals")
        if 0 < self.diagonals < len(origins):
            raise ValueError(f"diagonals is {self.diagonals}, but must reach the last of the {len(origins)} origins.")
        object.__setattr__(self, "origins", origins)
        object.__setattr__(self, "diagonals", self.diagonals or self._count_diagonals(self.observed))

    @classmethod
    def from_frame(cls, frame: Table | Mapping[str, Labels], *, cumulative: bool, diagonals: int | None = None) -> Self:
        """From a table with a row a cell, and the columns origin, development, paid[, reported, closed].

        The table is pandas' or polars'. ``cumulative`` says whether amounts and counts are running totals or
        increments. A past cell without a row is missing, not zero, and a missing running total makes two increments
        missing. Labels are ordered as numbers, and a skipped one keeps its place, as missing cells.

        - Origins such as 1, 2020, "AY2020" and 2020.25 become that number. "2020Q1", "Q1 2020", 20201, "2020H1",
          "2020-01", 202001, dates and pandas periods become years, quarters or months, by their spacing. A half-year is
          named by a quarter in it.
        - Developments may be lags from 0 or 1, months (12, "24m"), "Dev 3" or calendar periods. They become 1, 2, …,
          where 1 is the origin period itself. Headers such as 12, 24, 120 are neighbours if each column ends one row
          above the last.
        - A table may begin later. Origin 2017, first valued in 2019, is at development 3; but a first valuation of the
          first origin at a date within the next period, such as 31 March, is 1. Of months, 36 is 3 and anything below
          24 is 1. A smallest lag of 3 is 1 if the first origin has a value there, and else 3; ``read_triangle`` warns
          of either guess.

        These are errors: a cell given twice or before its origin; text or infinity as an amount; a "Total" row or
        column; dates such as 01/02/2020; periods under a month, or over 2,000 of them; and developments shorter than
        the origins, which ``read_triangle`` joins.

        >>> cells = pd.DataFrame({"origin": [2020, 2020, 2021], "development": [12, 24, 12], "paid": [100, 150, 120]})
        >>> Triangle.from_frame(cells, cumulative=True).to_frame()
           origin  development   paid
        0    2020            1  100.0
        1    2020            2   50.0
        2    2021            1  120.0
        """
        return cls._from_cells(read_long(frame), cumulative, diagonals)

    @classmethod
    def from_wide(
        cls,
        paid: WideTable,
        *,
        cumulative: bool,
        reported: WideTable | None = None,
        closed: WideTable | None = None,
        diagonals: int | None = None,
    ) -> Self:
        """From a table, array or list of rows, with a row an origin and a column a development period.

        A table's origins are its column "origin", or a first column whose header holds no number, or else its index.
        Rows of a list may differ in length.

        >>> Triangle.from_wide([[100, 40, -5], [110, 50], [90]], cumulative=False).shape
        (3, 3)
        """
        return cls._from_cells(read_wide({"paid": paid, "reported": reported, "closed": closed}), cumulative, diagonals)

    @classmethod
    def from_chainladder(
        cls,
        triangle: ChainladderTriangle,
        *,
        paid: str | None = None,
        reported: str | None = None,
        closed: str | None = None,
        blanks: str = "auto",
        diagonals: int | None = None,
    ) -> Self:
        """From one triangle of the chainladder package. If it has several columns, name the ones to take.

        That package stores a zero as a blank. ``blanks="auto"`` reads a past blank as zero, except where a cumulative
        amount would fall back to zero: that cell is missing. "zero" and "missing" hold for all past blanks.

        Cut a Schedule P square of that package to ten by ten first:
        ``t[t.origin <= "2007"][t.development <= 120]``.
        """
        cells = read_chainladder(triangle, {"paid": paid, "reported": reported, "closed": closed}, blanks)
        return cls._from_cells(cells, triangle.is_cumulative, diagonals)

    @classmethod
    def _from_cells(cls, cells: Cells, cumulative: bool, diagonals: int | None) -> Self:
        check_cumulative(cumulative)
        if diagonals is None:
            diagonals = cls._count_diagonals(~np.isnan(cells.values["paid"]))
        check_count(diagonals, "diagonals", 1)
        steps = {name: np.diff(grid, prepend=0) if cumulative else grid for name, grid in cells.values.items()}
        triangle = cls(steps.pop("paid"), origins=cells.origins, diagonals=diagonals, **steps)
        if cumulative:
            triangle._totals.update(cells.values)
        return triangle

    @staticmethod
    def _count_diagonals(observed: NDArray[np.bool_]) -> int:
        """Up to the latest diagonal with a value, unless that is in a full square's corner or holds only strays."""
        calendar = _calendar(observed.shape)
        latest = int(calendar[observed].max(initial=0))
        in_first_row = latest <= observed.shape[1] and not observed[-1, -1]
        in_run_off = 0 < latest < calendar.max() - 1 and observed[calendar == latest].mean() > 0.5
        return max(latest, len(observed)) if in_first_row or in_run_off else len(observed)

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of origins and of development periods."""
        return self.paid.shape[0], self.paid.shape[1]

    @property
    def developments(self) -> pd.Index:
        """1, 2, …: development 1 is the origin period itself."""
        return pd.RangeIndex(1, self.shape[1] + 1, name="development")

    @property
    def calendar(self) -> Ints:
        """Each cell's calendar period t = i + j - 1, for origins i and developments j counted from 1."""
        return _calendar(self.shape)

    @property
    def future(self) -> NDArray[np.bool_]:
        """The cells after the valuation date, whether or not they have a value."""
        return self.calendar > self.diagonals

    @property
    def observed(self) -> NDArray[np.bool_]:
        """The cells whose payment has a value, in a full square the future ones too."""
        return ~np.isnan(self.paid)

    @property
    def missing(self) -> NDArray[np.bool_]:
        """The past cells whose payment is unknown."""
        return ~self.observed & ~self.future

    @property
    def _quantities(self) -> list[str]:
        return [name for name in QUANTITIES if name == "paid" or getattr(self, name) is not None]

    @property
    def _reserve_labels(self) -> pd.Index:
        return pd.Index([*self.origins, "total"], name="origin")

    def past(self) -> Self:
        """What was known at the valuation date: no amount and no count in a future cell."""
        blanked: dict[str, Any] = {name: self._blank(getattr(self, name)) for name in self._quantities}
        past = replace(self, **blanked)
        past._totals.update({name: self._blank(totals) for name, totals in self._totals.items()})
        return past

    def incremental(self, quantity: str = "paid") -> pd.DataFrame:
        """The increments of "paid", "reported" or "closed", with a row an origin."""
        check_choice(quantity, "quantity", tuple(self._quantities))
        return pd.DataFrame(getattr(self, quantity), index=self.origins, columns=self.developments, copy=True)

    def cumulative(self, quantity: str = "paid") -> pd.DataFrame:
        """The running totals, with a row an origin. They are unknown after a missing increment, unless given."""
        totals = self._totals.get(quantity, self.incremental(quantity).to_numpy().cumsum(axis=1))
        return pd.DataFrame(totals, index=self.origins, columns=self.developments, copy=True)

    def to_frame(self) -> pd.DataFrame:
        """The increments, with a row for each cell that is past or has a value. A missing cell holds NaN.

        To read it back with ``from_frame``, give ``diagonals`` again.
        """
        rows, columns = np.nonzero(self.observed | ~self.future)
        values = {name: getattr(self, name)[rows, columns] for name in self._quantities}
        return pd.DataFrame({"origin": self.origins[rows], "development": columns + 1, **values})

    def to_chainladder(self) -> ChainladderTriangle:
        """The past cells as a triangle of the chainladder package, with the columns paid[, reported, closed].

        It holds running totals, unless a missing increment leaves them unknown. That package needs dates, so origins
        with plain numbers become years from 2001, or months above about 100 periods. ``from_chainladder`` restores
        their labels, and with ``blanks="missing"`` every missing cell. Zeros stay zeros. The package must be installed,
        and the triangle needs two origins and two developments. To read back a rectangle that is all past, give
        ``diagonals`` again.

        >>> triangle = Triangle.from_wide([[100, 150], [120]], cumulative=True)
        >>> Triangle.from_chainladder(triangle.to_chainladder()) == triangle
        True
        """
        past = self.past()
        gaps = any(np.isnan(getattr(past, name)[~self.future]).any() for name in self._quantities)
        cumulative = bool(self._totals) or not gaps
        table = past.cumulative if cumulative else past.incremental
        grids = {name: table(name).to_numpy() for name in self._quantities}
        return write_chainladder(grids, self.origins, self.diagonals, cumulative)

    def _blank(self, grid: Floats) -> Floats:
        return np.where(self.future, np.nan, grid)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Triangle):
            return NotImplemented
        return (
            (self.diagonals, self._quantities) == (other.diagonals, other._quantities)
            and all(self.incremental(name).equals(other.incremental(name)) for name in self._quantities)
            and self.cumulative().isna().equals(other.cumulative().isna())
        )

    def __repr__(self) -> str:
        known = int((self.observed & self.future).sum())
        return (
            f"Triangle of {self.shape[0]} origins ({self.origins[0]} to {self.origins[-1]}) by {self.shape[1]} "
            f"developments, with {', '.join(self._quantities)}\n"
            f"Past cells: {(~self.future).sum()} ({(self._blank(self.paid) == 0).sum()} zero, {self.missing.sum()} "
            f"missing). Future cells: {self.future.sum()} ({known or 'none'} with a value)."
        )


def check_triangle(triangle: object, name: str = "triangle") -> None:
    if not isinstance(triangle, Triangle):
        raise ValueError(f"{name} must be a Triangle, not {type(triangle).__name__}. See Triangle.from_frame.")


def check_reached(past: Triangle) -> None:
    if past.future[0, -1]:
        raise ValueError(f"No origin has reached development {past.shape[1]}. Drop the columns without a past cell.")


def check_cumulative(cumulative: Any) -> None:
    if not isinstance(cumulative, bool | np.bool_):
        raise ValueError(f"cumulative must be True (running totals) or False (increments), not {cumulative!r}.")


def _calendar(shape: tuple[int, ...]) -> Ints:
    return np.indices(shape).sum(axis=0) + 1


def _frozen_grid(values: Any, name: str, shape: tuple[int, ...]) -> Floats:
    grid = np.array(as_array(values, name), dtype=np.float64)
    if grid.ndim != 2 or grid.size == 0:
        raise ValueError(f"{name} must have a row an origin and a column a development, but has shape {grid.shape}.")
    if grid.shape != shape:
        raise ValueError(f"{name} has shape {grid.shape}, but paid has {shape}.")
    if np.isinf(grid).any():
        row, column = np.argwhere(np.isinf(grid))[0]
        raise ValueError(f"{name} is infinite in row {row}, column {column}.")
    grid.flags.writeable = False
    return grid
