"""A user's table."""

import os
from collections.abc import Sequence

import pandas as pd

from ._columns import STRAY_CELLS, places_of
from ._grid import Grid
from ._layout import distinct_names, find_header, split_table
from ._opening import open_file, reading
from ._options import Options
from ._totals import without_totals
from ._values import read_columns

_BROKEN = "\N{REPLACEMENT CHARACTER}"


def read_table(
    path: str | os.PathLike[str],
    *,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    sheet: str | int | None = None,
    header_row: int | None = None,
    dayfirst: bool | None = None,
    needed: str | Sequence[str] | None = None,
) -> pd.DataFrame:
    """A table from a CSV, TSV, Excel or Parquet file, as a spreadsheet in any locale saves it.

    The content decides the format. Titles, notes and empty rows are left out; "1.234,50 €" is 1234.5 and "12.5%" is
    0.125. What the file leaves open is a ValueError that names the cell and one of these options:

    - ``encoding``: of a text file without a byte-order mark, such as "cp1250".
    - ``separator``: one character, "tab" or "space".
    - ``decimal``: "." or ",".
    - ``sheet``: its name, or its number from 1.
    - ``header_row``: the line or row of the column names, counted from 1.
    - ``dayfirst``: whether 01/02/2024 is in February.

    ``needed`` names the columns that you will use. Any other column gives no error or warning of its own, and stays
    text if the file leaves its meaning open.

    The limits are 250 MB, also once unpacked, and 25 million cells. Empty cells within the used range count, and an
    xlsx workbook is refused if any of its sheets is too large.

    Of a header in two rows the lower counts, and text merged down a column holds for each of its rows. A missing name
    becomes "column 3", after its place. Parquet's columns keep their types, and its index becomes a column unless it
    has no name and only numbers the rows. A warning tells of:

    - A guessed code page, unless the Western, Central European and Turkish ones give the same words.
    - A total that was left out, with rows such as "Average" below the last one. A row is a total if a word such as
      "Total" or "Summe" stands in a column of numbers, or labels the sum of the rows above; "Total loss" is data. The
      last row is one if it has two signs: such a word, a blank in an otherwise full column, a column that adds up, a
      second such column. A row that looks like a total and is kept gets a warning too.
    - A closing label without values, which is left out as a note; rows above the header that could be the header or
      another table; lines with fewer or more cells than the header; repeated names, which become "x" and "x (2)".
    - A stray cell that keeps a column of numbers text, different currency signs in one column, 45 among percentages,
      and formulas that were never calculated.

    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "claims.csv")
    ...     _ = path.write_text("Claims 2024\\n\\nPolicy;Paid;Share\\n007;1.234,50;12,5%\\n012;(80,00);5%\\n")
    ...     read_table(path)
      Policy    Paid  Share
    0    007  1234.5  0.125
    1    012   -80.0  0.050
    """
    options = Options(encoding, separator, decimal, sheet, header_row, dayfirst)
    with reading(path) as notes:
        try:
            grid = open_file(path, options, notes)
        except ValueError as error:
            if needed is None or not isinstance(error.__cause__, UnicodeDecodeError):
                raise
            frame = _as_table(open_file(path, options, notes, errors="replace"), options, needed, notes, path)
            used = frame.iloc[:, sorted(places_of(list(frame.columns), needed))].astype(str)
            if _BROKEN in "".join(frame.columns) or any(used[name].str.contains(_BROKEN).any() for name in used):
                raise
            notes.append("Some letters are not valid in the file's encoding, but none in a column that is needed.")
            return frame
        return _as_table(grid, options, needed, notes, path)


def _as_table(
    grid: Grid | pd.DataFrame, options: Options, needed: str | Sequence[str] | None, notes: list[str], path: object
) -> pd.DataFrame:
    if isinstance(grid, pd.DataFrame):
        return grid.set_axis(distinct_names(list(grid.columns), notes), axis="columns")
    header = grid.find_line(options.header_row) if options.header_row else find_header(grid)
    names, body = split_table(grid, header)
    columns, strays = read_columns(without_totals(body), options, places_of(names, needed))
    frame = pd.DataFrame(dict(zip(names, columns, strict=True)))
    faults = {}
    for column, fault in strays.items():
        name = names[column]
        faults[name] = f"{fault}, so the column {name!r} is text. To use it as numbers, mend or empty the cell."
    notes += faults.values()
    if faults:
        frame.attrs[STRAY_CELLS] = {name: f"{path}: {fault}" for name, fault in faults.items()}
    return frame
