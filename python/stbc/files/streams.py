# SPDX-License-Identifier: GPL-3.0-or-later
"""The file name '-', which means standard input or output."""

import functools
import io
import os
import sys
from pathlib import Path
from typing import BinaryIO, TextIO

PathLike = str | os.PathLike[str]
STANDARD = Path("-")

_output = 1


def as_path(name: PathLike) -> Path:
    """Path() alone would turn './-', which is a file, into '-'."""
    path = Path(name)
    return path.absolute() if path == STANDARD and os.fspath(name) != "-" else path


def fill_closed() -> None:
    """Otherwise the next file to be opened would take a closed stream's place."""
    while (descriptor := os.open(os.devnull, os.O_RDWR)) <= 2:
        pass
    os.close(descriptor)


def claim_stdout() -> TextIO:
    """Keeps standard output for results. GNU Radio's log, which goes there, joins stderr."""
    global _output
    _output = os.dup(1)
    os.dup2(2, 1)
    return open(_output, "w", buffering=1, errors="backslashreplace", closefd=False)


def standard_output() -> int:
    """Its descriptor, for bytes."""
    sys.stdout.flush()
    return _output


def require_no_terminal(what: str) -> None:
    if os.isatty(standard_output()):
        raise ValueError(f"{what} would garble the terminal; pipe or redirect standard output")


def write_out(data: bytes) -> None:
    view = memoryview(data)
    while view:
        view = view[os.write(standard_output(), view):]


def require_within(size: int, limit: int) -> None:
    """`limit` is a whole number of MiB."""
    if size > limit:
        raise ValueError("it is over the limit of "
                         + (f"{limit >> 30} GiB" if limit >> 30 else f"{limit >> 20} MiB"))


def read_up_to(path: Path, limit: int) -> bytes:
    """The file's bytes, or ValueError. Only a pipe has to be read to find that it is too long."""
    if path == STANDARD:
        return _standard_input(limit)
    with open(path, "rb") as file:
        return _read(file, limit)


def open_seekable(path: Path, limit: int) -> BinaryIO:
    """A pipe is read into memory, and only that is held to the limit."""
    if path != STANDARD and path.is_file():
        return open(path, "rb")
    return io.BytesIO(read_up_to(path, limit))


def _read(file: BinaryIO, limit: int) -> bytes:
    require_within(os.fstat(file.fileno()).st_size, limit)
    data = io.BytesIO()
    while part := file.read(1 << 20):
        data.write(part)
        require_within(data.tell(), limit)
    return data.getvalue()


@functools.cache
def _standard_input(limit: int) -> bytes:
    """It can be read only once, but several codes may share one file of points."""
    with open(0, "rb", closefd=False) as file:
        return _read(file, limit)
