# SPDX-License-Identifier: GPL-3.0-or-later
"""pyqtgraph's plots, in the colours of our figures."""

import html
from collections.abc import Sequence
from typing import Any

from PyQt5 import QtWidgets  # noqa: F401; pyqtgraph takes whichever Qt is loaded.
import pyqtgraph

from ..figures.plots import COLOURS
from ..util.text import printable


class DecadeAxis(pyqtgraph.AxisItem):
    """For values that are logarithms. pyqtgraph's own log mode leaves error bars behind."""

    def __init__(self) -> None:
        super().__init__("left")
        self.setTickSpacing(levels=[(1, 0)])

    def tickStrings(self, values: Sequence[float], scale: float, spacing: float) -> list[str]:
        return [f"1e{round(value)}" if round(value) else "1" for value in values]


def colour(number: int) -> str:
    return COLOURS[number % len(COLOURS)]


def as_html(text: str) -> str:
    return html.escape(printable(text))


def new_chart(xlabel: str, ylabel: str, size: tuple[int, int], left_axis: Any = None) -> Any:
    chart = pyqtgraph.PlotWidget(background="w", axisItems={"left": left_axis} if left_axis else {})
    for side, text in (("bottom", xlabel), ("left", ylabel)):
        axis = chart.getAxis(side)
        axis.setPen("#444")
        axis.setTextPen("k")
        axis.enableAutoSIPrefix(False)
        axis.setLabel(text, color="#000")
    chart.getAxis("left").setWidth(56)
    chart.showGrid(x=True, y=True, alpha=0.2)
    chart.setMinimumSize(*size)
    return chart


def new_line(chart: Any, pen: dict[str, Any], *data: Any, **style: Any) -> Any:
    # Without smoothing, pyqtgraph 0.13.1 also fails to draw a thick line of a single point.
    return chart.plot(*data, pen={"width": 2, **pen}, antialias=True, **style)
