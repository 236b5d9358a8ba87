"""Try to fool the checks of a master: with mutants of each model answer, and with right answers in other forms.

Usage: python tools/mutants.py solutions/04_*.ipynb [--task ID] [--verbose]

A mutant must lose its points, or be listed with a reason in tests/notebooks/equivalent_mutants/SHEET.toml, as
"name" = "reason" under [task-id]. A right answer must pass in any container: list, tuple, array, Series or dict. A
rounded one must pass, or be told so by the check that the student sees.
"""

import argparse
import ast
import contextlib
import io
import json
import signal
import sys
import time
import tomllib
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache, partial
from pathlib import Path
from typing import Any

import matplotlib as mpl
import matplotlib.pyplot as plt
from answer_variations import ANSWER_FILE, CONTAINERS, for_others, in_form, mutants, rounded

from course_utils.classroom.grading.one_sheet._partial_credit import credit
from course_utils.classroom.sheets._master import Role, Sheet, Task, load_sheet

EQUIVALENT = Path(__file__).parents[1] / "tests" / "notebooks" / "equivalent_mutants"
STUDENTS = [f"student_{number:02}" for number in range(1, 13)]  # a case study's mutant gets a try with each
SHARE_IN_SHEET = 0.9
Names = dict[str, Any]


class TooSlow(BaseException):
    pass


@dataclass
class Findings:
    in_sheet: int = 0
    hidden: int = 0
    equivalent: int = 0
    complaints: list[str] = field(default_factory=list)
    log: list[str] = field(default_factory=list)

    @property
    def share_in_sheet(self) -> float:
        return self.in_sheet / (self.in_sheet + self.hidden or 1)


class Bench:
    """A master that has been run, with its variables as they stood before each answer."""

    def __init__(self, sheet: Sheet, student: str) -> None:
        self.sheet, self.before = sheet, dict[int, Names]()
        names: Names = {"display": print}
        for position, cell in enumerate(sheet.cells):
            if cell.type == "code" and cell.role is not Role.CHECK:
                self.before[position] = dict(names)
                _run(cell.source.replace(STUDENTS[0], student), names)

    def verdict(self, task: Task, answer: ast.Module, seconds: float, form: Any = None) -> tuple[str, str]:
        """Where the answer fails, "sheet", "hidden", "given" or nowhere, and with what message."""
        assert task.check is not None
        cells, names, stage = self.sheet.cells, self.before[task.answer] | {"_form": form}, "sheet"
        check = cells[task.check]
        try:
            with _time_limit(seconds):
                exec(compile(answer, ANSWER_FILE, "exec"), names)
                self._run_given(range(task.answer + 1, task.check), names)
                _run(check.visible, names)
                stage = "hidden"
                value = _run(check.source, names) if check.source.strip() != check.visible else None
                if credit(check.source, value, task.points)[0] < task.points:
                    return stage, "partial points"
                stage = "given"
                if form:
                    later = (at for at in range(task.check, len(cells)) if cells[at].role is Role.ANSWER)
                    self._run_given(range(task.check, next(later, len(cells))), names)
        except (Exception, TooSlow) as error:
            return stage, f"{type(error).__name__}: {error}".removeprefix("CheckFailed: ")[:400]
        return "", ""

    def _run_given(self, positions: range, names: Names) -> None:
        for position in positions:
            if self.sheet.cells[position].role is Role.GIVEN:
                _run(self.sheet.cells[position].source, names)


def examine(path: Path, only: str | None = None, containers: Sequence[str] = tuple(CONTAINERS)) -> Findings:
    sheet, findings = load_sheet(path), Findings()
    listed = EQUIVALENT / f"{sheet.name}.toml"
    equivalent = tomllib.loads(listed.read_text("utf-8")) if listed.exists() else {}
    is_case = sheet.name.startswith("case_")
    benches = [cache(partial(Bench, sheet, student)) for student in STUDENTS[: None if is_case else 1]]
    with contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings(), contextlib.chdir(path.parent):
        warnings.simplefilter("ignore")
        for task in sheet.tasks:
            if task.check is not None and only in (None, task.id):
                _examine_task(task, benches, dict(equivalent.get(task.id, {})), containers, findings)
    # A case study's visible checks must not tell whether a decision is right.
    if not is_case and not only and findings.share_in_sheet < SHARE_IN_SHEET:
        findings.complaints.append(f"only {findings.share_in_sheet:.0%} of the mutants fail in the sheet")
    return findings


def _examine_task(
    task: Task, benches: list[Callable[[], Bench]], reasons: dict[str, str], containers: Sequence[str], found: Findings
) -> None:
    assert task.check is not None
    bench = benches[0]()
    source, began = bench.sheet.cells[task.answer].source, time.process_time()
    if (verdict := bench.verdict(task, ast.parse(source), 120))[0]:
        found.complaints.append(f"[{task.id}] the model answer fails: {verdict[1]}")
        return
    seconds = 0.5 + 5 * (time.process_time() - began)
    for name, mutant in mutants(source).items():
        verdicts = (one().verdict(task, mutant, seconds) for one in (benches[:1] if name in reasons else benches))
        stage, message = next((verdict for verdict in verdicts if verdict[0]), ("", ""))
        found.log.append(f"[{task.id}] {name}\n    {stage or 'passes'}: {message}")
        if stage:
            found.in_sheet += stage == "sheet"
            found.hidden += stage == "hidden"
        elif reasons.pop(name, ""):
            found.equivalent += 1
        else:
            found.complaints.append(f'[{task.id}] survives: {json.dumps(name, ensure_ascii=False)} = "why"')
    found.complaints += [f"[{task.id}] is listed as equivalent, but is no survivor: {name}" for name in reasons]

    read = {node.id for node in ast.walk(ast.parse(bench.sheet.cells[task.check].source)) if isinstance(node, ast.Name)}
    answer = in_form(source, read)
    for kind in containers:
        stage, message = bench.verdict(task, answer, 10 * seconds, for_others(CONTAINERS[kind]))
        if stage:
            found.complaints.append(f"[{task.id}] a right answer as {kind} fails ({stage}): {message}")
    for decimals in (2, 3, 4):
        stage, message = bench.verdict(task, answer, 10 * seconds, for_others(partial(rounded, decimals=decimals)))
        if stage and (stage != "sheet" or "round" not in message):
            found.complaints.append(f"[{task.id}] rounded to {decimals} decimals, it fails ({stage}): {message}")


@cache
def _compiled(source: str) -> tuple[Any, Any]:
    tree = ast.parse(source)
    last = tree.body.pop() if tree.body and isinstance(tree.body[-1], ast.Expr) else None
    value = ast.Expression(last.value) if isinstance(last, ast.Expr) else "None"
    return compile(tree, "<cell>", "exec"), compile(value, "<cell>", "eval")


def _run(source: str, names: Names) -> Any:
    """Run a cell, and return its last value."""
    body, value = _compiled(source)
    try:
        exec(body, names)
        return eval(value, names)
    finally:
        plt.close("all")


@contextlib.contextmanager
def _time_limit(seconds: float) -> Iterator[None]:
    """Ends a mutant's endless loop. It counts the processor's time, so a busy machine changes nothing."""

    def stop(*_: object) -> None:
        raise TooSlow

    signal.signal(signal.SIGPROF, stop)
    signal.setitimer(signal.ITIMER_PROF, seconds, 0.1)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("masters", nargs="+", type=Path)
    parser.add_argument("--task", metavar="ID")
    parser.add_argument("--verbose", action="store_true", help="show the message that each mutant gets")
    options = parser.parse_args()
    mpl.use("Agg")
    is_clean = True
    for master in options.masters:
        result = examine(master.resolve(), options.task)
        counts = f"{result.in_sheet} fail in the sheet ({result.share_in_sheet:.0%}), {result.hidden} in hidden checks"
        summary = f"{master.stem}: {counts}, {result.equivalent} are equivalent"
        print(*(result.log if options.verbose else []), *result.complaints, summary, sep="\n")
        is_clean &= not result.complaints
    sys.exit(not is_clean)
