import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from IPython.display import display

mpl.use("Agg")


@pytest.fixture
def run_cell(monkeypatch):
    """Runs a notebook's code in this process, which is quicker than a kernel. Figures are made but not rendered."""

    def run(source, names):
        names.setdefault("display", display)
        try:
            exec(source, names)
        finally:
            plt.close("all")

    monkeypatch.setattr(plt, "show", lambda: None)
    options = [("display.float_format", None), ("display.width", 80), ("display.max_columns", 0)]
    with mpl.rc_context(), np.printoptions(), pd.option_context(*(part for option in options for part in option)):
        yield run
