"""How a number is printed in a table or a message."""

import math


def all_digits(value: float) -> str:
    """Enough digits to tell this float from every other, so that a refused value never looks like an allowed one.

    >>> all_digits(2.0), all_digits(1 + 2**-52)
    ('2', '1.0000000000000002')
    """
    return repr(float(value)).removesuffix(".0")


def four_digits(value: float) -> str:
    """About four digits. A number that has fewer, as after rounding, gets no zeros that would pass for digits.

    >>> four_digits(0.0134), four_digits(0.0134001), four_digits(1234.5678), four_digits(2.0)
    ('0.0134', '0.01340', '1,235', '2')
    """
    value = float(f"{value:.10g}")  # so that 1 and 0.9999999999999999, from another machine, look the same
    if value == 0 or not math.isfinite(value):
        return f"{value + 0:g}"
    if not 1e-4 <= abs(value) < 1e12:
        return f"{value:.1e}"
    decimals = 3 - math.floor(math.log10(abs(value)))
    text = f"{value:,.{min(max(decimals, 0), 5)}f}"
    return text.rstrip("0").rstrip(".") if "." in text and float(text.replace(",", "")) == value else text
