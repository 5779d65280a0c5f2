# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes antennas to recordings."""

import warnings
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

from ... import stbc_python as core
from ...files import streams
from ...stbc_python import _media
from ..medium import Sink, join
from ..transfer import require_apart
from . import pipes, sigmf
from .track import Track


def _files(path: Path) -> list[Path]:
    """The data, and then any metadata."""
    if path.suffix in (sigmf.DATA, sigmf.META):
        return sigmf.pair(path)
    if sigmf.is_sigmf(path):
        raise ValueError(f"{path}: archives and collections can be read but not written; end "
                         f"the name in {sigmf.DATA}")
    if path == streams.STANDARD:
        streams.require_no_terminal("samples")
    return [path]


class RecordingSink(Sink):
    def __init__(self, paths: Sequence[Path], datatype: str, rate: float, freq: float,
                 fft_len: int, antennas: int) -> None:
        super().__init__("recording_sink", antennas)
        self.rate = rate
        files = [_files(path) for path in paths]
        holds_all = len(files) == 1 and (len(files[0]) > 1 or paths[0] == streams.STANDARD)
        if len(files) != antennas and not holds_all:
            raise ValueError(f"write to a file for each of the {antennas} antennas, or to one "
                             "SigMF file, or to -")
        for path in paths:
            if path.suffix.lower() in (".npy", ".mat"):
                warnings.warn(f"{path} will hold raw {datatype} samples, whatever its name says")
        every = [file for group in files for file in group]
        for i, file in enumerate(every):
            require_apart("the recordings", file, every[i + 1:], "")
        self._tracks = [Track(group[0], datatype, None, antennas // len(files), rate=rate,
                              waveform=core.waveform(fft_len=fft_len)) for group in files]
        self._metas = [(meta, track) for track, (_, *metas) in zip(self._tracks, files)
                       for meta in metas]
        self._freq = freq
        with ExitStack() as opened:
            pipes.open_to_write(self._tracks, opened)
            self._write_metas(None)
            self._opened = opened.pop_all()
        self._block = _media.iq_sink([track.native() for track in self._tracks])
        join(self, antennas, self, self._block)

    def _write_metas(self, frame_version: int | None) -> None:
        for meta, track in self._metas:
            sigmf.write_meta(meta, track, self._freq, frame_version)

    def note_waveform(self, form: core.waveform) -> None:
        for track in self._tracks:
            track.waveform = form
        self._write_metas(None)

    def note_frame_version(self, version: int) -> None:
        self._write_metas(version)

    def check(self) -> None:
        pipes.raise_failure(self._block, self._tracks)

    def close(self) -> None:
        self._opened.close()
        if clipped := self._block.clipped():
            warnings.warn(f"{clipped} samples were clipped, since {self._tracks[0].datatype} holds "
                          "nothing above 1; lower the level, or write cf32_le")
