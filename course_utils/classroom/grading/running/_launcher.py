"""Start kernels one after another, and find every process that they leave behind.

On Linux, each job imports the libraries once and forks a kernel for each notebook. On macOS and Windows every kernel
imports them itself, which takes a second or more.
"""

import contextlib
import json
import os
import select
import subprocess
import sys
import uuid
from collections.abc import Sequence
from pathlib import Path
from threading import Event
from typing import Self

import psutil

# Windows cannot fork, and the system libraries of macOS do not survive it.
CAN_FORK = sys.platform == "linux"
START_SECONDS = 120
POLL_SECONDS = 0.1
_TAG = "COURSE_GRADING_KERNEL"


class CancelledError(Exception):
    """Grading was told to stop."""


class Launcher:
    """Serves one kernel at a time. Where it can, it forks them from a process that has done the imports."""

    def __init__(self, cancel: Event | None = None) -> None:
        self.cancel = cancel or Event()
        self._tag = uuid.uuid4().hex
        self._server: subprocess.Popen[str] | None = None
        self._child: subprocess.Popen[str] | None = None
        self._born = psutil.Process().create_time()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stop_server()
        self.sweep()

    def start(self, arguments: list[str], folder: Path, private: Path, imports: Sequence[str]) -> psutil.Process:
        """Start ipykernel in ``folder``, with its own files in ``private``. Raises OSError or psutil.Error."""
        own = dict.fromkeys(["IPYTHONDIR", "TMPDIR", "TEMP", "TMP"], str(private))
        if not CAN_FORK:
            own["JPY_PARENT_PID"] = str(os.getpid()) if os.name == "posix" else "0"
            self._child = self._python(["ipykernel_launcher", *arguments], subprocess.DEVNULL, own, folder)
            return psutil.Process(self._child.pid)
        request = {"arguments": arguments, "folder": str(folder), "environment": own, "imports": list(imports)}
        try:
            return psutil.Process(self._ask_server(json.dumps(request)))
        except OSError:
            self._stop_server()
            raise

    def sweep(self) -> None:
        """End the kernel and every process that stems from it, also those that have detached themselves."""
        for process in filter(self._stems_from_kernel, psutil.process_iter()):
            with contextlib.suppress(psutil.Error):
                process.kill()
        if self._child is not None:
            self._child.kill()
            self._child.wait()
            self._child = None

    def _ask_server(self, request: str) -> int:
        if self._server is None:
            self._server = self._python([f"{__package__}._fork_server"], subprocess.PIPE, {}, None)
        assert self._server.stdout is not None
        print(request, file=self._server.stdin, flush=True)
        for _ in range(round(START_SECONDS / POLL_SECONDS)):
            if self.cancel.is_set():
                raise CancelledError
            if select.select([self._server.stdout], [], [], POLL_SECONDS)[0]:
                if reply := self._server.stdout.readline():
                    return int(reply)
                break
        raise OSError("the process that starts kernels does not answer")

    def _stop_server(self) -> None:
        if self._server is not None:
            with contextlib.suppress(subprocess.TimeoutExpired):
                self._server.communicate(timeout=1)
            self._server.kill()
            self._server.wait()
            self._server = None

    def _python(self, module: list[str], pipes: int, own: dict[str, str], folder: Path | None) -> subprocess.Popen[str]:
        """Run a module apart from the terminal, so that Ctrl+C reaches the grader alone."""
        return subprocess.Popen(
            [sys.executable, "-P", "-m", *module],
            cwd=folder,
            env=_environment() | own | {_TAG: self._tag},
            stdin=pipes,
            stdout=pipes,
            stderr=subprocess.DEVNULL,
            text=True,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )

    def _stems_from_kernel(self, process: psutil.Process) -> bool:
        if self._server is not None and process.pid == self._server.pid:
            return False
        try:
            return process.create_time() >= self._born and process.environ().get(_TAG) == self._tag
        except (psutil.Error, OSError):
            return False


def _environment() -> dict[str, str]:
    """The teacher's environment, without what would make marks depend on the machine or on other submissions."""
    environment = {name: value for name, value in os.environ.items() if name != "JPY_PARENT_PID"}
    if environment.get("COURSE_DATA"):
        environment["COURSE_DATA"] = str(Path(environment["COURSE_DATA"]).expanduser().resolve())
    return {
        **environment,
        **dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1"),
        "MPLBACKEND": "module://matplotlib_inline.backend_inline",
        "PIP_NO_INDEX": "1",
        "PYTHONHASHSEED": "0",
        "PYTHONUTF8": "1",
    }
