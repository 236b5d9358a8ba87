"""Explorers and the search, in pages that are opened from a folder with no kernel and no network."""

import base64
import io

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output
from PIL import Image

from course_utils.classroom.export import _edition, _frames
from course_utils.cli import main

EXPLORER = """
import matplotlib.pyplot as plt
from course_utils.classroom import explore

def paint(red=0.0, blue="none"):
    plt.figure(figsize=(4, 2), facecolor=(red, 0, float(blue == "full")))

explore(paint, red=(0.0, 1.0, 0.5), blue=["none", "full"])
"""
COLOUR = """async (picture) => {
    await picture.decode();
    const canvas = document.createElement("canvas").getContext("2d");
    canvas.drawImage(picture, 0, 0);
    return [...canvas.getImageData(5, 5, 1, 1).data].slice(0, 3);
}"""


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("course")
    png = io.BytesIO()
    Image.new("RGB", (400, 200)).save(png, "png")
    data = {"image/png": base64.b64encode(png.getvalue()).decode(), "text/plain": "Explorer: run this cell to move red"}
    cells = [
        new_code_cell(EXPLORER, outputs=[new_output("display_data", data)]),
        new_markdown_cell("*Figure 1.1. Paint.*"),
        new_markdown_cell("## Murphy diagrams\n\nAs Wüthrich draws them: `</script>`."),
    ]
    (folder / "lectures").mkdir()
    nbformat.write(new_notebook(cells=cells), folder / "lectures/01_paint.ipynb")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_frames, "cache_folder", lambda: folder / "cache")
        patch.setattr(_edition, "STUDENT_DOCS", ())
        patch.setattr(_edition, "_blank_sheets", lambda folder: {})
        for kind in ("slides", "html"):
            main(["export", kind, "--course", str(folder), "--out", str(folder / kind)], standalone_mode=False)
    return folder


@pytest.mark.parametrize("file", ["slides/01_paint.html", "html/lectures/01_paint.html"])
def test_sliders_change_their_figure(page, out, file):
    page.goto((out / file).as_uri())
    if deck := file.startswith("slides"):
        page.wait_for_selector(".reveal.ready")
    picture, red, blue = page.locator("figure img"), *page.locator("figure input").all()
    red.press("ArrowRight")
    assert picture.evaluate(COLOUR) == [128, 0, 0]
    blue.click(position={"x": blue.bounding_box()["width"] - 3, "y": 10})
    assert picture.evaluate(COLOUR) == [128, 0, 255]
    assert page.locator("figure output, figcaption").all_inner_texts() == ["0.5", "full", "Figure 1.1. Paint."]
    if deck:
        assert page.evaluate("Reveal.getIndices().h") == 0
        page.keyboard.press("PageDown")
        assert page.evaluate("Reveal.getIndices().h") == 1


def test_the_search_finds_lectures_and_library(page, out):
    page.set_viewport_size({"width": 360, "height": 700})
    page.goto((out / "html/library/scores.html").as_uri())
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    page.get_by_role("searchbox").fill("Murphy")
    page.keyboard.press("Enter")
    page.locator(".found a[href='library/comparison.html#murphy']").wait_for()
    page.get_by_role("searchbox").fill("wuthrich MURPHY draws")
    page.locator(".found a").first.click()
    page.wait_for_url("**/01_paint.html#murphy-diagrams")
    page.go_back()
    assert "Wüthrich" in page.locator(".found mark").all_inner_texts()
    page.get_by_role("searchbox").fill("(no such thing*")
    assert page.get_by_role("status").inner_text() == "Sections found: 0."
