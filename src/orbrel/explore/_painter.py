"""Frames as pixels. Most of the work is in the labels, which an explorer's frames share."""

# Matplotlib's Agg backend has no annotations.
# mypy: allow-untyped-calls

import functools
import gc
import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg, RendererAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from PIL import Image

from orbrel.plots import picture_on

FRAME_DPI = 130


class _StampingRenderer(RendererAgg):
    """Sets each level or upright label once, and from then on stamps its picture."""

    def __init__(self, width: int, height: int, dpi: float) -> None:
        super().__init__(width, height, dpi)
        self._stamp = functools.lru_cache(512)(self._new_stamp)

    def draw_text(
        self,
        gc: Any,
        x: float,
        y: float,
        s: str,
        prop: FontProperties,
        angle: float,
        ismath: Any = False,
        mtext: Any = None,
    ) -> None:
        *colour, alpha = gc.get_rgb()
        if angle not in (0, 90) or alpha < 1 or gc.get_clip_rectangle():
            super().draw_text(gc, x, y, s, prop, angle, ismath, mtext)
            return
        stamp, left, below = self._stamp(s, prop.copy(), ismath, tuple(colour))
        if angle == 90:
            stamp, left, below = np.rot90(stamp, -1), len(stamp) - below, left
        self.draw_image(gc, round(x) - left, round(self.height - y) - below, stamp)

    def _new_stamp(
        self, text: str, font: FontProperties, ismath: bool, colour: Any
    ) -> tuple[np.ndarray, int, int]:
        """Pixels from the bottom row up, and their reach to the left of and below the start."""
        width, height, descent = self.get_text_width_height_descent(text, font, ismath)
        margin = math.ceil(self.points_to_pixels(font.get_size_in_points()) / 2)
        below = math.ceil(descent) + margin
        sheet = RendererAgg(math.ceil(width) + 2 * margin, math.ceil(height) + 2 * margin, self.dpi)
        sheet.mathtext_parser = self.mathtext_parser
        pen = sheet.new_gc()
        pen.set_foreground(colour)
        sheet.draw_text(pen, margin, sheet.height - below, text, font, 0, ismath)
        return np.array(sheet.buffer_rgba())[::-1], margin, below


class Painter:
    """Keeps its renderer, for which Matplotlib remembers sizes of text and parsed formulas."""

    def __init__(self) -> None:
        self._renderer = functools.lru_cache(2)(_StampingRenderer)

    def paint(self, fig: Figure) -> Image.Image:
        fig.set_dpi(FRAME_DPI)
        canvas = FigureCanvasAgg(fig)
        renderer = self._renderer(*canvas.get_width_height(), FRAME_DPI)
        canvas.get_renderer = lambda: renderer  # type: ignore[method-assign]
        picture = picture_on(canvas)
        FigureCanvasAgg(fig)  # the figure must not keep the shared renderer
        return picture


@contextmanager
def collector_paused() -> Iterator[None]:
    """A figure that is dropped before Python next looks for garbage is swept up at once.

    One that has been seen alive waits for a search of all memory, which outlasts a redraw.
    """
    was_running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_running:
            gc.enable()
