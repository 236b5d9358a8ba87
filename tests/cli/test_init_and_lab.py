import os
import subprocess
import sys

import pytest
from click.testing import CliRunner

from course_utils.cli import main

START = "lectures/00_start_here.ipynb"
FOR_STUDENTS = ["data/splits/rows.txt", "docs/studying.md", "exercises/01.ipynb", START]


def course(*arguments):
    return CliRunner().invoke(main, [str(word) for word in arguments], catch_exceptions=False)


def files_in(folder):
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())


@pytest.fixture
def material(tmp_path, monkeypatch):
    root = tmp_path / "material"
    for name in [*FOR_STUDENTS, "solutions/01.ipynb", "lectures/.ipynb_checkpoints/old.ipynb"]:
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(name)
    monkeypatch.setattr(sys.modules["course_utils.cli.init"], "material_root", lambda: root)
    return root


@pytest.fixture
def launched(monkeypatch):
    """Records the command that would start Jupyter, on any system."""
    commands = []
    monkeypatch.setattr(os, "execve", lambda _, command, env: commands.append(command))
    monkeypatch.setattr(subprocess, "call", lambda command, env: commands.append(command))
    return commands


def test_init_keeps_the_layout_and_leaves_the_solutions_out(material, tmp_path):
    assert course("init", tmp_path / "my course").exit_code == 0
    assert files_in(tmp_path / "my course") == FOR_STUDENTS
    course("init", tmp_path / "my course", "--with-solutions")
    assert files_in(tmp_path / "my course") == [*FOR_STUDENTS, "solutions/01.ipynb"]


def test_init_again_restores_what_is_missing_and_keeps_work(material, tmp_path):
    folder = tmp_path / "mine"
    course("init", folder)
    (folder / "exercises/01.ipynb").write_text("my work")
    (folder / START).unlink()
    assert "Kept your exercises/01.ipynb" in course("init", folder).output
    assert (folder / "exercises/01.ipynb").read_text() == "my work"
    assert files_in(folder) == FOR_STUDENTS


def test_init_refuses_a_file_and_a_folder_inside_the_material(material, tmp_path):
    assert "is a file" in course("init", material / START).output
    assert "inside the material" in course("init", material / "lectures" / "copy").output
    (tmp_path / "lectures").write_text("in the way")
    assert course("init", tmp_path).exit_code == 1
    assert (tmp_path / "lectures").read_text() == "in the way"


def test_lab_finds_the_course_from_a_subfolder_and_passes_options_on(material, launched, monkeypatch):
    monkeypatch.chdir(material / "exercises")
    course("lab", "--port", "9000", "--no-browser")
    (command,) = launched
    assert command[:3] == [sys.executable, "-m", "jupyterlab"]
    assert f"--ServerApp.root_dir={material.resolve()}" in command
    assert f"--LabApp.default_url=/lab/tree/{START}" in command
    assert command[-3:] == ["--port", "9000", "--no-browser"]


def test_lab_lets_the_user_replace_a_default(material, launched):
    course("lab", material, "--LabApp.default_url=/lab", "--allow-root")
    assert [word for word in launched[0] if "default_url" in word] == ["--LabApp.default_url=/lab"]
    assert launched[0].count("--allow-root") == 1


def test_lab_elsewhere_says_what_to_do(tmp_path, launched, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for result in (course("lab"), course("lab", "missing")):
        assert result.exit_code == 1
        assert "course init" in result.output
    assert launched == []


def test_help_loads_no_heavy_package():
    command = [sys.executable, "-X", "importtime", "-m", "course_utils", "--help"]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    loaded = {line.rpartition("|")[2].strip() for line in result.stderr.splitlines()}
    assert "click" in loaded
    assert loaded.isdisjoint({"numpy", "pandas", "matplotlib", "nbformat", "jupyter_client", "jupyter_core", "IPython"})
    assert {"check", "fetch", "grade", "init", "lab", "release"} <= set(result.stdout.split())


@pytest.mark.parametrize("command", ["check", "grade"])
def test_commands_and_library_have_the_same_default_limits(command):
    from course_utils.classroom.grading import Limits

    defaults = {option.name: option.default for option in main.commands[command].params}
    assert vars(Limits()).items() <= defaults.items()


def test_a_command_does_without_the_slow_grammar_and_leaves_it_importable(tmp_path):
    code = """import sys
from course_utils.cli import main
main(["new-sheet", "exam"], standalone_mode=False)
main(["release"], standalone_mode=False)
print([name in sys.modules for name in ("nbformat", "rfc3987_syntax")])"""
    printed = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True, check=True).stdout
    assert printed.splitlines()[-1] == b"[True, False]"
