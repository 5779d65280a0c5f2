# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads the user's .npy files of channels or dispersion matrices."""

import os
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from . import streams

_MAX_PIPED_BYTES = 1 << 30


def load_array(path: str | os.PathLike[str]) -> NDArray[Any]:
    """The array of numbers in a .npy file. Pickled objects are never loaded."""
    source = streams.as_path(path)
    try:
        file = streams.open_seekable(source, _MAX_PIPED_BYTES)
    except ValueError as error:
        raise ValueError(f"{path}: {error} for a pipe; save it as a file") from None
    with file:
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
