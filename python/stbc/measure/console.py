# SPDX-License-Identifier: GPL-3.0-or-later
"""Shows a measurement as it runs: rows for each finished step, and progress between."""

import time
import warnings
from typing import TextIO

from ..sweep.console import Progress, duration, rate_cells
from ..util.text import printable
from . import overdrive
from .measurement import GAIN, Measurement, Watcher
from .step import Step

_REDRAW_SECONDS = 0.2


class Console(Watcher):
    """With no `out` it shows only progress and warnings."""

    def __init__(self, out: TextIO | None) -> None:
        self._out, self._progress, self._headed = out, Progress(), False
        self._shown_at = 0.0

    def working(self, measurement: Measurement, step: Step) -> None:
        if not self._progress.due() or time.monotonic() < self._shown_at + _REDRAW_SECONDS:
            return
        self._shown_at = time.monotonic()
        levels, share = list(measurement.steps), step.share()
        what = "gain" if measurement.setup.axis == GAIN else "SNR"
        text = (f"step {levels.index(step.level) + 1}/{len(levels)}, {what} {step.level:g} dB: "
                f"{sum(point.tally.frames() for point in step.points)} frames, "
                f"{sum(point.tally.lost for point in step.points)} lost")
        if share:
            text += f", {share:.0%}, {duration(step.seconds * (1 / share - 1))} left"
        self._progress.show(text)

    def finished(self, measurement: Measurement, step: Step) -> None:
        self._progress.clear()
        if self._out:
            self._print(measurement, step, self._out)
        if measurement.setup.axis == GAIN:
            for text in overdrive.findings(measurement.steps.values()):
                warnings.warn(text)

    def _print(self, measurement: Measurement, step: Step, out: TextIO) -> None:
        names = [printable(f"{s.code_label} {s.points_label} {s.fec or ''}".strip())
                 for s in measurement.setup.schemes]
        snr_db = step.snr_db()
        for name, point in zip(names, step.points):
            p = step.describe(point, snr_db or 0)
            cells = [("gain dB", f"{step.level:7g}")] * (measurement.setup.axis == GAIN) + [
                ("SNR dB", f"{'-' if snr_db is None else f'{snr_db:.2f}':>7}"),
                ("scheme".ljust(width := max(map(len, names))), name.ljust(width)),
                ("frames", f"{p['frames']:7d}"), ("lost", f"{p['frames_lost']:6d}"),
                rate_cells(p, "fer", p["frame_errors"])[0],
                *((title, text if p["bits"] else "-".rjust(10).ljust(len(text)))
                  for title, text in rate_cells(p, "ber", p["bit_errors"]))]
            if not self._headed:
                print(" ".join(title.rjust(len(text)) for title, text in cells).rstrip(), file=out)
                self._headed = True
            print(" ".join(text for _, text in cells).rstrip(), file=out, flush=True)
