"""How time and memory grow when the work of ``peers.py`` has ten times the rows, beside n log n and a plain sort."""

import argparse
import math
import timeit
import tracemalloc
from collections.abc import Callable
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits
from workloads import WORKLOADS, claims


def cost(call: Callable[[], object], rounds: int) -> tuple[float, float]:
    """The best seconds, and the most megabytes held beyond the input."""
    seconds = min(timeit.repeat(call, number=1, repeat=rounds + 1))
    tracemalloc.start()
    call()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return seconds, peak / 1e6


def show(name: str, call: Callable[..., object], simulate: Callable[[int], tuple], rows: int, rounds: int) -> None:
    (seconds, memory), (more_seconds, more_memory) = (
        cost(partial(call, *simulate(n)), rounds) for n in (rows, 10 * rows)
    )
    print(
        f"{name:<34}{10 * rows:>12,}{1000 * more_seconds:>8,.0f}{more_memory:>7,.0f}{more_seconds / seconds:>8.1f}"
        f"{more_memory / memory:>10.1f}{10 * math.log(10 * rows) / math.log(rows):>11.1f}",
        flush=True,
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scale", type=float, default=1, help="a factor on the numbers of rows")
    parser.add_argument("--rounds", type=int, default=5)
    options = parser.parse_args()
    print(f"{'Work':<34}{'Rows':>12}{'ms':>8}{'MB':>7}{'Time ×':>8}{'Memory ×':>10}{'n log n ×':>11}")
    with threadpool_limits(1):
        for work in WORKLOADS:
            show(work.name, work.ours, work.simulate, round(work.rows * options.scale), options.rounds)
        show(
            "For scale: y[np.argsort(z)]",
            lambda y, z: y[np.argsort(z)],
            claims,
            round(1e6 * options.scale),
            options.rounds,
        )
