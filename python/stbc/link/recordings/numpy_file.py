# SPDX-License-Identifier: GPL-3.0-or-later
"""Recordings that numpy.save wrote. Their samples are read where they lie."""

import io
import math
from dataclasses import replace
from typing import Any

import numpy as np

from ...files.variables import NPY, holds_arrays
from ..medium import MOST_ANTENNAS
from .track import SAMPLE_BYTES, Track

_SHAPES = ("(samples,), (antennas, samples) or (samples, antennas), with 1 to "
           f"{MOST_ANTENNAS} antennas")


def _header(head: bytes) -> tuple[list[int], Any, int]:
    """The axes in the order of storage, but for those of size 1; the type; the data's offset."""
    file = io.BytesIO(head)
    form: Any = np.lib.format
    try:
        version = form.read_magic(file)
        read = form.read_array_header_1_0 if version == (1, 0) else form.read_array_header_2_0
        shape, is_fortran, dtype = read(file)
    except Exception:
        # The header is Python text, and NumPy passes on whatever parsing it raises.
        raise ValueError("its header is damaged") from None
    axes = [size for size in shape[::-1 if is_fortran else 1] if size != 1]
    # Real numbers are I and Q by turns.
    if dtype.kind != "c" and len(axes) > 1 and (is_fortran or axes[-1] != 2):
        raise ValueError("it is real, and I and Q are not side by side; save it as complex")
    return axes, dtype, file.tell()


def _tracks(track: Track, head: bytes, datatype: str | None) -> list[Track]:
    axes, dtype, offset = _header(head)
    size = math.prod(axes) * dtype.itemsize
    bits = 8 * dtype.itemsize // (2 if dtype.kind == "c" else 1)
    own = f"c{dtype.kind.replace('c', 'f')}{bits}" + ("_be" if dtype.str[0] == ">" else "_le") * (
        bits > 8)
    if own not in SAMPLE_BYTES or min(axes, default=0) < 0:
        raise ValueError(f"it holds {dtype.name}, which is no type of sample")
    if dtype.kind != "c" and len(axes) > 1:
        axes.pop()
    if len(axes) > 2 or (len(axes) == 2 and not any(2 <= n <= MOST_ANTENNAS for n in axes)):
        raise ValueError(f"it has the axes {tuple(axes)}, and a recording is {_SHAPES}")
    rows = axes[0] if len(axes) == 2 and 2 <= axes[0] <= MOST_ANTENNAS else 1
    track = replace(track, datatype=datatype or own, raw=len(axes) < 2,
                    channels=axes[1] if axes[1:] and rows == 1 else 1)
    if track.extents is None:
        if rows > 1:
            raise ValueError("one antenna follows another in it, so it must be a regular file")
        return [replace(track, head=head[offset:])]
    if track.size < offset + size:
        raise ValueError("it is cut short")
    return [replace(track, extents=[(offset + row * size // rows, size // rows)],
                    name=f"{track.name}[{row}]" if rows > 1 else track.name) for row in range(rows)]


def described(track: Track, head: bytes, datatype: str | None) -> list[Track]:
    """A raw track, as its first bytes say that it is. `datatype` overrides their type."""
    if not holds_arrays(head):
        return [track]
    if not head.startswith(NPY):
        raise ValueError(f"{track.name} is a .mat, .npz or zip file. Save the samples with "
                         "numpy.save, or as raw cf32")
    try:
        return _tracks(track, head, datatype)
    except ValueError as error:
        raise ValueError(f"{track.name} is from NumPy, but {error}") from None
