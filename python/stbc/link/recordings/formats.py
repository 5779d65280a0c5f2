# SPDX-License-Identifier: GPL-3.0-or-later
"""Tells which format a recording is in."""

import errno
import os
import stat
from pathlib import Path

from ...files import streams
from . import meta_sink, numpy_file, sigmf
from .track import USUAL_DATATYPE, Track

# NumPy reads no longer header.
_HEAD_BYTES = 10240


def tracks_of(path: Path, datatype: str | None) -> list[Track]:
    """`datatype` overrides the recording's own."""
    if sigmf.is_sigmf(path):
        return sigmf.read(path, datatype)
    if path != streams.STANDARD:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise OSError(errno.EISDIR, os.strerror(errno.EISDIR), str(path))
        if stat.S_ISREG(status.st_mode):
            if track := meta_sink.read(path, datatype):
                return [track]
            track = Track(path, datatype or USUAL_DATATYPE, [(0, status.st_size)], raw=True)
            with open(path, "rb") as file:
                return numpy_file.described(track, file.read(_HEAD_BYTES), datatype)
    return [Track(path, datatype or USUAL_DATATYPE, None, raw=True,
                  name="standard input" if path == streams.STANDARD else "")]


def files_of(path: Path) -> list[Path]:
    """Every file that the recording at `path` has, or would have."""
    if not sigmf.is_sigmf(path):
        return meta_sink.pair(path) if path != streams.STANDARD else []
    files = [path, *sigmf.pair(path)]
    try:
        for track in sigmf.read(path, None):
            files += [track.path, Path(track.name)]
    except (OSError, ValueError):
        pass  # It has yet to be written, or reading it will say what is wrong.
    return files
