"""Sliders that work in Jupyter, on the static site and, as a still, in print."""

from orbrel.explore._drop import Files as Files
from orbrel.explore._drop import drop_zone as drop_zone
from orbrel.explore._output import explore
from orbrel.explore._slider import Slider
from orbrel.explore._upload import FileChoice, choose_file
from orbrel.explore._widgets import paragraph as paragraph
from orbrel.explore._widgets import show_widget as show_widget

__all__ = ["FileChoice", "Slider", "choose_file", "explore"]
