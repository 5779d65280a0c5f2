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
from .waveforms import delay_allowed, flags_for

Samples = NDArray[np.complex64]
Excerpt = Sequence[Samples]  # the same stretch of each antenna

_FFT_LENS = (64, 128)
_COMMON_WAVEFORMS = [*(core.waveform("ofdm", n, size) for n in (1, 2, 4) for size in _FFT_LENS),
                     *(core.waveform("single-carrier", n) for n in (2, 4))]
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


def headers(pieces: Iterable[Samples], form: core.waveform, swap_iq: bool) -> Iterator[Header]:
    """Those in one antenna's stream. It is read only as far as they are asked for."""
    scan = _media.frame_scanner(form)
    for piece in itertools.chain(filter(len, pieces), [np.zeros(0, np.complex64)]):
        yield from map(Header._make, scan(piece.conj() if swap_iq else piece))


def first_headers(pieces: Iterable[Samples], form: core.waveform, swap_iq: bool) -> list[Header]:
    return list(itertools.islice(headers(pieces, form, swap_iq), _FEW_HEADERS))


def clarity(excerpts: Sequence[Excerpt], form: core.waveform, swap_iq: bool) -> float | None:
    """The SNR of the first few headers on the better antenna, or None if there are none."""
    found = []
    for antenna in zip(*excerpts):
        if first := [h.snr_db for h in first_headers(antenna, form, swap_iq)]:
            found.append(statistics.median(first))
    return max(found, default=None)


def explain(excerpts: list[Excerpt], others: Iterable[Reading], form: core.waveform,
            swap_iq: bool) -> str | None:
    """What must change for frames to be heard well, or None if no change helps."""
    present = clarity(excerpts, form, swap_iq)
    sizes = [core.waveform("ofdm", form.oversample(), n) for n in _FFT_LENS if form.is_ofdm()]
    ways = ([(form, swap_iq)] if present is not None
            else list(itertools.product(sizes or [form], (False, True))))
    trials = [(snr_db, reading.finding, other, swap)
              for reading in itertools.chain([Reading("", excerpts)], others)
              for other, swap in ways
              if (snr_db := clarity(reading.excerpts, other, swap)) is not None]
    trials = trials or [(snr_db, "", other, swap_iq) for other in _COMMON_WAVEFORMS
                        if (snr_db := clarity(excerpts[:4], other, swap_iq)) is not None]
    if not trials:
        return None
    snr_db, finding, heard, swap = max(trials, key=lambda trial: trial[:2])
    if present is not None and snr_db < present + _CLEARLY_BETTER_DB:
        return None
    findings = [finding] if finding else []
    if swap != swap_iq:
        findings.append("I and Q are swapped, which mirrors the spectrum: add --swap-iq" if swap
                        else "I and Q are not swapped: leave out --swap-iq")
    if heard != form and heard in sizes:
        findings.append(f"the frames have {heard.fft_len()} tones, not {form.fft_len()}: add "
                        f"--fft-len {heard.fft_len()}")
    elif heard != form:
        findings.append(f"the frames are of another waveform: give {flags_for(heard)}")
    return "; ".join(findings) or None


def share_a_frame(excerpts: Sequence[Excerpt], form: core.waveform, swap_iq: bool) -> bool:
    """Whether two antennas' first frames have one number at one moment."""
    for excerpt in excerpts:
        first, second = ([h for h in first_headers([antenna], form, swap_iq) if not h.idle]
                         for antenna in excerpt)
        if first and second:
            return any(a.sequence == b.sequence and abs(a.start - b.start) <= delay_allowed(form)
                       for a in first for b in second)
    return False


def antenna_offset(first: Iterable[Samples], second: Iterable[Samples], form: core.waveform,
                   swap_iq: bool) -> int:
    """Samples by which the second antenna lags the first. 0 if the receiver allows that."""
    allowed = delay_allowed(form)
    streams = [(h for h in headers(pieces, form, swap_iq) if not h.idle)
               for pieces in (first, second)]
    a = next(streams[0], None)
    b = a and next(streams[1], None)
    while a and b and a.sequence != b.sequence:
        if a.sequence < b.sequence:
            a = next(streams[0], None)
        else:
            b = next(streams[1], None)
    if not a or not b or abs(b.start - a.start) <= allowed:
        return 0
    # The later may be from a second transmission, whose first was missed on that antenna.
    # Then the other antenna hears the second too, at the same moment.
    early, late = streams if a.start < b.start else streams[::-1]
    starts = {h.sequence: h.start for h in [max(a, b), *itertools.islice(late, 16)]}
    last = max(starts.values()) + allowed
    for header in itertools.takewhile(lambda h: h.start <= last, early):
        if header.sequence in starts and abs(header.start - starts[header.sequence]) <= allowed:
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
