"""What the downloads share. They arrive outside the data folder, and only checked files are saved in it."""

import os
import tempfile
from pathlib import Path

import requests


class DownloadError(OSError):
    """The data could not be downloaded, or what arrived is not the data set."""


def prepare_folder(folder: Path) -> None:
    """Make the folder, and find out before the download whether files can be saved in it."""
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder, prefix=".saving-"):
        pass


def save(content: bytes, target: Path) -> None:
    """Give the file its name in one step, once it is on the disk. Until then an earlier file stays as it is."""
    target.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=target.parent, prefix=".saving-") as scratch:
        draft = Path(scratch) / "draft"
        with draft.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)


def plain_cause(error: requests.RequestException) -> str:
    """The cause of a failed request, as the end of a sentence."""
    if isinstance(error, requests.HTTPError) and error.response is not None:
        return f"the server answered {error.response.status_code} {error.response.reason}."
    causes = {
        requests.exceptions.SSLError: f"no secure connection could be made ({error}).",
        requests.exceptions.ProxyError: "the proxy could not be reached, or refused the connection.",
        requests.Timeout: "the server did not answer in time.",
        requests.ConnectionError: "there is no connection to the server.",
        requests.exceptions.ChunkedEncodingError: "the connection broke before the file was complete.",
    }
    return next((cause for kind, cause in causes.items() if isinstance(error, kind)), str(error))
