# SPDX-License-Identifier: GPL-3.0-or-later
"""A BER curve that is measured over the air, as its own transmitter's gain is stepped."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from gnuradio import gr
from PyQt5 import QtCore, QtWidgets

from .. import stbc_python as core
from ..figures.curves import curves_of
from ..files import streams
from ..files.atomic_file import require_writable, unused, write_atomically
from ..link.listening import receiver
from ..link.medium import join
from ..link.sending import USUAL_FRAME_BYTES, USUAL_PEAK
from ..link.waveforms import USUAL_FFT_LEN, waveform_to_send
from ..measure.measurement import GAIN, Measurement, Setup
from ..measure.step import Rule
from ..measure.stepping import GainStep
from ..measure.transmitter import Pattern, take_turns
from ..sweep.results_file import as_text
from ..sweep.scheme import Scheme
from .curve_chart import CurveChart
from .panel import Panel, PlainLabel

_POLL_MS, _REDRAW_MS = 20, 300
# It is not told which radio it has, so it allows for the deepest queues: a USRP's and a LimeSDR's.
_QUEUE_SAMPLES, _QUEUE_SECONDS = 1 << 20, 0.25


def _scheme(text: str) -> Scheme:
    words = text.split() if isinstance(text, str) else []
    if len(words) not in (2, 3) or not set(words[2:]) <= {*core.ldpc.rates(), "none"}:
        raise ValueError("a scheme is a code, a constellation and any rate, such as "
                         f"'rgy qam16 3/4', not {text!r}")
    fec = next((word for word in words[2:] if word != "none"), None)
    return replace(Scheme.find(words[0], words[1]), fec=fec)


class _AirPanel(Panel):
    def __init__(self, title: str, measurement: Measurement, tx: core.link_tx, rx: core.link_rx,
                 set_gain: Callable[[float], None], output: Path | None) -> None:
        super().__init__(title)
        self._measurement, self._tx, self._rx = measurement, tx, rx
        self._set_gain, self._output, self._saved = set_gain, output, ""
        self._stepping: GainStep | None = None
        self.finished = False
        self._chart = CurveChart([])
        self.status, self.warnings = PlainLabel("Starting"), PlainLabel()
        self.warnings.setStyleSheet("color: #b00000")
        self.warnings.setWordWrap(True)
        layout = QtWidgets.QVBoxLayout(self)
        for widget in (self.status, self._chart.widget, self.warnings):
            layout.addWidget(widget, int(widget is self._chart.widget))
        self._failure: list[str] = []
        for call, period in ((self._poll, _POLL_MS), (self._redraw, _REDRAW_MS)):
            timer = QtCore.QTimer(self)
            timer.timeout.connect(call)
            timer.start(period)
        application: Any = QtWidgets.QApplication.instance()
        application.aboutToQuit.connect(self._keep)

    def _poll(self) -> None:
        frames = self._rx.take_frames()
        if self.finished:
            return
        try:
            self._advance(frames)
        except ValueError as error:  # Qt would abort the program.
            self._failure.append(str(error))
            self._finish()

    def _advance(self, frames: list[core.frame_record]) -> None:
        measurement, rate = self._measurement, self._measurement.setup.rate
        if self._stepping:
            self._stepping.take(frames, self._rx.stats()["samples"])
            if not self._stepping.step.done():
                return
            measurement.leave(self._stepping.step)
            self._keep()
        if not (left := measurement.pending()):
            return self._finish()
        self._stepping = GainStep(measurement.begin(left[0]), self._tx, self._set_gain, rate,
                                  _QUEUE_SAMPLES / rate + _QUEUE_SECONDS)

    def _finish(self) -> None:
        self._set_gain(min(self._measurement.setup.levels))
        self._tx.abort()
        self.finished = True

    def _keep(self) -> None:
        results = self._measurement.results()
        if self._output and results["points"]:
            try:
                write_atomically(self._output, as_text(results, as_csv=False))
                self._saved = f" Saved to {self._output}."
            except (OSError, ValueError) as error:
                self._saved = f" Not saved: {error}."

    def _redraw(self) -> None:
        if not self._stepping:
            return
        results, step = self._measurement.results(), self._stepping.step
        tallies = [p.tally for each in self._measurement.steps.values() for p in each.points]
        now = "Done, and the transmitter is off" if self.finished else f"Gain {step.level:g} dB"
        self.status.setText(f"{now}. {sum(t.lost for t in tallies):,} of "
                            f"{sum(t.frames() for t in tallies):,} frames lost.{self._saved}")
        self.warnings.setText("\n".join(f"{text[0].upper()}{text[1:]}."
                                        for text in results["warnings"] + self._failure))
        self._chart.draw(curves_of([results]), self._measurement.snr_db(step) or 0, [])


class air_curve(gr.hier_block2):
    """Sends the test pattern from its two outputs, hears it on its inputs, and draws its BER.

    `schemes` take turns frame by frame, and each is a text such as 'rgy qam16 3/4'. `set_gain` is
    a function that sets the transmitter's gain. It is called with each of `gains` in turn, once
    every scheme has `min_errors` wrong codewords or blocks, or after `max_seconds` on the air.
    The outputs end after the last.

    `rate` is the radio's samples a second. `output` names a file to save to, for gr_stbc plot. If
    that exists, a number is added to the name.
    """

    def __init__(self, schemes: Sequence[str], gains: Sequence[float],
                 set_gain: Callable[[float], None], rate: float, *, n_rx: int = 2,
                 fft_len: int = USUAL_FFT_LEN, min_errors: int = 200, max_seconds: float = 3,
                 title: str = "", output: streams.PathLike = "",
                 waveform: str | core.waveform = "ofdm", oversample: int | None = None) -> None:
        chosen = list({scheme.key(): scheme for scheme in map(_scheme, schemes)}.values())
        levels = list(dict.fromkeys(map(float, gains)))
        if not (chosen and 1 <= len(levels) <= 1000 and all(abs(gain) <= 200 for gain in levels)):
            raise ValueError("an air curve needs a scheme, and 1 to 1000 gains within 200 dB")
        if not (callable(set_gain) and rate >= 1 and min_errors >= 1 and max_seconds > 0):
            raise ValueError("an air curve needs a variable for the gain, and a rate, errors and "
                             "seconds that are positive")
        target = streams.as_path(output) if output else None
        if target == streams.STANDARD:
            raise ValueError("an air curve saves again and again, so it needs a file, and not '-'")
        if target:
            require_writable(target, "results")
        form = waveform_to_send(waveform, oversample, fft_len)
        pattern = Pattern(form, USUAL_FRAME_BYTES, USUAL_PEAK)
        tx = pattern.transmitter(chosen[0], "pattern")
        take_turns(tx, chosen)
        rx = receiver(n_rx, [scheme.built for scheme in chosen], form)
        gr.hier_block2.__init__(self, "air_curve", *(gr.io_signature(n, n, gr.sizeof_gr_complex)
                                                     for n in (n_rx, 2)))
        join(self, 2, tx, self)
        join(self, n_rx, self, rx)
        self._measurement = Measurement(Setup(
            chosen, GAIN, levels, Rule(int(min_errors), max_time=max_seconds), n_rx, rate, 1,
            {"flowgraph": True, "transmitter": pattern.describe()}, waveform=form))
        #: The Qt widget to put in a layout.
        self.widget = _AirPanel(title, self._measurement, tx, rx, set_gain,
                                target and unused(target))

    def stepping(self) -> bool:
        """Whether it is still stepping through its gains."""
        return not self.widget.finished

    def results(self) -> dict[str, Any]:
        """The points so far, as gr_stbc measure --json gives them."""
        return self._measurement.results()
