import gc

import numpy as np
import pytest
from PIL import ImageOps

from orbrel.explore._painter import FRAME_DPI, Painter, collector_paused
from orbrel.plots import figure

STYLES = [
    {},
    {"color": "#D55E00"},
    {"fontsize": 22},
    {"weight": "bold"},
    {"alpha": 0.4},
    {"rotation": 90},
    {"rotation": 30},
    {"clip_on": True, "x": 0.97},
]


def labelled(text, style):
    fig, ax = figure()
    ax.set_axis_off()
    ax.text(s=text, **{"x": 0.4, "y": 0.4, **style})
    return fig


def ink(pixels):
    """How much of each colour is taken from the page, and the box that this is within."""
    taken = 255.0 - np.asarray(pixels)[..., :3]
    marked = np.argwhere(taken.sum(2) > 60)
    return taken.sum((0, 1)), [*marked.min(0), *marked.max(0)]


@pytest.mark.parametrize("text", ["Åge (years)", r"$\frac{\lambda_j}{10^{-3}}$ per hour"])
def test_one_painter_puts_each_style_of_label_where_matplotlib_does(text):
    painter = Painter()
    for style in STYLES:
        plain = labelled(text, style)
        plain.set_dpi(FRAME_DPI)
        plain.canvas.draw()
        amount, box = ink(painter.paint(labelled(text, style)))
        expected_amount, expected_box = ink(plain.canvas.buffer_rgba())
        assert amount == pytest.approx(expected_amount, rel=0.1), style
        assert box == pytest.approx(expected_box, abs=2), style


def test_a_frame_shows_nothing_of_the_one_before():
    painter = Painter()
    first = painter.paint(labelled("first", {}))
    assert ImageOps.invert(painter.paint(labelled("", {}))).getbbox() is None
    assert ImageOps.invert(first).getbbox() is not None


def test_the_collector_runs_again_after_an_error():
    with pytest.raises(ZeroDivisionError), collector_paused():
        _ = 1 / 0
    assert gc.isenabled()
