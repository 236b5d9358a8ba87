"""``course lab``."""

import os
import signal
import subprocess
import sys
import sysconfig
from collections.abc import Sequence
from pathlib import Path

import click

from ._shared import folder_above

START_NOTEBOOK = "lectures/00_start_here.ipynb"
_RESULT_NOTEBOOKS = ("report.ipynb", "reserve.ipynb")


@click.command(context_settings={"ignore_unknown_options": True})
@click.argument("arguments", metavar="[DIR] [JUPYTER OPTIONS]...", nargs=-1, type=click.UNPROCESSED)
def lab(arguments: tuple[str, ...]) -> None:
    """Open the course, or a report, in JupyterLab.

    DIR is a checkout, or a folder made by `course init`, `course report` or `course reserve`; by default, the one you
    are in. Options after it, such as --port 9000 or --no-browser, go to Jupyter.
    """
    options = list(arguments)
    folder = Path(options.pop(0)) if options and not options[0].startswith("-") else _default_folder()
    notebook = None if folder is None else _first_notebook(folder)
    if folder is None or notebook is None:
        suggestion = folder or "my-course"
        raise click.ClickException(
            f"There is no course in {folder or 'this folder'}: {START_NOTEBOOK} is missing. "
            f'Make one with `course init "{suggestion}"`, then open it with `course lab "{suggestion}"`.'
        )
    command = [sys.executable, "-m", "jupyterlab", *_defaults(folder.resolve(), notebook, options), *options]
    if sys.platform == "win32":
        # Windows cannot replace a process. This one waits, and leaves Ctrl+C to Jupyter.
        signal.signal(signal.SIGINT, lambda *_: None)
        sys.exit(subprocess.call(command, env=_environment()))
    os.execve(sys.executable, command, _environment())


def _default_folder() -> Path | None:
    return Path.cwd() if _first_notebook(Path.cwd()) else folder_above(START_NOTEBOOK)


def _first_notebook(folder: Path) -> str | None:
    """The course's start, or else the newest result."""
    if (folder / START_NOTEBOOK).is_file():
        return START_NOTEBOOK
    results = [name for name in _RESULT_NOTEBOOKS if (folder / name).is_file()]
    return max(results, key=lambda name: (folder / name).stat().st_mtime, default=None)


def _defaults(folder: Path, notebook: str, options: Sequence[str]) -> list[str]:
    """Our options for Jupyter, less those that the user has given under any name: it refuses to get one twice."""
    defaults: dict[tuple[str, ...], str] = {
        ("root_dir", "notebook_dir"): f"--ServerApp.root_dir={folder}",
        ("default_url",): f"--LabApp.default_url=/lab/tree/{notebook}",
    }
    if hasattr(os, "geteuid") and os.geteuid() == 0:  # as in most containers, where there is no other user
        defaults["allow_root",] = "--allow-root"
    given = {option.partition("=")[0].lstrip("-").rpartition(".")[2].replace("-", "_") for option in options}
    return [default for names, default in defaults.items() if given.isdisjoint(names)]


def _environment() -> dict[str, str]:
    """Make this Python's kernel win over one that the user has installed, and let terminals find ``course``."""
    path = os.pathsep.join([sysconfig.get_path("scripts"), *os.get_exec_path()])
    return {**os.environ, "JUPYTER_PREFER_ENV_PATH": "1", "PATH": path}
