"""The program that runs a lecture's cells and draws an explorer's frames: ``python -m … JOB.json RESULT.json``."""

import base64
import io
import itertools
import json
import sys
from pathlib import Path
from typing import Any

import ipywidgets as widgets
import matplotlib.pyplot as plt
import numpy as np
from IPython.core.interactiveshell import InteractiveShell
from PIL import Image
from traitlets.config import Config

from ..explorers import _Explorer
from ._settings import thinned


class _Shell(InteractiveShell):
    def enable_matplotlib(self, gui: str | None = None) -> tuple[None, str]:
        """``%matplotlib inline`` has nothing to do here."""
        return None, "agg"


def draw(cells: list[str], place: int, stored: str | None) -> dict[str, Any]:
    """The frames of the last cell's explorer at this place. If a picture is given, the first frame must match it."""
    explorer = _explorers_of_last(cells)[place]
    if stored and not _alike(base64.b64decode(stored), bytes(explorer.picture.value)):
        raise ValueError("these cells do not give the stored picture")
    starts = {name: _plain(value) for name, value in explorer.setting.items()}
    values = thinned([_options(control) for control in explorer.controls.values()], list(starts.values()))
    frames: list[str | None] = []
    faults = []
    for combination in itertools.product(*values):
        setting = dict(zip(starts, combination, strict=True))
        try:
            frames.append(_small(explorer.render(setting)))
        except Exception as error:
            if stored or setting == starts:
                raise
            frames.append(None)
            faults.append(f"{setting}: {error!r}")
    controls = [
        {"name": name.replace("_", " "), "labels": list(map(_label, own)), "start": own.index(start)}
        for (name, start), own in zip(starts.items(), values, strict=True)
    ]
    return {"controls": controls, "frames": frames, "faults": faults}


def _explorers_of_last(cells: list[str]) -> list[_Explorer]:
    shell = _Shell.instance(config=Config({"HistoryManager": {"enabled": False}}))
    made: list[Any] = []
    widgets.Widget.on_widget_constructed(made.append)
    for source in cells:
        made.clear()
        shell.run_cell(source, silent=True).raise_error()
        plt.close("all")
    return [widget for widget in made if isinstance(widget, _Explorer)]


def _options(control: Any) -> list[object]:
    if hasattr(control, "options"):
        return list(map(_plain, control.options))
    steps = int((control.max - control.min) / control.step + 1e-9)
    values = [control.value, *(control.min + i * control.step for i in range(steps + 1))]
    return sorted(set(map(_plain, values)))


def _plain(value: Any) -> Any:
    """Without the rounding error of adding up steps."""
    return round(value, 14) + 0.0 if isinstance(value, float) else value


def _label(value: object) -> str:
    return np.format_float_positional(value, 6, fractional=False, trim="-") if isinstance(value, float) else str(value)


def _alike(*pictures: bytes) -> bool:
    first, second = (np.asarray(Image.open(io.BytesIO(png)).convert("RGB"), dtype=int) for png in pictures)
    return first.shape == second.shape and np.mean(np.abs(first - second) > 32) < 1e-4


def _small(png: bytes) -> str:
    webp = io.BytesIO()
    Image.open(io.BytesIO(png)).save(webp, "webp", lossless=True, method=1, quality=30)
    return base64.b64encode(webp.getvalue()).decode()


if __name__ == "__main__":
    job, result = map(Path, sys.argv[1:])
    try:
        answer = draw(**json.loads(job.read_bytes()))
    except Exception as error:
        answer = {"error": f"{type(error).__name__}: {error}"}
    result.write_text(json.dumps(answer), encoding="utf-8")
