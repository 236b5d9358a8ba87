"""The feedback, the overview and the marking page, as a browser shows them."""

import base64
import csv
import io

import nbformat
import pytest
from click.testing import CliRunner
from matplotlib.figure import Figure

from course_utils._material import material_root
from course_utils.classroom.grading.marks import _batch
from course_utils.classroom.grading.one_sheet import _checks
from course_utils.cli import main

ANSWER = (
    "**(a)** As $a_k < b_k$, the variance is\n$$\\sum_k a_k^2 p_k \\tau_k^2.$$\n\n"
    "<script>window.ran = 1</script> <img src=x onerror='window.ran = 1'> [link](javascript:window.ran=1) "
    "$\\href{javascript:window.ran=1}{x}$\n\n$$" + " + ".join(["x^2"] * 40) + "$$\n\n" + "long" * 60
)
CUT_OFF = """() => [document.documentElement, ...document.querySelectorAll('.prose, .message, .card')]
    .filter(box => box.scrollWidth > box.clientWidth + 1).map(box => box.className)"""


@pytest.fixture
def grade(tmp_path, tmp_path_factory, monkeypatch):
    """Four students on sheet 5. The checks' verdicts are made up here, so that no kernel runs."""

    def mark(cells, sheet, *_):
        wrong = _checks._Verdict("failed", "f(3) is 1, which is not right. Divide by $\\sqrt n$.")
        verdicts = {task.id: _checks._Verdict("passed", "", task.points) for task in sheet.tasks if task.check}
        return _checks._sheet_result(_checks.take_work(cells, sheet), verdicts | {next(iter(verdicts)): wrong}, {})

    monkeypatch.setattr(_batch, "mark", mark)
    Figure(figsize=(12, 2)).savefig(png := io.BytesIO(), format="png")
    notebook = nbformat.read(material_root() / "exercises" / "05_build_a_test.ipynb", 4)
    for cell in notebook.cells:
        if cell.cell_type == "markdown" and cell.metadata.nbgrader.solution:
            cell.update(source=ANSWER, attachments={"p.png": {"image/png": base64.b64encode(png.getvalue()).decode()}})
    folder = tmp_path_factory.mktemp("class")
    for number in range(4):
        nbformat.write(notebook, folder / f"student_{number}.ipynb")
    return lambda: CliRunner().invoke(main, ["grade", str(folder), "--out", str(tmp_path)], catch_exceptions=False)


def test_points_stay_beside_a_long_title_in_the_overview(page, grade, tmp_path):
    grade()
    page.goto((tmp_path / "overview.html").as_uri())
    title, points = page.locator(".task h3").first, page.locator(".task .score").first
    title.evaluate("title => title.textContent = 'A long title. '.repeat(9)")
    assert points.bounding_box()["y"] == pytest.approx(title.bounding_box()["y"], abs=3)


@pytest.mark.parametrize("name", ["feedback/student_0.html", "overview.html"])
def test_mathematics_is_typeset_no_student_script_runs_and_nothing_is_cut_off(page, grade, tmp_path, name):
    grade()
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.goto((tmp_path / name).as_uri())
    assert [url for url in requests if url.startswith("http")] == []
    assert page.locator(".math math").count() == page.locator(".math").count() > 0
    assert page.locator("math [href], main script, main img, .prose a[href]").count() == 0
    assert page.evaluate("window.ran") is None
    for width in (1280, 390):
        page.set_viewport_size({"width": width, "height": 720})
        assert page.evaluate(CUT_OFF) == []


def test_marks_from_the_page_reach_the_file(page, grade, tmp_path):
    grade()
    page.on("dialog", lambda dialog: dialog.accept())
    page.goto((tmp_path / "marking.html").as_uri())
    card = page.locator(".answer").first
    card.get_by_label("Points").fill("9")
    assert "from 0 to 4" in card.inner_text()
    card.get_by_label("Points").fill("2,5")
    card.get_by_label("Comment").fill('- "Both" tails,\nπαρακαλώ')
    page.reload()
    with page.expect_download() as download:
        page.get_by_role("button", name="Save marks").click()
    download.value.save_as(tmp_path / download.value.suggested_filename)
    grade()
    with (tmp_path / "marks.csv").open(encoding="utf-8-sig", newline="") as file:
        marks = [(row["student"], row["points"], row["comment"]) for row in csv.DictReader(file) if row["points"]]
    assert marks == [("student_0", "2.5", '\'- "Both" tails,\nπαρακαλώ')]
    assert "παρακαλώ" in (tmp_path / "feedback" / "student_0.html").read_text("utf-8")
    page.reload()
    assert card.get_by_label("Points").input_value() == "2.5"
    assert page.get_by_role("button", name="Save marks").is_disabled()


def test_pictures_load_and_an_automatic_mark_is_overridden_on_the_page(page, grade, tmp_path):
    grade()
    page.goto((tmp_path / "marking.html").as_uri())
    picture = page.locator(".answer img").first
    picture.scroll_into_view_if_needed()
    assert picture.evaluate("image => image.decode().then(() => image.naturalWidth)") == 1200
    page.get_by_label("Task").select_option(label=page.locator("option", has_text="(automatic)").first.text_content())
    card = page.locator(".answer:visible").first
    assert card.locator(".badge").inner_text() == "failed"
    card.get_by_label("Points").fill("0.5")
    assert card.locator(".badge").inner_text() == "marked"
    with page.expect_download() as download:
        page.get_by_role("button", name="Save marks").click()
    download.value.save_as(tmp_path / download.value.suggested_filename)
    grade()
    with (tmp_path / "grades.csv").open(encoding="utf-8-sig", newline="") as file:
        first, second, *_ = (float(row["points"]) for row in csv.DictReader(file))
    assert first == second + 0.5
