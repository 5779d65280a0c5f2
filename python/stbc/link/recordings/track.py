# SPDX-License-Identifier: GPL-3.0-or-later
"""Where a recording's samples lie, whatever its format."""

import bisect
import functools
import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from ... import stbc_python as core
from ...stbc_python import _media
from ..diagnosis import Excerpt

SAMPLE_BYTES: dict[str, int] = _media.sample_bytes
USUAL_DATATYPE = "cf32_le"
# UHD's names, and SoapySDR's.
ALIASES = {"fc32": "cf32_le", "fc64": "cf64_le", "sc16": "ci16_le", "sc8": "ci8",
           "cf32": "cf32_le", "cf64": "cf64_le", "cs16": "ci16_le", "cs8": "ci8"}
SILENCE = -1

Extent = tuple[int, int]  # its offset in the file, or SILENCE, and its bytes


def usual_datatype(name: str) -> str:
    """SigMF's name for a type of sample."""
    usual = ALIASES.get(name.lower(), name.lower())
    # A byte has no order, but some programs give it one.
    usual = usual[:3] if usual[:3] in SAMPLE_BYTES and usual[3:] in ("_le", "_be") else usual
    if usual not in SAMPLE_BYTES:
        real = "is real, and the link needs I and Q" if usual.startswith("r") else "is unknown"
        raise ValueError(f"the sample type {name[:40]!r} {real}; choose from "
                         f"{', '.join([*SAMPLE_BYTES, *ALIASES])}")
    return usual


def are_one_rate(a: float, b: float) -> bool:
    """A radio reports the rate that its clock divides to. The link follows 20 times this."""
    return math.isclose(a, b, rel_tol=1e-6)


class Gap(NamedTuple):
    before: int  # the first sample after it
    missing: int  # samples; 0 if that is unknown


@dataclass
class Track:
    """One antenna's samples, or two interleaved, in one file or pipe."""

    path: Path
    datatype: str
    extents: list[Extent] | None  # None for a pipe
    channels: int = 1
    raw: bool = False  # whether it lacks metadata
    rate: float | None = None
    waveform: core.waveform | None = None
    gaps: list[Gap] = field(default_factory=list)
    name: str = ""  # for messages; by default its path
    descriptor: int = -1  # once it is open
    head: bytes = b""  # what has been read from a pipe
    freq: float | None = None  # the carrier, if the metadata gives one

    def __post_init__(self) -> None:
        self.name = self.name or str(self.path)

    @property
    def stride(self) -> int:
        return SAMPLE_BYTES[self.datatype] * self.channels

    @functools.cached_property
    def _ends(self) -> list[int]:
        return list(itertools.accumulate((size for _, size in self.extents or []), initial=0))

    @property
    def size(self) -> int:
        """Bytes of samples. Of a pipe, only the head is known."""
        return len(self.head) if self.extents is None else self._ends[-1]

    @property
    def length(self) -> int:
        return self.size // self.stride

    def extents_of(self, start: int, count: int) -> list[Extent]:
        """Those of `count` samples from sample `start`."""
        first, end = start * self.stride, min(start + count, self.length) * self.stride
        found = []
        index = bisect.bisect(self._ends, first) - 1
        while self.extents and first < end:
            offset, stop = self.extents[index][0], min(self._ends[index + 1], end)
            found.append((SILENCE if offset == SILENCE else offset + first - self._ends[index],
                          stop - first))
            first, index = stop, index + 1
        return found

    def native(self) -> Any:
        return _media.iq_file(self.descriptor, self.datatype, self.channels, self.extents,
                              self.head)

    def read(self, start: int, count: int) -> Excerpt:
        part = (replace(self, extents=self.extents_of(start, count)) if self.extents is not None
                else replace(self, descriptor=-1,
                             head=self.head[start * self.stride:(start + count) * self.stride]))
        return list(_media.read_samples([part.native()], part.length))


def _runs(track: Track, delay: int) -> list[tuple[int, int, int]]:
    """The moments, in samples, at which each unbroken run starts and ends, and its first sample."""
    firsts = [0, *(gap.before for gap in track.gaps)]
    shifts = itertools.accumulate((gap.missing for gap in track.gaps), initial=delay)
    return [(first + shift, end + shift, first)
            for first, end, shift in zip(firsts, [*firsts[1:], track.length], shifts)]


def span(track: Track) -> int:
    """Its length in samples, with those that are missing."""
    return track.length + sum(gap.missing for gap in track.gaps)


def line_up(tracks: Sequence[Track], delays: Sequence[int], end: int | None = None) -> list[Track]:
    """Files in step, up to the moment `end`. Silence stands in for what only one lacks."""
    all_runs = [_runs(track, delay) for track, delay in zip(tracks, delays)]
    # A gap's start counts as well as its end, where the other file goes on through it.
    breaks = {edge for runs in all_runs for run, following in zip(runs, runs[1:])
              for edge in (run[1], following[0])}
    edges = sorted({edge for runs in all_runs for run in runs for edge in run[:2]})
    extents: list[list[Extent]] = [[] for _ in tracks]
    gaps, position = [], 0
    for first, stop in zip(edges, edges[1:]):
        count = (stop if end is None else min(stop, end)) - first
        current = [runs[bisect.bisect(runs, first, key=lambda r: r[0]) - 1] for runs in all_runs]
        covered = [run[0] <= first < run[1] for run in current]
        if count <= 0 or not any(covered):
            continue
        if first in breaks:
            gaps.append(Gap(position, 0))
        for track, run, has_it, found in zip(tracks, current, covered, extents):
            found += (track.extents_of(run[2] + first - run[0], count) if has_it
                      else [(SILENCE, count * track.stride)])
        position += count
    return [replace(track, extents=found, gaps=gaps) for track, found in zip(tracks, extents)]
