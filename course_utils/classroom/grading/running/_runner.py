"""Run one submission's cells within its limits, and carry on when a cell takes the kernel down.

Memory is measured ten times a second while a cell runs.
"""

import math
import shutil
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, fields
from pathlib import Path

import psutil

from ._kernel import Kernel, Outcome
from ._launcher import START_SECONDS, Launcher
from ._workspace import TURN

_START_ATTEMPTS = 3


class GradingError(RuntimeError):
    """A notebook could not be graded, for a reason that lies with the machine or the master."""


@dataclass(frozen=True, kw_only=True)
class Limits:
    """What one submission may use: seconds for a cell, seconds for all its cells, megabytes of memory, and
    megabytes of text that a cell prints.
    """

    cell_timeout: float = 60
    timeout: float = 900
    memory: float = 4096
    output: float = 100

    def __post_init__(self) -> None:
        for limit in fields(self):
            if not (value := getattr(self, limit.name)) > 0:
                raise ValueError(f"{limit.name} must be positive, not {value}.")


class Runner:
    """Runs cells one after another. When a kernel is lost, a new one repeats the cells that came to an end."""

    def __init__(self, folder: Path, private: Path, limits: Limits, launcher: Launcher, imports: Sequence[str]) -> None:
        self._folder, self._private, self._limits = folder, private, limits
        self._launcher, self._imports = launcher, imports
        self._kernel: Kernel | None = None
        self._history: list[tuple[str, float]] = []
        self._seconds_left = limits.timeout
        self._turn = ""

    def run(self, source: str, *, is_setup: bool = False, wants_value: bool = False) -> Outcome:
        """Run a cell. The teacher's set-up is held only to the submission's time limit, as imports can be slow."""
        while self._kernel is None and self._seconds_left > 0:
            self._restart()
        source, self._turn = self._turn + source, ""
        return self._execute(source, math.inf if is_setup else self._limits.cell_timeout, wants_value)

    def turn(self, call: str) -> None:
        """Have the workspace do this before the next cell."""
        if self._turn:
            self.run("pass")
        self._turn = f"{TURN}_course_workspace.{call}\n"

    def close(self) -> None:
        if self._kernel is not None:
            self._kernel.close()
            self._kernel = None

    def _execute(self, source: str, seconds: float, wants_value: bool = False) -> Outcome:
        if self._kernel is None or self._seconds_left <= 0:
            return Outcome("not_run", f"was not run: the notebook had used up its {self._limits.timeout:g} s")
        began = time.monotonic()
        outcome = self._kernel.run(source, min(seconds, self._seconds_left), wants_value=wants_value)
        self._seconds_left -= time.monotonic() - began
        if outcome.is_fatal:
            self.close()
            if source.startswith(TURN):  # the cell is not repeated, but its turn is
                self._history.append((source.partition("\n")[0] + "\npass", seconds))
        else:
            self._history.append((source, seconds))
        return outcome

    def _restart(self) -> None:
        """Start a kernel and repeat the history. A cell that is fatal this time is dropped from it."""
        self._start()
        pending, self._history = self._history, []
        while pending and self._kernel is not None:
            self._execute(*pending.pop(0))
        self._history += pending

    def _start(self) -> None:
        install = f"__import__('importlib').import_module('{__package__}._workspace').install"
        for _ in range(_START_ATTEMPTS):
            self._folder.mkdir(parents=True, exist_ok=True)
            try:
                self._kernel = Kernel(
                    self._launcher, self._folder, self._private, megabytes=self._limits.memory, imports=self._imports
                )
            except (OSError, psutil.Error) as error:
                problem = f"failed, as {error}"
                continue
            outcome = self._kernel.run(f"{install}(get_ipython(), float('{self._limits.output}'))", START_SECONDS)
            if outcome.status == "ok":
                return
            problem = f"raised {outcome.exception}: {outcome.detail}" if outcome.exception else outcome.detail
            self.close()
        raise GradingError(f"No kernel could be started: the attempt {problem}.")


@contextmanager
def open_runner(data: Path, limits: Limits, launcher: Launcher, imports: Sequence[str]) -> Iterator[Runner]:
    """A runner in a temporary exercises/ folder, which has a copy of the course's data/ folder beside it."""
    with tempfile.TemporaryDirectory(prefix="course-", ignore_cleanup_errors=True) as name:
        private = Path(name)
        if data.is_dir():
            shutil.copytree(data, private / "course" / "data")
        runner = Runner(private / "course" / "exercises", private, limits, launcher, imports)
        try:
            yield runner
        finally:
            runner.close()
