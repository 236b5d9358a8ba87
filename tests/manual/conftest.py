"""A reader of the manual, with a copy of the checkout and the files that the samples mention."""

import contextlib
import io
import os
import runpy
import shlex
import shutil
import subprocess
import sys
import timeit
import zipfile
from pathlib import Path

import click
import nbformat
import psutil
import pytest

import course_utils as cu
from course_utils.cli import main
from course_utils.learning import _tuning

ROOT = Path(__file__).parents[2]
SHEET = "01_best_constants.ipynb"
# A script runs on less data than its page asks for.
SMALLER = {
    "levels.py": "--scale 0.001 --rows 300 --designs Clusters",
    "peers.py": "--scale 0.05 --rounds 1",
    "scaling.py": "--scale 0.002 --rounds 1",
    "waiting.py": "--lectures 00 --rounds 1",
    "ensemble_speed.py": "--squares 1 --size 20",
    "ensemble_study.py": "--squares 1 --source simulated --presets default --jobs 1",
    "schedule_p.py": "--every 400 --authors 0 --jobs 1",
    "squares.py": "--authors 0 --simulated 2",
    "grading.py": "--students 1",
    "reports.py": "--scale 0.0002 --designs Clusters",
    "reading.py": "--rows 1000",
    "reserving_peers.py": "--sizes 5 --paths 20 --rounds 1",
}
# And an export does less.
SMALLER_EXPORTS = {"slides": "--weeks 1 --still", "html": "--weeks 1 --still"}


class Reader:
    """Types commands. They run in this process where they can, which saves each of them the imports."""

    def __init__(self, monkeypatch, site):
        self.monkeypatch, self.site = monkeypatch, site

    def type(self, line):
        """What the command prints."""
        printed = io.StringIO()
        with contextlib.redirect_stdout(printed):
            self.run(shlex.split(line, comments=True))
        return printed.getvalue()

    def run(self, words):
        match words:
            case ["course", "export", kind, *arguments]:
                self.course(["export", kind, *arguments, *SMALLER_EXPORTS.get(kind, "").split()])
            case ["course", *arguments]:
                self.course(arguments)
            case ["python", "start.py", *arguments]:
                self.start(arguments)
            case ["python", "-c", code]:
                exec(code, {})
            case ["python", "-m", "pip", *arguments]:
                self.pip(arguments)
            case ["python", "-m", "course_utils.learning._tuning"]:
                self.tune()
            case ["python" | ".venv/bin/python", script, *arguments]:
                self.script(Path(script), arguments)
            case ["mkdir", "-p", folder]:
                Path(folder).mkdir(parents=True, exist_ok=True)
            case ["docker", "run", *options]:  # without the container, on the files that it would mount
                mounts = [options[place + 1].split(":") for place, word in enumerate(options) if word == "-v"]
                outside = {inner: outer.replace("$PWD", ".") for outer, inner, *_ in mounts}
                self.course([outside.get(word, word) for word in options[options.index("course") + 1 :]])
            case _:
                pytest.fail(f"No test runs this command: {shlex.join(words)}")

    def course(self, arguments):
        # tests/browser/test_jupyterlab.py takes `course lab` from here on.
        self.monkeypatch.setattr(os, "execve", lambda _program, command, _environment: print(*command))
        if sys.platform == "win32":
            self.monkeypatch.setattr(subprocess, "call", lambda command, **_: print(*command) or 0)
        try:
            status = main(arguments, standalone_mode=False) or 0
        except SystemExit as stop:
            status = stop.code
        except click.ClickException as error:
            pytest.fail(f"course {shlex.join(arguments)}: {error.format_message()}")
        is_unfinished = arguments[0] == "check" and "solutions" not in arguments[1]
        assert status == (1 if is_unfinished else 0)
        return 0

    def start(self, arguments):
        """This environment stands in for .venv. `test` would run these tests again, so it only lists its steps."""
        start = runpy.run_path("start.py")["main"]
        start.__globals__.update(
            ensure_installed=lambda dev: None,
            hand_over=lambda command: self.course(command[3:]),
            run=lambda command, **_: print(*command) or 0,
        )
        assert start(arguments) == 0

    def pip(self, arguments):
        """Builds and installs the project alone, into a folder of its own, with the build tools that are here."""
        offline = ["--no-index", "--no-deps", "--no-build-isolation", "--no-compile", "--target", str(self.site)]
        subprocess.run([sys.executable, "-m", "pip", *arguments, "--quiet", *offline], check=True)
        assert (self.site / "course_utils/_course/exercises" / SHEET).is_file()

    def tune(self):
        """The first setting of each grid, on a few rows. Simulated claims stand in for the OpenML ones."""
        for name in ("CLAIMS_GRID", "CHURN_GRID", "FOREST_GRID"):
            self.monkeypatch.setattr(_tuning, name, {key: values[:1] for key, values in getattr(_tuning, name).items()})
        self.monkeypatch.setattr(_tuning, "load_workers_comp", lambda _source: cu.load_workers_comp().head(500))
        self.monkeypatch.setattr(_tuning, "load_telco_churn", lambda: cu.load_telco_churn().head(200))
        _tuning._main()

    def script(self, path, arguments):
        if sys.platform == "win32" and "import resource" in path.read_text("utf-8"):
            pytest.skip(f"{path.name} measures memory with the module resource, which Windows lacks")
        with self.monkeypatch.context() as patch:
            patch.syspath_prepend(path.parent.resolve())
            patch.setattr(sys, "argv", [str(path), *arguments, *SMALLER.get(path.name, "").split()])
            if path.name in ("grading.py", "reports.py"):
                start_each_program_once(patch)
            if path.name == "scoring_rules.py":
                score_less(patch)
            runpy.run_path(str(path.resolve()), run_name="__main__")


def start_each_program_once(patch):
    """A benchmark starts `python -m PROGRAM` again and again. After the first time, an empty program stands in."""
    popen, started = psutil.Popen, set()

    def start(command, **options):
        program, is_new = command[2], command[2] not in started
        started.add(program)
        return popen(command if is_new else [sys.executable, "-c", ""], **options)

    patch.setattr(psutil, "Popen", start)


def score_less(patch):
    """For a script without options: one round, fewer rows to decompose, and a rough CRPS."""
    decompose, crps, repeat = cu.decompose_crps, cu.CRPS, timeit.repeat
    patch.setattr(cu, "decompose_crps", lambda y, members: decompose(y[:50], members[:50]))
    patch.setattr(cu, "CRPS", lambda **_: crps(tolerance=1e-2))
    patch.setattr(timeit, "repeat", lambda call, **_: repeat(call, number=1, repeat=1))


def half_solved():
    """Sheet 1 with the first task right and the second wrong."""
    sheet, master = (nbformat.read(ROOT / folder / SHEET, 4) for folder in ("exercises", "solutions"))
    right = {cell.id: cell.source for cell in master.cells}
    first, second, *_ = [
        cell for cell in sheet.cells if "raise NotImplementedError" in cell.source and cell.cell_type == "code"
    ]
    first.source = right[first.id]
    second.source = right[second.id].replace("np.argsort(values)", "np.arange(len(values))")
    return nbformat.writes(sheet)


@pytest.fixture
def reader(tmp_path, monkeypatch, request):
    checkout = tmp_path / "checkout"
    shutil.copytree(ROOT, checkout, ignore=shutil.ignore_patterns(".*", "__pycache__", "dist"))
    monkeypatch.chdir(checkout)
    work = half_solved()
    if request.node.callspec.id != "docs/contributing.md":  # an author keeps no answers in exercises/
        Path("exercises", SHEET).write_text(work, "utf-8")
    Path("my sheet.ipynb").write_text(work, "utf-8")
    Path("class.csv").write_text("name\nstudent_01\nstudent_02\n", "utf-8")
    with zipfile.ZipFile("download.zip", "w") as download:
        download.writestr(f"student_01_101_assignsubmission_file/{SHEET}", work)
    return Reader(monkeypatch, tmp_path / "site")
