"""Gradescope: what an autograder's zip holds, and the program that grades one submission there.

The facts are from specs.md and troubleshooting.md in the docs/ of github.com/gradescope/autograder_samples. The zip is
unpacked to /autograder/source, and its setup.sh runs once, as root, when the image is built. For each submission a new
container, with half a core, runs a copy of run_autograder. What that prints is shown to teachers alone.

Unlike its neighbours, this is no ``Platform``.
"""

import json
import os
import sys
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from course_utils.classroom.sheets._cells import cells_of
from course_utils.classroom.sheets._master import Sheet, load_masters, load_released
from course_utils.classroom.sheets._release import released_text
from course_utils.files._notebooks import read_notebook

from ..handed_in._archives import Unpacker
from ..handed_in._hand_in import HandIn
from ..handed_in._one_upload import choose_notebook
from ..one_sheet._checks import mark, mark_untouched
from ..one_sheet._points import SheetResult, TaskResult
from ..running._launcher import Launcher
from ..running._runner import Limits

SCRIPTS = ("setup.sh", "run_autograder")
_GRADER_MEGABYTES = 168  # for this process and for the one that starts kernels
_ARCHIVE_MEGABYTES = 500
_MOST_FILES_LISTED = 25
_NOBODY = 65534
_FAILED = (
    "The autograder did not come to an end, so this score is no mark of your work. "
    "Look for code that needs very much time or memory. If there is none, tell your teacher."
)

_START = """#!/usr/bin/env bash
root="${AUTOGRADER_ROOT:-/autograder}"
"""

_SETUP = """set -euo pipefail
umask 022
cd "$root"
chmod a+rx . source
chmod -R a+rX source/data
chmod 700 source/solutions
if [ "$root" = /autograder ] && [ -f /tmp/autograder.zip ]; then
    chmod 600 /tmp/autograder.zip  # the build may leave the upload there
fi

# The image's Python is too old for the course. uv fetches a newer one, unless it finds one.
if ! python3 -m pip --version; then
    apt-get update
    apt-get install --yes python3-pip
fi
python3 -m pip install --upgrade --target tools uv==0.13.15
export UV_PYTHON_INSTALL_DIR="$PWD/python" UV_NO_CACHE=1
tools/bin/uv venv --allow-existing --python 3.11 venv
tools/bin/uv pip install --python venv --compile-bytecode --constraint source/project/constraints.txt ./source/project

# The build fails unless the master earns full marks here.
venv/bin/python -P -m {module} "$PWD"
"""

_RUN = """mkdir -p "$root/results"
cd "$root" || exit 1

# This stands if the grader cannot start, is killed or runs out of time.
cat > results/results.json <<'END'
{failed}
END

# The grader looks at a notebook's memory ten times a second. This stops what would grow too fast for that.
ulimit -d {kilobytes}
if timeout --signal=KILL {seconds:g} "${{AUTOGRADER_PYTHON:-venv/bin/python}}" -P -m {module} \\
    "$PWD" results/graded.json 2>&1; then
    mv results/graded.json results/results.json
else
    echo "The grader ended with status $?. 137 means that it ran out of time or memory."
fi
exit 0
"""


@dataclass(frozen=True, kw_only=True)
class Settings:
    """``timeout`` in seconds and ``memory`` in megabytes are the whole container's, as set on Gradescope."""

    timeout: float
    memory: float
    cell_timeout: float
    show_inputs: bool
    visibility: str | None

    @property
    def limits(self) -> Limits:
        """What is left for the notebook."""
        memory = self.memory - _GRADER_MEGABYTES
        return Limits(cell_timeout=self.cell_timeout, timeout=0.75 * self.timeout, memory=memory)


def autograder_files(
    sheet: Sheet, others: Sequence[Sheet], project: Mapping[str, bytes], data: Mapping[str, bytes], settings: Settings
) -> dict[str, bytes]:
    """The zip's content. The other sheets are blank, and serve to tell a student which one they have uploaded."""
    run = _RUN.format(
        failed=json.dumps(_results([_FAILED])),
        kilobytes=round(settings.memory * 1024),
        seconds=0.95 * settings.timeout,
        module=__name__,
    )
    return {
        "setup.sh": (_START + _SETUP.format(module=__name__)).encode(),
        "run_autograder": (_START + run).encode(),
        "settings.json": json.dumps(asdict(settings), indent=1).encode(),
        f"solutions/{sheet.name}.ipynb": sheet.path.read_bytes(),
        **{f"solutions/others/{other.name}.ipynb": released_text(other).encode() for other in others},
        "data/.keep": b"",
        **{f"data/{name}": content for name, content in data.items()},
        **{f"project/{name}": content for name, content in project.items()},
    }


def grade_submission(root: Path) -> dict[str, Any]:
    """The content of results.json."""
    sheet, settings = _load(root)
    with tempfile.TemporaryDirectory(prefix="course-") as scratch:
        unpacker = Unpacker(Path(scratch), _ARCHIVE_MEGABYTES, "cp437")
        others = load_released(root / "source" / "solutions" / "others")
        counted, files = choose_notebook(root / "submission", sheet, others, unpacker)
        if counted is None:
            advice = f"Nothing was graded. Upload your notebook {sheet.name}.ipynb."
            return _results([advice, *_reasons(sorted(files, key=lambda file: ".ipynb" not in file.label))])
        cells = cells_of(read_notebook(counted.path))
    if counted.is_untouched:
        result = mark_untouched(cells, sheet)
    else:
        with _unprivileged_launcher() as launcher:
            result = mark(cells, sheet, settings.limits, launcher)
    unread = _reasons([file for file in files if file.status == "unreadable"])
    return _report(result, [f"Graded: {counted.label}.", *counted.notes, *unread], settings)


def try_master(root: Path) -> None:
    """End with an error if the master itself loses points."""
    sheet, settings = _load(root)
    cells = cells_of(read_notebook(sheet.path))
    with _unprivileged_launcher() as launcher:
        result = mark(cells, sheet, settings.limits, launcher)
    print(f"The master earns {result.points:g} of {result.max_points:g} automatic points.")
    if result.points < result.max_points:
        sys.exit("\n".join([*(f"{task.id}: {task.message}" for task in result.tasks if task.message), *result.notes]))


def _load(root: Path) -> tuple[Sheet, Settings]:
    [sheet] = load_masters(root / "source" / "solutions")
    return sheet, Settings(**json.loads((root / "source" / "settings.json").read_bytes()))


def _unprivileged_launcher() -> Launcher:
    """Give up root's rights for good, so that a student's code can neither open the master nor write the results.

    A Python other than that of setup.sh may lie where only its owner can read, so with it the rights are kept.
    """
    if sys.platform != "win32" and os.geteuid() == 0 and not os.environ.get("AUTOGRADER_PYTHON"):
        os.setgroups([])
        os.setgid(_NOBODY)
        os.setuid(_NOBODY)
        os.environ["HOME"] = tempfile.mkdtemp(prefix="course-")
    return Launcher()


def _reasons(files: Sequence[HandIn]) -> list[str]:
    return [f"{file.label}: {file.reason}" for file in files[:_MOST_FILES_LISTED]]


def _report(result: SheetResult, lines: list[str], settings: Settings) -> dict[str, Any]:
    # Who saw a case study's points at once could find its decisions by uploading one after another.
    visibility = settings.visibility or ("after_published" if result.variant else "visible")
    if visibility != "visible":
        lines.append("Your points are shown later.")
    if result.written:
        points = sum(answer.max_points for answer in result.written)
        lines.append(f"A person marks the written answers, which are worth {points:g} more points.")
    lines += [f"No answer was found in the cell of {answer.title}." for answer in result.written if not answer.text]
    tests = [_test(task, visibility, settings.show_inputs) for task in result.tasks]
    results = _results([*lines, *result.notes], result.points, tests)
    if result.variant:
        # Not as a hidden test: one of those keeps the total from the student for ever.
        print(f"The id of this case study is {result.variant!a}.")
        results["extra_data"] = {"student_id": result.variant}
    return results


def _test(task: TaskResult, visibility: str, show_inputs: bool) -> dict[str, Any]:
    return {
        "name": task.title,
        "score": task.points,
        "max_score": task.max_points,
        "status": "passed" if task.status == "passed" else "failed",
        "output": f"{task.message}\n{task.detail if show_inputs else ''}".strip(),
        "visibility": visibility,
    }


def _results(lines: Sequence[str], score: float = 0, tests: Sequence[dict[str, Any]] = ()) -> dict[str, Any]:
    """All is plain text, since messages quote the student's file names and errors."""
    return {
        "score": score,
        "output": "\n".join(lines).encode(errors="replace").decode(),
        **dict.fromkeys(["output_format", "test_output_format", "test_name_format"], "text"),
        "stdout_visibility": "hidden",
        "tests": list(tests),
    }


def main(root: str, results: str | None = None) -> None:
    """Grade the submission into the file ``results``. Without one, try the master."""
    if results is None:
        try_master(Path(root))
        return
    with Path(results).open("w", encoding="ascii") as file:  # while we still have the right to
        json.dump(grade_submission(Path(root)), file, indent=1, allow_nan=False)


if __name__ == "__main__":
    main(*sys.argv[1:])
