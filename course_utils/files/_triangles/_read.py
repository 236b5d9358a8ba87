"""A user's triangle."""

import os
import re
from dataclasses import replace

from course_utils._inputs import check_choice, check_count
from course_utils.reserving.triangles._triangle import Triangle, check_cumulative

from .._columns import name_key
from .._grid import Grid
from .._opening import NotInFileError, reading
from .._options import Options
from ._amounts import Entries
from ._blanks import note_lost_totals, with_zeros, without_filler, without_spare_periods
from ._blocks import Block, choose_block, find_blocks
from ._column_names import KINDS, bare, candidates, fitting_titles, subject
from ._long import Chosen, read_long
from ._sheets import open_paid_sheet, search_sheets
from ._short_periods import in_origin_periods
from ._wide import read_wide

_NOT_PAID = "incur|reported|outstanding|reserve|count"


def read_triangle(
    path: str | os.PathLike[str],
    *,
    cumulative: bool,
    layout: str | None = None,
    origin: str | None = None,
    development: str | None = None,
    paid: str | None = None,
    reported: str | None = None,
    closed: str | None = None,
    diagonals: int | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    sheet: str | int | None = None,
    header_row: int | None = None,
    dayfirst: bool | None = None,
) -> Triangle:
    """A triangle from a CSV, TSV, Excel or Parquet file, with a row for each cell or for each origin.

    ``cumulative`` says whether the file holds running totals or increments. Origins may be numbers, years, quarters or
    dates; developments may be lags, months or calendar periods. Totals and columns such as the premium are left out.

    - ``layout``: "long" (a row a cell) or "wide" (a row an origin), if the header does not show it.
    - ``origin``, ``development``, ``paid``: a long table's columns, if they have none of the usual names.
    - ``reported``, ``closed``: its columns of claim counts.
    - ``diagonals``: how many calendar periods are past, as in ``Triangle``.

    The other options, and the limits, are those of ``read_table``.

    The usual names, in any case and spacing, include "origin", "accident year", "AY", "loss quarter", "underwriting
    year", "Anfalljahr" and "survenance"; and "lag", "age", "dev", "development year", "calendar year", "valuation date"
    and "Abwicklungsjahr", of which a lag goes before a date. Counts are "reported" and "closed", also as "closed claim
    count". The payments are the column with "paid" or "payments" in its name, or "amount" or "value"; else the only
    other column of numbers. Of "paid" and "cumulative paid", that counts whose name agrees with ``cumulative``.

    These rules settle an unusual file:

    - Of several sheets or triangles, that is read whose name or title (above the header, in its corner or to its left)
      says "paid" or "payments"; of two, the one that agrees with ``cumulative``. It warns unless the others are named
      for incurred claims or premium.
    - A dash in a past cell is zero, or missing once a running total has left zero. Zeros in all cells after the latest
      diagonal are still to come, and a template's periods that begin after it are left out, unless ``diagonals`` keeps
      them. Each of these warns.
    - Without a header, a first column is the origins if it holds dates or counts by one. A triangle, trapezium or
      square of at least 4 by 4, also padded with zeros, has a row an origin, the oldest first; full columns to its
      right are left out. A triangle above the diagonal has a column a calendar period. Three columns, of which the
      first two repeat periods, are origin, development and amount.
    - Years or dates along the top are the origins if lags run down the side and the first column is no shorter than the
      last; or if dates do, and amounts would otherwise lie before their origin.
    - With numbers along both axes, the columns are the origins if captions name both axes so; or, with a warning, if no
      amount lies above the diagonal. "Development" in the corner alone warns, and the rows stay the origins.
    - Developments shorter than the origins are joined, counting back from the latest valuation that has another one a
      period earlier: years valued in June get the ages 6, 18, 30. Running totals are picked; increments are added, with
      blanks as zero. For labels such as 1, 2, 3 the staircase decides, unless ``diagonals`` is given.

    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "paid.csv")
    ...     _ = path.write_text("Accident year;12;24;Premium\\n2020;100,0;150,0;200\\n2021;120,0;;210\\n")
    ...     read_triangle(path, cumulative=True).to_frame()
       origin  development   paid
    0    2020            1  100.0
    1    2020            2   50.0
    2    2021            1  120.0
    """
    options = Options(encoding, separator, decimal, sheet, header_row, dayfirst)
    chosen = {"origin": origin, "development": development, "paid": paid, "reported": reported, "closed": closed}
    _check_options(cumulative, layout, diagonals)
    named = [role for role, name in chosen.items() if name is not None and role != "origin"]
    if named and layout == "wide":
        raise ValueError(f'{named[0]} names a column of a long table, so it does not go with layout="wide".')
    with reading(path) as notes:
        grid = open_paid_sheet(path, options, cumulative, notes)
        blocks = find_blocks(grid, "long" if named else layout, chosen, header_row)
        block = choose_block(blocks, cumulative, notes)
        if block.layout == "long":
            chosen["paid"] = paid or _paid_of_kind(block.names, cumulative, chosen)
        entries = _read_block(block, chosen, options)
        if paid is None and block.layout == "long" and re.search(_NOT_PAID, bare(entries.name)):
            notes.append(
                f'The column {entries.name!r} is read as the payments. If that is meant, give paid="{entries.name}".'
            )
        elif block.layout == "wide" and not header_row and sheet is None and subject(block.title) == "incurred":
            notes.append(f"The triangle is read as the payments, though its title is {block.title!r}.")
        return _as_triangle(entries, cumulative, diagonals, notes)


def read_incurred(
    path: str | os.PathLike[str],
    *,
    cumulative: bool,
    column: str | None = None,
    layout: str | None = None,
    origin: str | None = None,
    development: str | None = None,
    diagonals: int | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    sheet: str | int | None = None,
    header_row: int | None = None,
    dayfirst: bool | None = None,
) -> Triangle:
    """The incurred claims of a file that may hold payments too. The triangle has them in the place of ``paid``.

    They are found by the name of a long table's column, of a triangle among several, or of a sheet: any with
    "incurred", or "Reported claims", "Reported losses" or "Schadenaufwand". ``column`` gives another. Without a name it
    is an error, so that payments never pass for incurred claims; ``read_triangle`` reads a nameless triangle, and
    explains the other options.

    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "claims.csv")
    ...     _ = path.write_text("AY,Lag,Paid,Incurred\\n2020,1,100,170\\n2020,2,150,160\\n2021,1,120,190\\n")
    ...     read_incurred(path, cumulative=True).paid.tolist()
    [[170.0, -10.0], [190.0, nan]]
    """
    options = Options(encoding, separator, decimal, sheet, header_row, dayfirst)
    chosen = {"origin": origin, "development": development}
    _check_options(cumulative, layout, diagonals)

    def fitting(titles: list[str]) -> list[int]:
        if column is None:
            return fitting_titles(titles, "incurred", cumulative)
        return [position for position, title in enumerate(titles) if name_key(title) == name_key(column)]

    def read(grid: Grid, sheet_fits: bool, _is_alone: bool) -> Triangle:
        blocks = find_blocks(grid, layout, chosen, header_row)
        found = [(block, name) for block in blocks for name in _incurred_columns(block, column, cumulative)]
        titled = [blocks[position] for position in fitting([block.title for block in blocks])]
        titled = titled or [block for block in blocks if sheet_fits and not subject(block.title)]
        found = found or [(block, "") for block in titled if block.layout == "wide" or not _has_payments(block)]
        if not found:
            raise NotInFileError(
                f"No column, triangle or sheet is named {column or 'Incurred'!r} or the like. Give the name that it "
                'has, as in column="Case incurred".'
            )
        if len(found) > 1 and found[0][0] is found[-1][0]:
            listed = ", ".join(repr(name) for _, name in found)
            raise ValueError(f'Incurred claims may be in {listed}. Name one, as in column="{found[0][1]}".')
        block = choose_block([block for block, _ in found], cumulative, grid.notes, by_title=False)
        entries = _read_block(block, {**chosen, "paid": found[0][1] or None}, options)
        return _as_triangle(entries, cumulative, diagonals, grid.notes)

    with reading(path) as notes:
        return search_sheets(path, options, fitting, read, notes)


def _check_options(cumulative: bool, layout: str | None, diagonals: int | None) -> None:
    check_cumulative(cumulative)
    if diagonals is not None:
        check_count(diagonals, "diagonals", 1)
    if layout is not None:
        check_choice(layout, "layout", ("long", "wide"))


def _paid_of_kind(names: list[str], cumulative: bool, chosen: Chosen) -> str | None:
    """Of columns such as "paid" and "cumulative paid", the one whose name says that it is of the declared kind."""
    payments = [name for name in names if re.search("paid|payment|zahlung", bare(name)) and candidates([name], "paid")]
    fitting = [name for name in payments if re.search(KINDS[cumulative], bare(name)) and name not in chosen.values()]
    return fitting[0] if len(fitting) == 1 and len(payments) > 1 else None


def _has_payments(block: Block) -> bool:
    return any(subject(name) == "paid" for name in block.names)


def _incurred_columns(block: Block, column: str | None, cumulative: bool) -> list[str]:
    names = block.names if block.layout == "long" else []
    if column is not None:
        return [name for name in names if name_key(name) == name_key(column)]
    of_kind = [name for name in names if re.search(KINDS[cumulative], bare(name)) and candidates([name], "incurred")]
    return of_kind or [names[position] for position in candidates(names, "incurred")]


def _read_block(block: Block, chosen: Chosen, options: Options) -> Entries:
    block.grid.notes.extend(block.notes)
    if block.layout == "long":
        return read_long(block.grid, block.header, chosen, options)
    entries = read_wide(block.grid, block.header, chosen["origin"], options)
    return entries if options.header_row else replace(entries, name=block.title)


def _as_triangle(entries: Entries, cumulative: bool, diagonals: int | None, notes: list[str]) -> Triangle:
    entries = in_origin_periods(entries, cumulative, diagonals, notes)
    if diagonals is None:
        entries = without_spare_periods(entries, cumulative, notes)
    triangle = Triangle.from_frame(entries.cells, cumulative=cumulative, diagonals=diagonals)
    if entries.dashes.any(axis=None):
        cells = with_zeros(entries, cumulative, triangle.diagonals, notes)
        triangle = Triangle.from_frame(cells, cumulative=cumulative, diagonals=triangle.diagonals)
    if re.search(KINDS[not cumulative], bare(entries.name)):
        notes.append(f"{entries.name!r} is read with cumulative={cumulative}, though its name says otherwise.")
    if cumulative:
        note_lost_totals(triangle, notes)
    return triangle if diagonals else without_filler(triangle, cumulative, notes)
