"""A triangle with a row for each cell."""

import numpy as np
import pandas as pd

from .._columns import find_name, name_key
from ._amounts import read_amounts
from ._grid import Grid, first
from ._layout import SEARCHED_ROWS, split_table
from ._numbers import MISSING, NUMBER_LIKE
from ._options import Options
from ._periods import find_dayfirst, read_axis
from ._totals import TOTAL, without_totals
from ._triangle_names import EXTRAS, bare, candidates

Chosen = dict[str, str | None]


def find_long_header(grid: Grid, chosen: Chosen) -> int | None:
    """The first row that names an origin, a development and something more."""
    for row in range(min(len(grid) - 1, SEARCHED_ROWS)):
        names = grid.row(row)
        keys = list(map(name_key, names))
        found = [
            name_key(chosen[role]) in keys if chosen[role] else candidates(names, role)
            for role in ("origin", "development")
        ]
        if all(found) and grid.filled[row].sum() > 2:
            return row
    return None


def read_long(grid: Grid, header: int, chosen: Chosen, options: Options) -> tuple[pd.DataFrame, str]:
    """The cells as ``Triangle.from_frame`` takes them, and the file's name for the amounts."""
    names, body = split_table(grid, header)
    columns = _assign_columns(names, body, chosen)
    axes = [columns.pop("origin"), columns.pop("development")]
    totals = body.select(axes).matching(TOTAL).any(axis=1)
    if totals.any():
        body.notes.append(f"Left out as a total: {body.line(first(totals))}{' and more' * (totals.sum() > 1)}.")
    body = without_totals(body.take(~totals)) if not totals.all() else body
    frame = pd.DataFrame(_read_labels(body, axes, options.dayfirst))
    _refuse_repeats(frame, body, names, [*axes, *columns.values()])
    amounts = read_amounts(body, list(columns.values()), options.decimal)
    for (role, column), values in zip(columns.items(), amounts.T, strict=True):
        if role == "paid" or chosen[role] or not (values % 1 > 0).any():
            frame[role] = values
        else:
            body.notes.append(
                f"The column {names[column]!r} is left out: it has fractions, so it holds no claim counts."
            )
    return frame, names[columns["paid"]]


def _assign_columns(names: list[str], body: Grid, chosen: Chosen) -> dict[str, int]:
    columns = {role: names.index(find_name(names, name)) for role, name in chosen.items() if name is not None}
    if len(set(columns.values())) < len(columns):
        raise ValueError(f"One column cannot serve twice, but {', '.join(columns)} do not all name different ones.")
    for role in [role for role in chosen if role not in columns]:
        free = ["" if column in columns.values() else name for column, name in enumerate(names)]
        found = candidates(free, role)
        if role == "paid" and not found:
            numeric = body.matching(f"{NUMBER_LIKE}|{MISSING}").all(axis=0)
            found = [c for c, name in enumerate(free) if name and numeric[c] and not EXTRAS.fullmatch(bare(name))]
        if len(found) == 1:
            columns[role] = found[0]
        elif found or role in ("origin", "development", "paid"):
            options = [names[column] for column in found] or list(filter(None, free)) or names
            raise ValueError(
                f"It is not clear which column holds {role}: {', '.join(map(repr, options[:30]))}. "
                f'Name it, as in {role}="{options[0]}".'
            )
    return columns


def _read_labels(body: Grid, axes: list[int], dayfirst: bool | None) -> dict[str, list[str]]:
    origins, developments = (body.columns[column].to_pylist() for column in axes)
    if "" in origins and _names_each_origin_once(origins):
        origins = pd.Series(origins).mask(lambda labels: labels == "").ffill().tolist()
    count = len(body)
    dayfirst = find_dayfirst(origins + developments, dayfirst, lambda at: body.cell(at % count, axes[at // count]))
    labels = {}
    for role, column, texts in zip(("origin", "development"), axes, (origins, developments), strict=True):
        plain = read_axis(texts, dayfirst)
        if unread := [row for row, text in enumerate(texts) if text not in plain]:
            raise ValueError(
                f"Cannot read the {role} {body.cell(unread[0], column)}. "
                "Write all of them alike, as numbers or as dates like 2020Q1, 2020-01 or 2020-01-31."
            )
        labels[role] = [plain[text] for text in texts]
    return labels


def _names_each_origin_once(origins: list[str]) -> bool:
    """A pivot table, or merged cells, show an origin only in its first row."""
    named = list(filter(None, origins))
    return bool(origins[0]) and len(set(named)) == len(named)


def _refuse_repeats(labels: pd.DataFrame, body: Grid, names: list[str], used: list[int]) -> None:
    repeated = labels.duplicated().to_numpy()
    if not repeated.any():
        return
    later = first(repeated)
    earlier = first((labels == labels.iloc[later]).all(axis="columns").to_numpy())
    differs = np.array(body.row(earlier)) != np.array(body.row(later))
    differs[used] = False
    hint = (
        f" They differ in {names[first(differs)]!r}, so the file may hold several triangles." if differs.any() else ""
    )
    raise ValueError(
        f"Origin {body.row(later)[used[0]]}, development {body.row(later)[used[1]]} occurs in {body.line(earlier)} and "
        f"in {body.line(later)}.{hint} Keep one row for each cell, or add the rows up."
    )
