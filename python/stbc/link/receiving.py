# SPDX-License-Identifier: GPL-3.0-or-later
"""Receives a file, or measures the test pattern, from a medium."""

import math
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gnuradio import gr

from .. import stbc_python as core
from ..files import streams
from ..util import interrupts
from . import channels_file, diagnosis, transfer
from .medium import USUAL_RATE, Medium, Source, join
from .running import Running

USUAL_TIMEOUT = 5

Stats = dict[str, Any]

_STALL_SECONDS = 3
_STATUS_SECONDS = 2
# A radio's latest samples are examined this often, which at 1 MS/s misses none.
_EXAMINE_SECONDS = 0.2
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

    stats: Stats  # link_rx's, and the `goodput` and `payload_rate` in bits a second
    file: ReceivedFile | None  # if an output was named
    problems: list[str]  # sentences for the user; empty if all went well
    interrupted: bool  # by Ctrl-C, which raises nothing once receiving has begun
    rate: float = USUAL_RATE  # samples a second
    advice: dict[str, Any] | None = None  # link_rx's, for the whole run


def receive(medium: Medium, output: streams.PathLike | None = None, *, codes: Sequence[Any] = (),
            antennas: int | None = None, fft_len: int | None = None, swap_iq: bool = False,
            duration: float | None = None, timeout: float = USUAL_TIMEOUT,
            on_status: Callable[[Stats], None] | None = None,
            save_channels: streams.PathLike | None = None) -> Reception:
    """Reads recordings to their end.

    A radio is read until the file is whole, until `timeout` seconds after the last frame, or
    for `duration` seconds. `codes` lists any with your own points, r or matrices, and
    `on_status` is given the counts every two seconds. `save_channels` names a .npy file for the
    channels that were heard, of shape (frames, tones, antennas, 2).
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
    with closing(medium.source(antennas, fft_len, swap_iq)) as source:
        listener = _Listener(source, codes, assembler)
        if channels:
            listener.rx.keep_channels(channels_file.MOST_FRAMES)
        with interrupts.deferred() as signals:
            try:
                listener.run(signals, duration or math.inf, timeout, on_status)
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
    stats = listener.stats()
    if stats["spur_frequency"] is not None:
        warnings.warn(diagnosis.describe_spur(stats["spur_frequency"] * source.rate,
                                              stats["spur_db"]))
    return Reception(stats, file, problems, interrupted, source.rate, advice)


@contextmanager
def _naming(assembler: transfer.Assembler | None) -> Iterator[None]:
    """A failed write does not say which file it was to."""
    try:
        yield
    except OSError as error:
        raise OSError(error.errno, error.strerror,
                      error.filename or (assembler and assembler.output.name)) from None


def _heard(stats: Stats) -> int:
    return int(stats["frames_ok"] + stats["frames_bad"] + stats["frames_lost"])


class _Listener:
    """One run of the receiver, and what it finds out about the source on the way."""

    def __init__(self, source: Source, codes: Sequence[Any],
                 assembler: transfer.Assembler | None) -> None:
        self._source, self._assembler = source, assembler
        self.rx = core.link_rx(source.antennas, source.fft_len, list(codes))
        if assembler:
            self.rx.keep_pdus()
        self._stalled = False
        self._finding: str | None = None
        self._offset: int | None = None  # until a header has been heard

    def stats(self) -> Stats:
        stats: Stats = self.rx.stats()
        seconds = stats["air_samples"] / self._source.rate or math.inf
        # A repeat brings payload, but no more of the file.
        fresh = self._assembler and self._assembler.received_bytes or stats["payload_bytes"]
        return {**stats, "goodput": 8 * fresh / seconds,
                "payload_rate": 8 * stats["payload_bytes"] / seconds}

    def run(self, signals: list[int], duration: float, timeout: float,
            on_status: Callable[[Stats], None] | None) -> None:
        source, graph = self._source, gr.top_block()
        join(graph, source.antennas, source, self.rx)
        with Running(graph, source.start_patience) as running:
            last = self.rx.stats()
            sampled_at = heard_at = shown_at = examined_at = time.monotonic()
            while not running.ended(0.004) and not signals:
                self._collect()
                stats, now = self.rx.stats(), time.monotonic()
                sampled_at = now if stats["samples"] != last["samples"] else sampled_at
                heard_at = now if _heard(stats) != _heard(last) else heard_at
                last = stats
                if on_status and now > shown_at + _STATUS_SECONDS:
                    shown_at = now
                    on_status(self.stats())
                if not source.live:
                    continue
                if now > examined_at + _EXAMINE_SECONDS:
                    examined_at = now
                    self._examine(stats)
                self._stalled = now > sampled_at + _STALL_SECONDS
                if (self._stalled or (self._assembler and self._assembler.complete)
                        or (_heard(stats) and now > heard_at + timeout)
                        or stats["samples"] >= duration * source.rate):
                    break
        self._collect()
        source.check()

    def _collect(self) -> None:
        if self._assembler:
            with _naming(self._assembler):
                for pdu in self.rx.take_pdus():
                    self._assembler.take(pdu)

    def _examine(self, stats: Stats) -> None:
        source = self._source
        if self._offset is None and (_heard(stats) or stats["bad_headers"] > 1):
            self._offset = source.misalignment() or stats["antenna_offset"]
            if self._offset:
                warnings.warn(f"{diagnosis.describe_offset(self._offset)}, so frames are lost or "
                              "heard on one alone")
        deaf = stats["snr_db"] is None if source.live else not stats["frames_ok"]
        if deaf and not self._finding:
            self._finding = diagnosis.explain(source.excerpts(), source.other_readings(),
                                              source.fft_len, source.swap_iq)
            # A radio may be left running, and a test pattern counts as received anyway.
            if self._finding and (source.live or stats["bits"]):
                warnings.warn(self._finding)

    def problems(self, interrupted: bool) -> list[str]:
        stats, found = self.rx.stats(), []
        if self._stalled:
            found.append(f"no samples have come from the radio for {_STALL_SECONDS} s: "
                         + self._source.stall_advice)
        if not interrupted:
            self._examine(stats)
        elif not self._source.live:
            found.append("interrupted")
        if stats["frames_ok"] or stats["bits"]:
            return found
        if stats["frames_bad"]:
            return found + [f"every frame failed its CRC, at an SNR of {stats['snr_db']:.1f} dB: "
                            + (self._finding or "raise that, or send as the advice says")]
        return found + [f"no frames were decoded: {self._finding or self._advice(stats)}"]

    def _advice(self, stats: Stats) -> str:
        if stats["frames_lost"] and stats["bad_headers"]:
            return "give rx the transmitter's --code, --constellation and --r"
        if stats["frames_lost"]:
            return "each was cut short by missing samples"
        if stats["snr_db"] is not None:
            return "the transmitter was heard, but sent only idle frames"
        if not stats["samples"]:
            return "there were no samples"
        return ("check the frequency, the rate and the gains" if self._source.live else
                "check that the recording holds the signal, and give --rate and --iq-rate if it "
                "was made at another rate than the link's")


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
