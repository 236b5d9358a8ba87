"""Time the library beside model-diagnostics, scoringrules, arch and MAPIE, and check that the results agree."""

import argparse
import platform
import time
import warnings
from collections.abc import Callable
from functools import partial
from importlib.metadata import version

from threadpoolctl import threadpool_limits
from workloads import POOLED, WORKLOADS, Call, Floats, Workload, claims

import course_utils as cu

POOLED_ROWS = (1000, 10_000, 100_000, 1_000_000)


def timed(call: Call, y: Floats, z: Floats) -> tuple[float, Floats]:
    start = time.perf_counter()
    result = call(y, z)
    return time.perf_counter() - start, result


def race(work: Workload, rows: int, rounds: int) -> tuple[float, float, float]:
    """Our best seconds, the peer's, and how far the results differ. The two take turns, so that noise hits both."""
    for call in (work.ours, work.peer):
        call(*work.simulate(200))  # imports, and numba's compilation
    y, z = work.simulate(rows)
    ours, theirs = zip(*((timed(work.ours, y, z), timed(work.peer, y, z)) for _ in range(rounds)), strict=True)
    gap = work.disagreement(ours[0][1], theirs[0][1])
    return min(seconds for seconds, _ in ours), min(seconds for seconds, _ in theirs), gap


def pooled_over_default(test: Callable[..., object], rows: int, rounds: int) -> float:
    y, z = claims(rows)
    with warnings.catch_warnings(action="ignore", category=cu.ThinDataWarning):
        turns = [
            [timed(partial(test, method=method), y, z)[0] for method in ("pooled", "sample")] for _ in range(rounds)
        ]
    pooled, default = map(min, zip(*turns, strict=True))
    return pooled / default


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scale", type=float, default=1, help="a factor on the numbers of rows")
    parser.add_argument("--rounds", type=int, default=5)
    options = parser.parse_args()
    packages = ("numpy", "scipy", "model-diagnostics", "scoringrules", "numba", "arch", "mapie")
    print(", ".join([f"Python {platform.python_version()}", *(f"{name} {version(name)}" for name in packages)]))
    print(f"{'Work':<34}{'Rows':>10}{'Ours, ms':>10}{'Peer, ms':>10}{'Ratio':>8}{'Target':>8}{'Differ by':>11}")
    with threadpool_limits(1):
        for work in WORKLOADS:
            rows = round(work.rows * options.scale)
            ours, theirs, gap = race(work, rows, options.rounds)
            missed = "  missed" if options.scale == 1 and theirs / ours < work.target else ""
            print(
                f"{work.name:<34}{rows:>10,}{1000 * ours:>10.1f}{1000 * theirs:>10,.0f}{theirs / ours:>8.1f}"
                f"{work.target:>8g}{gap:>11.0e}{missed}",
                flush=True,
            )
        print(f"\n{'Pooled over default, aim 3':<34}" + "".join(f"{rows:>12,}" for rows in POOLED_ROWS))
        for name, test in POOLED.items():
            ratios = [
                pooled_over_default(test, max(round(n * options.scale), 200), options.rounds) for n in POOLED_ROWS
            ]
            print(f"{name:<34}" + "".join(f"{ratio:>12.1f}" for ratio in ratios), flush=True)
