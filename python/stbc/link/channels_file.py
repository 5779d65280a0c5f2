# SPDX-License-Identifier: GPL-3.0-or-later
"""Saves the channels that a receiver heard, as a sweep reads them."""

import io
from pathlib import Path
from typing import Any

import numpy as np

from ..files import streams
from ..files.atomic_file import require_writable, write_atomically
from .transfer import require_apart

# 27 MB with 64 tones, and plenty for a sweep to draw on.
MOST_FRAMES = 1 << 14


def check(path: Path, recordings: list[Path], output: streams.PathLike | None) -> None:
    """Refuses a path before any time is spent listening."""
    require_apart("--save-channels", path, recordings)
    if output is not None:
        require_apart("--save-channels", path, [streams.as_path(output)], "--output")
    require_writable(path, "channels")


def save(path: Path, channels: Any) -> list[str]:
    """Returns any problem, as a sentence."""
    if not len(channels):
        return [f"no channel was heard, so {path} was not written"]
    data = io.BytesIO()
    np.save(data, channels)
    write_atomically(path, data.getvalue())
    return []
