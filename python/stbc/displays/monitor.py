# SPDX-License-Identifier: GPL-3.0-or-later
"""Shows how a link is doing: goodput, loss and SNR over time, and its channel."""

import math
from typing import Any

import numpy as np
import pmt
from PyQt5 import QtCore, QtWidgets

from ..link.history import History
from .charts import colour, new_chart, new_line
from .panel import MessageDisplay, Panel, PlainLabel
from .wording import scheme_in_words

_CHART_SIZE = (380, 190)
_LONGEST_SCHEME = "alamouti, grid-apsk64, LDPC 5/6"
# The summary's headings, and the text that each keeps room for.
_WIDEST = {"Goodput": "00.00 Mbit/s", "Frames missed": "no frames", "SNR": "no frames",
           "EVM": "none yet", "Scheme in use": _LONGEST_SCHEME, "Advice": _LONGEST_SCHEME}
# Gains are of unit mean power. This holds a strong path and a deep notch.
_GAIN_RANGE_DB = (-30, 12)
# Until a frame shows how many there are.
_USUAL_TONES = 52


def _colour(path: int) -> str:
    # Four antennas have one more path than there are colours.
    return colour(path) if path < 7 else "#888888"


def _legend(paths: int) -> str:
    """It goes below the chart, since the responses may lie anywhere in it."""
    return "".join(("<br>" if path == 4 else " &nbsp;" * (path > 0))
                   + f'<span style="color: {_colour(path)}">&#9632;</span> '
                   f"tx{path % 2} to rx{path // 2}" for path in range(paths))


class _MonitorPanel(Panel):
    def __init__(self, title: str, history: History) -> None:
        super().__init__(title)
        self.history = history
        self.texts = {heading: PlainLabel("none yet", text) for heading, text in _WIDEST.items()}
        summary, charts = QtWidgets.QGridLayout(), QtWidgets.QGridLayout()
        summary.setHorizontalSpacing(8)
        for column, (heading, value) in enumerate(self.texts.items()):
            value.setStyleSheet("font-weight: bold")
            summary.addWidget(PlainLabel(heading), 0, column)
            summary.addWidget(value, 1, column)
        self._timelines = [new_chart("Time (s)", name, _CHART_SIZE)
                           for name in ("Goodput (Mbit/s)", "Frames missed (%)", "SNR (dB)")]
        self._traces = [new_line(chart, {"color": colour(number)}, connect="finite")
                        for number, chart in enumerate(self._timelines)]
        for chart, top in zip(self._timelines, (1, 100, 20)):
            chart.setRange(xRange=(0, history.span), yRange=(0, top))
        self._channel = new_chart("Tone, from the lowest frequency", "Gain (dB)", _CHART_SIZE)
        self._channel.setYRange(*_GAIN_RANGE_DB, padding=0)
        self._channel.setXRange(0, _USUAL_TONES - 1)
        self.responses: list[Any] = []
        for place, chart in enumerate([*self._timelines, self._channel]):
            charts.addWidget(chart, place % 2, place // 2)
        self._legend = QtWidgets.QLabel()
        charts.addWidget(self._legend, 2, 1, QtCore.Qt.AlignmentFlag.AlignRight)
        layout = QtWidgets.QVBoxLayout(self)
        layout.addLayout(summary)
        layout.addLayout(charts, 1)
        self.arrived.connect(self._take)

    def _take(self, port: str, content: Any) -> None:
        show: Any = {"title": self.set_title, "stats": self._show_stats,
                     "advice": self._show_advice, "channel": self._show_channel}[port]
        try:
            show(content)
        except (LookupError, TypeError, ValueError):
            # An exception would abort Qt.
            self.setTitle(f"Connect '{port}' to the Link Receiver's port of that name")

    def _show_stats(self, stats: dict[str, Any]) -> None:
        self.texts["Scheme in use"].setText(scheme_in_words(stats["scheme"]))
        if not math.isnan(evm_db := stats.get("evm_db", math.nan)):
            self.texts["EVM"].setText(f"{evm_db:.1f} dB")
        if not self.history.add(stats):
            return
        times, goodput, loss, snr_db = np.transpose(
            [(r.seconds, r.goodput / 1e6, 100 * r.frame_loss, r.snr_db)
             for r in self.history.readings])
        end = max(times[-1], self.history.span)
        for heading, form, chart, trace, values in zip(
                _WIDEST, ("{:.2f} Mbit/s", "{:.1f}%", "{:.1f} dB"), self._timelines, self._traces,
                (goodput, loss, snr_db)):
            self.texts[heading].setText("no frames" if math.isnan(values[-1])
                                        else form.format(values[-1]))
            chart.setXRange(end - self.history.span, end, padding=0.01)
            if np.isfinite(values).any():
                trace.setData(times, values)
            else:
                trace.setData([], [])
        self._timelines[0].setYRange(0, 1.1 * goodput.max() or 1)
        heard = snr_db[np.isfinite(snr_db)]
        self._timelines[2].setYRange(heard.min(initial=0), heard.max(initial=20) + 3)
        # What was last heard stays in sight, but must not pass for news.
        silent = math.isnan(snr_db[-1])
        for heading in ("EVM", "Scheme in use", "Advice"):
            self.texts[heading].setEnabled(not silent)
        for line in self.responses:
            line.setOpacity(0.2 if silent else 1)

    def _show_advice(self, advice: dict[str, Any]) -> None:
        self.texts["Advice"].setText(
            scheme_in_words("{code} {constellation} {fec}".format_map(advice)))

    def _show_channel(self, pdu: Any) -> None:
        facts, gains_db = pdu
        for path, response in enumerate(np.reshape(gains_db, (2 * facts["n_rx"], -1))):
            if path == len(self.responses):
                self.responses.append(new_line(self._channel, {"color": _colour(path)}))
                self._legend.setText(_legend(len(self.responses)))
                self.fit_window_soon()
            # A single carrier has one gain for its whole band.
            self.responses[path].setData(np.resize(response, max(len(response), 2)))
            self._channel.setXRange(0, max(len(response) - 1, 1))


class link_monitor(MessageDisplay):
    """Takes a link_rx's ports 'stats', 'advice' and 'channel', on ports of the same names.

    It draws the last `span` seconds, which it counts in samples at `sample_rate`.
    """

    def __init__(self, sample_rate: float, title: str = "", span: float = 30) -> None:
        self._panel = _MonitorPanel(title, History(sample_rate, span))
        MessageDisplay.__init__(self, "link_monitor", self._panel, ["stats", "advice", "channel"])
        # GNU Radio finds a handler by its name.
        self.set_msg_handler(pmt.intern("stats"), self._on_stats)
        self.set_msg_handler(pmt.intern("advice"), self._on_advice)
        self.set_msg_handler(pmt.intern("channel"), self._on_channel)

    def _on_stats(self, message: Any) -> None:
        self._send_dictionary("stats", message)

    def _on_advice(self, message: Any) -> None:
        self._send_dictionary("advice", message)

    def _on_channel(self, message: Any) -> None:
        is_pdu = pmt.is_pair(message) and pmt.is_f32vector(pmt.cdr(message))
        self._send("channel", (pmt.to_python(pmt.car(message)), pmt.to_python(pmt.cdr(message)))
                   if is_pdu else None)

    def summary(self) -> dict[str, str]:
        """The line of text at the top, by its headings."""
        return {heading: label.text() for heading, label in self._panel.texts.items()}
