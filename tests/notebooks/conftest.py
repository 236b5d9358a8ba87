from pathlib import Path

import matplotlib as mpl
import matplotlib.pyplot as plt
import nbformat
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


@pytest.fixture
def case_report(run_cell):
    """Runs a case study's model report for one student, without the cells that a person marks.

    It returns the report's variables, and ``retry(task, right, wrong)``, which edits an answer and checks it again.
    """

    def report(sheet, student):
        master = nbformat.read(Path(__file__).parents[2] / "solutions" / f"{sheet}.ipynb", as_version=4)
        code = [cell for cell in master.cells if cell.cell_type == "code"]
        cells = {c.id: c.source for c in code if not (c.metadata.nbgrader.grade and c.metadata.nbgrader.solution)}
        names = {"display": lambda *_: None}
        for source in cells.values():
            run_cell(source.replace("student_01", student), names)

        def retry(task, right, wrong, hidden=True):
            """The check's complaint, or "" if it passes. With ``right=None``, ``wrong`` is the whole answer."""
            assert right is None or right in cells[task]
            answer = wrong if right is None else cells[task].replace(right, wrong)
            checks = cells[f"{task}-check"]
            try:
                run_cell(f"{answer}\n{checks if hidden else checks.split('### BEGIN HIDDEN')[0]}", dict(names))
            except AssertionError as failure:
                return str(failure)
            return ""

        return names, retry

    return report


@pytest.fixture
def run_case(run_cell):
    """Runs some of a case study's cells for one student, after replacing some of their text."""

    def run(sources, student, cells, edits=()):
        source = "\n".join(sources[name] for name in ["setup", "id", "data", *cells])
        for old, new in [('= "student_01"', f"= {student!r}"), *edits]:
            assert old in source
            source = source.replace(old, new, 1)
        run_cell(source, names := {})
        return names

    return run
