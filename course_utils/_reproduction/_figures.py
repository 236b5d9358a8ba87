"""A published figure beside ours, and tables of such pairs.

"equal as printed" means that ours rounds to the published figure. A small cause (cut cents, R's solver, simulation
against quadrature) is given only for a gap of at most 1% beyond the rounding. Where the method differs (other tree
model, other random samples, own fits), even close figures are not called equal.
"""

import textwrap
from collections.abc import Iterable
from dataclasses import dataclass

import pandas as pd

#: A small cause, such as cut cents, is not offered for a gap above this share of the published figure.
_SMALL_GAP = 0.01
_WIDTH = 100


@dataclass(frozen=True)
class Figure:
    """``published`` is text, so that it keeps the digits that the paper prints. It is empty if the paper has none.

    ``difference_in_method`` says why the two need not agree, and is the note even where they do. ``small_cause`` is
    the note only for a small gap.

    >>> [Figure("x", "3.68", ours, small_cause="cut cents").note for ours in (3.679, 3.687, 3.9)]
    ['equal as printed', 'cut cents', 'unexplained gap']
    """

    name: str
    published: str
    ours: float
    difference_in_method: str = ""
    small_cause: str = ""

    @property
    def decimals(self) -> int:
        """Those of the published figure. The guide prints a bare 0 in a column that has three."""
        return 3 if self.published == "0" else len(self.published.partition(".")[2])

    @property
    def difference(self) -> float:
        return self.ours - float(self.published or "nan")

    @property
    def note(self) -> str:
        if not self.published:
            return "no published number"
        if self.difference_in_method:
            return self.difference_in_method
        rounding = 0.5 * 10.0**-self.decimals
        if abs(self.difference) <= rounding:
            return "equal as printed"
        if self.small_cause and abs(self.difference) <= rounding + _SMALL_GAP * abs(float(self.published)):
            return self.small_cause
        return "unexplained gap"

    def cells(self) -> list[str]:
        """The row of a printed table. Our figure has one digit more than the paper's."""
        if not self.published:
            return [self.name, "", f"{self.ours:.4f}", "", self.note]
        digits = self.decimals + 1
        return [self.name, self.published, f"{self.ours:z.{digits}f}", f"{self.difference:+z.{digits}f}", self.note]


@dataclass(frozen=True)
class Table:
    """The figures from one ``place`` in a ``paper``. The ``remark`` explains their notes."""

    paper: str
    place: str
    subject: str
    figures: list[Figure]
    remark: str = ""

    @property
    def title(self) -> str:
        return f"{self.paper}, {self.place}: {self.subject}"

    def __str__(self) -> str:
        rows = [["", "published", "ours", "difference", "note"], *(figure.cells() for figure in self.figures)]
        width = max(len(row[0]) for row in rows)
        lines = [
            f"  {name:<{width}}  {paper:>9}  {ours:>10}  {gap:>11}  {note}" for name, paper, ours, gap, note in rows
        ]
        remark = textwrap.wrap(self.remark, _WIDTH, initial_indent="  ", subsequent_indent="  ")
        return "\n".join([self.title, *lines, *remark])


def to_frame(tables: Iterable[Table]) -> pd.DataFrame:
    """A row a figure, with ours unrounded."""
    rows = [
        [table.paper, table.place, table.subject, row.name, row.published, row.ours, row.difference, row.note]
        for table in tables
        for row in table.figures
    ]
    return pd.DataFrame(
        rows, columns=["paper", "place", "subject", "figure", "published", "ours", "difference", "note"]
    )
