"""What grading finds."""

from dataclasses import dataclass, field
from typing import Literal

TaskStatus = Literal["passed", "partial", "failed", "unsolved", "timeout", "crashed", "not_run"]


@dataclass(frozen=True, kw_only=True)
class TaskResult:
    """The mark for a task with a check. The message is written for the student, and shows nothing hidden."""

    id: str
    title: str
    points: float
    max_points: float
    status: TaskStatus
    message: str
    code: str = field(default="", repr=False, compare=False)  # the student's
    detail: str = field(default="", compare=False)  # what the message holds back: the hidden input that fails


@dataclass(frozen=True, kw_only=True)
class WrittenAnswer:
    """An answer that a person has to mark."""

    id: str
    title: str
    max_points: float
    text: str
    figures: tuple[str, ...] = field(default=(), repr=False, compare=False)  # that its code drew: PNG in base64

    @property
    def status(self) -> Literal["to_mark", "unanswered"]:
        return "to_mark" if self.text else "unanswered"

    @property
    def message(self) -> str:
        return "To be marked by a person." if self.text else "Not answered yet."


@dataclass(frozen=True, kw_only=True)
class SheetResult:
    """The marks for one notebook. ``points`` and ``max_points`` count only ``tasks``, not the ``written`` answers."""

    sheet: str
    tasks: tuple[TaskResult, ...]
    written: tuple[WrittenAnswer, ...]
    notes: tuple[str, ...]
    variant: str = ""  # the id that seeded a case study
    losses: tuple[float, ...] = field(default=(), repr=False)  # by which the class is ranked

    @property
    def points(self) -> float:
        return sum(task.points for task in self.tasks)

    @property
    def max_points(self) -> float:
        return sum(task.max_points for task in self.tasks)
