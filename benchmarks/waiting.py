"""What a student waits for: ``course --help``, the case studies' data and models, and each lecture in a new kernel."""

import argparse
import subprocess
import sys
import timeit
from collections.abc import Callable
from functools import partial
from pathlib import Path

import nbformat
from nbclient import NotebookClient

import course_utils as cu

ROOT = Path(__file__).parents[1]


def show(label: str, call: Callable[[], object], rounds: int) -> None:
    print(f"{label:<40}{min(timeit.repeat(call, number=1, repeat=rounds)):>7.2f} s", flush=True)


def run(lecture: Path) -> None:
    NotebookClient(nbformat.read(lecture, 4), resources={"metadata": {"path": str(lecture.parent)}}).execute()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lectures", default="", metavar="NN", help="only those whose number starts like this")
    parser.add_argument("--rounds", type=int, default=3, help="for all but the lectures, which run once")
    options = parser.parse_args()
    command = [sys.executable, "-m", "course_utils", "--help"]
    show("course --help", partial(subprocess.run, command, check=True, capture_output=True), options.rounds)
    claims, churn = (data.query("split == 'train'") for data in (cu.load_workers_comp(), cu.load_telco_churn()))
    show("fit_claims_models", partial(cu.fit_claims_models, claims), options.rounds)
    show("fit_churn_models", partial(cu.fit_churn_models, churn), options.rounds)
    for lecture in sorted(ROOT.glob(f"lectures/{options.lectures}*.ipynb")):
        show(lecture.stem, partial(run, lecture), 1)
