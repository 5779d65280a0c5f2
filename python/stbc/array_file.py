# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads the user's .npy files of channels or dispersion matrices."""

import io
import os
from typing import IO, Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from . import streams

_MAX_PIPED_BYTES = 1 << 30


def _open(path: str | os.PathLike[str]) -> BinaryIO:
    """NumPy must be able to seek in it."""
    source = streams.as_path(path)
    if source != streams.STANDARD and source.is_file():
        return open(source, "rb")
    try:
        return io.BytesIO(streams.read_up_to(source, _MAX_PIPED_BYTES))
    except ValueError as error:
        raise ValueError(f"{path}: {error} for a pipe; save it as a file") from None


def load_array(path: str | os.PathLike[str]) -> NDArray[Any]:
    """The array of numbers in a .npy file. Pickled objects are never loaded."""
    with _open(path) as file:
        return read_array(file, path)


def read_array(file: IO[bytes], path: object, kinds: str = "iufc") -> NDArray[Any]:
    try:
        array: NDArray[Any] = np.lib.format.read_array(  # type: ignore[no-untyped-call]
            file, allow_pickle=False)
    except OSError:
        raise
    except Exception as error:
        # The header is Python text, and NumPy passes on whatever parsing it raises.
        # Its messages quote the file, which may hold anything.
        cause = ": it holds Python objects" if "allow_pickle" in str(error) else ""
        raise ValueError(f"{path} is not a whole .npy file of numbers, as numpy.save "
                         f"writes{cause}") from None
    if array.dtype.kind not in kinds:
        raise ValueError(f"{path} holds {array.dtype.name}, not numbers")
    return array
