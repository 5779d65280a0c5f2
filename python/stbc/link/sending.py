# SPDX-License-Identifier: GPL-3.0-or-later
"""Sends a file or the test pattern into a medium."""

import itertools
import math
import os
import statistics
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from typing import Any

from gnuradio import gr

from .. import stbc_python as core
from ..files import streams
from ..util import interrupts
from . import transfer
from .medium import Medium, Sink, join
from .running import Running
from .waveforms import USUAL_FFT_LEN, waveform_to_send

USUAL_FRAME_BYTES = 1500
MAX_FRAME_BYTES: int = core.link_tx.max_pdu - transfer.HEADER_SIZE
USUAL_PEAK = 0.7
USUAL_FRAMES = 1000

# A radio's first samples are garbage, so idle frames go first.
LEAD_IN_SAMPLES = 60_000
# The queue is topped up every 2 ms, and this many of the shortest frames last 13 ms at a
# B210's highest rate.
_QUEUED_FRAMES = 512
_STALL_SECONDS = 5
# After Ctrl-C, for the frame that has begun to get out.
_WIND_DOWN_SECONDS = 2


@dataclass(frozen=True)
class Transmission:
    """What was sent."""

    frames: int  # of data or of the pattern
    samples: int  # of each antenna
    seconds: float  # on the air
    underflows: int  # times that a USRP or a LimeSDR ran short of samples
    interrupted: bool  # by Ctrl-C, which raises nothing once sending has begun


def _whole(name: str, value: float, most: int = 10**18) -> int:
    if not 1 <= value <= most or value != int(value):
        raise ValueError(f"{name} must be a whole number from 1 to {most}, not {value}")
    return int(value)


def _open(medium: Medium, form: core.waveform, tx: core.link_tx) -> Sink:
    sink = medium.sink(form.fft_len())
    sink.note_waveform(form)
    sink.note_frame_version((1 if form.is_ofdm() else 3) + (tx.fec() != "none"))
    return sink


def send_file(medium: Medium, file: streams.PathLike | Any, code: Any, *, repeat: int = 1,
              frame_bytes: int = USUAL_FRAME_BYTES, fft_len: int = USUAL_FFT_LEN,
              peak: float = USUAL_PEAK, fec: str | None = "none",
              waveform: str | core.waveform = "ofdm", oversample: int | None = None,
              rolloff: float | None = None) -> Transmission:
    """Sends a file, given by its name or as bytes, and returns once all of it is out.

    `fec` is the LDPC code's rate, or "none".
    """
    repeat = _whole("repeat", repeat)
    frame_bytes = _whole("frame_bytes", frame_bytes, MAX_FRAME_BYTES)
    if not isinstance(file, (str, os.PathLike)):
        file = memoryview(file).tobytes()
    if not isinstance(file, bytes):
        transfer.require_apart("--input", streams.as_path(file), medium.files())
    data = transfer.contents(file)
    # It is made before the medium is opened, so that bad settings leave old files alone.
    form = waveform_to_send(waveform, oversample, fft_len, rolloff)
    tx = core.link_tx(code, "idle" if medium.live else "none", peak=peak, fec=fec, waveform=form)
    tx.set_flush_delay(math.inf)
    pdus = (pdu for _ in range(repeat) for pdu in transfer.pieces(data, frame_bytes))
    sink = _open(medium, form, tx)
    return transmit(tx, sink, _queueing(tx, pdus, LEAD_IN_SAMPLES if sink.live else 0))


def send_pattern(medium: Medium, code: Any, *, frames: int | None = None,
                 duration: float | None = None, frame_bytes: int = USUAL_FRAME_BYTES,
                 fft_len: int = USUAL_FFT_LEN, peak: float = USUAL_PEAK,
                 fec: str | None = "none",
                 others: Sequence[tuple[Any, str | None]] = (),
                 waveform: str | core.waveform = "ofdm", oversample: int | None = None,
                 rolloff: float | None = None) -> Transmission:
    """Sends the test pattern until there have been `frames` frames or `duration` seconds.

    With neither, a recording gets 1,000 frames and a radio goes on until Ctrl-C. `others` are
    more codes, each with its rate, that take turns with the first, frame by frame.
    """
    limits = [] if frames is None else [_whole("frames", frames)]
    frame_bytes = _whole("frame_bytes", frame_bytes, core.link_tx.max_pdu)
    if duration is not None and not 0 < duration < math.inf:
        raise ValueError(f"duration must be positive, not {duration}")
    form = waveform_to_send(waveform, oversample, fft_len, rolloff)
    tx = core.link_tx(code, "pattern", form.fft_len(), peak, frame_bytes, fec, form)
    turns = [(code, fec), *others]
    tx.set_turns(turns)
    lengths = []
    for turn in sorted(turns, key=lambda turn: turn[1] not in (None, "none")):
        # A coded one comes last, so that a recording names the later version of the frame.
        tx.set_scheme(*turn)
        lengths.append(tx.frame_length(frame_bytes))
    sink = _open(medium, form, tx)
    if duration:
        limits.append(int(min(max(duration * sink.rate / statistics.mean(lengths), 1), 1e18)))
    if limits or not medium.live:
        tx.close_after(min(limits, default=USUAL_FRAMES))
    return transmit(tx, sink, iter(()))


def _queueing(tx: Any, pdus: Iterator[bytes], lead_in: int) -> Iterator[None]:
    """Keeps the transmitter's queue full."""
    while True:
        if tx.samples() >= lead_in and (room := _QUEUED_FRAMES - tx.queued()):
            batch = list(itertools.islice(pdus, room))
            for pdu in batch:
                tx.send(pdu)
            if len(batch) < room:
                tx.close()
                return
        yield


def stall_watch(tx: Any, sink: Sink) -> Callable[[], None]:
    """A function that raises ValueError once a radio has stopped taking samples."""
    written, moved_at = 0, time.monotonic()
    timeout = _STALL_SECONDS + sink.queue_seconds

    def check() -> None:
        nonlocal written, moved_at
        sink.check()
        if tx.samples() != written:
            written, moved_at = tx.samples(), time.monotonic()
        elif sink.live and time.monotonic() > moved_at + timeout:
            raise ValueError(f"the radio has taken no samples for {timeout:.0f} s")

    return check


def transmit(tx: Any, sink: Sink, feeding: Iterator[None]) -> Transmission:
    """Runs them to the end or until a signal comes, and takes a step of `feeding` every 2 ms."""
    graph = gr.top_block()
    join(graph, 2, tx, sink)
    with interrupts.deferred() as signals, closing(sink):
        with Running(graph, sink.start_patience) as running:
            check = stall_watch(tx, sink)
            while not running.ended(0.002) and not signals:
                check()
                next(feeding, None)
            if interrupted := not running.ended(0):
                tx.abort()
                running.ended(_WIND_DOWN_SECONDS)
        signals.clear()
        sink.check()
    return Transmission(tx.frames(), tx.samples(), tx.samples() / sink.rate, sink.underflows(),
                        interrupted)
