"""Time ``read_table`` against ``pandas.read_csv`` on a simulated table, and check that the two agree.

Run it with ``python benchmarks/reading.py``. pandas is told each file's dialect; ``read_table`` has to find it.
"""

import argparse
import csv
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import course_utils as cu

DIALECTS: dict[str, dict] = {
    "commas": {},
    "semicolons and decimal commas": {"sep": ";", "decimal": ","},
    "text in quotation marks": {"quoting": csv.QUOTE_NONNUMERIC},
}


def simulate_table(rows: int) -> pd.DataFrame:
    rng = np.random.default_rng(0)
    return pd.DataFrame(
        {
            "claim": rng.gamma(2, 1000, rows).round(2),
            "glm": rng.gamma(20, 100, rows),
            "boosting": rng.gamma(20, 100, rows),
            "exposure": rng.uniform(size=rows).round(4),
            "age": rng.integers(18, 90, rows),
            "region": rng.choice(["north", "east", "south", "west"], rows),
        }
    )


def best_of_three(read: Callable[[], pd.DataFrame]) -> float:
    """The processor time in seconds, over all threads."""
    seconds = []
    for _ in range(3):
        start = time.process_time()
        read()
        seconds.append(time.process_time() - start)
    return min(seconds)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=1_000_000)
    table = simulate_table(parser.parse_args().rows)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table.csv")
        for name, dialect in DIALECTS.items():
            table.to_csv(path, index=False, **dialect)
            peer = partial(pd.read_csv, path, sep=dialect.get("sep", ","), decimal=dialect.get("decimal", "."))
            pd.testing.assert_frame_equal(cu.read_table(path), table, check_exact=True)
            pd.testing.assert_frame_equal(peer(), table)
            ours, theirs = best_of_three(partial(cu.read_table, path)), best_of_three(peer)
            print(f"{name:30} read_table {ours:.2f} s, read_csv {theirs:.2f} s, ratio {ours / theirs:.1f}")


if __name__ == "__main__":
    main()
