"""The Gamma example of Wüthrich (2024)."""

from ..calibration import autocalibration_critical_value, autocalibration_power, example_levels
from ._figures import Figure, Table

_PAPER = "Wüthrich"
#: Table 2.
_CRITICAL_VALUES = {
    "1a": "2.3456",
    "1b": "2.6310",
    "2a": "4.2060",
    "2b": "4.2263",
    "3a": "5.4066",
    "3b": "9.1198",
    "3c": "12.5916",
}
_SIMULATED = ("2a", "2b", "3a", "3b")
#: The powers are only drawn, in Figure 4. The text says that every curve starts at 5%.
_SIZE = "0.05"
_ROWS, _REPEATS = 1000, 10_000


def autocalibration_tables() -> list[Table]:
    """The seven tests' critical values, and how often they reject a model that is auto-calibrated."""
    return [_critical_values(), _sizes()]


def _critical_values() -> Table:
    levels = example_levels()
    figures = [
        Figure(
            f"Test {test}",
            published,
            autocalibration_critical_value(test, levels["probability"], levels["variance"]),
            small_cause="simulation against quadrature" if test in _SIMULATED else "",
        )
        for test, published in _CRITICAL_VALUES.items()
    ]
    remark = "The paper simulates the values of tests 2a to 3b, and we integrate numerically."
    return Table(_PAPER, "Table 2", "critical values at the 5% level", figures, remark)


def _sizes() -> Table:
    rates = autocalibration_power([0], n=_ROWS, repeats=_REPEATS, rng=0).iloc[0]
    figures = [Figure(f"Test {test}", _SIZE, float(rate), "other random samples") for test, rate in rates.items()]
    stderr = (float(_SIZE) * (1 - float(_SIZE)) / _REPEATS) ** 0.5
    remark = (
        f"From {_REPEATS:,} simulated samples of {_ROWS:,} rows, so the standard error is {stderr:.3f}. The paper's "
        "text gives this rate as roughly 5%; its powers at other shifts are drawn, not printed."
    )
    return Table(_PAPER, "Figure 4", "rejection rate without a shift", figures, remark)
