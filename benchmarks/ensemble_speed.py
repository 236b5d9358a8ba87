"""Time the ensembles on simulated 40 x 40 squares, on one core: python benchmarks/ensemble_speed.py"""

import argparse
import time
from collections.abc import Callable
from typing import Any

import pandas as pd
from threadpoolctl import threadpool_limits

import course_utils as cu


def stages(square: cu.Triangle, preset: str) -> dict[str, float]:
    """Seconds of processor time for each step of an analysis."""
    seconds: dict[str, float] = {}

    def timed(name: str, call: Callable[[], Any]) -> Any:
        start = time.process_time()
        result = call()
        seconds[name] = time.process_time() - start
        return result

    def fit_and_score() -> cu.Ensemble:
        ensemble = cu.fit_ensemble(square.past(), preset=preset)
        ensemble.evaluate(square, scores=["log_score"])
        return ensemble

    ensemble = timed("all components twice, five ensembles, log scores", fit_and_score)
    timed("CRPS of the five", lambda: ensemble.evaluate(square, scores=["crps"]))
    timed("10,000 paths", lambda: ensemble.reserves(rng=0))
    timed("10,000 paths, 100 refits", lambda: ensemble.reserves(n_boot=100, rng=0))
    return seconds


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--squares", type=int, default=5)
    parser.add_argument("--size", type=int, choices=[20, 40], default=40)
    options = parser.parse_args()
    squares = [cu.load_square(number, size=options.size) for number in range(1, options.squares + 1)]
    with threadpool_limits(1):
        for preset in ("default", "paper"):
            table = pd.DataFrame([stages(square, preset) for square in squares])
            print(f"{preset}, seconds over {len(squares)} squares\n{table.agg(['median', 'max']).T.round(2)}\n")
