# SPDX-License-Identifier: GPL-3.0-or-later
"""A Qt widget that shows the dictionaries on a block's 'stats' port."""

import math
from typing import Any

import pmt
from gnuradio import gr
from PyQt5 import QtCore, QtWidgets


def _text(key: str, value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int):
        return f"{value:,}"
    if isinstance(value, float):
        if math.isnan(value):
            return "none yet"
        if key == "bits_per_sample":
            return f"{value:.2f}"
        return f"{value:.1f}" if key.endswith("_db") else f"{value:.3e}"
    return str(value)


class _Panel(QtWidgets.QGroupBox):
    arrived = QtCore.pyqtSignal(object)

    def __init__(self, title: str) -> None:
        super().__init__(title.replace("&", "&&"))
        self._form = QtWidgets.QFormLayout(self)
        self._values: dict[str, QtWidgets.QLabel] = {}
        self.setMinimumWidth(240)
        self.arrived.connect(self._show)

    def _show(self, entries: dict[str, Any]) -> None:
        for key, value in entries.items():
            if key not in self._values:
                name, label = QtWidgets.QLabel(key.replace("_", " ")), QtWidgets.QLabel()
                for widget in (name, label):
                    widget.setTextFormat(QtCore.Qt.TextFormat.PlainText)
                label.setAlignment(QtCore.Qt.AlignmentFlag.AlignRight)
                self._form.addRow(name, label)
                self._values[key] = label
            self._values[key].setText(_text(key, value))


class stats_display(gr.basic_block):
    """Takes dictionaries on the port 'stats'. Put its `widget` in a layout."""

    def __init__(self, title: str = "") -> None:
        gr.basic_block.__init__(self, name="stats_display", in_sig=None, out_sig=None)
        self.widget = _Panel(title)
        self.message_port_register_in(pmt.intern("stats"))
        self.set_msg_handler(pmt.intern("stats"), self.handle)

    def handle(self, message: Any) -> None:
        entries = pmt.to_python(message)
        if isinstance(entries, dict):
            # A signal carries them from the scheduler's thread to Qt's.
            self.widget.arrived.emit({str(key): value for key, value in entries.items()})
