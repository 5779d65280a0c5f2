# SPDX-License-Identifier: GPL-3.0-or-later
"""Loads and saves constellation points."""

import os
import re
from typing import Any

from .. import stbc_python as core
from . import streams
from .atomic_file import write_atomically
from .point_tables import points_in_arrays, points_in_table
from .reading import reading
from .text_table import read_table
from .variables import holds_arrays, variables_of

FORMAT_VERSION = 1
_VERSION = re.compile(rb"# gr-stbc points, version (\d{1,9})")
_MAX_BYTES, _MAX_ARRAY_BYTES = 1 << 20, 1 << 26


def load_points(path: str | os.PathLike[str]) -> list[complex]:
    """The points in a text, .npy, .npz or .mat file, in label order, unscaled.

    A line of text holds two columns or one complex number, after an optional label. 'a.mat:X'
    picks the variable X, and 'a.mat:X:L' labels it by L. ValueError names what cannot be read.
    """
    with reading(path, _MAX_ARRAY_BYTES) as source:
        if holds_arrays(source.head):
            return [*map(complex, points_in_arrays(variables_of(source), source))]
        version = _VERSION.search(source.head.replace(b"\0", b""))
        if version and int(version[1]) > FORMAT_VERSION:
            raise ValueError(f"it is of format version {int(version[1])}; upgrade gr-stbc to "
                             "read it")
        table = read_table(source, _MAX_BYTES, align_by_tabs=True)
        return [*map(complex, points_in_table(table, source))]


def save_points(path: str | os.PathLike[str], points: Any) -> None:
    """Writes a constellation, or a list of points, so that load_points gives them back exactly."""
    if isinstance(points, str) or hasattr(points, "points"):
        points = core.constellation(points).points()
    rows = "".join(f"{label},{point.real!r},{point.imag!r}\n"
                   for label, point in enumerate(map(complex, points)))
    write_atomically(streams.as_path(path),
                     f"# gr-stbc points, version {FORMAT_VERSION}\nlabel,real,imag\n{rows}")
