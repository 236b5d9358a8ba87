"""Where an index has 32 bits, np.repeat refuses the 64-bit counts that a generator draws."""

import numpy as np
import pandas as pd

import course_utils as cu


def on_32_bits(monkeypatch, module):
    class NumPy:
        intp = np.int32

        def __getattr__(self, name):
            return getattr(np, name)

        def repeat(self, values, counts):
            return np.repeat(values, counts.astype(np.int32, casting="safe"))

    monkeypatch.setattr(f"course_utils.{module}.np", NumPy())


def test_a_square_is_simulated_alike(monkeypatch):
    expected = cu.simulate_square(10, rng=0)
    on_32_bits(monkeypatch, "datasets._square_simulator")
    assert cu.simulate_square(10, rng=0) == expected


def test_a_confidence_set_is_resampled_alike(monkeypatch):
    y, a, b = np.random.default_rng(0).normal(size=(3, 3000))
    expected = cu.model_confidence_set(y, {"a": a, "b": b}, cu.AbsoluteError())
    on_32_bits(monkeypatch, "comparison._confidence_set")
    pd.testing.assert_frame_equal(cu.model_confidence_set(y, {"a": a, "b": b}, cu.AbsoluteError()), expected)
