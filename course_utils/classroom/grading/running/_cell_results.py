"""Runs inside the kernel: keeps a cell's last value, and on request the figures that cells show."""

import base64
import json
import numbers
from typing import Any

from course_utils.classroom._records import records

_MOST_FIGURES = 12


class CellResults:
    def __init__(self, shell: Any) -> None:
        self._formatter = shell.display_formatter
        self._value: Any = None
        self._figures: list[str] = []
        shell.events.register("post_run_cell", self._keep_value)
        shell.display_pub.publish = self._keep_figure
        self.end_figures()

    def last_value(self) -> str:
        """As JSON. Only a number, a truth value, the list of figures or the records are passed on."""
        if type(self._value).__name__ in ("bool", "bool_"):
            return json.dumps(bool(self._value))
        if isinstance(self._value, numbers.Real):
            return json.dumps(float(self._value))
        return json.dumps(self._value if self._value is self._figures or self._value is records else None)

    def records(self) -> dict[str, Any]:
        return records

    def start_figures(self) -> None:
        self._figures = []
        self._formatter.active_types = ["text/plain", "image/png"]

    def end_figures(self) -> list[str]:
        """The figures in base64. Rendering is slow, so from here on none is made."""
        self._formatter.active_types = ["text/plain"]
        return self._figures

    def _keep_value(self, result: Any) -> None:
        self._value = getattr(result, "result", None)

    def _keep_figure(self, data: dict[str, Any], *_: object, **__: object) -> None:
        if (png := data.get("image/png")) and len(self._figures) < _MOST_FIGURES:
            self._figures.append(png if isinstance(png, str) else base64.b64encode(png).decode())
