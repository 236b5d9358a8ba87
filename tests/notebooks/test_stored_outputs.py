"""The notebooks run, and still print what is stored in them."""

import signal
import sys
import tempfile
import uuid
from contextlib import suppress
from pathlib import Path

import nbformat
import psutil
import pytest
import zmq
from jupyter_client.blocking.client import BlockingKernelClient

import course_utils as cu
from course_utils.classroom.check import CheckFailed
from course_utils.classroom.grading.one_sheet._variables import library_imports
from course_utils.classroom.grading.running._launcher import CAN_FORK, Launcher

HERE = Path(__file__).parent
ROOT = HERE.parents[1]
STORED = sorted(ROOT.glob("lectures/*.ipynb")) + sorted(ROOT.glob("solutions/*.ipynb"))
REAL_SOURCES = {"SOURCE": ("openml", "real_claims"), "SQUARES": ("authors", "authors_squares")}


def source_line(name, source):
    """The line in which a lecture picks its data, as it stands in the notebook's JSON."""
    return f'{name} = \\"{source}\\"'


def short(path):
    return f"{path.parent.name}/{path.stem}"


class ForkedKernel:
    """What nbval asks of a kernel's manager. The grader's launcher forks the kernel, which saves it the imports."""

    def __init__(self, launcher, private, imports, folder):
        self.launcher, self.client = launcher, BlockingKernelClient(connection_file=str(private / "kernel.json"))
        self.client.transport, self.client.ip = "ipc", str(private / "kernel")
        self.client.session.key = uuid.uuid4().hex.encode()
        self.client.write_connection_file()
        self.process = launcher.start(["-f", self.client.connection_file], folder, private, imports)
        self.client.context.setsockopt(zmq.RECONNECT_IVL, 10)
        self.client.start_channels(stdin=False, hb=False, control=False)

    def is_alive(self):
        return self.process.status() != psutil.STATUS_ZOMBIE

    def interrupt_kernel(self):
        self.process.send_signal(signal.SIGINT)

    def shutdown_kernel(self, now):
        self.launcher.sweep()
        self.client.context.destroy(linger=0)


@pytest.fixture(scope="module")
def launcher():
    with Launcher() as launcher:
        yield launcher


@pytest.fixture
def nbval(launcher, monkeypatch):
    """Gives the exit status of a pytest run within this one. The notebook gets a new kernel."""

    def run(path, mode="--nbval"):
        def fork(**_):
            cells = [cell.source for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]
            kernel = ForkedKernel(launcher, Path(private), library_imports(cells), path.parent)
            return kernel, kernel.client

        if CAN_FORK:
            monkeypatch.setattr("nbval.kernel.start_new_kernel", fork)
        options = [mode, "--nbval-current-env", f"--nbval-sanitize-with={HERE / 'nbval.cfg'}", "--exitfirst", "--quiet"]
        alone = ["--disable-plugin-autoload", "--noconftest", "--capture=no", "--assert=plain"]
        plugins = ["-p", "no:cacheprovider", "-p", "no:unraisableexception", "-p", "nbval.plugin"]
        with tempfile.TemporaryDirectory() as private:  # tmp_path is too long for a socket
            return pytest.main([*options, *alone, *plugins, str(path)])

    return run


@pytest.mark.parametrize("path", STORED, ids=short)
def test_stored_outputs_are_reproduced(path, nbval):
    if sys.platform != "linux":
        assert nbval(path, "--nbval-lax") == 0
        pytest.skip("it runs and its asserts hold, but the stored digits are those of Linux's numerical libraries")
    assert nbval(path) == 0


@pytest.mark.parametrize("path", sorted(ROOT.glob("exercises/*.ipynb")), ids=short)
def test_a_blank_sheet_runs_to_the_end(path, run_cell, monkeypatch):
    """As under Run All, only a cell with the tag may raise, and a check says why."""
    monkeypatch.chdir(path.parent)
    names = {}
    for cell in nbformat.read(path, as_version=4).cells:
        if cell.cell_type == "code":
            expected = (NotImplementedError, NameError, CheckFailed)
            with suppress(*(expected if "raises-exception" in cell.metadata.get("tags", []) else ())):
                run_cell(cell.source, names)
    assert "check" in names


def test_a_kernel_goes_past_the_unsolved_tasks(nbval):
    assert nbval(ROOT / "exercises" / "01_best_constants.ipynb", "--nbval-lax") == 0


@pytest.fixture
def authors_squares():
    try:
        cu.load_square(1, source="authors")
    except FileNotFoundError:
        pytest.skip("the authors' squares are not under COURSE_DATA: run `course fetch`")


@pytest.mark.parametrize(
    ("path", "name"),
    [
        pytest.param(path, name, id=short(path))
        for path in STORED
        for name in REAL_SOURCES
        if source_line(name, "simulated") in path.read_text("utf-8")
    ],
)
@pytest.mark.filterwarnings("error::UserWarning", "error::FutureWarning")
def test_a_lectures_claims_hold_on_the_papers_data(path, name, request, run_cell, capsys):
    source, fixture = REAL_SOURCES[name]
    request.getfixturevalue(fixture)
    text = path.read_text("utf-8")
    assert text.count(source_line(name, "simulated")) == 1
    notebook = nbformat.reads(text.replace(source_line(name, "simulated"), source_line(name, source)), as_version=4)
    names = {}
    for cell in notebook.cells:
        if cell.cell_type == "code":
            run_cell(cell.source, names)
    assert names[name] == source
    assert capsys.readouterr().err == ""


@pytest.mark.parametrize(("stored", "status"), [("1.20", 0), ("1.30", 1)])
def test_a_changed_score_fails_and_a_resized_figure_passes(nbval, tmp_path, capsys, stored, status):
    new = nbformat.v4
    score = new.new_code_cell(
        "import course_utils as cu\nprint(f'{cu.AbsoluteError()(0, 1.2):.2f}')",
        execution_count=1,
        outputs=[new.new_output("stream", text=f"{stored}\n")],
    )
    figure = new.new_code_cell(
        "import matplotlib.pyplot as plt\nplt.subplots(figsize=(3, 2))\nplt.show()",
        execution_count=2,
        outputs=[new.new_output("display_data", {"text/plain": "<Figure size 9x9 with 1 Axes>", "image/png": "AAAA"})],
    )
    nbformat.write(new.new_notebook(cells=[score, figure]), tmp_path / "stored.ipynb")
    assert nbval(tmp_path / "stored.ipynb") == status
    assert ("Cell outputs differ" in capsys.readouterr().out) == bool(status)
