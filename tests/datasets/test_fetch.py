"""``course fetch``, against a server on this machine that answers as OpenML and GitHub do."""

import contextlib
import errno
import gzip
import hashlib
import json
import os
import signal
import socket
import sys
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from click.testing import CliRunner

from course_utils.cli.fetch import fetch
from course_utils.datasets import _download, _openml, _square_download, load_square, load_workers_comp, simulate_square


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        if self.path not in self.server.pages:
            self.send_error(503)
            return
        body, headers = self.server.pages[self.path]
        self.send_response(200)
        for name, value in ({"Content-Length": len(body)} | headers).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body[: len(body) // 2])
        self.server.halfway(self.path)
        with contextlib.suppress(ConnectionError):  # the client may have given up
            self.wfile.write(body[len(body) // 2 :])

    def log_message(self, *args):
        """Keep the test output clean."""


class LocalServer(HTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.pages, self.requests = {}, []
        self.halfway = lambda path: None

    def publish(self, arff):
        description = {"url": f"{self.url}/file", "md5_checksum": hashlib.md5(arff).hexdigest()}
        self.pages["/description"] = json.dumps({"data_set_description": description}).encode(), {}
        self.pages["/file"] = arff, {}


@pytest.fixture
def arff(records, as_arff):
    return as_arff(records)


@pytest.fixture
def server(arff, data_folder, monkeypatch):
    with LocalServer() as server:
        server.publish(arff)
        monkeypatch.setattr(_openml, "DESCRIPTION_URL", f"{server.url}/description")
        monkeypatch.setattr(_square_download, "SQUARES_URL", server.url)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        thread = threading.Thread(target=server.serve_forever, args=[0.01])
        thread.start()
        yield server
        server.shutdown()
        thread.join()


def run(*options, data=("claims",)):
    return CliRunner().invoke(fetch, [*data, *options], catch_exceptions=False)


def test_the_download_is_what_the_loader_reads(server, records, data_folder):
    data_folder.rmdir()
    assert run().exit_code == 0
    assert [path.name for path in data_folder.iterdir()] == ["workers_compensation.csv.gz"]
    cost = "UltimateIncurredClaimCost"
    assert load_workers_comp("openml")[cost].tolist() == records[cost][:38].tolist()


def test_the_server_may_compress_the_transfer(server, arff):
    server.pages["/file"] = gzip.compress(arff), {"Content-Encoding": "gzip"}
    assert run().exit_code == 0
    assert len(load_workers_comp("openml")) == 38


def test_a_second_fetch_downloads_nothing(server):
    run()
    assert "already" in run().output
    assert server.requests == ["/description", "/file"]


FAILURES = {
    "503": lambda server, arff: server.pages.pop("/file"),
    "download from OpenML failed": lambda server, arff: server.pages.update(
        {"/file": (arff[:900], {"Content-Length": len(arff)})}
    ),
    "MD5 checksum": lambda server, arff: server.pages.update({"/file": (arff.replace(b"100.25", b"900.25"), {})}),
    "does not match": lambda server, arff: server.pages.update({"/file": (b"<html>Log in</html>", {})}),
    "no file address": lambda server, arff: server.pages.update({"/description": (b"<html>Log in</html>", {})}),
    "lacks the column": lambda server, arff: server.publish(b"@relation r\n@attribute x numeric\n@data\n1\n"),
}


@pytest.mark.parametrize("cause", FAILURES)
def test_a_failed_download_names_its_cause_and_leaves_nothing(server, arff, data_folder, cause):
    FAILURES[cause](server, arff)
    result = run()
    assert result.exit_code == 1
    assert cause in result.output
    assert list(data_folder.iterdir()) == []


def test_ctrl_c_leaves_nothing(server, data_folder, monkeypatch):
    def interrupt(*args, **kwargs):
        raise KeyboardInterrupt

    monkeypatch.setattr(_openml.pooch, "file_hash", interrupt)
    assert run().exit_code == 1
    assert list(data_folder.iterdir()) == []


def test_a_failed_download_keeps_the_earlier_file(server):
    run()
    server.pages.clear()
    assert run("--force").exit_code == 1
    assert len(load_workers_comp("openml")) == 38


def test_a_damaged_file_is_replaced_only_on_request(server, data_folder):
    (data_folder / "workers_compensation.csv.gz").write_text("my own notes")
    result = run()
    assert result.exit_code == 1
    assert "--force" in result.output
    assert server.requests == []
    assert run("--force").exit_code == 0
    assert len(load_workers_comp("openml")) == 38


def test_an_unusable_folder_is_reported(server, data_folder):
    data_folder.rmdir()
    data_folder.touch()
    result = run()
    assert result.exit_code == 1
    assert "Set COURSE_DATA" in result.output


SECOND = "/triangle_20-data/sim2-full-data.csv"


@pytest.fixture
def squares(server, as_authors_file, monkeypatch):
    """Three squares of size 20 on the server, the first two with a known checksum."""
    squares = [simulate_square(20, rng=seed) for seed in range(3)]
    for number, square in enumerate(squares, start=1):
        server.pages[f"/triangle_20-data/sim{number}-full-data.csv"] = as_authors_file(square), {}
    monkeypatch.setattr(_square_download, "AUTHORS_SIZES", (20,))
    monkeypatch.setattr(_square_download, "AUTHORS_SQUARES", 3)
    monkeypatch.setattr(
        _square_download, "FINGERPRINTS", {20: " ".join(map(_square_download.fingerprint, squares[:2]))}
    )
    return squares


def saved(folder):
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())


def test_fetch_gets_both_data_sets_and_only_once(server, squares):
    assert run(data=()).exit_code == 0
    assert len(load_workers_comp("openml")) == 38
    for number, square in enumerate(squares, start=1):
        assert load_square(number, size=20, source="authors").paid == pytest.approx(square.paid)
    assert run(data=()).output.count("already") == 2
    assert len(server.requests) == 5


def test_the_squares_arrive_although_the_claims_fail(server, squares, data_folder):
    del server.pages["/description"]
    assert run(data=()).exit_code == 1
    assert len(saved(data_folder)) == 3


SQUARE_FAILURES = {
    "connection broke": lambda body: (body[:900], {"Content-Length": len(body)}),
    "rows, not 400": lambda body: (body[: body.index(b"\n", 900) + 1], {}),
    "cut short": lambda body: (body[:-1], {}),
    "web page": lambda body: (b"<html>Log in</html>", {}),
    "checksum": lambda body: (body.replace(b"\n1,1,2,", b"\n1,1,2,9"), {}),
}


@pytest.mark.parametrize("cause", SQUARE_FAILURES)
def test_a_bad_square_is_not_saved_and_the_next_fetch_goes_on_from_it(server, squares, data_folder, cause):
    sound = server.pages[SECOND]
    server.pages[SECOND] = SQUARE_FAILURES[cause](sound[0])
    result = run(data=["squares"])
    assert result.exit_code == 1
    assert cause in result.output
    assert saved(data_folder) == ["triangles/20/sim1-full-data.csv"]
    server.pages[SECOND] = sound
    assert "Downloading 2 of" in run(data=["squares"]).output
    assert len(saved(data_folder)) == 3


def test_ctrl_c_leaves_no_square(squares, data_folder, monkeypatch):
    def interrupt(*args):
        raise KeyboardInterrupt

    monkeypatch.setattr(_square_download, "prepare_square", interrupt)
    assert run(data=["squares"]).exit_code == 1
    assert list(data_folder.iterdir()) == []


def test_a_damaged_square_is_replaced_only_on_request(squares, data_folder):
    run(data=["squares"])
    (data_folder / "triangles/20/sim3-full-data.csv").write_text("my own notes")
    assert "--force" in run(data=["squares"]).output
    assert run("--force", data=["squares"]).exit_code == 0
    assert load_square(3, size=20, source="authors").paid == pytest.approx(squares[2].paid)


def test_a_square_under_another_number_is_not_taken_for_it(squares, data_folder):
    run(data=["squares"])
    folder = data_folder / "triangles/20"
    (folder / "sim2-full-data.csv").write_bytes((folder / "sim1-full-data.csv").read_bytes())
    result = run(data=["squares"])
    assert result.exit_code == 1
    assert "sim2-full-data.csv is not the authors' square 2" in result.output


def test_a_square_without_a_checksum_is_refused_wherever_it_is_cut(server, squares, data_folder):
    page = "/triangle_20-data/sim3-full-data.csv"
    body = server.pages[page][0]
    for end in [0, 50, len(body) // 2, body.rindex(b"\n", 0, -1) + 1, *range(len(body) - 4, len(body))]:
        server.pages[page] = body[:end], {}
        assert run(data=["squares"]).exit_code == 1
        assert len(saved(data_folder)) == 2


@pytest.fixture
def offline(server, monkeypatch):
    """Both addresses lead to a port of our own, on which nothing listens."""
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{closed.getsockname()[1]}"
        for module, name in ((_openml, "DESCRIPTION_URL"), (_square_download, "SQUARES_URL")):
            monkeypatch.setattr(module, name, url)
            monkeypatch.setattr(module, "_TIMEOUT_SECONDS", 5)
        yield


def test_without_a_connection_the_message_says_where_the_files_go(server, squares, offline, arff, data_folder):
    result = run(data=())
    claims, folder = data_folder / "workers_compensation.arff", data_folder / "triangles" / "20"
    assert result.exit_code == 1
    assert f"save it as {claims}" in result.output
    assert f"triangle_20-data to {folder}" in result.output
    assert list(data_folder.iterdir()) == []

    claims.write_bytes(arff)
    folder.mkdir(parents=True)
    for number in (1, 2, 3):
        name = f"sim{number}-full-data.csv"
        (folder / name).write_bytes(server.pages[f"/triangle_20-data/{name}"][0])
    assert run(data=()).output.count("already") == 2


def test_the_message_names_a_damaged_file_that_would_hide_the_new_one(offline, data_folder):
    (data_folder / "workers_compensation.csv.gz").write_text("my own notes")
    assert "remove the earlier workers_compensation.csv.gz" in run("--force").output


def test_nothing_unchecked_is_ever_in_the_folder_so_a_kill_leaves_nothing(server, squares, data_folder, monkeypatch):
    seen = []

    def look_and_read(path, read=_openml.read_text_table):
        seen.append(saved(data_folder))
        return read(path)

    monkeypatch.setattr(_openml, "read_text_table", look_and_read)
    monkeypatch.setattr(_square_download, "read_text_table", look_and_read)
    assert run(data=()).exit_code == 0
    assert [len(files) for files in seen] == [0, 1, 2, 3]


@pytest.mark.skipif(sys.platform == "win32", reason="Windows ends a process without a signal")
def test_a_request_to_terminate_ends_the_download_like_ctrl_c(server, data_folder):
    def terminate(path):
        if path == "/file" and signal.getsignal(signal.SIGTERM) != signal.SIG_DFL:
            os.kill(os.getpid(), signal.SIGTERM)

    server.halfway = terminate
    assert "Aborted" in run().output
    assert list(data_folder.iterdir()) == []


def test_a_full_disk_keeps_the_earlier_files(squares, data_folder, monkeypatch):
    def fail(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    run(data=())
    before = saved(data_folder)
    monkeypatch.setattr(_download.os, "fsync", fail)
    result = run("--force", data=())
    assert result.exit_code == 1
    assert result.output.count("No space left") == 2
    assert saved(data_folder) == before
    assert run(data=()).output.count("already") == 2
