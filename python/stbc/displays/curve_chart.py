# SPDX-License-Identifier: GPL-3.0-or-later
"""Draws BER curves with their intervals, as they grow."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyqtgraph
from PyQt5 import QtCore

from ..figures.curves import Curve
from ..figures.drawing import X_NAMES, rate_line
from .charts import DecadeAxis, as_html, colour, new_chart, new_line


class CurveChart:
    """Live curves have markers. Those of a saved sweep lie dashed beneath them."""

    def __init__(self, saved: Sequence[Curve]) -> None:
        self.widget = new_chart(X_NAMES["snr_db"], "Bit error rate, with 95% interval", (680, 460),
                                DecadeAxis())
        # The lower left is the corner that falling curves leave empty.
        self._legend = self.widget.addLegend(offset=(8, -8), labelTextColor="k", pen="#ccc",
                                             brush=(255, 255, 255, 220))
        self._colours: dict[tuple[Any, ...], int] = {}
        self._items: dict[str, tuple[Any, Any, Any]] = {}
        self._here = self.widget.addLine(x=0, pen={"color": "#888",
                                                   "style": QtCore.Qt.PenStyle.DotLine})
        self._saved_places: list[tuple[float, float]] = []
        self._bound_key = pyqtgraph.ScatterPlotItem(symbol="t", pen="#666", brush="#666")
        self._bound_named = False
        for curve in saved:
            places = rate_line(curve, "snr_db", "ber").places
            self._saved_places += places
            new_line(self.widget,
                     {"color": self._colour(curve), "style": QtCore.Qt.PenStyle.DashLine},
                     [x for x, _ in places], [math.log10(y) for _, y in places],
                     name=as_html(f"saved: {curve.label}"))

    def _colour(self, curve: Curve) -> str:
        scheme = tuple(map(curve.points[0].get, ("code", "constellation", "fec")))
        return colour(self._colours.setdefault(scheme, len(self._colours)))

    def _name_the_bound(self, wanted: bool) -> None:
        if wanted and not self._bound_named:
            self._legend.addItem(self._bound_key, "no errors: upper bound")
        elif self._bound_named and not wanted:
            self._legend.removeItem(self._bound_key)
        self._bound_named = wanted

    def _new_items(self, curve: Curve) -> tuple[Any, Any, Any]:
        tint = self._colour(curve)
        self._name_the_bound(False)  # It goes last in the legend.
        bars = pyqtgraph.ErrorBarItem(pen=tint, beam=0.25)
        self.widget.addItem(bars)
        return (new_line(self.widget, {"color": tint}, symbol="o", symbolSize=7, symbolPen=tint,
                         symbolBrush=tint, name=as_html(curve.label)),
                bars, self.widget.plot(pen=None, symbol="t", symbolPen=tint, symbolBrush=tint))

    def draw(self, curves: Sequence[Curve], snr_db: float, levels: Sequence[float]) -> None:
        """`snr_db` is where the measurement is now, and `levels` are where it may go."""
        for label in self._items.keys() - {curve.label for curve in curves}:
            for item in self._items.pop(label):
                self.widget.removeItem(item)
        shown, bounded = list(self._saved_places), False
        for curve in curves:
            if curve.label not in self._items:
                self._items[curve.label] = self._new_items(curve)
            trace, bars, ceilings = self._items[curve.label]
            line = rate_line(curve, "snr_db", "ber")
            x, rates = np.reshape(line.places, (-1, 2)).T
            # One error can have a lower bound that is many decades down.
            low, high = np.reshape(line.intervals, (-1, 2)).T
            y = np.log10(rates)
            trace.setData(x, y)
            bars.setData(x=x, y=y, top=np.log10(high) - y,
                         bottom=y - np.log10(np.maximum(low, rates / 1000)))
            ceilings.setData([x for x, _ in line.ceilings],
                             [math.log10(y) for _, y in line.ceilings])
            shown += line.places + line.ceilings
            bounded |= bool(line.ceilings)
        self._name_the_bound(bounded)
        self._here.setValue(snr_db)
        xs = [snr_db, *levels, *(x for x, _ in shown)]
        least = min((y for _, y in shown), default=1)
        self.widget.setRange(xRange=(min(xs) - 1, max(xs) + 1), padding=0.02,
                             yRange=(min(math.floor(math.log10(least / 2)), -4), 0))
