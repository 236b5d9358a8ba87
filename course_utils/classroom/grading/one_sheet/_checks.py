"""Run a student's code between the master's own cells, and turn what happens into marks.

The master's arrays, tables and containers of up to 50 MB are restored even if the student changes them in place. A
function that reads a name which both have defined passes if it is right with either value. After a kernel has ended, a
new one repeats the cells that came to an end.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from course_utils.classroom._records import LOSSES, VARIANT
from course_utils.classroom.sheets._cells import Cell
from course_utils.classroom.sheets._master import CODE_STUB, Role, Sheet, SheetCell

from ..running._kernel import Outcome
from ..running._launcher import Launcher
from ..running._runner import GradingError, Limits, Runner, open_runner
from ._answers import Submission, take_work
from ._partial_credit import credit
from ._points import SheetResult, TaskResult, TaskStatus, WrittenAnswer
from ._variables import library_imports, names_in

DOUBTFUL_VALUE = "ends in a value that is no number from 0 to its points. It counts as passed."
_OK = Outcome("ok")
_VERDICTS = ("CheckFailed", "FailingInput")
_UNSOLVED = "This task is not solved yet."


@dataclass(frozen=True)
class _Verdict:
    status: TaskStatus
    message: str = ""
    points: float = 0.0
    is_doubtful: bool = False
    hidden: Outcome = _OK  # of the hidden part, if that alone has failed


def mark(cells: Sequence[Cell], sheet: Sheet, limits: Limits, launcher: Launcher) -> SheetResult:
    """Grade a notebook's cells as the given sheet."""
    submission = take_work(cells, sheet)
    imports = library_imports(cell.source for cell in sheet.cells if cell.type == "code")
    with open_runner(sheet.data, limits, launcher, imports) as runner:
        verdicts, figures = _run_sheet(submission, runner)
        records = runner.run("_course_workspace.results.records()", wants_value=True).value or {}
    return _sheet_result(submission, verdicts, figures, records)


def mark_untouched(cells: Sequence[Cell], sheet: Sheet) -> SheetResult:
    """The result for a sheet in which nobody has typed, without running it."""
    verdicts = {task.id: _Verdict("unsolved", _UNSOLVED) for task in sheet.tasks if task.check is not None}
    return _sheet_result(take_work(cells, sheet), verdicts, {})


def _sheet_result(
    submission: Submission,
    verdicts: dict[str, _Verdict],
    figures: dict[int, list[str]],
    records: dict[str, Any] | None = None,
) -> SheetResult:
    tasks, written, records = [], [], records or {}
    variant = records.get(VARIANT, "")
    for task in submission.sheet.tasks:
        common: dict[str, Any] = {"id": task.id, "title": task.title, "max_points": task.points}
        if verdict := verdicts.get(task.id):
            common |= {"points": verdict.points, "status": verdict.status, "code": submission.code_answer(task.answer)}
            tasks.append(_with_detail(TaskResult(**common, message=verdict.message), verdict.hidden, bool(variant)))
            if verdict.is_doubtful:
                submission.notes.append(f"The check of {task.id} {DOUBTFUL_VALUE}")
        else:
            text = submission.written_answer(task.answer)
            written.append(WrittenAnswer(**common, text=text, figures=tuple(figures.get(task.answer, ()))))
    return SheetResult(
        sheet=submission.sheet.name,
        tasks=tuple(tasks),
        written=tuple(written),
        notes=tuple(submission.notes),
        variant=variant,
        losses=tuple(records.get(LOSSES, ())),
    )


def _with_detail(task: TaskResult, hidden: Outcome, is_case: bool) -> TaskResult:
    """A case study has no other inputs: its hidden checks judge the student's own variant, and say what is wrong."""
    if is_case and hidden.exception in _VERDICTS:
        return replace(task, message="Your answer has the right form, but is not right.", detail=hidden.detail)
    return replace(task, detail=hidden.detail) if hidden.exception == "FailingInput" else task


def _run_sheet(submission: Submission, runner: Runner) -> tuple[dict[str, _Verdict], dict[int, list[str]]]:
    """The verdict on each task with a check, and the figures of each code answer that a person marks."""
    sheet = submission.sheet
    checks = {task.check: task for task in sheet.tasks if task.check is not None}
    by_hand = {task.answer for task in sheet.tasks if task.check is None and sheet.cells[task.answer].type == "code"}
    first_answer = min(position for position, cell in enumerate(sheet.cells) if cell.role is Role.ANSWER)
    last = max([*checks, *by_hand], default=-1)  # nothing below it can change a mark
    answers: dict[int, Outcome] = {}
    verdicts, figures = {}, {}
    _run_student_code(submission, -1, runner)
    for position, cell in enumerate(sheet.cells[: last + 1]):
        if cell.role is Role.GIVEN:
            _run_given_code(submission, position, runner, is_setup=position < first_answer)
        elif task := checks.get(position):
            verdicts[task.id] = _run_check(cell, answers[task.answer], runner)
        if position in by_hand:
            runner.run("_course_workspace.results.start_figures()")
            answers[position] = _run_student_code(submission, position, runner)
            figures[position] = runner.run("_course_workspace.results.end_figures()", wants_value=True).value or []
        elif position < last:
            answers[position] = _run_student_code(submission, position, runner)
    return verdicts, figures


def _run_given_code(submission: Submission, position: int, runner: Runner, *, is_setup: bool) -> None:
    cell = submission.sheet.cells[position]
    runner.turn(f"given({names_in(cell.source).defines})")
    outcome = runner.run(cell.source, is_setup=is_setup)
    if outcome.status in ("ok", "not_run") or _is_unsolved(outcome):
        return
    problem = f"The given cell {cell.name} {_describe(outcome)}"
    if is_setup and not any(submission.code[earlier] for earlier in range(-1, position)):
        raise GradingError(f"{problem} None of the student's code had run yet.")
    submission.notes.append(problem)


def _run_student_code(submission: Submission, position: int, runner: Runner) -> Outcome:
    """Run what the student has put at this position. Returns how the answer cell ended, if there is one."""
    answer = _OK
    _hand_over(submission, position, runner)
    for code in submission.code[position]:
        outcome = runner.run(code.source)
        if code.is_answer:
            answer = outcome
        elif outcome.status not in ("ok", "not_run") and not _is_unsolved(outcome):
            submission.notes.append(f"Cell {code.number} {_describe(outcome)}")
    return answer


def _hand_over(submission: Submission, position: int, runner: Runner) -> None:
    """Begin the student's turn. The model answer tells which of the teacher's variables the task may change."""
    cell = submission.sheet.cells[position]
    if position >= 0 and cell.role is Role.ANSWER and cell.type == "code":
        is_released = CODE_STUB.partition("\n")[0] in cell.source
        names = names_in("\n".join(submission.text[position]) if is_released else cell.source)
        runner.turn(f"student(may_change={names.changes}, needs={names.reads})")
    elif submission.code[position]:
        runner.turn("student(may_change=[], needs=[])")


def _run_check(check: SheetCell, answer: Outcome, runner: Runner) -> _Verdict:
    """A function that reads a name which both have defined may mean either value, so it gets a try with each."""
    turn = f"check({names_in(check.source).defines}, own_globals={{}})"
    runner.turn(turn.format(False))
    verdict = _try_check(check, turn.format(False), answer, runner)
    if verdict.status in ("failed", "partial") and runner.run(f"_course_workspace.{turn.format(True)}").status == "ok":
        second = _try_check(check, turn.format(True), answer, runner)
        return second if second.status == "passed" or second.points > verdict.points else verdict
    return verdict


def _try_check(check: SheetCell, turn: str, answer: Outcome, runner: Runner) -> _Verdict:
    """Run the visible part alone first, so that a message which is passed on cannot stem from the hidden part."""
    whole = visible = runner.run(check.visible, wants_value=True)
    if visible.status != "ok":
        return _explain(visible, answer)
    if check.visible != check.source.strip():
        runner.turn(turn)
        whole = runner.run(check.source, wants_value=True)
    if whole.status == "ok":
        return _credited(check, whole, answer)
    if answer.status != "ok" and not check.visible:
        return _explain(answer, answer)
    if whole.status == "error":
        return _Verdict(
            "failed", "Your answer passes the checks in the sheet, but fails on other inputs.", hidden=whole
        )
    return _Verdict(
        whole.status, f"Your answer passes the checks in the sheet, but the check on other inputs {whole.detail}."
    )


def _credited(check: SheetCell, outcome: Outcome, answer: Outcome) -> _Verdict:
    possible = check.points or 0.0
    points, is_doubtful = credit(check.source, outcome.value, possible)
    if points == possible:
        return _Verdict("passed", "", points, is_doubtful)
    if not points and answer.status != "ok":
        return _explain(answer, answer)
    return _Verdict("partial" if points else "failed", f"The check gives {points:g} of {possible:g} points.", points)


def _explain(check: Outcome, answer: Outcome) -> _Verdict:
    """Why a visible check did not pass. If the answer cell itself did not run to its end, that is the cause."""
    cause, subject = (check, "The check of your answer") if answer.status == "ok" else (answer, "Your answer cell")
    if _is_unsolved(cause):
        return _Verdict("unsolved", _UNSOLVED)
    if cause is check and cause.exception in _VERDICTS:
        return _Verdict("failed", cause.detail)
    return _Verdict("failed" if cause.status in ("ok", "error") else cause.status, f"{subject} {_describe(cause)}")


def _is_unsolved(outcome: Outcome) -> bool:
    if outcome.exception == "CheckFailed":
        return ": not solved yet" in outcome.detail
    return outcome.exception == "NotImplementedError"


def _describe(outcome: Outcome) -> str:
    """The rest of a sentence about a cell that did not end well."""
    if outcome.exception == "StdinNotImplementedError":
        return "called input(), but nobody can type during grading."
    if outcome.status == "error" and outcome.exception != "TooMuchOutput":
        return f"raised {outcome.exception}: {outcome.detail}".rstrip(":. ") + "."
    return f"{outcome.detail}."
