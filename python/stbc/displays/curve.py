# SPDX-License-Identifier: GPL-3.0-or-later
"""A BER curve that is measured as the flowgraph runs."""

import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from gnuradio import gr
from PyQt5 import QtCore, QtWidgets

from .. import stbc_python as core
from ..figures.curves import curves_of
from ..files import streams
from ..files.atomic_file import require_writable, unused, write_atomically
from ..sweep.live import Stepper, live_results
from ..sweep.results_file import as_text, load_results
from .curve_chart import CurveChart
from .panel import Panel, PlainLabel

_REDRAW_MS = 200
# A killed flowgraph loses no more than this, and the disk is not kept busy.
_SAVE_SECONDS = 2
# The SNR controls move in half dB, and cover this range unless the steps go beyond it.
_TICKS_PER_DB, _USUAL_RANGE_DB = 2, (0, 40)


class _Measurement:
    """The meters, and the SNR that they are at."""

    def __init__(self, codes: Sequence[Any], snr_db: float, names: Sequence[str], coherence: int,
                 fec: Any) -> None:
        self.meters = [core.ber_meter(code, snr_db, coherence, fec) for code in codes]
        self.snr_db = snr_db
        self._facts = names, fec, int(coherence)

    def points(self) -> list[list[Any]]:
        return [meter.points() for meter in self.meters]

    def results(self) -> dict[str, Any]:
        return live_results(self.points(), *self._facts)

    def save(self, path: Path) -> None:
        write_atomically(path, as_text(self.results(), as_csv=False))

    def clear(self) -> None:
        for meter in self.meters:
            meter.reset()


class _CurvePanel(Panel):
    def __init__(self, title: str, measurement: _Measurement, chart: CurveChart, stepper: Stepper,
                 set_snr: Callable[[float], None] | None, output: Path | None) -> None:
        super().__init__(title)
        self._measurement, self._chart, self._stepper = measurement, chart, stepper
        self._set_snr, self._output = set_snr, output
        self._saved_at, self._has_saved = time.monotonic(), False
        self._status = PlainLabel()
        self._status.setSizePolicy(QtWidgets.QSizePolicy.Policy.Ignored,
                                   QtWidgets.QSizePolicy.Policy.Fixed)
        self.doubt = PlainLabel("No STBC channel reports this SNR. Unless the channel is your own,"
                                "\ngive it and this block the same variable.")
        self.doubt.setStyleSheet("color: #b00000; font-weight: bold")
        self.doubt.hide()
        self._slider = QtWidgets.QSlider(QtCore.Qt.Orientation.Horizontal)
        self._level = PlainLabel(room_for="SNR -100.0 dB")
        self.stepping = QtWidgets.QCheckBox("Step by itself")
        clear, save = QtWidgets.QPushButton("Clear"), QtWidgets.QPushButton("Save...")
        controls, layout = QtWidgets.QHBoxLayout(), QtWidgets.QVBoxLayout(self)
        for widget in (self._level, self._slider, self.stepping, clear, save):
            controls.addWidget(widget, int(widget is self._slider))
        layout.addLayout(controls)
        layout.addWidget(self.doubt)
        layout.addWidget(chart.widget, 1)
        layout.addWidget(self._status)
        reach = [*_USUAL_RANGE_DB, measurement.snr_db, *stepper.levels]
        self._slider.setRange(round(min(reach) * _TICKS_PER_DB), round(max(reach) * _TICKS_PER_DB))
        self._slider.setPageStep(2 * _TICKS_PER_DB)
        # Only the SNR where a drag ends gets a point.
        self._slider.setTracking(False)
        self._slider.setVisible(set_snr is not None)
        self.stepping.setVisible(set_snr is not None and bool(stepper.levels))
        self._slider.valueChanged.connect(self._slid)
        self._slider.sliderMoved.connect(lambda ticks: self._name_level(ticks / _TICKS_PER_DB))
        self.stepping.toggled.connect(lambda _: stepper.begin())
        clear.clicked.connect(self.clear)
        save.clicked.connect(self._save_as)
        timer = QtCore.QTimer(self)
        timer.timeout.connect(self.refresh)
        timer.start(_REDRAW_MS)
        application: Any = QtWidgets.QApplication.instance()
        application.aboutToQuit.connect(self._keep)
        self.refresh()

    def _name_level(self, snr_db: float) -> None:
        self._level.setText(f"SNR {snr_db:g} dB")

    def _slid(self, ticks: int) -> None:
        self.stepping.setChecked(False)
        self._move_to(ticks / _TICKS_PER_DB)

    def _move_to(self, snr_db: float) -> None:
        if self._set_snr and snr_db != self._measurement.snr_db:
            self._measurement.snr_db = snr_db
            self._set_snr(snr_db)

    def clear(self) -> None:
        # What was measured stays in its file, and the new curve gets another.
        self._keep()
        self._has_saved = False
        self._measurement.clear()
        self._stepper.begin()

    def _write(self, path: Path) -> None:
        try:
            self._measurement.save(path)
            self._status.setText(f"Saved to {path}")
        except (OSError, ValueError) as error:
            self._status.setText(f"Not saved: {error}")

    def _keep(self) -> None:
        self._saved_at = time.monotonic()
        if self._output and any(self._measurement.points()):
            if not self._has_saved:
                self._file, self._has_saved = unused(self._output), True
            self._write(self._file)

    def _save_as(self) -> None:
        dialog = QtWidgets.QFileDialog(self, "Save for gr_stbc plot", "live.json",
                                       "Results (*.json)")
        dialog.setAcceptMode(QtWidgets.QFileDialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix("json")
        if dialog.exec():
            self._write(Path(dialog.selectedFiles()[0]))

    def refresh(self) -> None:
        if self.stepping.isChecked():
            level = self._stepper.level(self._measurement.points(), time.monotonic())
            if level is None:
                self.stepping.setChecked(False)
                self._keep()
            else:
                self._move_to(level)
        snr_db = self._measurement.snr_db
        confirmed = all(meter.snr_confirmed() for meter in self._measurement.meters)
        if confirmed != self.doubt.isHidden():
            self.doubt.setHidden(confirmed)
            self.fit_window_soon()
        if not self._slider.isSliderDown():
            with QtCore.QSignalBlocker(self._slider):
                self._slider.setValue(round(snr_db * _TICKS_PER_DB))
            self._name_level(snr_db)
        self._chart.draw(curves_of([self._measurement.results()]), snr_db, self._stepper.levels)
        if time.monotonic() - self._saved_at >= _SAVE_SECONDS:
            self._keep()


class ber_curve(gr.hier_block2):
    """Draws a point, with its interval, for each SNR that a stream passes through.

    Its inputs are the sent labels of each of `codes`, and then the decoded ones of each. `snr_db`,
    `coherence` and `fec` are as for ber_meter, and `names` go before the codes' in the legend.

    `set_snr` is a function that sets the channel's SNR. With it the display has a slider, and can
    step through `levels`, at once if `step` is true. It leaves each after `min_errors` wrong
    codewords or blocks, or `max_seconds`.

    `sweep` names a file of gr_stbc ber to draw beneath. `output` names one to save to as it runs.
    If that exists, a number is added to the name.
    """

    def __init__(self, codes: Sequence[Any], snr_db: float, *, title: str = "",
                 names: Sequence[str] = (), coherence: int = 1, fec: Any = None,
                 set_snr: Callable[[float], None] | None = None, levels: Sequence[float] = (),
                 step: bool = False, min_errors: int = 200, max_seconds: float = 5,
                 sweep: streams.PathLike = "", output: streams.PathLike = "") -> None:
        if not 1 <= len(codes) <= 8:
            raise ValueError(f"a BER curve takes 1 to 8 codes, not {len(codes)}")
        stepper = Stepper(levels, min_errors, max_seconds)
        if step and not (set_snr and stepper.levels):
            raise ValueError("to step by itself, a BER curve needs SNRs, and a variable to set")
        gr.hier_block2.__init__(self, "ber_curve", gr.io_signature(*[2 * len(codes)] * 2, 1),
                                gr.io_signature(0, 0, 0))
        self._measurement = _Measurement(codes, snr_db, names, coherence, fec)
        for number, meter in enumerate(self._measurement.meters):
            for port in range(2):
                self.connect((self, port * len(codes) + number), (meter, port))
        target = streams.as_path(output) if output else None
        if target == streams.STANDARD:
            raise ValueError("a BER curve saves again and again, so it needs a file, and not '-'")
        if target:
            require_writable(target, "results")
        saved = curves_of([load_results(streams.as_path(sweep))] if sweep else [])
        #: The Qt widget to put in a layout.
        self.widget = _CurvePanel(title, self._measurement, CurveChart(saved), stepper, set_snr,
                                  target)
        self.widget.stepping.setChecked(step)

    def set_snr_db(self, snr_db: float) -> None:
        """Tells it of an SNR that something else has set."""
        self._measurement.snr_db = snr_db
        for meter in self._measurement.meters:
            meter.set_snr_db(snr_db)

    def clear(self) -> None:
        """Drops every point."""
        self.widget.clear()

    def stepping(self) -> bool:
        """Whether it is still stepping through its SNRs."""
        return self.widget.stepping.isChecked()

    def results(self) -> dict[str, Any]:
        """The points so far, as gr_stbc ber --json gives them."""
        return self._measurement.results()

    def save(self, path: streams.PathLike) -> None:
        """Writes them to a file that gr_stbc plot reads."""
        self._measurement.save(streams.as_path(path))
