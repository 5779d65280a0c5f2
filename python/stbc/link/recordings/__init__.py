# SPDX-License-Identifier: GPL-3.0-or-later
"""Recordings of the antennas: raw files, pipes, SigMF, NumPy's and file_meta_sink's."""

import math
import os
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import KW_ONLY, dataclass
from pathlib import Path

from ...files import streams
from ..medium import MOST_ANTENNAS, USUAL_FREQ, USUAL_RATE, Medium, Sink, Source
from ..waveforms import USUAL_FFT_LEN, Wanted
from . import formats, numpy_file, pipes, sigmf
from .reader import Reader
from .sink import RecordingSink
from .source import RecordingSource
from .track import USUAL_DATATYPE, usual_datatype


@dataclass(frozen=True)
class Recordings(Medium):
    """Files or pipes of samples, in place of a radio."""

    #: A file for each antenna, or one that holds them all. '-' is a standard stream.
    paths: Sequence[streams.PathLike] | streams.PathLike
    _: KW_ONLY
    #: SigMF's name or UHD's. It overrides any metadata, and raw files are otherwise cf32_le.
    datatype: str | None = None
    #: The link's samples a second. A recording made at another rate is resampled to it.
    rate: float | None = None
    #: The recordings' samples a second, if they do not say or are wrong.
    iq_rate: float | None = None
    #: The carrier, to write in SigMF's metadata.
    freq: float = USUAL_FREQ
    #: Whether to read files of unequal length as far as the shorter.
    trim: bool = False

    def __post_init__(self) -> None:
        if not 1 <= len(self._paths()) <= MOST_ANTENNAS:
            raise ValueError(f"a recording is one file, or one for each of up to {MOST_ANTENNAS} "
                             f"antennas, not {len(self._paths())} files")
        if self._paths().count(streams.STANDARD) > 1:
            raise ValueError("give '-' once; on its own it holds all the antennas")
        if not all(rate is None or 0 < rate < math.inf for rate in (self.rate, self.iq_rate)):
            raise ValueError("a sample rate must be positive")
        self._datatype()

    def _paths(self) -> list[Path]:
        names = [self.paths] if isinstance(self.paths, (str, os.PathLike)) else self.paths
        paths = [streams.as_path(name) for name in names]
        # A shell turns x.sigmf-* into both names of one recording.
        is_pair = len(paths) == 2 and paths[0].name and set(paths) == set(sigmf.pair(paths[0]))
        return paths[:1] if is_pair else paths

    def _datatype(self) -> str | None:
        return self.datatype and usual_datatype(self.datatype)

    def files(self) -> list[Path]:
        return [file for path in self._paths() for file in formats.files_of(path)]

    def sink(self, fft_len: int = USUAL_FFT_LEN, antennas: int = 2) -> Sink:
        if self.iq_rate:
            raise ValueError("iq_rate is for reading; recordings are written at the link's rate")
        return RecordingSink(self._paths(), self._datatype() or USUAL_DATATYPE,
                             self.rate or USUAL_RATE, self.freq, fft_len, antennas)

    def source(self, antennas: int | None = None, fft_len: int | None = None,
               swap_iq: bool = False) -> Source:
        return self.source_of(Wanted(fft_len=fft_len), antennas, swap_iq)

    def source_of(self, wanted: Wanted, antennas: int | None = None,
                  swap_iq: bool = False) -> Source:
        tracks = [track for path in self._paths()
                  for track in formats.tracks_of(path, self._datatype())]
        with ExitStack() as opened:
            pipes.open_to_read(tracks, opened)
            # Only now is it known what each pipe holds.
            tracks = [found for track in tracks
                      for found in (numpy_file.described(track, track.head, self._datatype())
                                    if track.raw else [track])]
            reader = Reader(tracks, antennas, wanted, swap_iq, self.rate, self.iq_rate, self.trim)
            kept_open = opened.pop_all()
        return RecordingSource(reader, swap_iq, kept_open)
