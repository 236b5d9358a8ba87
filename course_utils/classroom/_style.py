"""How figures and tables look in the course's notebooks."""

import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from .._digits import four_digits
from ..plots import STYLE


def use_course_style() -> None:
    """Draw figures in the course's style, and print tables and arrays to about four digits. Values are unchanged."""
    plt.style.use(STYLE)
    pd.set_option("display.float_format", four_digits, "display.width", 120, "display.max_columns", 20)
    np.set_printoptions(precision=4, suppress=True, legacy="1.25")
    # pandas 2, which Colab has, says this of every grouping by categories.
    warnings.filterwarnings("ignore", "The default (value )?of observed=False is deprecated", FutureWarning)
