"""Figures with sliders, which leave a still picture for readers who have no kernel."""

from __future__ import annotations

import base64
import html
import inspect
import io
from collections.abc import Callable, Sequence
from typing import Any

import ipywidgets as widgets
import matplotlib.pyplot as plt
from IPython.display import display

_WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"


class _Explorer(widgets.VBox):
    def __init__(self, draw: Callable[..., object], controls: dict[str, Any]) -> None:
        self.draw, self.controls = draw, controls
        self.picture = widgets.Image(value=self.render(self.setting), format="png", layout={"max_width": "100%"})
        self.message = widgets.HTML()
        for control in controls.values():
            control.observe(self._redraw, names="value")
        super().__init__([*controls.values(), self.message, self.picture], layout={"align_items": "flex-start"})

    @property
    def setting(self) -> dict[str, object]:
        return {name: control.value for name, control in self.controls.items()}

    def render(self, setting: dict[str, object]) -> bytes:
        before = set(plt.get_fignums())
        try:
            self.draw(**setting)
            if not set(plt.get_fignums()) - before:
                raise ValueError("An explorer's function must make a figure and leave it open: drop plt.show().")
            png = io.BytesIO()
            plt.gcf().savefig(png, format="png")
            return png.getvalue()
        finally:
            for number in set(plt.get_fignums()) - before:
                plt.close(number)

    def _redraw(self, _change: Any) -> None:
        try:
            self.picture.value, self.message.value = self.render(self.setting), ""
        except Exception as error:  # an error inside a callback would otherwise be seen by nobody
            self.message.value = html.escape(f"Cannot draw this setting: {error}")


def explore(draw: Callable[..., object], **ranges: tuple[float, float, float] | Sequence[object]) -> None:
    """Show the figure that ``draw`` makes, with a control for each keyword.

    A tuple (low, high, step) gives a slider, and a list gives a choice among its items. Each control starts at the
    default of ``draw``'s parameter of that name. The first picture is also stored in the notebook as a plain image.
    """
    parameters = inspect.signature(draw).parameters
    for name in ranges:
        if name not in parameters or parameters[name].default is inspect.Parameter.empty:
            raise ValueError(f"The function needs a parameter {name!r} with a default, where the control starts.")
    explorer = _Explorer(draw, {name: _control(name, span, parameters[name].default) for name, span in ranges.items()})
    bundle = {
        _WIDGET_VIEW: {"version_major": 2, "version_minor": 0, "model_id": explorer.model_id},
        "image/png": base64.b64encode(explorer.picture.value).decode(),
        "text/plain": f"Explorer: run this cell to move {', '.join(ranges)}",
    }
    display(bundle, raw=True)


def _control(name: str, span: Sequence[Any], start: Any) -> Any:
    look = {"description": name.replace("_", " "), "style": {"description_width": "9em"}, "layout": {"width": "34em"}}
    if isinstance(span, list):
        if any(isinstance(item, str) for item in span):
            return widgets.Dropdown(options=span, value=start, **look)
        return widgets.SelectionSlider(options=span, value=start, continuous_update=False, **look)
    low, high, step = span
    slider = widgets.IntSlider if all(isinstance(end, int) for end in span) else widgets.FloatSlider
    return slider(value=start, min=low, max=high, step=step, continuous_update=False, **look)
