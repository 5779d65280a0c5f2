# SPDX-License-Identifier: GPL-3.0-or-later
"""Plays recordings into a flowgraph."""

import warnings
from collections.abc import Iterator
from contextlib import ExitStack

from ...stbc_python import _media
from ..diagnosis import Excerpt, Reading
from ..medium import Source
from . import pipes
from .reader import Reader


class RecordingSource(Source):
    """Each is for one run. `opened` holds the reader's files, and is closed with it."""

    def __init__(self, reader: Reader, swap_iq: bool, opened: ExitStack) -> None:
        super().__init__("recording_source", reader.antennas, reader.waveform.fft_len(), swap_iq)
        self.waveform = reader.waveform
        self.rate, self._reader, self._opened = reader.rate, reader, opened
        self.freq = reader.tracks[0].freq
        delay = reader.resampling.delay
        gaps = sorted({gap.before + delay for track in reader.tracks for gap in track.gaps})
        self._block = _media.iq_source([track.native() for track in reader.tracks],
                                       [gap for gap in gaps if gap < 2**63], 3 * delay)
        for port in range(self.antennas):
            self._deliver(port, (self._block, port), *reader.resampling.blocks())

    def check(self) -> None:
        pipes.raise_failure(self._block, self._reader.tracks)
        if self._block.has_leftovers() and not self._reader.trim:
            warnings.warn("the streams were of unequal length, or one ended part-way through a "
                          "sample, and were read as far as all were whole")

    def close(self) -> None:
        self._opened.close()

    def excerpts(self) -> list[Excerpt]:
        return self._reader.excerpts()

    def other_readings(self) -> Iterator[Reading]:
        return self._reader.other_readings()

    def misalignment(self, antenna: int = 1) -> int:
        # Separate files have been lined up already.
        return 0 if self._reader.lined_up else super().misalignment(antenna)
