"""Which of an explorer's settings are drawn in advance."""

import math
from collections.abc import Sequence

MOST_FRAMES = 42


def thinned(options: Sequence[Sequence[object]], starts: Sequence[object]) -> list[list[object]]:
    """Some values of each control, with its start, so that there are at most ``MOST_FRAMES`` combinations.

    >>> thinned([range(101), ["a", "b", "c", "d", "e", "f"]], [30, "b"])
    [[0, 17, 30, 50, 67, 83, 100], ['a', 'b', 'c', 'd', 'e', 'f']]
    """
    counts = [1] * len(options)
    while growing := [
        i
        for i, count in enumerate(counts)
        if count < len(options[i]) and math.prod(counts) // count * (count + 1) <= MOST_FRAMES
    ]:
        counts[min(growing, key=lambda i: (counts[i], -len(options[i])))] += 1
    return [_spread(*control) for control in zip(options, starts, counts, strict=True)]


def _spread(values: Sequence[object], start: object, count: int) -> list[object]:
    """Evenly spaced, but for the start, and for 0.0 and 1.0, at which a shift or a factor does nothing."""
    last, gaps = len(values) - 1, max(count - 1, 1)
    stride = max(math.ceil(last / gaps), 1)
    places = range(0, last + 1, stride) if last % stride == 0 else [round(i * last / gaps) for i in range(count)]
    free, fixed = list(places)[:count], set[int]()
    neutral = [value for value in (0.0, 1.0) if isinstance(start, float) and value in values]
    for wanted in map(values.index, [start, *neutral]):
        if free and wanted not in fixed:
            free.remove(min(free, key=lambda place: abs(place - wanted)))
            fixed.add(wanted)
    return [values[place] for place in sorted({*free, *fixed})]
