# SPDX-License-Identifier: GPL-3.0-or-later
"""Opens recordings, some of which may be pipes whose other ends open in any order."""

import errno
import os
import select
import stat
import time
from collections.abc import Sequence
from contextlib import ExitStack
from typing import Any

from ...files import streams
from ...util import interrupts
from .track import Track

# Enough of a pipe to hold several frames, or as much as comes soon after its first byte.
_HEAD_BYTES, _HEAD_SECONDS = 1 << 21, 0.5


def open_to_read(tracks: Sequence[Track], opened: ExitStack) -> None:
    """Also waits for each pipe's first samples, and keeps them as its head."""
    for track in tracks:
        track.descriptor = (os.dup(0) if track.path == streams.STANDARD
                            else os.open(track.path, os.O_RDONLY | os.O_NONBLOCK))
        opened.callback(os.close, track.descriptor)
        if os.isatty(track.descriptor):
            raise ValueError(f"{track.name} is a terminal, and not a stream of samples")
    waiting = {track.descriptor: track for track in tracks if track.extents is None}
    deadline = None
    while waiting and (deadline is None or time.monotonic() < deadline):
        # A named pipe is not ready, not even at its end, until a writer has opened it.
        for descriptor in select.select(list(waiting), [], [], 0.05)[0]:
            part = os.read(descriptor, _HEAD_BYTES)
            waiting[descriptor].head += part
            deadline = deadline or time.monotonic() + _HEAD_SECONDS
            if not part or len(waiting[descriptor].head) >= _HEAD_BYTES:
                del waiting[descriptor]


def open_to_write(tracks: Sequence[Track], opened: ExitStack) -> None:
    """Waits for each named pipe to have a reader. No file is emptied until all have opened."""
    while closed := [track for track in tracks if track.descriptor < 0]:
        for track in closed:
            try:
                track.descriptor = (
                    os.dup(streams.standard_output()) if track.path == streams.STANDARD
                    else os.open(track.path, os.O_WRONLY | os.O_CREAT | os.O_NONBLOCK, 0o666))
                opened.callback(os.close, track.descriptor)
            except OSError as error:
                if error.errno != errno.ENXIO or not track.path.is_fifo():
                    raise
                time.sleep(0.01)
    with interrupts.deferred():
        for track in tracks:
            if track.path != streams.STANDARD and stat.S_ISREG(os.fstat(track.descriptor).st_mode):
                os.ftruncate(track.descriptor, 0)


def raise_failure(block: Any, tracks: Sequence[Track]) -> None:
    """Raises the error, if any, that an iq_source or iq_sink has kept."""
    if failure := block.failure():
        number, which = failure
        raise OSError(number, os.strerror(number), tracks[which].name)
