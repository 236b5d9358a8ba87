"""The page that shows the teacher how the class did, and where it went wrong."""

import re
import statistics
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from course_utils.classroom.sheets._master import Sheet, Task

from ..marks._marked_work import ClassResults, Mark, MarkedWork
from ..marks._similarity import Likeness
from ..marks._variants import Place
from ._file_names import page_names
from ._templates import write_page

MISTAKES_SHOWN = 3
_BANDS = 10
_OWN_VALUE = re.compile(r"^(.*) is .*?(, which is not right\.)", re.DOTALL)


@dataclass(frozen=True)
class TaskSummary:
    task: Task
    mean: float | None  # None until all answers are marked
    outcomes: Counter[str]  # "full", "part", "none", "blank" or "open"
    mistakes: list[tuple[str, int]]


@dataclass(frozen=True)
class SheetSummary:
    sheet: Sheet
    works: dict[str, MarkedWork]  # by student
    mean: float
    median: float
    bands: list[int]  # the number of students in each tenth of the points
    tasks: list[TaskSummary]


def write_overview(
    path: Path,
    results: ClassResults,
    likenesses: list[Likeness],
    shared_ids: list[str],
    rankings: dict[str, list[Place]],
) -> None:
    counted = {student: results.counted(student) for student in results.by_student}
    works = list(results.works.values())
    # A blank sheet that only came along with the assignment would drag the averages down.
    shown = [(student, work) for student, own in counted.items() for work in own if not work.hand_in.is_litter]
    sheets = {work.sheet.name: work.sheet for _, work in shown}
    write_page(
        path,
        "overview.html",
        sheets=[
            _summary(sheet, {student: work for student, work in shown if work.sheet is sheet})
            for _, sheet in sorted(sheets.items())
        ],
        pages=page_names(results.by_student),
        works=works,
        likenesses=likenesses,
        shared_ids=shared_ids,
        rankings=rankings,
        without_marks=[student for student, own in counted.items() if not own],
        troubled=[one for one in results.hand_ins if one.status in ("unreadable", "unrecognised", "error")],
    )


def _summary(sheet: Sheet, works: dict[str, MarkedWork]) -> SheetSummary:
    points = [work.points for work in works.values()]
    shares = [work.points / (work.max_points or 1) for work in works.values()]
    bands = Counter(min(int(_BANDS * share + 1e-9), _BANDS - 1) for share in shares)
    return SheetSummary(
        sheet,
        works,
        statistics.fmean(points),
        statistics.median(points),
        [bands[band] for band in range(_BANDS)],
        [_task_summary(task, [work.marks[place] for work in works.values()]) for place, task in enumerate(sheet.tasks)],
    )


def _task_summary(task: Task, marks: list[Mark]) -> TaskSummary:
    outcomes = Counter(map(_outcome, marks))
    lost = [mark for mark in marks if _outcome(mark) in ("part", "none")]
    messages = [mark.automatic.message if mark.automatic else mark.comment for mark in lost]
    mean = None if outcomes["open"] else statistics.fmean(mark.earned for mark in marks)
    return TaskSummary(task, mean, outcomes, _mistakes([message for message in messages if message]))


def _mistakes(messages: list[str]) -> list[tuple[str, int]]:
    """The most frequent messages. Those that differ only in the student's wrong value count as one."""
    groups: dict[str, list[str]] = {}
    for message in (re.sub(r"^Task \w+: ", "", message) for message in messages):
        groups.setdefault(_OWN_VALUE.sub(r"\1 is …\2", message), []).append(message)
    frequent = sorted(groups.items(), key=lambda group: (-len(group[1]), group[0]))[:MISTAKES_SHOWN]
    return [(same[0] if len(set(same)) == 1 else pattern, len(same)) for pattern, same in frequent]


def _outcome(mark: Mark) -> str:
    if mark.is_open:
        return "open"
    if mark.status in ("unsolved", "unanswered"):
        return "blank"
    return "full" if mark.earned == mark.task.points else "part" if mark.earned else "none"
