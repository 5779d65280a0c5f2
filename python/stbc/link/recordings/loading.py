# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads a short recording of one antenna into memory."""

from contextlib import ExitStack
from pathlib import Path

import numpy as np

from ...files.array_file import load_array
from ...files.reading import say_read
from ..diagnosis import Samples
from . import formats, pipes
from .track import ALIASES, USUAL_DATATYPE

# 128 MB, or 16 seconds at 1 MS/s.
MOST_SAMPLES = 1 << 24


def _from_array(path: Path) -> Samples:
    array = np.squeeze(load_array(path))
    if array.ndim != 1 or not 0 < array.size <= MOST_SAMPLES:
        raise ValueError(f"{path} must hold one row of up to {MOST_SAMPLES} samples, and has the "
                         f"shape {array.shape}")
    say_read(path, f"{array.size} samples of {array.dtype.name}")
    return array.astype(np.complex64)


def load_samples(path: Path, datatype: str | None) -> Samples:
    """Without `datatype`, a raw file's ending may give it, as .sc16 does."""
    if path.suffix.lower() == ".npy":
        return _from_array(path)
    by_ending = None if datatype else ALIASES.get(path.suffix[1:].lower())
    track, *others = formats.tracks_of(path, datatype or by_ending)
    if others or track.channels != 1 or track.extents is None:
        raise ValueError(f"{path} must be a regular file that holds one antenna")
    if not 0 < track.length <= MOST_SAMPLES or track.size % track.stride:
        raise ValueError(f"{path} must hold from 1 to {MOST_SAMPLES} whole samples, and has "
                         f"{track.size / track.stride:.15g} of type {track.datatype}")
    with ExitStack() as opened:
        pipes.open_to_read([track], opened)
        samples = track.read(0, track.length)[0]
        # tx pays no heed to an ending. A signal's floats are all of a like size, and integers
        # that are read as floats are not.
        floats = np.abs(np.fromfile(path, "<f4", 1 << 16) if by_ending and track.raw else [])
    floats = floats[floats != 0]
    if track.datatype != USUAL_DATATYPE and floats.size and (
            (1e-12 < floats) & (floats < 1e3)).all():
        raise ValueError(f"{path} is named as {track.datatype} but looks like {USUAL_DATATYPE}; "
                         "say which with --interference-datatype")
    say_read(path, f"{track.length} {track.datatype} samples")
    return samples
