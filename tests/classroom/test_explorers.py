import base64

import matplotlib as mpl
import matplotlib.pyplot as plt
import pytest
from ipywidgets.widgets.widget import Widget, _instances

from course_utils.classroom import explore, explorers

mpl.use("Agg")


def draw(slope=1, kind="a"):
    plt.subplots()[1].plot([0, 1 / slope], label=kind)


def test_a_slider_redraws_and_a_still_picture_is_kept(monkeypatch):
    shown = []
    monkeypatch.setattr(explorers, "display", lambda bundle, raw: shown.append(bundle))
    explore(draw, slope=(0, 5, 1), kind=["a", "b"])
    explorer = _instances[shown[0][explorers._WIDGET_VIEW]["model_id"]]
    still = base64.b64decode(shown[0]["image/png"])
    assert still.startswith(b"\x89PNG")

    explorer.controls["slope"].value = 3
    assert bytes(explorer.picture.value) != still
    explorer.controls["slope"].value = 0
    assert "division by zero" in explorer.message.value
    explorer.controls["slope"].value = 1
    assert (bytes(explorer.picture.value), explorer.message.value) == (still, "")
    assert not plt.get_fignums()


def test_refusals():
    with pytest.raises(ValueError, match="parameter 'level'"):
        explore(draw, level=(0, 1, 0.1))
    with pytest.raises(ValueError, match="must make a figure"):
        explore(lambda level=0: None, level=(0, 1, 0.1))


def test_an_explorer_needs_nothing_that_colabs_ipywidgets_lacks(monkeypatch):
    shown = []
    monkeypatch.setattr(explorers, "display", lambda bundle, raw: shown.append(bundle))
    with monkeypatch.context() as version_7:
        version_7.delattr(Widget, "_repr_mimebundle_")
        explore(draw, slope=(1, 5, 1))
    view = shown[0][explorers._WIDGET_VIEW]
    assert view == _instances[view["model_id"]]._repr_mimebundle_()[explorers._WIDGET_VIEW]
