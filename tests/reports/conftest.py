import pandas as pd
import pytest
from click.testing import CliRunner

from course_utils.cli import main
from course_utils.reports._document import Document


@pytest.fixture(scope="session")
def course():
    """Runs a command. ``said`` is its output on one line."""

    def run(*arguments):
        result = CliRunner().invoke(main, [str(word) for word in arguments], catch_exceptions=False)
        result.said = " ".join(result.output.split())
        return result

    return run


@pytest.fixture
def no_figures(monkeypatch):
    """Leaves out the lines that draw, which take most of the time."""
    code = Document.code

    def without_figures(self, *lines, figures=(), **options):
        if not figures:
            code(self, *lines, **options)

    monkeypatch.setattr(Document, "code", without_figures)


@pytest.fixture
def report(course, tmp_path, no_figures, monkeypatch):
    documents = []
    monkeypatch.setattr(Document, "set_up", lambda self, run=Document.set_up: [documents.append(self), run(self)])

    def run(data, flags, out="out"):
        file = tmp_path / "input.csv"
        file.write_text(data if isinstance(data, str) else data.to_csv(index=False), encoding="utf-8")
        result = course("report", file, *flags.split(), "--out", tmp_path / out)
        assert (tmp_path / out).exists() == (result.exit_code == 0)
        if result.exit_code == 0:
            result.variables = documents[-1].variables
            result.table = pd.read_csv(tmp_path / out / "report.csv", index_col="model")
            result.page = (tmp_path / out / "report.html").read_text("utf-8")
        return result

    return run
