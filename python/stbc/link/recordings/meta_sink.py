# SPDX-License-Identifier: GPL-3.0-or-later
"""Files from GNU Radio's file_meta_sink, with their headers inline or in FILE.hdr."""

import itertools
import math
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from ..medium import MOST_ANTENNAS
from .track import SAMPLE_BYTES, Extent, Gap, Track, are_one_rate

# A header is a serialised PMT dictionary of this size, and then one of the user's extras.
HEADER_BYTES = 149
# Each key, the type code of its value, and the value's layout. PMT's own reader is not used,
# because a damaged length makes it ask for gigabytes.
_FIELDS = {"version": (3, ">i"), "rx_rate": (4, ">d"), "rx_time": (12, ">5xQxd"),
           "size": (3, ">i"), "type": (3, ">i"), "strt": (11, ">Q"), "bytes": (11, ">Q")}
# By gr_file_types.
_DATATYPES = {0: "ci8", 1: "ci16_le", 2: "ci32_le", 5: "cf32_le", 6: "cf64_le"}


class _Header(NamedTuple):
    version: int
    rate: float
    seconds: int
    fraction: float
    item_bytes: int
    kind: int
    own_bytes: int
    data_bytes: int
    is_complex: bool

    def seconds_after(self, other: "_Header") -> float:
        return self.seconds - other.seconds + (self.fraction - other.fraction)


def pair(path: Path) -> list[Path]:
    """The data, and where detached headers would be."""
    return [path.with_suffix(""), path] if path.suffix == ".hdr" else [path, Path(f"{path}.hdr")]


def _key(name: str) -> bytes:
    return struct.pack(">BH", 2, len(name)) + name.encode()


def _parse(raw: bytes) -> _Header | None:
    values: list[Any] = []
    for name, (code, layout) in _FIELDS.items():
        value = raw[:HEADER_BYTES].partition(_key(name) + bytes([code]))[2]
        if len(value) < struct.calcsize(layout):
            return None
        values += struct.unpack_from(layout, value)
    return _Header._make([*values, _key("cplx") + b"\0" in raw[:HEADER_BYTES]])


def is_header(raw: bytes) -> bool:
    return _parse(raw) is not None


def _starts_with_header(path: Path) -> bool:
    if not path.is_file():
        return False
    with open(path, "rb") as file:
        return is_header(file.read(HEADER_BYTES))


def _segments(headers: Path, data: Path) -> Iterator[tuple[_Header, Extent]]:
    inline, data_end = headers == data, data.stat().st_size
    at = detached_at = 0
    with open(headers, "rb") as file:
        # A last header may be cut short, if the program was killed.
        while len(raw := file.read(HEADER_BYTES)) == HEADER_BYTES:
            header = _parse(raw)
            if not header or not HEADER_BYTES <= header.own_bytes < 2**32:
                raise ValueError(f"the header at byte {at} is damaged")
            at += header.own_bytes
            first = min(at if inline else detached_at, data_end)
            size = min(header.data_bytes, data_end - first)
            file.seek(at)
            # A segment's size is filled in when it ends, so a killed program leaves 0.
            if size == 0 and not is_header(file.read(HEADER_BYTES)):
                size = data_end - first
            yield header, (first, size)
            at, detached_at = at + size * inline, detached_at + size
            file.seek(at)


def _datatype(header: _Header) -> str:
    # Integers are I and Q by turns, even where GRC does not mark them as complex.
    if header.kind not in _DATATYPES or (header.kind >= 5 and not header.is_complex):
        raise ValueError("its samples are not complex numbers of a known type")
    return _DATATYPES[header.kind]


def read(path: Path, datatype: str | None) -> Track | None:
    """None if it is not such a file."""
    data, detached = pair(path)
    headers = next(filter(_starts_with_header, (data, detached)), None)
    if headers is None:
        return None
    try:
        segments = list(_segments(headers, data))
        if not segments:
            raise ValueError("it is cut short")
        segments = [segment for segment in segments if segment[1][1]] or segments[:1]
        first = segments[0][0]
        if first.version != 0:
            raise ValueError(f"it is of version {first.version}, not 0")
        if not 0 < first.rate < math.inf:
            raise ValueError("its sample rate is not a positive number")
        for header, (offset, _) in segments:
            if not are_one_rate(header.rate, first.rate):
                raise ValueError(f"its sample rate changes from {first.rate:.9g} to "
                                 f"{header.rate:.9g} at byte {offset}")
        datatype = datatype or _datatype(first)
        channels = max(first.item_bytes // SAMPLE_BYTES[datatype], 1)
        if channels > MOST_ANTENNAS:
            raise ValueError(f"it holds vectors of {channels} samples, not 1 to {MOST_ANTENNAS} "
                             "antennas")
    except ValueError as error:
        raise ValueError(f"{headers} is from file_meta_sink, but {error}") from None
    track = Track(data, datatype, [extent for _, extent in segments], channels, rate=first.rate)
    track.gaps = _gaps(segments, track)
    return track


def _time_base(moments: list[tuple[int, _Header]], stated: float) -> float:
    """Samples a second, as the times count them.

    With a relative rate the sink steps its times by that, but states the rate without it.
    A gap only ever makes a step look slower, so the fastest step is true if another agrees.
    """
    rates = sorted((b - a) / step for (a, earlier), (b, later) in zip(moments, moments[1:])
                   if (step := later.seconds_after(earlier)) > 0)
    return rates[-1] if len(rates) > 1 and math.isclose(*rates[-2:], rel_tol=1e-7) else stated


def _gaps(segments: list[tuple[_Header, Extent]], track: Track) -> list[Gap]:
    """Where rx_time leaps ahead. It stands still at a segment that another tag began."""
    first = segments[0][0]
    sizes = itertools.accumulate((extent[1] for _, extent in segments), initial=0)
    moments = [(size // track.stride, header) for size, (header, _) in zip(sizes, segments)]
    rate = _time_base(moments, first.rate)
    # Until it meets an rx_time tag, the sink counts from 0.
    untimed = first.seconds == 0 and first.fraction == 0
    gaps, start, missing = [], 0, 0
    for position, header in moments:
        leap = header.seconds_after(first) * rate - (position - start) - missing
        if untimed and leap > rate:
            first, start, missing, untimed = header, position, 0, False
        elif 0.75 < leap < 2**64 and 0 < position < track.length:
            gaps.append(Gap(position, round(leap)))
            missing += round(leap)
    return gaps
