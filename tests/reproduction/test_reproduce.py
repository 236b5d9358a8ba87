"""``course reproduce``, and the figures of docs/reproduced.md."""

import os
import re
import shutil
import socket
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import course_utils as cu
from course_utils._reproduction import _parts
from course_utils._reproduction._autocalibration import autocalibration_tables
from course_utils._reproduction._ensembles import _mean, ensemble_tables
from course_utils._reproduction._figures import Figure
from course_utils._reproduction._guide import claims_tables, telco_tables
from course_utils.cli import main

PAGE = (Path(__file__).parents[2] / "docs/reproduced.md").read_text("utf-8")
COST = "UltimateIncurredClaimCost"


def run(*arguments):
    return CliRunner().invoke(main, ["reproduce", *map(str, arguments)], catch_exceptions=False)


def page_rows(heading):
    """The rows of the first table under a heading."""
    table = re.search(r"(?m)(^\|.*\n)+", PAGE.split(f"### {heading}\n")[1]).group().replace("−", "-")
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in table.splitlines()[2:]]


def assert_on_page(heading, tables):
    """The page has a row a model, and two columns for each of the tables."""
    rows = zip(*(table.figures for table in tables), strict=True)
    for (name, *cells), figures in zip(page_rows(heading), rows, strict=True):
        for published, ours, figure in zip(cells[::2], cells[1::2], figures, strict=True):
            last_digit = 10.0 ** -len(ours.partition(".")[2])
            assert (name, published) == (figure.name, figure.published)
            assert float(ours) == pytest.approx(figure.ours, abs=0.6 * last_digit, rel=1e-5)
            assert figure.note != "unexplained gap"


@pytest.fixture(scope="module")
def telco(churn):
    return telco_tables(churn)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty data folder. Any attempt to connect fails the test."""
    monkeypatch.setenv("COURSE_DATA", str(tmp_path))
    for owner, name in ((socket, "getaddrinfo"), (socket.socket, "connect")):
        monkeypatch.setattr(owner, name, lambda *args, **kwargs: pytest.fail("The command tried to connect."))
    return tmp_path


@pytest.fixture(scope="module")
def authors_square():
    path = Path(os.environ.get("COURSE_DATA", ""), "triangles/20/sim2-full-data.csv")
    if not path.is_file():
        pytest.skip("needs the authors' squares: set COURSE_DATA to a folder and run `course fetch squares`")
    return path


def test_the_page_has_the_computed_claims_figures(real_claims):
    tables = claims_tables(real_claims.assign(**{COST: np.floor(real_claims[COST])}))
    assert_on_page("Correction factors", tables[:1])
    assert_on_page("Bias, deviance and decomposition", tables[1:])


def test_the_page_has_the_computed_telco_figures(telco):
    assert_on_page("Churn rate", telco[:1])
    assert_on_page("Bias, log loss and AUC", telco[1:])


def test_the_page_has_the_computed_critical_values_and_sizes():
    tables = autocalibration_tables()
    assert_on_page("Critical values and sizes", tables)
    assert "\n".join(str(tables[0]).splitlines()[:3]) in PAGE


def test_other_claims_give_other_figures_and_no_excuse():
    tables = claims_tables(cu.simulate_workers_comp(2000, rng=0))
    assert {figure.note for figure in tables[1].figures} == {"unexplained gap", "other tree model"}


@pytest.mark.parametrize(
    ("figure", "note"),
    [
        (Figure("x", "0.190", 0.1904), "equal as printed"),
        (Figure("x", "0.190", 0.1906), "unexplained gap"),
        (Figure("x", "0", 0.3), "unexplained gap"),
        (Figure("x", "-1207", -1208, small_cause="cents"), "cents"),
        (Figure("x", "-1207", -1300, small_cause="cents"), "unexplained gap"),
        (Figure("x", "1.0", np.nan, small_cause="cents"), "unexplained gap"),
        (Figure("x", "0.390", 0.390, "other tree model"), "other tree model"),
    ],
)
def test_a_gap_is_never_called_equal(figure, note):
    assert figure.note == note


def test_the_standard_error_is_that_of_drawing_some_of_the_squares():
    rng = np.random.default_rng(0)
    scores = rng.normal(size=100)
    draws = rng.permuted(np.tile(scores, (4000, 1)), axis=1)[:, :80]
    stderr = float(re.search(r"s\.e\. ([\d.]+)", _mean("x", "1", pd.Series(scores[:80])).note)[1])
    assert stderr == pytest.approx(draws.mean(axis=1).std(), rel=0.1)
    assert _mean("x", "1", pd.Series(scores)).note == "own fits"
    assert _mean("x", "1", pd.Series([1, np.inf])).note == "own fits; 2 of 100 squares"


def test_the_large_squares_figures_are_those_of_the_ensemble():
    square = cu.load_square(1)
    splits, scores, tests = ensemble_tables({1: square}, 40, n_jobs=1)
    ensemble = cu.fit_ensemble(square, preset="paper", splits=[18])
    assert [figure.ours for figure in scores.figures] == pytest.approx(ensemble.evaluate(square)["log_score"].tolist())
    assert splits.figures[1].ours == pytest.approx(ensemble.with_splits([17]).evaluate(square).loc["adlp", "log_score"])
    for figure in tests.figures:
        first, second = re.findall("[A-Z]+", figure.name)
        test = ensemble.diebold_mariano(square, first.lower(), second.lower(), alternative="less", centred=False)
        assert figure.ours == 100 * (test.pvalue < 0.05)
    assert [f"{figure.published}%" for figure in tests.figures] == page_rows("Rejections")[0][2:]


def test_without_data_the_rest_is_printed_and_the_fetch_is_named(folder, telco, monkeypatch):
    monkeypatch.setattr(_parts, "telco_tables", lambda churn: telco)
    result = run()
    assert result.exit_code == 0
    for text in ["Table 12", "4.2060", "4.20106", "course fetch claims", "course fetch squares", str(folder)]:
        assert text in result.stdout
    assert "Working on" in result.stderr
    assert list(folder.iterdir()) == []


def test_the_squares_that_are_there_are_used_and_written_as_csv(authors_square, folder):
    (folder / "triangles/20").mkdir(parents=True)
    shutil.copy(authors_square, folder / "triangles/20")
    result = run("ensembles", "ensembles", "--squares", 3, "-j", 1, "--csv", folder / "out.csv")
    assert result.exit_code == 0
    assert "lacks 2 of the authors' squares 1 to 3" in result.stdout
    table = pd.read_csv(folder / "out.csv").set_index("figure")
    assert table.index.is_unique
    square = cu.load_square(2, size=20, source="authors")
    scores = cu.fit_ensemble(square, preset="paper", splits=[9]).evaluate(square)["log_score"]
    assert table.loc["ADLP", ["ours", "difference"]].tolist() == pytest.approx(scores["adlp"] - np.array([0, 5.2236]))
    assert table.loc["ADLP", "note"] == "own fits; 1 of 100 squares"


def test_a_square_with_other_values_is_refused(authors_square, folder):
    (folder / "triangles/20").mkdir(parents=True)
    shutil.copy(authors_square, folder / "triangles/20/sim1-full-data.csv")
    result = run("ensembles")
    assert result.exit_code == 1
    assert "checksum" in result.stderr


@pytest.mark.parametrize(
    ("part", "file"), [("claims", "workers_compensation.csv.gz"), ("ensembles", "triangles/40/sim1-full-data.csv")]
)
def test_a_damaged_file_is_named_and_the_other_parts_go_on(folder, part, file):
    (folder / file).parent.mkdir(parents=True, exist_ok=True)
    (folder / file).write_text("<html>Log in</html>")
    result = run(part, "autocalibration")
    assert result.exit_code == 1
    assert all(text in result.stderr for text in [str(folder / file), "web page", "--force"])
    assert "Table 2" in result.stdout


def test_bad_arguments_are_refused_before_any_work(folder):
    for arguments in (["tables"], ["--squares", 101], ["--csv", folder], ["--csv", folder / "absent/out.csv"]):
        result = run(*arguments)
        assert result.exit_code == 2
        assert "Working on" not in result.output
