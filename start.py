"""Set the course up in .venv, once, and start it.

python start.py            open the course in JupyterLab (options such as --port 9000 go to Jupyter)
python start.py test       run every check of the project (further arguments go to pytest)
python start.py COMMAND    run `course COMMAND`; `python start.py --help` lists the commands
"""

# This file uses only the standard library, and only syntax that Python 3.6 can read.
import compileall
import hashlib
import os
import re
import shutil
import signal
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

ROOT: Path = Path(__file__).resolve().parent  # The course needs Python 3.11 or newer. Try: python3 start.py
VENV = ROOT / ".venv"
PYTHON = VENV / "Scripts" / "python.exe" if os.name == "nt" else VENV / "bin" / "python"
STAMP = VENV / "course-install.txt"  # holds UNFINISHED, or the fingerprint and target of the last install
UNFINISHED = "unfinished"
# What pip says. Without a connection it finds no wheel either, so that case is looked for first.
NO_CONNECTION = re.compile(r"connection broken|Could not fetch URL|ConnectionError|timed out|HTTP error|SSLError")
NO_WHEEL = re.compile(r"No matching distribution|ResolutionImpossible|requires a different Python")


def main(arguments: "list[str]") -> int:
    if sys.version_info < (3, 11):
        version = ".".join(map(str, sys.version_info[:3]))
        sys.exit(f"The course needs Python 3.11 or newer, but this is {version}. See https://www.python.org/downloads/")
    testing = arguments[:1] == ["test"]
    if testing and not (ROOT / "tests").is_dir():
        sys.exit("This edition of the course has no tests. To check your sheets, run: python start.py check exercises")
    ensure_installed(dev=testing)
    if testing:
        return run_checks(arguments[1:])
    if not arguments or (arguments[0].startswith("-") and arguments[0] not in ("-h", "--help", "--version")):
        arguments = ["lab", str(ROOT), *arguments]
    return hand_over([str(PYTHON), "-m", "course_utils", *arguments])


def ensure_installed(dev: bool) -> None:
    """Install the project, unless .venv holds a finished install from the same files."""
    stamp = STAMP.read_text(encoding="utf-8") if STAMP.is_file() else ""
    target = ".[dev]" if dev else "."
    if PYTHON.exists() and stamp in (f"{fingerprint()} {target}", f"{fingerprint()} .[dev]"):
        return

    say("Installing the course into .venv. This takes a few minutes, and is done only once.")
    VENV.mkdir(exist_ok=True)
    STAMP.write_text(UNFINISHED, encoding="utf-8")
    if stamp == UNFINISHED or (stamp and not PYTHON.exists()):
        empty_venv()  # pip would take a half-written package for a whole one
        stamp = ""
    if not has_pip() and run([sys.executable, "-m", "venv", str(VENV)]) != 0:
        sys.exit("Python could not make .venv. On Debian and Ubuntu, install the package python3-venv and try again.")
    status, message = pip_install(target, "--constraint", "constraints.txt")
    if status == 1 and lacks_wheel(message):
        say(f"Some versions in constraints.txt have no wheel for {this_python()}. Installing without these pins.")
        say("Results, above all those of XGBoost, may then differ from the stored ones.")
        status, message = pip_install(target)
    if status == 1:  # pip gave up in good order: what worked before still works
        STAMP.write_text(stamp, encoding="utf-8")
    if status != 0:
        say(message)
        sys.exit(f"The installation failed; pip's message is above. {advice(message)}")
    compileall.compile_dir(str(ROOT / "course_utils"), quiet=2)  # as pip does for the other packages
    STAMP.write_text(f"{fingerprint()} {target}", encoding="utf-8")


def pip_install(target: str, *options: str) -> "tuple[int, str]":
    """pip's exit status and its complaints. Only wheels will do, since a build from source needs compilers."""
    command = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--only-binary=:all:"]
    with tempfile.TemporaryFile() as complaints:
        status = run([*command, *options, "--editable", target], stderr=complaints.fileno())
        complaints.seek(0)
        return status, complaints.read().decode(errors="replace").strip()


def lacks_wheel(message: str) -> bool:
    return bool(NO_WHEEL.search(message)) and not NO_CONNECTION.search(message)


def advice(message: str) -> str:
    if NO_CONNECTION.search(message):
        return "Check the connection and run this command again."
    if not lacks_wheel(message):
        return "Mend what it names, and run this command again."
    other = "Python 3.13 for x64, which also runs on ARM" if os.name == "nt" else "Python 3.13"
    return f"pip finds no wheel of a package for {this_python()}. Delete .venv, and start again with {other}."


def this_python() -> str:
    return f"Python {sys.version_info[0]}.{sys.version_info[1]} on {sysconfig.get_platform()}"


def fingerprint() -> str:
    """Changes when the requirements change, or the checkout is moved."""
    parts = [os.fsencode(ROOT), (ROOT / "pyproject.toml").read_bytes(), (ROOT / "constraints.txt").read_bytes()]
    return hashlib.sha256(b"\0".join(parts)).hexdigest()


def has_pip() -> bool:
    command = [str(PYTHON), "-m", "pip", "--version"]
    return PYTHON.exists() and subprocess.call(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) == 0


def empty_venv() -> None:
    """Remove all but the stamp, which has to outlast an interruption of this step too."""
    for path in VENV.iterdir():
        if path.is_dir() and not path.is_symlink():
            shutil.rmtree(path)
        elif path != STAMP:
            path.unlink()


def run_checks(pytest_arguments: "list[str]") -> int:
    """Run every check, even after one has failed, and name those that failed."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    jobs = min(cores or 1, 8)
    checks = {
        "ruff check": ["-m", "ruff", "check"],
        "ruff format": ["-m", "ruff", "format", "--check"],
        "mypy": ["-m", "mypy", f"--num-workers={jobs}"],
        "import-linter": ["-c", "from importlinter.cli import lint_imports_command as lint; lint()", "--no-logo"],
        "course release": ["-m", "course_utils", "release", "--check"],
        "pytest": ["-m", "pytest", f"--numprocesses={jobs}", "--dist=worksteal", *pytest_arguments],
    }
    failed = []
    for name, command in checks.items():
        say(f"== {name}")
        if run([str(PYTHON), *command]) != 0:
            failed.append(name)
    say("Failed: " + ", ".join(failed) if failed else "All checks passed.")
    return 1 if failed else 0


def run(command: "list[str]", stderr: "int | None" = None) -> int:
    """Run a command in the checkout, as if .venv were activated."""
    path = os.pathsep.join([str(PYTHON.parent), *os.get_exec_path()])
    return subprocess.call(command, cwd=ROOT, env={**os.environ, "PATH": path}, stderr=stderr)


def hand_over(command: "list[str]") -> int:
    """Run a command in the user's own folder, and leave Ctrl+C to it."""
    if os.name != "nt":
        os.execv(command[0], command)
    signal.signal(signal.SIGINT, lambda *_: None)
    return subprocess.call(command)


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit("Interrupted. Run the same command to start again.")
    except OSError as error:
        sys.exit(f"The course could not be started: {error}")
