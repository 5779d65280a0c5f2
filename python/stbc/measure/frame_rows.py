# SPDX-License-Identifier: GPL-3.0-or-later
"""A CSV file with a row for each frame that a measurement counts."""

import functools
from pathlib import Path

from .. import stbc_python as core
from ..link.frame_totals import decibels, mean_ratio
from ..sweep.results_file import csv_line
from ..sweep.scheme import Scheme
from .measurement import Measurement, Watcher
from .step import Step

_VERSION = 1
_COUNTS = ("bits", "bit_errors", "codewords", "codeword_errors", "blocks", "block_errors")
_HEARD = ("start", "frame_snr_db", "condition_db", "evm_db", *_COUNTS)


class FrameRows(Watcher):
    def __init__(self, path: Path) -> None:
        self._path, self._begun = path, False
        self._text: list[str] = []

    def attach(self, measurement: Measurement, step: Step) -> None:
        if not self._begun:
            self._text.append(csv_line([measurement.setup.axis, "number", "code", "constellation",
                                        "fec", "outcome", *_HEARD, "format_version"]))
            self._begun = True
        step.on_frame = functools.partial(self._add, step)

    def _add(self, step: Step, scheme: Scheme, number: int,
             frame: core.frame_record | None) -> None:
        heard: list[float | None] = [None] * len(_HEARD)
        if frame and frame.outcome != "lost":
            readings = (decibels(mean_ratio(frame.signal, frame.noise)) + step.tone_gain_db,
                        frame.condition_db, decibels(frame.evm_squared))
            heard = [frame.start, *(round(value, 2) for value in readings),
                     *(getattr(frame, name) for name in _COUNTS)]
        self._text.append(csv_line([step.level, number, scheme.code_label, scheme.points_label,
                                    scheme.fec or "none", frame.outcome if frame else "lost",
                                    *heard, _VERSION]))

    def working(self, measurement: Measurement, step: Step) -> None:
        self.close()

    def close(self) -> None:
        """Writes what it holds. It may be given more afterwards."""
        if self._text:
            with open(self._path, "a", encoding="utf-8") as file:
                file.writelines(self._text)
            self._text.clear()
