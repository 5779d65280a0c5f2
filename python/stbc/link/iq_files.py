# SPDX-License-Identifier: GPL-3.0-or-later
"""Recordings of the antennas: raw cf32, and SigMF."""

import json
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import stbc_python as core
from ..atomic_file import write_atomically

# The type of one real component, and its full scale.
DATATYPES = {"cf32_le": ("<f4", 1.0), "ci16_le": ("<i2", 32767.0)}
_FRAME_VERSION = 1

Samples = NDArray[np.complex64]


@dataclass
class Recording:
    """One data file, of one antenna or of two interleaved."""

    data: Path
    meta: Path | None = None
    datatype: str = "cf32_le"
    channels: int = 1
    rate: float | None = None
    fft_len: int | None = None

    @staticmethod
    def at(path: Path) -> "Recording":
        """SigMF if the name says so, and otherwise raw cf32."""
        if path.suffix == ".sigmf":
            raise ValueError(f"{path}: SigMF archives are not supported; use a .sigmf-meta and "
                             "a .sigmf-data file, as tar unpacks them")
        if path.suffix in (".sigmf-meta", ".sigmf-data"):
            return Recording(path.with_suffix(".sigmf-data"), path.with_suffix(".sigmf-meta"))
        return Recording(path)

    @property
    def sample_bytes(self) -> int:
        return 2 * np.dtype(DATATYPES[self.datatype][0]).itemsize * self.channels

    def read_meta(self) -> None:
        if self.meta is None:
            return
        try:
            meta = json.loads(self.meta.read_bytes())
            top = meta["global"]
            self.datatype = str(top["core:datatype"])
            self.channels = int(top.get("core:num_channels", 1))
            self.rate = float(top.get("core:sample_rate", 0)) or None
            self.fft_len = int(top.get("stbc:fft_len", 0)) or None
            wrapped = (top.get("core:dataset") or top.get("core:trailing_bytes")
                       or any(c.get("core:header_bytes") for c in meta.get("captures", [])))
        except (ValueError, LookupError, TypeError, AttributeError) as error:
            reason = f"it lacks {error}" if isinstance(error, KeyError) else error
            raise ValueError(f"{self.meta} is not SigMF metadata: {reason}") from None
        if self.datatype not in DATATYPES:
            raise ValueError(f"{self.meta}: the SigMF datatype {self.datatype!r} is not "
                             f"supported; convert it to {' or '.join(DATATYPES)}")
        if self.channels not in (1, 2):
            raise ValueError(f"{self.meta} has {self.channels} channels, not one or two")
        if wrapped:
            raise ValueError(f"{self.meta} describes a non-conforming dataset, with headers or "
                             "another name, which is not supported")

    def write_meta(self, frequency: float) -> None:
        if self.meta is not None:
            write_atomically(self.meta, json.dumps({
                "global": {
                    "core:datatype": self.datatype, "core:version": "1.0.0",
                    "core:sample_rate": self.rate, "core:num_channels": self.channels,
                    "core:recorder": f"gr-stbc {core.__version__}",
                    "core:extensions": [{"name": "stbc", "version": "1.0.0", "optional": True}],
                    "stbc:frame_version": _FRAME_VERSION, "stbc:fft_len": self.fft_len},
                "captures": [{"core:sample_start": 0, "core:frequency": frequency}],
                "annotations": []}, indent=1) + "\n")


def require_distinct(paths: Sequence[tuple[str, Path | None]]) -> None:
    """Each path comes after the option that gave it."""
    named = [(option, path) for option, path in paths if path]
    for i, (option, path) in enumerate(named):
        for earlier, other in named[:i]:
            if path.resolve() == other.resolve() or (
                    path.exists() and other.exists() and path.samefile(other)):
                raise ValueError(f"{earlier} {other} and {option} {path} are the same file, so "
                                 "one would overwrite the other")


class Reader:
    def __init__(self, recordings: Sequence[Recording], trim: bool) -> None:
        """With `trim`, files of unequal length are read as far as the shortest."""
        for recording in recordings:
            recording.read_meta()
        self._recordings = recordings
        self._files = [open(r.data, "rb") for r in recordings]
        self.antennas = sum(r.channels for r in recordings)
        self.fft_len = recordings[0].fft_len
        if self.antennas > 2:
            raise ValueError(f"the recordings hold {self.antennas} antennas, not one or two")
        if len(recordings) == 2 and recordings[0].data.samefile(recordings[1].data):
            warnings.warn(f"both antennas are read from {recordings[0].data}, which is no "
                          "better than one")
        if len({r.rate for r in recordings} - {None}) > 1:
            raise ValueError("the recordings have different sample rates")
        lengths = {r.data: r.data.stat().st_size / r.sample_bytes
                   for r in recordings if r.data.is_file()}
        found = ", ".join(f"{path} has {count:.15g} samples" for path, count in lengths.items())
        if not trim and any(count % 1 for count in lengths.values()):
            raise ValueError(f"a recording ends part-way through a sample, or is of another "
                             f"type: {found}. --trim reads the whole samples")
        if not trim and len(set(lengths.values())) > 1:
            raise ValueError(f"the IQ files are of unequal length: {found}. If they start "
                             "together, --trim reads as far as the shorter")

    def read(self, count: int) -> list[Samples]:
        """Up to `count` samples of each antenna; none at the end."""
        antennas: list[Samples] = []
        for recording, file in zip(self._recordings, self._files):
            kind, full_scale = DATATYPES[recording.datatype]
            raw = file.read(count * recording.sample_bytes)
            whole = len(raw) // recording.sample_bytes
            parts = np.frombuffer(raw, kind, whole * 2 * recording.channels)
            values = parts if full_scale == 1 else parts.astype(np.float32) / full_scale
            antennas += list(values.view(np.complex64).reshape(whole, recording.channels).T)
        return [antenna[:min(map(len, antennas))] for antenna in antennas]


class Writer:
    def __init__(self, recordings: Sequence[Recording], frequency: float) -> None:
        self._recordings = recordings
        # No file is emptied until all have opened.
        self._files = [open(r.data, "ab") for r in recordings]
        for recording, file in zip(recordings, self._files):
            if recording.data.is_file():
                file.truncate(0)
            recording.write_meta(frequency)

    def write(self, antennas: Sequence[Samples]) -> None:
        for i, (recording, file) in enumerate(zip(self._recordings, self._files)):
            kind, full_scale = DATATYPES[recording.datatype]
            parts: NDArray[Any] = np.stack(antennas[i:i + recording.channels], 1).view(np.float32)
            if full_scale != 1:
                parts = np.round(parts * full_scale)
            try:
                file.write(parts.astype(kind).tobytes())
                file.flush()
            except OSError as error:
                raise OSError(error.errno, error.strerror, str(recording.data)) from None
