"""A user's premium: an amount for each origin, beside a triangle or in a table of its own."""

from __future__ import annotations

import os

import numpy as np
import pandas as pd

from course_utils._inputs import Labels
from course_utils.reserving.triangles._labels import place_origins

from .._columns import name_key
from .._grid import Grid
from .._opening import NotInFileError, reading
from .._options import Options
from .._patterns import first
from ._amounts import read_amounts
from ._column_names import candidates
from ._periods import find_dayfirst, read_axis
from ._premium_sources import Source, named_sources, whole_sheet
from ._sheets import search_sheets


def read_premium(
    path: str | os.PathLike[str],
    *,
    column: str | None = None,
    origin: str | None = None,
    origins: Labels | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    sheet: str | int | None = None,
    header_row: int | None = None,
    dayfirst: bool | None = None,
) -> pd.Series:
    """The premium of each origin, under the labels that ``read_triangle`` gives the origins.

    It is found by the name of a column or row beside a triangle, of a block or of a sheet: any with "premium", or
    "Prämie", "Beitrag", "EP" or "GWP". Earned goes before written, and ceded and unearned do not count. A block may
    have the origins down or across. A file with nothing but origins and one amount for each needs no name or header.

    - ``column``: the name, if it is none of the usual ones, or if several fit.
    - ``origin``: the name of the column of origins.
    - ``origins``: a triangle's origins. The result has just these, and it is an error if one has no premium.

    The other options, and the limits, are those of ``read_table``.

    A long table may repeat the premium in each row of an origin, or give it once and leave the other rows blank or
    zero. Two different premiums for one origin are an error. An origin without one gets NaN, with a warning.

    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "paid.csv")
    ...     _ = path.write_text("Accident year,Premium,12,24\\nAY 2020,200,100,150\\nAY 2021,210,120,\\n")
    ...     read_premium(path).to_dict()
    {2020: 200.0, 2021: 210.0}
    """
    options = Options(encoding, separator, decimal, sheet, header_row, dayfirst)

    def fitting(names: list[str]) -> list[int]:
        if column is None:
            return candidates(names, "premium")
        return [position for position, name in enumerate(names) if name_key(name) == name_key(column)]

    def read(grid: Grid, sheet_fits: bool, is_alone: bool) -> pd.Series:
        grid = grid.take(slice(grid.find_line(header_row) if header_row else 0, None))
        sources = named_sources(grid, column, origin)
        sources = [source for source in sources if not header_row or source.line == sources[0].line]
        sources = [source for source in sources if not source.by_title] or sources
        sources = [sources[position] for position in fitting([source.name for source in sources])]
        if not sources and (sheet_fits or (is_alone and column is None)):
            sources = whole_sheet(grid, origin, sheet_fits)
        if not sources:
            raise NotInFileError(
                f"No column, row, block or sheet with an amount for each origin is named {column or 'Premium'!r} or "
                'the like. Give the name that it has, as in column="Exposure".'
            )
        return _only_premium(sources, options)

    with reading(path) as notes:
        premium = search_sheets(path, options, fitting, read, notes)
        if origins is not None:
            return _for_origins(premium, pd.Index(origins, name="origin"))
        if premium.isna().any():
            notes.append(f"{premium.isna().sum()} origin(s) have no premium, first {premium.isna().idxmax()}.")
        return premium


def _only_premium(sources: list[Source], options: Options) -> pd.Series:
    premiums = [_amount_by_origin(source, options) for source in sources]
    if all(premium.equals(premiums[0]) for premium in premiums):
        return premiums[0]
    names = list(dict.fromkeys(source.name for source in sources))
    if len(names) > 1:
        raise ValueError(f'The premium may be {", ".join(map(repr, names))}. Name one, as in column="{names[0]}".')
    choices = " or ".join(dict.fromkeys(f"header_row={source.line}" for source in sources))
    raise ValueError(f"It holds more than one {names[0]!r}. Rename all but one, or choose with {choices}.")


def _amount_by_origin(source: Source, options: Options) -> pd.Series:
    body, columns, texts = source.body, source.columns, source.origins

    def cell(at: int) -> str:
        return body.cell(at // len(columns), columns[at % len(columns)])

    dayfirst = find_dayfirst(texts, options.dayfirst, lambda at: f"{texts[at]!r} ({body.line(at // len(columns))})")
    plain = read_axis(texts, dayfirst)
    if unread := [at for at, text in enumerate(texts) if text not in plain]:
        raise ValueError(f"Cannot read the origin {texts[unread[0]]!r} of {cell(unread[0])}. Write all of them alike.")
    rows, origins = place_origins(pd.Series([plain[text] for text in texts]))
    amounts = pd.Series(read_amounts(body, columns, options.decimal).ravel())
    # Given once, it may have zeros in the origin's other rows.
    amounts = amounts.mask((amounts == 0) & (amounts.abs().groupby(rows).transform("max") > 0))
    firsts = amounts.groupby(rows).transform("first")
    if (differs := (amounts.notna() & ~np.isclose(amounts, firsts, rtol=1e-9, atol=0)).to_numpy()).any():
        later = first(differs)
        earlier = first((rows == rows[later]) & amounts.notna().to_numpy())
        raise ValueError(
            f"Origin {origins[rows[later]]} has two premiums, {cell(earlier)} and {cell(later)}. "
            + (
                "Give the name of the right column, as in column=..."
                if len(columns) > 1
                else "Keep one for each origin; if the file holds several lines of business, keep one of them."
            )
        )
    premium = amounts.groupby(rows).first().reindex(range(len(origins)))
    return pd.Series(premium.to_numpy(), index=origins.rename("origin"), name="premium")


def _for_origins(premium: pd.Series, origins: pd.Index) -> pd.Series:
    known = premium.dropna()
    if lacking := [origin for origin in origins if origin not in set(known.index)]:
        raise ValueError(
            f"It has no premium for origin {lacking[0]}. Its origins run from {premium.index[0]} to "
            f"{premium.index[-1]}, and those of the triangle from {origins[0]} to {origins[-1]}."
        )
    return premium.reindex(origins)
