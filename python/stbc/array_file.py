# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads the user's .npy files of channels or dispersion matrices."""

import os
from typing import Any

import numpy as np
from numpy.typing import NDArray


def load_array(path: str | os.PathLike[str]) -> NDArray[Any]:
    """The array of numbers in a .npy file. Pickled objects are never loaded."""
    with open(path, "rb") as file:
        try:
            array: NDArray[Any] = np.lib.format.read_array(  # type: ignore[no-untyped-call]
                file, allow_pickle=False)
        except (ValueError, MemoryError) as error:
            raise ValueError(f"{path} is not a whole .npy file of numbers, as numpy.save "
                             f"writes: {error}") from None
    if array.dtype.kind not in "iufc":
        raise ValueError(f"{path} holds {array.dtype}, not numbers")
    return array
