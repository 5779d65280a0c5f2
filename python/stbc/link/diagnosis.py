# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds out why samples give no frames, by looking for headers in them in other ways."""

import itertools
import statistics
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import stbc_python as core
from ..stbc_python import _media

Samples = NDArray[np.complex64]
Excerpt = Sequence[Samples]  # the same stretch of each antenna

_FFT_LENS = (64, 128)
# A wrong type of the right size, as int8 for uint8, distorts the samples and leaves headers
# readable. The right one then raises the SNR by far more than this.
_CLEARLY_BETTER_DB = 3
# Enough for a median, and quick to find.
_FEW_HEADERS = 8


class Header(NamedTuple):
    start: int
    sequence: int
    idle: bool
    snr_db: float
    carrier_offset: float


class Reading(NamedTuple):
    """Another way to take a source's bytes, and what to tell the user if it is right."""

    finding: str
    excerpts: list[Excerpt]


def headers(pieces: Iterable[Samples], fft_len: int, swap_iq: bool) -> Iterator[Header]:
    """Those in one antenna's stream. It is read only as far as they are asked for."""
    scan = _media.frame_scanner(core.waveform(fft_len=fft_len))
    for piece in itertools.chain(filter(len, pieces), [np.zeros(0, np.complex64)]):
        yield from map(Header._make, scan(piece.conj() if swap_iq else piece))


def first_headers(pieces: Iterable[Samples], fft_len: int, swap_iq: bool) -> list[Header]:
    return list(itertools.islice(headers(pieces, fft_len, swap_iq), _FEW_HEADERS))


def clarity(excerpts: Sequence[Excerpt], fft_len: int, swap_iq: bool) -> float | None:
    """The SNR of the first few headers on the better antenna, or None if there are none."""
    found = []
    for antenna in zip(*excerpts):
        if first := [h.snr_db for h in first_headers(antenna, fft_len, swap_iq)]:
            found.append(statistics.median(first))
    return max(found, default=None)


def explain(excerpts: list[Excerpt], others: Iterable[Reading], fft_len: int,
            swap_iq: bool) -> str | None:
    """What must change for frames to be heard well, or None if no change helps."""
    present = clarity(excerpts, fft_len, swap_iq)
    ways = ([(fft_len, swap_iq)] if present is not None
            else list(itertools.product(_FFT_LENS, (False, True))))
    trials = [(snr_db, reading.finding, length, swap)
              for reading in itertools.chain([Reading("", excerpts)], others)
              for length, swap in ways
              if (snr_db := clarity(reading.excerpts, length, swap)) is not None]
    if not trials:
        return None
    snr_db, finding, length, swap = max(trials)
    if present is not None and snr_db < present + _CLEARLY_BETTER_DB:
        return None
    findings = [finding] if finding else []
    if swap != swap_iq:
        findings.append("I and Q are swapped, which mirrors the spectrum: add --swap-iq" if swap
                        else "I and Q are not swapped: leave out --swap-iq")
    if length != fft_len:
        findings.append(f"the frames have {length} tones, not {fft_len}: add --fft-len {length}")
    return "; ".join(findings) or None


def share_a_frame(excerpts: Sequence[Excerpt], fft_len: int, swap_iq: bool) -> bool:
    """Whether two antennas' first frames have one number at one moment."""
    for excerpt in excerpts:
        first, second = ([h for h in first_headers([antenna], fft_len, swap_iq) if not h.idle]
                         for antenna in excerpt)
        if first and second:
            return any(a.sequence == b.sequence and abs(a.start - b.start) <= fft_len // 4
                       for a in first for b in second)
    return False


def antenna_offset(first: Iterable[Samples], second: Iterable[Samples], fft_len: int,
                   swap_iq: bool) -> int:
    """Samples by which the second antenna lags the first. 0 if the prefix covers that."""
    prefix = fft_len // 4
    streams = [(h for h in headers(pieces, fft_len, swap_iq) if not h.idle)
               for pieces in (first, second)]
    a = next(streams[0], None)
    b = a and next(streams[1], None)
    while a and b and a.sequence != b.sequence:
        if a.sequence < b.sequence:
            a = next(streams[0], None)
        else:
            b = next(streams[1], None)
    if not a or not b or abs(b.start - a.start) <= prefix:
        return 0
    # The later may be from a second transmission, whose first was missed on that antenna.
    # Then the other antenna hears the second too, at the same moment.
    early, late = streams if a.start < b.start else streams[::-1]
    starts = {h.sequence: h.start for h in [max(a, b), *itertools.islice(late, 16)]}
    last = max(starts.values()) + prefix
    for header in itertools.takewhile(lambda h: h.start <= last, early):
        if header.sequence in starts and abs(header.start - starts[header.sequence]) <= prefix:
            return 0
    return b.start - a.start


def describe_offset(offset: int, names: Sequence[str]) -> str:
    early, late = names if offset > 0 else names[::-1]
    return f"the antennas are misaligned: {late} is {abs(offset)} samples behind {early}"


def describe_spur(offset_hz: float, power_db: float | None) -> str:
    level = ("" if power_db is None else
             f", {abs(power_db):.0f} dB {'above' if power_db > 0 else 'below'} the signal")
    return (f"a spur, or steady tone, lies {abs(offset_hz) / 1e3:.1f} kHz "
            f"{'above' if offset_hz > 0 else 'below'} the receiver's centre frequency{level}. "
            "Coded frames withstand one, and another --freq may avoid it")
