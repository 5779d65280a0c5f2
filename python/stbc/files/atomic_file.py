# SPDX-License-Identifier: GPL-3.0-or-later
"""Replaces a file in one step, so that a crash or a full disk leaves the old one whole."""

import itertools
import os
import tempfile
from pathlib import Path

from ..util import interrupts
from ..util.text import encodable
from . import streams


def _regular(path: Path) -> Path:
    path = path.resolve()
    if path.exists() and not path.is_file():
        raise ValueError(f"{path} is not a regular file")
    return path


def require_writable(path: Path, what: str) -> None:
    """Raises now what write_atomically() would raise once the work was done."""
    if path == streams.STANDARD:
        return streams.require_no_terminal(what)
    path = _regular(path)
    try:
        tempfile.TemporaryFile(dir=path.parent).close()
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None


def unused(path: Path) -> Path:
    """That name, with a number added if need be, so that no earlier file is replaced."""
    numbered = (path.with_stem(f"{path.stem}-{n}") for n in itertools.count(2))
    return next(name for name in itertools.chain([path], numbered) if not name.exists())


def write_atomically(path: Path, content: str | bytes) -> None:
    data = encodable(content).encode() if isinstance(content, str) else content
    if path == streams.STANDARD:
        return streams.write_out(data)
    path = _regular(path)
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
