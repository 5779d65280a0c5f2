# SPDX-License-Identifier: GPL-3.0-or-later
"""A file as a series of PDUs, each of which says where it belongs."""

import bisect
import functools
import struct
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path

from ..files import streams
from .output_file import OutputFile

MAX_FILE = 1 << 30
_MAGIC, _VERSION = b"STF", 1
# Magic, version, the file's CRC-32, its size, this piece's number, bytes per piece.
_HEADER = struct.Struct(">3sBIIIH")
HEADER_SIZE = _HEADER.size
# Earlier copies are read side by side, and a process may have only 256 files open.
_MOST_COPIES = 100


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


def _crc(parts: Iterable[bytes]) -> int:
    return functools.reduce(lambda crc, part: zlib.crc32(part, crc), parts, 0)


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
    """Writes the first file that it hears of. Bytes that never come are left zero."""

    def __init__(self, path: Path) -> None:
        self.output = OutputFile(path)
        self._identity = (0, 0, 1)  # CRC, size, bytes per piece
        self._gaps = _Gaps(0)
        self.received = self.borrowed = self.lacking = 0  # pieces
        self.received_bytes = 0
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
                or (self.received and (crc, size, piece) != self._identity)):
            self.foreign += 1
            return
        if not self.received:
            self._identity, self.lacking = (crc, size, piece), _piece_count(size, piece)
            self._gaps = _Gaps(self.lacking)
            self.output.create(size)
        if number in self._gaps:
            self._place(number, body)
            self.received += 1
            self.received_bytes += len(body)

    def _place(self, number: int, body: bytes) -> None:
        self.output.write(number * self._identity[2], body)
        self._gaps.remove(number)
        self.lacking -= 1

    def missing(self) -> list[tuple[int, int]]:
        """The first and last byte of each gap."""
        piece = self._identity[2]
        return [(first * piece, min(end * piece, self.size) - 1)
                for first, end in self._gaps.runs()]

    def _pieces_in(self, copy: Path) -> Iterator[bytes]:
        with open(copy, "rb") as file:
            yield from iter(functools.partial(file.read, self._identity[2]), b"")

    def _pieces_in_common(self, copy: Path) -> int | None:
        """None unless it may be an unfinished copy of this file: one with pieces of zeros."""
        common, crc, has_gaps = 0, 0, False
        for number, body in enumerate(self._pieces_in(copy)):
            crc = zlib.crc32(body, crc)
            if not body.strip(b"\0"):
                has_gaps = True
            elif number not in self._gaps:
                if body != self.output.read(number * self._identity[2], len(body)):
                    return None
                common += 1
        return common if has_gaps and crc != self._identity[0] else None

    def _merged(self, copies: list[Path]) -> Iterator[tuple[int, bytes]]:
        """Every piece: as it was received, or from the first copy that has it, or as zeros."""
        for number, bodies in enumerate(zip(*map(self._pieces_in, copies))):
            yield number, (next((body for body in bodies if body.strip(b"\0")), bodies[0])
                           if number in self._gaps else
                           self.output.read(number * self._identity[2], len(bodies[0])))

    def _borrow(self) -> None:
        """Fills gaps from what earlier runs left.

        The sender's CRC vouches for a result that is whole. Short of that, a copy must share some
        pieces with this one, and differ in none.
        """
        common = {copy: count for copy in self.output.earlier_copies(self.size)[:_MOST_COPIES]
                  if (count := self._pieces_in_common(copy)) is not None}
        copies = sorted(common, key=lambda copy: -common[copy])
        if not copies:
            return
        is_whole = _crc(body for _, body in self._merged(copies)) == self._identity[0]
        copies = [copy for copy in copies if is_whole or common[copy]]
        found = {number for number, body in self._merged(copies)
                 if number in self._gaps and (is_whole or body.strip(b"\0"))}
        # If every piece is there and the CRC fails, they are of another version of the file.
        if is_whole or len(found) < self.lacking:
            for number, body in self._merged(copies):
                if number in found:
                    self._place(number, body)
            self.borrowed = len(found)

    def close(self) -> bool:
        """Puts the file in place. Returns whether it is whole and matches the sender's CRC."""
        if self.lacking:
            self._borrow()
        intact = self.complete and _crc(self.output.parts()) == self._identity[0]
        self.kept = self.output.finish(intact)
        return intact
