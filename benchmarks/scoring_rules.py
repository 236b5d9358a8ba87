"""Time the CRPS of mixtures, decompose_crps and the pool, on simulated data. Set OMP_NUM_THREADS=1 for one core."""

import time
import timeit
from collections.abc import Callable
from functools import partial

import numpy as np

import course_utils as cu


def report(label: str, call: Callable[[], object]) -> None:
    print(f"{label:60} {1000 * min(timeit.repeat(call, number=1, repeat=7)):7.1f} ms")


def mixtures(rng: np.random.Generator) -> None:
    level, parts = np.exp(rng.normal(2.5, 1.5, 780)), []
    for _ in range(5):
        mean = level * np.exp(rng.normal(0, 0.3, 780))
        parts += [
            cu.ZeroAdjusted(cu.Gamma(mean, rng.uniform(0.3, 1.5)), 1 / (1 + mean / 3)),
            cu.Censored(cu.Shifted(cu.LogNormal(np.log(mean + 5), rng.uniform(0.4, 1)), -5)),
            cu.Censored(cu.Normal(mean, 20)),
            cu.OverdispersedPoisson(mean, rng.uniform(5, 30)),
        ]
    pool = cu.Mixture(parts, np.ones(20))
    y = pool.sample(1, rng=rng)[0]
    report("CRPS of a mixture of 20, 780 rows", partial(cu.CRPS(), y, pool))
    errors = np.abs(cu.CRPS().per_observation(y, pool) / cu.CRPS(tolerance=1e-8).per_observation(y, pool) - 1)
    print(f"  relative error: median {np.median(errors):.0e}, largest {errors.max():.0e}")
    table = np.column_stack([part.logpdf(y) for part in parts])[:250]
    report("pool_weights, 250 x 20, to a gap of 1e-8", partial(cu.pool_weights, table))
    report("pool_weights, 250 x 20, 500 MM steps", partial(cu.pool_weights, table, iterations=500))
    print(f"  gap after those steps: {cu.pool_weights(table, iterations=500).gap:.0e}")


def decompositions(rng: np.random.Generator) -> None:
    for n in (721, 2000):
        mean, noise = rng.normal(size=(2, n))
        members = mean[:, None] + rng.normal(size=(n, 52))
        outcomes = {"rounded": (mean + noise).round(1), "distinct": mean + noise}
        if n == 721:
            outcomes["unrelated"] = noise
        for label, y in outcomes.items():
            start = time.process_time()
            cu.decompose_crps(y, members)
            print(f"decompose_crps, {n} x 52, {label} outcomes: {time.process_time() - start:.2f} processor seconds")


if __name__ == "__main__":
    mixtures(np.random.default_rng(0))
    decompositions(np.random.default_rng(0))
