# SPDX-License-Identifier: GPL-3.0-or-later
"""A file as a series of PDUs, each of which says where it belongs."""

import bisect
import itertools
import os
import shutil
import struct
import tempfile
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import IO

from .. import streams

MAX_FILE = 1 << 30
_MAGIC, _VERSION = b"STF", 1
# Magic, version, the file's CRC-32, its size, this piece's number, bytes per piece.
_HEADER = struct.Struct(">3sBIIIH")
HEADER_SIZE = _HEADER.size


def contents(file: streams.PathLike | bytes) -> bytes:
    try:
        if not isinstance(file, bytes):
            return streams.read_up_to(streams.as_path(file), MAX_FILE)
        streams.require_within(len(file), MAX_FILE)
        return file
    except ValueError as error:
        name = "the data" if isinstance(file, bytes) else file
        raise ValueError(f"{name}: {error}; split it") from None


def require_apart(option: str, path: Path, others: Iterable[Path],
                  their_option: str = "--iq") -> None:
    """Refuses a file that is also one of the others."""
    for other in others:
        if streams.STANDARD not in (path, other) and (path.resolve() == other.resolve() or (
                path.exists() and other.exists() and path.samefile(other))):
            second = f"{their_option} {other}" if their_option else other
            raise ValueError(f"{option} {path} and {second} are the same file, so one would "
                             "overwrite the other")


def _piece_count(size: int, piece: int) -> int:
    """An empty file still has one."""
    return max(-(-size // piece), 1)


def pieces(data: bytes, piece: int) -> Iterator[bytes]:
    crc = zlib.crc32(data)
    for number in range(_piece_count(len(data), piece)):
        yield (_HEADER.pack(_MAGIC, _VERSION, crc, len(data), number, piece)
               + data[number * piece:(number + 1) * piece])


def _unused_beside(path: Path, ending: str) -> Path:
    names = (Path(f"{path}.{ending}{n if n > 1 else ''}") for n in itertools.count(1))
    return next(name for name in names if not os.path.lexists(name))


class _Gaps:
    """The numbers below a count that have not been seen. Its size is that of their runs."""

    def __init__(self, count: int) -> None:
        self._edges = [0, count] if count else []  # each run's first, and one past its last

    def __contains__(self, number: int) -> bool:
        return bisect.bisect(self._edges, number) % 2 == 1

    def remove(self, number: int) -> None:
        at = bisect.bisect(self._edges, number)
        first, end = self._edges[at - 1:at + 1]
        self._edges[at - 1:at + 1] = (([first, number] if first < number else [])
                                      + ([number + 1, end] if number + 1 < end else []))

    def runs(self) -> Iterator[tuple[int, int]]:
        return zip(self._edges[::2], self._edges[1::2])


class Assembler:
    """Writes the first file that it hears of. Bytes that never come are left zero.

    The output is not touched until a piece arrives. If it holds a file already, pieces go
    to a draft beside it, and close() discards that file only for a whole one. For standard
    output they gather in a temporary file, since a repeat may fill an early gap.
    """

    def __init__(self, path: Path) -> None:
        self._to_stdout = path == streams.STANDARD
        self.name = "the temporary file for standard output" if self._to_stdout else str(path)
        self._path = self._draft = path.resolve()
        if not self._to_stdout and (not self._path.parent.is_dir()
                                    or (path.exists() and not path.is_file())):
            raise ValueError(f"--output {path} must be a regular file in a folder that exists")
        self._file: IO[bytes] | None = None
        self._identity = (0, 0, 1)  # CRC, size, bytes per piece
        self._gaps = _Gaps(0)
        self.received = self.lacking = 0  # pieces
        self.foreign = 0  # PDUs of another file, or of none
        self.kept: Path | None = None  # where close() moved the earlier file

    @property
    def size(self) -> int:
        return self._identity[1]

    @property
    def complete(self) -> bool:
        return self.received > 0 and self.lacking == 0

    def take(self, pdu: bytes) -> None:
        if len(pdu) < HEADER_SIZE or not pdu.startswith(_MAGIC):
            self.foreign += 1
            return
        _, version, crc, size, number, piece = _HEADER.unpack_from(pdu)
        if version != _VERSION:
            raise ValueError(f"the file is sent in format version {version}; upgrade gr-stbc")
        body = pdu[HEADER_SIZE:]
        if (piece == 0 or size > MAX_FILE or number >= _piece_count(size, piece)
                or len(body) != min(piece, size - number * piece)
                or (self._file and (crc, size, piece) != self._identity)):
            self.foreign += 1
            return
        if self._file is None:
            self._identity, self.lacking = (crc, size, piece), _piece_count(size, piece)
            self._gaps = _Gaps(self.lacking)
            self._file = self._create()
            self._file.truncate(size)
        if number in self._gaps:
            self._file.seek(number * piece)
            while body:
                body = body[self._file.write(body):]
            self._gaps.remove(number)
            self.received += 1
            self.lacking -= 1

    def _create(self) -> IO[bytes]:
        if self._to_stdout:
            return tempfile.TemporaryFile(buffering=0)
        if self._path.exists() and self._path.stat().st_size:
            self._draft = _unused_beside(self._path, "part")
        file = open(self._draft, "w+b", buffering=0)
        if self._draft != self._path:
            shutil.copymode(self._path, self._draft)
        return file

    def missing(self) -> list[tuple[int, int]]:
        """The first and last byte of each gap."""
        piece = self._identity[2]
        return [(first * piece, min(end * piece, self.size) - 1)
                for first, end in self._gaps.runs()]

    def _parts(self) -> Iterator[bytes]:
        if self._file:
            self._file.seek(0)
            while part := self._file.read(1 << 20):
                yield part

    def close(self) -> bool:
        """Puts the file in place. Returns whether it is whole and matches the sender's CRC."""
        crc = 0
        for part in self._parts() if self.complete else ():
            crc = zlib.crc32(part, crc)
        intact = self.complete and crc == self._identity[0]
        if self._file and not self._to_stdout:
            self._file.close()
            if self._draft != self._path:
                if not intact and self._path.exists():
                    self.kept = self._path.rename(_unused_beside(self._path, "old"))
                self._draft.replace(self._path)
        return intact

    def pass_on(self) -> None:
        """After close(), writes a file that is for standard output. That may have to wait."""
        if self._file and self._to_stdout:
            with self._file:
                for part in self._parts():
                    streams.write_out(part)
