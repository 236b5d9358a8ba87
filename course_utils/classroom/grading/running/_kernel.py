"""A kernel for code that may loop, flood, crash or leave processes behind."""

import ast
import contextlib
import json
import os
import queue
import time
import uuid
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import psutil
import zmq
from jupyter_client.blocking.client import BlockingKernelClient

from ._launcher import POLL_SECONDS, CancelledError, Launcher

MAX_MESSAGE_LENGTH = 2000
_MAX_SOCKET_PATH = 90
_OPTIONS = ["--HistoryManager.enabled=False", "--IPKernelApp.capture_fd_output=False"]


@dataclass(frozen=True)
class Outcome:
    """How a piece of code ended. After a timeout or a crash the kernel is of no more use."""

    status: Literal["ok", "error", "timeout", "crashed", "not_run"]
    detail: str = ""
    exception: str = ""  # the name of its class
    value: Any = None  # of the last expression, if it was asked for and `CellResults` passes it on

    @property
    def is_fatal(self) -> bool:
        return self.status in ("timeout", "crashed")


class Kernel:
    """A new process of this Python, which works in ``folder`` and keeps its own files in ``private``.

    Nothing listens to the kernel's output, so no amount of it can fill the grader's memory.
    """

    def __init__(
        self, launcher: Launcher, folder: Path, private: Path, *, megabytes: float, imports: Sequence[str]
    ) -> None:
        self._launcher, self._megabytes = launcher, megabytes
        stem = private / uuid.uuid4().hex[:8]
        # Sockets in a private folder cannot collide, as the ports of kernels that start together can.
        use_files = os.name == "posix" and len(os.fsencode(stem)) < _MAX_SOCKET_PATH
        self._client = BlockingKernelClient(
            connection_file=f"{stem}.json", **({"transport": "ipc", "ip": str(stem)} if use_files else {})
        )
        self._client.session.key = uuid.uuid4().hex.encode()
        self._client.write_connection_file()
        self._process = launcher.start(["-f", f"{stem}.json", *_OPTIONS], folder, private, imports)
        self._client.context.setsockopt(zmq.RECONNECT_IVL, 10)  # milliseconds; the kernel is not listening yet
        self._client.start_channels(iopub=False, stdin=False, hb=False, control=False)

    def run(self, source: str, seconds: float, *, wants_value: bool = False) -> Outcome:
        """Run code, and wait until it ends or breaks a limit."""
        deadline = time.monotonic() + seconds
        request = self._client.execute(
            source,
            store_history=False,
            user_expressions={"value": "_course_workspace.results.last_value()"} if wants_value else {},
            allow_stdin=False,
            stop_on_error=False,
        )
        while not self._launcher.cancel.is_set():
            with contextlib.suppress(queue.Empty):
                reply = self._client.get_shell_msg(timeout=POLL_SECONDS)
                if reply["parent_header"].get("msg_id") == request:
                    return _outcome(reply["content"])
            if not self._is_alive():
                return Outcome("crashed", "made the kernel die")
            if self._megabytes_used() > self._megabytes:
                return Outcome("crashed", f"used more than {self._megabytes:g} MB of memory")
            if time.monotonic() > deadline:
                return Outcome("timeout", f"was stopped after {round(seconds, 1):g} s")
        raise CancelledError

    def close(self) -> None:
        """End the kernel and every process it started, also those that have detached themselves."""
        for process in self._family():
            with contextlib.suppress(psutil.Error):
                process.kill()
        self._launcher.sweep()
        self._client.context.destroy(linger=0)

    def _is_alive(self) -> bool:
        try:
            return self._process.status() != psutil.STATUS_ZOMBIE
        except psutil.Error:
            return False

    def _family(self) -> list[psutil.Process]:
        try:
            return [self._process, *self._process.children(recursive=True)]
        except psutil.Error:
            return []

    def _megabytes_used(self) -> float:
        used = 0
        for process in self._family():
            with contextlib.suppress(psutil.Error):
                used += process.memory_info().rss
        return used / 2**20


def _outcome(reply: dict[str, Any]) -> Outcome:
    if any(item.get("source") == "ask_exit" for item in reply.get("payload", [])):
        return Outcome("crashed", "shut the kernel down")
    if reply["status"] == "ok":
        shown = reply.get("user_expressions", {}).get("value", {}).get("data", {}).get("text/plain")
        return Outcome("ok", value=json.loads(ast.literal_eval(shown)) if shown else None)
    detail = str(reply.get("evalue", ""))
    if len(detail) > MAX_MESSAGE_LENGTH:
        detail = detail[:MAX_MESSAGE_LENGTH] + " [cut]"
    return Outcome("error", detail, str(reply.get("ename", "Error"))[:100])
