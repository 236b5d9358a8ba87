"""Isotonic regression of an event on a partial order, kept up to date as the event spreads to more rows.

A fit is a partition of the rows into blocks, each fitted by its mean. It is optimal if the means keep the order, and
no block has an upper part with a higher mean. So, as in pool-adjacent-violators, blocks out of order are pooled; but
a pool may then have to be cut again, by a minimum cut. Each such step raises the dual objective, so the steps end.

A set of rows is an integer with a bit a row. Weights are integers too, so that no cut depends on rounding.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._inputs import Floats


class _Block(NamedTuple):
    rows: int
    above: int  # the rows that are at least as high as one of these
    mean: float
    brier: float  # its part of the mean Brier score


class EventFit:
    """The fit of an event that has occurred in no row yet. ``order[i, j]`` says that row j is at least as high as i.

    Weights are positive. It is fastest if the rows come roughly from low to high.
    """

    def __init__(self, order: NDArray[np.bool_], w: Floats) -> None:
        self._above = [int.from_bytes(row.tobytes(), "little") for row in np.packbits(order, axis=1, bitorder="little")]
        ratios = [weight.as_integer_ratio() for weight in w.tolist()]
        scale = max(denominator for _, denominator in ratios)
        self._w = [numerator * scale // denominator for numerator, denominator in ratios]
        self._total, self._events = sum(self._w), 0
        self._blocks = [_Block(1 << row, above, 0.0, 0.0) for row, above in enumerate(self._above)]

    def brier_score(self) -> float:
        return sum(block.brier for block in self._blocks)

    def add_events(self, rows: list[int]) -> None:
        """Let the event occur in these rows too, and mend the fit around them."""
        new = sum(1 << row for row in rows)
        self._events |= new
        waiting = [part for block in self._take(new) for part in self._fit(block.rows)]
        while waiting:  # self._blocks are in order among themselves
            block = waiting.pop()
            if pool := self._worst_violators(block):
                self._take(pool)
                waiting += self._fit(pool | block.rows)
            else:
                self._blocks.append(block)

    def _take(self, rows: int) -> list[_Block]:
        taken = [block for block in self._blocks if block.rows & rows]
        self._blocks = [block for block in self._blocks if not block.rows & rows]
        return taken

    def _worst_violators(self, block: _Block) -> int:
        """The rows of the blocks that are furthest out of order with this one."""
        rows, above, mean, _ = block
        gaps = [
            (abs(its_mean - mean), its_rows)
            for its_rows, its_above, its_mean, _ in self._blocks
            if (its_mean < mean and its_rows & above) or (its_mean > mean and its_above & rows)
        ]
        widest = max(gaps)[0] if gaps else 0
        return sum(its_rows for gap, its_rows in gaps if gap == widest)

    def _fit(self, rows: int) -> list[_Block]:
        """The isotonic fit of these rows alone, by cutting until no part can be cut."""
        blocks, parts = [], [rows]
        while parts:
            part = parts.pop()
            ones, zeros = list(_each(part & self._events)), list(_each(part & ~self._events))
            if not ones or not zeros:
                blocks += [_Block(1 << row, self._above[row], float(bool(ones)), 0.0) for row in ones + zeros]
                continue
            hits, misses = sum(self._w[row] for row in ones), sum(self._w[row] for row in zeros)
            supply = {row: self._w[row] * misses for row in ones}
            demand = {row: self._w[row] * hits for row in zeros}
            if upper := _minimum_cut(supply, demand, self._above) & part:
                parts += [upper, part & ~upper]
                continue
            above, weight = 0, hits + misses
            for row in ones + zeros:
                above |= self._above[row]
            blocks.append(_Block(part, above, hits / weight, hits * misses / (weight * self._total)))
        return blocks


def _minimum_cut(supply: dict[int, int], demand: dict[int, int], above: list[int]) -> int:
    """The upper set in which supply most exceeds demand, or 0 if all supply can flow to demand in rows above it.

    Ford and Fulkerson's method, with shortest paths. SciPy's ``maximum_flow`` takes only 32-bit capacities, which
    cannot hold case weights.
    """
    flows: dict[int, dict[int, int]] = {row: {} for row in demand}
    takers = unfilled = sum(1 << row for row in demand)
    cut = 0
    for start, left in supply.items():
        while left and (found := above[start] & unfilled):  # most supply needs no search
            end = (found & -found).bit_length() - 1
            flows[end][start] = amount = min(left, demand[end])
            left -= amount
            demand[end] -= amount
            if not demand[end]:
                unfilled ^= 1 << end
        while left:
            # Search for unfilled demand. A filled row leads on to its givers, who might give elsewhere.
            queue, unseen = [start], takers & ~cut
            came_from: dict[int, tuple[int, int] | None] = {start: None}
            for giver in queue:
                if found := above[giver] & unfilled:
                    break
                for taker in _each(above[giver] & unseen):
                    for other in flows[taker]:
                        if other not in came_from:
                            came_from[other] = giver, taker
                            queue.append(other)
                unseen &= ~above[giver]
            else:
                for giver in queue:
                    cut |= above[giver]
                break
            end = (found & -found).bit_length() - 1
            amount, more, less = min(left, demand[end]), [(giver, end)], []
            while step := came_from[giver]:
                amount = min(amount, flows[step[1]][giver])
                less.append((giver, step[1]))
                more.append(step)
                giver = step[0]
            for giver, taker in more:
                flows[taker][giver] = flows[taker].get(giver, 0) + amount
            for giver, taker in less:
                flows[taker][giver] -= amount
                if not flows[taker][giver]:
                    del flows[taker][giver]
            left -= amount
            demand[end] -= amount
            if not demand[end]:
                unfilled ^= 1 << end
    return cut


def _each(rows: int) -> Iterator[int]:
    """The rows of a set, the highest first."""
    while rows:
        row = rows.bit_length() - 1
        yield row
        rows ^= 1 << row
