# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads the impulse responses of rooms."""

import numpy as np
from numpy.typing import NDArray

from ..files import streams
from ..files.array_file import load_array
from ..files.reading import say_read
from .medium import MOST_ANTENNAS

MOST_TAPS = 32
# The frame's 52 subcarriers, in cycles per sample.
_USED = np.r_[-26:0, 1:27] / 64


def load_taps(path: streams.PathLike) -> NDArray[np.complex128]:
    """[room][tap][rx][tx], one sample apart. The file is scaled to unit mean power in the band."""
    given = load_array(path)
    if given.ndim not in (3, 4) or given.shape[-1] != 2 or not given.size or (
            given.shape[-2] > MOST_ANTENNAS):
        raise ValueError(f"{path} has the shape {given.shape}, and taps need (taps, rx, 2) or "
                         f"(rooms, taps, rx, 2), with rx from 1 to {MOST_ANTENNAS}")
    if given.ndim == 4 and given.shape[1] == 2 and given.dtype.kind != "c":
        raise ValueError(f"{path} is real and of shape {given.shape}, so its last axis may hold "
                         "real and imaginary parts; save it as complex numbers")
    taps = given.reshape(-1, *given.shape[-3:]).astype(complex, order="C")
    if taps.shape[1] > MOST_TAPS:
        raise ValueError(f"{path} has {taps.shape[1]} taps, and the limit is {MOST_TAPS}")
    if not np.isfinite(taps).all() or not taps.any():
        raise ValueError(f"the taps in {path} must be finite, and not all zero")
    taps /= np.abs(taps.view(float)).max()
    rotations = np.exp(-2j * np.pi * np.outer(_USED, np.arange(taps.shape[1])))
    # The mean over the subcarriers of |H|^2, without forming every H.
    gram = rotations.conj().T @ rotations / len(_USED)
    power = np.einsum("rtij,tu,ruij->", taps.conj(), gram, taps).real / taps[:, 0].size
    scaled: NDArray[np.complex128] = taps / np.sqrt(power)
    say_read(path, f"{len(taps)} rooms of {taps.shape[1]} taps, with the axes (room, tap, rx, tx)")
    return scaled
