"""The autograder's own script, run on a folder that is laid out as Gradescope's."""

import json
import os
import shutil
import subprocess
import sys
import zipfile

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="Gradescope runs Linux")


@pytest.fixture(scope="module")
def autograder(tmp_path_factory, course, solutions):
    out = tmp_path_factory.mktemp("zips")
    done = course("export", "gradescope", "--out", out, "--solutions", solutions, "--cell-timeout", 2)
    assert "7 autograder points. Manual grading: why (3)." in done.output
    return out / "01_arithmetic.zip"


@pytest.fixture
def root(tmp_path, autograder):
    unpack(autograder, tmp_path)
    return tmp_path


def unpack(autograder, root):
    with zipfile.ZipFile(autograder) as archive:
        archive.extractall(root / "source")
        shutil.copy(root / "source" / "run_autograder", root)
        (root / "run_autograder").chmod(archive.getinfo("run_autograder").external_attr >> 16)
    (root / "submission").mkdir()


def run(root, python=sys.executable):
    """The results, and what the teacher alone sees."""
    environment = os.environ | {"AUTOGRADER_ROOT": str(root), "AUTOGRADER_PYTHON": python}
    done = subprocess.run([root / "run_autograder"], env=environment, capture_output=True, text=True, check=True)
    text = (root / "results" / "results.json").read_text()
    assert "SECRET" not in text
    return json.loads(text), done.stdout


def test_the_begun_notebook_in_a_zip_is_graded_and_a_loop_or_a_hog_costs_only_its_task(root, blank):
    work = blank().solve(double="sum(1 for _ in iter(int, 1))", square="len(b'x' * 2**30)")
    with zipfile.ZipFile(root / "submission" / "work.zip", "w") as archive:
        archive.write(work.save(root / "mine.ipynb"), "week/mine.ipynb")
    blank().save(root / "submission" / "01_arithmetic.ipynb")
    results, _ = run(root)
    assert [(test["score"], test["max_score"]) for test in results["tests"]] == [(0, 1), (0, 2), (4, 4)]
    assert "stopped after 2 s" in results["tests"][0]["output"]
    assert "MemoryError" in results["tests"][1]["output"]
    assert {test["visibility"] for test in results["tests"]} == {"visible"}
    assert results["score"] == 4
    assert "Graded: work.zip/week/mine.ipynb." in results["output"]
    assert "worth 3 more points" in results["output"]


def test_a_case_keeps_its_id_and_its_hidden_checks_from_the_student(root, blank):
    record = "from course_utils.classroom._records import VARIANT, records\nrecords[VARIANT] = 'student_07'"
    blank().solve(double="6").add(record, below="setup").save(root / "submission" / "case.ipynb")
    results, printed = run(root)
    assert "student_07" in printed
    assert results.pop("extra_data") == {"student_id": "student_07"}
    assert "student_07" not in json.dumps(results)
    assert (results["score"], results["stdout_visibility"]) == (6, "hidden")
    assert {test["visibility"] for test in results["tests"]} == {"after_published"}


def test_show_inputs_and_visibility_reach_the_results(tmp_path, course, solutions, blank):
    options = ("--show-inputs", "--visibility", "after_due_date")
    course("export", "gradescope", "--out", tmp_path / "zips", "--solutions", solutions, *options)
    unpack(tmp_path / "zips" / "01_arithmetic.zip", tmp_path)
    work = blank().solve(double="6 if x == 3 else fail(x)")
    work.add("class FailingInput(Exception): ...\ndef fail(x): raise FailingInput(f'x = {x}')", below="setup")
    work.save(tmp_path / "submission" / "mine.ipynb")
    first = run(tmp_path)[0]["tests"][0]
    assert (first["output"].splitlines()[-1], first["visibility"]) == ("x = 7", "after_due_date")


def test_no_notebook(root):
    assert run(root)[0]["output"] == "Nothing was graded. Upload your notebook 01_arithmetic.ipynb."


def test_another_sheet_is_named_and_not_graded(tmp_path, course, term):
    course("export", "gradescope", "--out", tmp_path / "zips", "--solutions", term, "--weeks", 1, "--sheet", 8)
    assert sorted(path.stem for path in tmp_path.glob("zips/*.zip")) == ["01_sums", "08_shifts"]
    unpack(tmp_path / "zips" / "01_sums.zip", tmp_path)
    assert [path.name for path in tmp_path.rglob("*.ipynb") if "SECRET" in path.read_text()] == ["01_sums.ipynb"]
    shutil.copy(term / "02_products.ipynb", tmp_path / "submission" / "01_sums.ipynb")
    (tmp_path / "submission" / "broken.zip").write_text("no zip")
    results, _ = run(tmp_path)
    assert results["score"] == 0
    assert all(part in results["output"] for part in ("Nothing was graded", "is 02_products", "archive is damaged"))


def test_a_broken_installation_still_writes_results(root):
    results, printed = run(root, python=str(root / "missing"))
    assert results["score"] == 0
    assert "no mark of your work" in results["output"]
    assert "status 127" in printed


def test_refusals(tmp_path, course, term):
    export = ("export", "gradescope", "--solutions", term, "--out")
    assert "Week 3 has no sheet" in course(*export, tmp_path, "--weeks", 3).output
    (tmp_path / ".course-handout.json").write_text("{}")
    assert "what students get" in course(*export, tmp_path / "zips").output
    assert not list(tmp_path.rglob("*.zip"))
