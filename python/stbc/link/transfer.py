# SPDX-License-Identifier: GPL-3.0-or-later
"""A file as a series of PDUs, each of which says where it belongs."""

import itertools
import os
import shutil
import struct
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

MAX_FILE = 1 << 30
_MAGIC, _VERSION = b"STF", 1
# Magic, version, the file's CRC-32, its size, this piece's number, bytes per piece.
_HEADER = struct.Struct(">3sBIIIH")
HEADER_SIZE = _HEADER.size


def read_file(path: Path) -> bytes:
    with open(path, "rb") as file:
        parts, size = [], 0
        while part := file.read(1 << 24):
            parts.append(part)
            size += len(part)
            if size > MAX_FILE:
                raise ValueError(f"{path} is over the limit of 1 GiB; split it")
    return b"".join(parts)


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


class Assembler:
    """Writes the first file that it hears of. Bytes that never come are left zero.

    The output is not touched until a piece arrives. If it holds a file already, pieces go
    to a draft beside it, and close() discards that file only for a whole one.
    """

    def __init__(self, path: Path) -> None:
        self._path = self._draft = path.resolve()
        self._file: BinaryIO | None = None
        self._identity = (0, 0, 1)  # CRC, size, bytes per piece
        self._have = bytearray()
        self.received = 0
        self.foreign = 0  # PDUs of another file, or of none
        self.kept: Path | None = None  # where close() moved the earlier file

    @property
    def size(self) -> int:
        return self._identity[1]

    @property
    def lacking(self) -> int:
        return len(self._have) - self.received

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
            self._identity = crc, size, piece
            self._have = bytearray(_piece_count(size, piece))
            if self._path.exists() and self._path.stat().st_size:
                self._draft = _unused_beside(self._path, "part")
            self._file = open(self._draft, "w+b", buffering=0)
            if self._draft != self._path:
                shutil.copymode(self._path, self._draft)
            self._file.truncate(size)
        if not self._have[number]:
            self._file.seek(number * piece)
            while body:
                body = body[self._file.write(body):]
            self._have[number] = 1
            self.received += 1

    def missing(self) -> list[tuple[int, int]]:
        """The first and last byte of each gap."""
        gaps, end, piece = [], 0, self._identity[2]
        while (start := self._have.find(0, end)) >= 0:
            end = self._have.find(1, start)
            end = len(self._have) if end < 0 else end
            gaps.append((start * piece, min(end * piece, self.size) - 1))
        return gaps

    def close(self) -> bool:
        """Whether the file is whole and matches the sender's CRC."""
        if self._file is None:
            return False
        with self._file as file:
            file.seek(0)
            crc = 0
            while part := file.read(1 << 20):
                crc = zlib.crc32(part, crc)
        intact = self.complete and crc == self._identity[0]
        if self._draft != self._path:
            if not intact and self._path.exists():
                self.kept = self._path.rename(_unused_beside(self._path, "old"))
            self._draft.replace(self._path)
        return intact
