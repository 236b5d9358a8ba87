"""No check of the course is fooled by a mutant of its model answer, or refuses that answer in another container."""

import importlib
import signal
from pathlib import Path

import nbformat
import pytest

ROOT = Path(__file__).parents[2]
pytestmark = pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="an endless mutant needs a timer to end it")


@pytest.fixture
def examine(monkeypatch, run_cell):
    monkeypatch.syspath_prepend(ROOT / "tools")
    return importlib.import_module("mutants").examine


@pytest.mark.parametrize("master", sorted(ROOT.glob("solutions/[0-9]*.ipynb")), ids=lambda path: path.stem)
def test_mutants_fail_and_containers_pass(examine, master):
    findings = examine(master, containers=["labelled Series"])  # the script tries all, which takes twice as long
    assert findings.complaints == []
    assert findings.in_sheet > 30


def test_a_weak_check_is_found_out(examine, tmp_path):
    cells = {
        "ends": ("def ends(y):\n    return abs(y[0]) / 3, y[1] * 2", {"solution": True}),
        "ends-check": (
            "assert abs(ends([3, 5])[0] - 1) < 1e-9 and ends([3, 5])[1] == 10",
            {"grade": True, "points": 1},
        ),
    }
    made = [
        nbformat.v4.new_code_cell(source, metadata={"nbgrader": {"grade_id": name, **flags}})
        for name, (source, flags) in cells.items()
    ]
    nbformat.write(nbformat.v4.new_notebook(cells=made), tmp_path / "weak.ipynb")
    complaints = examine(tmp_path / "weak.ipynb").complaints
    assert [one for one in complaints if "survives" in one] == ['[ends] survives: "abs(y[0]) -> y[0]" = "why"']
    assert "[ends] a right answer as dict fails (sheet): KeyError: 0" in complaints
