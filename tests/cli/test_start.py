import importlib.util
import os
import shutil
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


class Checkout:
    """start.py in a folder of its own, with every command that it would run recorded instead."""

    def __init__(self, folder):
        for name in ("start.py", "pyproject.toml", "constraints.txt"):
            shutil.copy(ROOT / name, folder)
        (folder / "tests").mkdir()
        spec = importlib.util.spec_from_file_location("start", folder / "start.py")
        self.script = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(self.script)
        self.script.run = self.script.hand_over = self.run
        self.script.has_pip = self.script.PYTHON.exists
        self.results = {}
        self.complaints = []  # of the next calls of pip, which fail

    def run(self, command, stderr=None):
        self.commands.append(command[2:] if command[1] == "-m" else ["importlinter"])
        if command[2] == "venv":
            self.script.PYTHON.parent.mkdir(parents=True, exist_ok=True)
            self.script.PYTHON.touch()
        if command[2] == "pip" and self.complaints:
            os.write(stderr, self.complaints.pop(0).encode())
            return 1
        result = self.results.pop(command[2], 0)
        if result is KeyboardInterrupt:
            raise KeyboardInterrupt
        return result

    def start(self, *arguments):
        """The modules that one call runs."""
        self.commands = []
        self.status = self.script.main(list(arguments))
        return [command[0] for command in self.commands]


@pytest.fixture
def checkout(tmp_path):
    return Checkout(tmp_path)


def test_installs_once_and_opens_the_lab(checkout):
    assert checkout.start() == ["venv", "pip", "course_utils"]
    assert checkout.start("--port", "9000") == ["course_utils"]
    assert checkout.commands == [["course_utils", "lab", str(checkout.script.ROOT), "--port", "9000"]]


@pytest.mark.parametrize("arguments", [["check", "my sheet.ipynb"], ["--help"]])
def test_other_arguments_go_to_course(checkout, arguments):
    checkout.results["course_utils"] = 3
    checkout.start(*arguments)
    assert (checkout.commands[-1], checkout.status) == (["course_utils", *arguments], 3)


@pytest.mark.parametrize("name", ["pyproject.toml", "constraints.txt"])
def test_changed_requirements_are_installed(checkout, tmp_path, name):
    checkout.start()
    (tmp_path / name).write_text("changed")
    assert checkout.start() == ["pip", "course_utils"]


def test_interrupted_install_starts_afresh(checkout):
    checkout.results["pip"] = KeyboardInterrupt
    with pytest.raises(KeyboardInterrupt):
        checkout.start()
    (checkout.script.VENV / "half-written").touch()
    assert checkout.start() == ["venv", "pip", "course_utils"]
    assert not (checkout.script.VENV / "half-written").exists()


def test_failure_to_add_the_test_tools_leaves_the_course_usable(checkout):
    checkout.start()
    checkout.results["pip"] = 1
    with pytest.raises(SystemExit, match="installation failed"):
        checkout.start("test")
    assert checkout.start() == ["course_utils"]


def test_failed_install_does_not_doom_an_environment_made_by_the_user(checkout):
    checkout.script.PYTHON.parent.mkdir(parents=True)
    checkout.script.PYTHON.touch()
    checkout.results["pip"] = 1
    with pytest.raises(SystemExit, match="installation failed"):
        checkout.start()
    assert checkout.start() == ["pip", "course_utils"]


NO_WHEEL = "ERROR: No matching distribution found for pyarrow"
OFFLINE = f"WARNING: Retrying (Retry(total=0)) after connection broken by 'NewConnectionError'\n{NO_WHEEL}"


@pytest.mark.parametrize("complaint", [NO_WHEEL, "ERROR: ResolutionImpossible: for help visit"])
def test_pins_without_a_wheel_are_dropped_and_the_user_is_told(checkout, capsys, complaint):
    checkout.complaints = [complaint]
    assert checkout.start() == ["venv", "pip", "pip", "course_utils"]
    assert ["--constraint" in command for command in checkout.commands[1:3]] == [True, False]
    assert "without these pins" in capsys.readouterr().err
    assert checkout.start() == ["course_utils"]


@pytest.mark.parametrize(
    ("complaints", "advice"),
    [([OFFLINE], "Check the connection"), ([NO_WHEEL] * 2, "no wheel"), (["No space left on device"], "Mend what")],
)
def test_a_failure_is_put_down_to_its_cause(checkout, capsys, complaints, advice):
    checkout.complaints = list(complaints)
    with pytest.raises(SystemExit, match=advice):
        checkout.start()
    assert len(checkout.commands) == 1 + len(complaints)
    assert complaints[-1] in capsys.readouterr().err


def test_all_checks_run_and_any_failure_counts(checkout):
    checkout.start()
    assert checkout.start("test", "-k", "murphy") == [
        "pip",
        "ruff",
        "ruff",
        "mypy",
        "importlinter",
        "course_utils",
        "pytest",
    ]
    assert (checkout.commands[0][-1], checkout.commands[-1][-2:], checkout.status) == (".[dev]", ["-k", "murphy"], 0)
    checkout.results["mypy"] = 1
    assert checkout.start("test") == ["ruff", "ruff", "mypy", "importlinter", "course_utils", "pytest"]
    assert checkout.status == 1
    assert checkout.start() == ["course_utils"]


def test_a_handout_has_no_tests_to_run(checkout, tmp_path):
    (tmp_path / "tests").rmdir()
    with pytest.raises(SystemExit, match="no tests"):
        checkout.start("test")
    assert checkout.commands == []


def test_old_python_is_told_so(checkout, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "version_info", (3, 10, 4))
        with pytest.raises(SystemExit, match=r"3\.11 or newer, but this is 3\.10\.4"):
            checkout.start()
    assert not checkout.script.VENV.exists()
