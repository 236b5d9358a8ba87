"""Rows that sum up other rows."""

import numpy as np

from ..._inputs import Floats
from ._grid import Grid, Mask, first
from ._layout import SEARCHED_ROWS
from ._numbers import NUMBER_LIKE, scan, to_floats

_WORDS = (
    "(?:grand |sub-? ?|sous-)?(?:totals?|totale|totaal|totalt|totaux)|sum|summe|zwischensumme|gesamt(?:summe|ergebnis)?"
    "|insgesamt|ergebnis|somme|suma|soma|somma|summa|i alt|yhteensä|razem|celkem|összesen|toplam|итого|всего|σύνολο"
    "|合計|合计|总计|總計|합계"
)
TOTAL = rf"(?i:(?:.* )?(?:{_WORDS})(?:[ :(].*)?|average|mean|mittelwert|durchschnitt|moyenne|overall|all(?: years)?)"


def without_totals(body: Grid) -> Grid:
    """Leave out totals and subtotals, with a note. The word alone is no proof: "Total loss" is a kind of claim."""
    if len(body) < 2:
        return body
    numbers = body.take(slice(SEARCHED_ROWS)).matching(NUMBER_LIKE)
    numeric = 2 * numbers.sum(axis=0) >= np.maximum(body.filled[:SEARCHED_ROWS].sum(axis=0), 1)
    labels = body.matching(TOTAL)
    labelled = labels.any(axis=1)
    blank_end = (~body.filled[-1] & body.filled[:-1].all(axis=0)).any()
    if not numeric.any() or not (labelled.any() or blank_end):
        return body
    totals = labels[:, numeric].any(axis=1)
    if not labelled[-1] and blank_end and not body.filled[-1, ~numeric].any():
        totals[-1] = _is_unlabelled_total(body, numeric)
    if (labelled & ~totals).any():
        totals |= _add_up(_amounts(body, numeric), labelled)
    if labelled[-1] and not totals[-1] and labelled.sum() == 1:
        totals[-1] = blank_end
        if not blank_end:
            cell = body.cell(len(body) - 1, first(labels[-1]))
            body.notes.append(
                f"{cell} is read as data, since its row is not the sum of the others. If it is none, delete it."
            )
    if totals.any():
        lines = ", ".join(body.line(row) for row in np.flatnonzero(totals)[:5]) + (" and more" * (totals.sum() > 5))
        body.notes.append(f"Left out as a total: {lines}.")
    return body.take(~totals)


def _amounts(body: Grid, numeric: Mask) -> Floats:
    """The numbers under either decimal mark, with 0 for any other cell."""
    scans = [scan(body, int(column)) for column in np.flatnonzero(numeric)]
    amounts = [to_floats(numerals, mark) for numerals in scans for mark in numerals.marks or ".,"]
    return np.nan_to_num(np.transpose(amounts), posinf=0, neginf=0)


def _agree(shown: Floats, sums: Floats) -> Mask:
    """Up to the rounding of the cells."""
    return (shown != 0) & np.isclose(shown, sums, rtol=1e-3, atol=0)


def _add_up(amounts: Floats, labelled: Mask) -> Mask:
    """The labelled rows, if each has the sum of its section or of the whole; else only the last row, if that has."""
    running = np.cumsum(np.where(labelled[:, None], 0, amounts), axis=0)
    shown, sections = amounts[labelled], np.diff(running[labelled], axis=0, prepend=0)
    agree = (_agree(shown, sections) | _agree(shown, running[-1])).any(axis=1)
    if agree.all():
        return labelled
    return (np.arange(len(labelled)) == len(labelled) - 1) & labelled & _agree(amounts[-1], running[-1]).any()


def _is_unlabelled_total(body: Grid, numeric: Mask) -> bool:
    """Whether each number in the last row is the sum of three or more above it."""
    for column in np.flatnonzero(numeric & body.filled[-1]):
        amounts = _amounts(body, np.arange(len(numeric)) == column)
        if not (_agree(amounts[-1], amounts[:-1].sum(axis=0)) & ((amounts[:-1] != 0).sum(axis=0) > 2)).any():
            return False
    return True
