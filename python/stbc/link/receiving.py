# SPDX-License-Identifier: GPL-3.0-or-later
"""Receives a file, or measures the test pattern, from a medium."""

import math
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from .. import stbc_python as core
from ..files import streams
from ..util import interrupts
from . import channels_file, diagnosis, transfer
from .listening import USUAL_PASSES, Listener, Stats
from .medium import USUAL_RATE, Medium
from .running import Running
from .waveforms import Wanted

USUAL_TIMEOUT = 5

_STATUS_SECONDS = 2
# A few lines of a terminal.
_MOST_GAPS_LISTED = 20


@dataclass(frozen=True)
class ReceivedFile:
    """How much of a file arrived."""

    complete: bool  # every piece arrived, and the whole has the sender's CRC
    size: int  # in bytes, as it was sent
    pieces_received: int  # a piece is one frame's share of the file
    pieces_missing: int  # those that are still lacking
    missing: list[tuple[int, int]]  # the first and last byte of each gap
    kept: Path | None  # where an earlier file of its name was moved
    pieces_earlier: int = 0  # those that came instead from what an earlier run left


@dataclass(frozen=True)
class Reception:
    """What receive() heard."""

    #: link_rx's, with its highest `load`, the `mean_snr_db` and `evm_db`, and `goodput` and
    #: `payload_rate` in bits a second
    stats: Stats
    file: ReceivedFile | None  # if an output was named
    problems: list[str]  # sentences for the user; empty if all went well
    interrupted: bool  # by Ctrl-C, which raises nothing once receiving has begun
    rate: float = USUAL_RATE  # samples a second
    advice: dict[str, Any] | None = None  # link_rx's, for the whole run
    schemes: list[dict[str, Any]] = field(default_factory=list)  # the counts of each apart


def receive(medium: Medium, output: streams.PathLike | None = None, *, codes: Sequence[Any] = (),
            antennas: int | None = None, fft_len: int | None = None, swap_iq: bool = False,
            duration: float | None = None, timeout: float = USUAL_TIMEOUT,
            on_status: Callable[[Stats], None] | None = None,
            save_channels: streams.PathLike | None = None, passes: int = USUAL_PASSES,
            waveform: str | core.waveform | None = None, oversample: int | None = None,
            rolloff: float | None = None) -> Reception:
    """Reads recordings to their end.

    A radio is read until the file is whole, until `timeout` seconds after the last frame, or
    for `duration` seconds. `codes` lists any with your own points, r or matrices, and
    `on_status` is given the counts every two seconds. `save_channels` names a .npy file for the
    channels that were heard, of shape (frames, tones, antennas, 2). `passes` is link_rx's.
    """
    if duration and not medium.live:
        raise ValueError("--duration is for a radio; IQ files are read to their end")
    channels = None if save_channels is None else streams.as_path(save_channels)
    if channels:
        channels_file.check(channels, medium.files(), output)
    assembler = None
    if output is not None:
        transfer.require_apart("--output", streams.as_path(output), medium.files())
        assembler = transfer.Assembler(streams.as_path(output))
    wanted = Wanted(waveform, oversample, fft_len, rolloff)
    with closing(medium.source_of(wanted, antennas, swap_iq)) as source:
        listener = Listener(source, codes, passes=passes)
        listener.rx.set_full_effort(False)
        if channels:
            listener.rx.keep_channels(channels_file.MOST_FRAMES)
        with interrupts.deferred() as signals:
            try:
                _listen(listener, assembler, signals, duration or math.inf, timeout, on_status)
                with _naming(assembler):
                    file = _close(assembler) if assembler else None
            except BaseException:
                if assembler:
                    assembler.output.abandon()
                raise
            advice = listener.rx.advice(True)
            interrupted = bool(signals)
            signals.clear()
        if assembler:
            assembler.output.pass_on()
        problems = listener.problems(interrupted) + (_faults_of(file) if file else [])
    if channels:
        problems += channels_file.save(channels, listener.rx.channels())
    stats = _stats(listener, assembler)
    if stats["spur_frequency"] is not None:
        warnings.warn(diagnosis.describe_spur(stats["spur_frequency"] * source.rate,
                                              stats["spur_db"]))
    if stats["frames_hopeless"] and stats["bits"]:
        warnings.warn(f"the channel was far too poor for {stats['frames_hopeless']} frames, so "
                      "they were not decoded, and their bit errors are scaled up from a sample")
    if listener.echoes and not any(listener.echoes in problem for problem in problems):
        warnings.warn(listener.echoes)
    return Reception(stats, file, problems, interrupted, source.rate, advice,
                     listener.schemes.rows())


@contextmanager
def _naming(assembler: transfer.Assembler | None) -> Iterator[None]:
    """A failed write does not say which file it was to."""
    try:
        yield
    except OSError as error:
        raise OSError(error.errno, error.strerror,
                      error.filename or (assembler and assembler.output.name)) from None


def _stats(listener: Listener, assembler: transfer.Assembler | None) -> Stats:
    stats: Stats = listener.rx.stats()
    seconds = stats["air_samples"] / listener.source.rate or math.inf
    # A repeat brings payload, but no more of the file.
    fresh = assembler and assembler.received_bytes or stats["payload_bytes"]
    return {**stats, "mean_snr_db": listener.powers.snr_db(), "evm_db": listener.powers.evm_db(),
            "goodput": 8 * fresh / seconds, "payload_rate": 8 * stats["payload_bytes"] / seconds,
            "load": listener.highest_load}


def _listen(listener: Listener, assembler: transfer.Assembler | None, signals: list[int],
            duration: float, timeout: float, on_status: Callable[[Stats], None] | None) -> None:
    def collect() -> None:
        if assembler:
            with _naming(assembler):
                for pdu in listener.rx.take_pdus():
                    assembler.take(pdu)

    if assembler:
        listener.rx.keep_pdus()
    with Running(listener.graph, listener.source.start_patience) as running:
        shown_at = time.monotonic()
        for _ in listener.polls(running, signals, duration, timeout):
            collect()
            if on_status and time.monotonic() > shown_at + _STATUS_SECONDS:
                shown_at = time.monotonic()
                on_status(_stats(listener, assembler))
            if listener.source.live and assembler and assembler.complete:
                break
    listener.take()
    collect()
    listener.source.check()


def _close(assembler: transfer.Assembler) -> ReceivedFile:
    complete = assembler.close()
    if assembler.foreign:
        warnings.warn(f"{assembler.foreign} frames were no part of the first file heard, and "
                      "were ignored")
    return ReceivedFile(complete, assembler.size, assembler.received, assembler.lacking,
                        assembler.missing(), assembler.kept, assembler.borrowed)


def _faults_of(file: ReceivedFile) -> list[str]:
    if not file.pieces_received:
        return ["no part of a file arrived, so nothing was written"]
    if file.missing:
        listed = ", ".join(f"{first}-{last}" for first, last in file.missing[:_MOST_GAPS_LISTED])
        if more := len(file.missing[_MOST_GAPS_LISTED:]):
            listed += f" and {more} more gaps, which --json lists"
        pieces = file.pieces_missing + file.pieces_received + file.pieces_earlier
        return [f"{file.pieces_missing} of the file's {pieces} pieces were lost. The rest is "
                f"saved, with zeros for the missing bytes {listed}"]
    return [] if file.complete else ["every frame arrived, but the file fails the sender's CRC"]
