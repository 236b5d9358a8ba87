"""A student's first session in JupyterLab, from `course init` to a solved task."""

import json
import os
import re
import secrets
import subprocess
import sys
import time
from contextlib import suppress

import psutil
import pytest
from playwright.sync_api import expect

COURSE = [sys.executable, "-m", "course_utils"]
# Every cell is in the page, and not only those in view. Jupyter asks the internet for nothing.
SETTINGS = {
    "notebook-extension/tracker": {"windowingMode": "none"},
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
}
OPTIONS = [
    "--no-browser",
    "--ip=127.0.0.1",
    "--port=0",
    "--LabApp.expose_app_in_browser=True",
    "--LabApp.extension_manager=readonly",
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
]
KERNEL_IS_READY = """() => {
    const kernel = window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel;
    return kernel?.connectionStatus === "connected" && kernel.status === "idle";
}"""


@pytest.fixture(scope="module")
def lab(browser, tmp_path_factory):
    """The address and the token of `course lab`, on a fresh copy of the course and with settings of its own."""
    home = tmp_path_factory.mktemp("lab")
    subprocess.run([*COURSE, "init", home / "course"], check=True, capture_output=True)
    for name, values in SETTINGS.items():
        file = home / "JUPYTERLAB_SETTINGS_DIR" / "@jupyterlab" / f"{name}.jupyterlab-settings"
        file.parent.mkdir(parents=True)
        file.write_text(json.dumps(values))
    folders = ["JUPYTERLAB_SETTINGS_DIR", "JUPYTERLAB_WORKSPACES_DIR", "JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR"]
    token = secrets.token_hex()
    environment = os.environ | {name: str(home / name) for name in [*folders, "JUPYTER_RUNTIME_DIR", "IPYTHONDIR"]}
    environment |= {"JUPYTER_TOKEN": token, "OMP_NUM_THREADS": "1"}
    with (home / "log").open("wb") as log:
        server = psutil.Popen([*COURSE, "lab", home / "course", *OPTIONS], env=environment, stdout=log, stderr=log)
    try:
        yield address_of(server, home / "log"), token
    finally:
        processes = [server, *server.children(recursive=True)] if server.poll() is None else []
        for process in processes:
            with suppress(psutil.NoSuchProcess):
                process.kill()
        server.wait()


def address_of(server, log):
    deadline = time.monotonic() + 180
    while server.poll() is None and time.monotonic() < deadline:
        if found := re.search(r"running at:.*?(http://127\.0\.0\.1:[1-9]\d*)/", log.read_text("utf-8"), re.DOTALL):
            return found[1]
        time.sleep(0.2)
    pytest.fail(f"JupyterLab did not start:\n{log.read_text('utf-8')}")


def open_notebook(page, lab, path):
    address, token = lab
    page.goto(f"{address}/lab/workspaces/{secrets.token_hex(4)}/tree/{path}?token={token}")
    page.wait_for_function(KERNEL_IS_READY)


def command(page, name):
    """Do what an item of the menus does, and wait until it is done."""
    page.evaluate("async name => { await jupyterapp.commands.execute(name); }", name)


def run_all(page):
    command(page, "notebook:clear-all-cell-outputs")  # so that no stored output can pass for a new one
    expect(page.locator(".jp-OutputArea-output")).to_have_count(0)
    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.get_by_text("Run All Cells", exact=True).click()


def test_the_lab_opens_at_the_start_notebook(page, lab):
    address, token = lab
    page.goto(f"{address}/?token={token}")
    expect(page.locator(".jp-Notebook h1")).to_contain_text("Model comparison and calibration")
    expect(page.locator(".lm-DockPanel-tabBar .lm-mod-current")).to_have_text("00_start_here.ipynb")


def test_a_lecture_runs_its_slider_redraws_and_its_quiz_answers(page, lab):
    open_notebook(page, lab, "lectures/01_supervised_learning.ipynb")
    run_all(page)
    quiz, errors = page.locator(".course-quiz"), page.locator("[data-mime-type='application/vnd.jupyter.stderr']")
    expect(
        quiz.filter(has_text="3.").filter(has_not_text="Question.").or_(errors).first
    ).to_be_attached()  # the recap is the last cell to run
    assert errors.all_inner_texts() == []
    assert page.locator(".jp-RenderedImage img").count() >= 3

    picture = page.locator("img.widget-image").first
    pixels = "async image => (await (await fetch(image.src)).bytes()).join()"
    expect(picture).to_have_attribute("src", re.compile("^blob:"))
    source, before = picture.get_attribute("src"), picture.evaluate(pixels)
    page.locator(".noUi-handle").first.press("ArrowRight")
    expect(picture).not_to_have_attribute("src", source)
    assert picture.evaluate(pixels) != before

    choice = quiz.locator("details", has_text="✓ Right.").first
    expect(choice.locator("p")).to_be_hidden()
    choice.locator("summary").click()
    expect(choice.locator("p")).to_be_visible()


def test_a_task_goes_from_failing_to_passing(page, lab):
    open_notebook(page, lab, "exercises/01_best_constants.ipynb")
    answer = page.locator(".jp-CodeCell", has_text="# answer: risk-of-a-constant ").locator(".cm-content")
    verdict = page.locator(".jp-CodeCell", has_text='check.task("Task 1")').locator(".jp-OutputArea")

    def submit(formula):
        answer.click()
        page.keyboard.press("ControlOrMeta+a")
        page.keyboard.insert_text(f"# answer: risk-of-a-constant \ndef risk(z, values, p, loss): return {formula}")
        expect(answer).to_contain_text(formula)
        command(page, "notebook:run-cell-and-select-next")
        command(page, "notebook:run-cell")

    answer.click()
    command(page, "notebook:run-all-above")
    submit("np.mean(loss(values, z))")
    expect(verdict).to_contain_text("Use the probabilities.")
    submit("np.sum(p * loss(values, z))")
    expect(verdict).to_have_text("✓ Task 1: passed")
