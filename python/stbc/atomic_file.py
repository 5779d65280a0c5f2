# SPDX-License-Identifier: GPL-3.0-or-later
"""Replaces a file in one step, so that a crash or a full disk leaves the old one whole."""

import os
from pathlib import Path

from . import interrupts, streams
from .text import encodable


def write_atomically(path: Path, content: str | bytes) -> None:
    data = encodable(content).encode() if isinstance(content, str) else content
    if path == streams.STANDARD:
        return streams.write_out(data)
    path = path.resolve()
    if path.exists() and not path.is_file():
        raise ValueError(f"{path} is not a regular file")
    draft = path.with_name(f".{path.name}.tmp")
    with interrupts.deferred():
        try:
            with open(draft, "wb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            os.replace(draft, path)
        except OSError as error:
            raise OSError(error.errno, error.strerror, str(path)) from None
        finally:
            draft.unlink(missing_ok=True)
