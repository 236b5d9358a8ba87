"""Options and error handling that several commands have in common."""

import os
import signal
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import click

Command = Callable[..., None]
FOLDER = click.Path(exists=True, file_okay=False, path_type=Path)
_POSITIVE = click.FloatRange(min=0, min_open=True)
solutions_option = click.option(
    "--solutions",
    type=click.Path(exists=True, path_type=Path),
    help="A folder of masters, or one master.  [default: the course's own]",
)


def grading_options(command: Command) -> Command:
    """Add --solutions, --jobs, and an option for each field of ``Limits``."""
    options = [
        solutions_option,
        limit_option("--cell-timeout", 60, "SECONDS", "Time for one cell."),
        limit_option("--timeout", 900, "SECONDS", "Time for one notebook."),
        limit_option("--memory", 4096, "MB", "Memory for one notebook."),
        limit_option("--output", 100, "MB", "Text that one cell may print."),
        click.option(
            "--jobs",
            "-j",
            type=click.IntRange(min=1),
            default=_default_jobs,
            metavar="N",
            help="Notebooks to run at once.  [default: one for each core, at most 8]",
        ),
    ]
    return add_options(command, options)


def add_options(command: Command, options: Sequence[Callable[[Command], Command]]) -> Command:
    """Apply click's decorators so that the help lists them in this order."""
    for option in reversed(options):
        command = option(command)
    return command


def limit_option(name: str, default: float, unit: str, text: str) -> Callable[[Command], Command]:
    return click.option(name, type=_POSITIVE, default=default, metavar=unit, help=text, show_default=True)


def _default_jobs() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, 8)


def folder_above(holding: str) -> Path | None:
    """The current folder, or the nearest one above it, that holds a file matching the pattern."""
    return next((folder for folder in (Path.cwd(), *Path.cwd().parents) if any(folder.glob(holding))), None)


@contextmanager
def plain_errors() -> Iterator[None]:
    """Report bad input and file problems in a sentence instead of a traceback."""
    try:
        yield
    except ValueError as error:
        raise click.ClickException(str(error)) from error
    except OSError as error:
        raise click.ClickException(f"{error.filename}: {error.strerror}." if error.filename else str(error)) from error


@contextmanager
def clean_termination() -> Iterator[None]:
    """Treat a request to terminate like Ctrl+C, so that kernels and their folders are cleared away."""
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, previous)
