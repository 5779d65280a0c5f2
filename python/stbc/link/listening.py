# SPDX-License-Identifier: GPL-3.0-or-later
"""One run of the receiver, and what it finds out about the source on the way."""

import math
import time
import warnings
from collections.abc import Generator, Iterator, Sequence
from typing import Any

from gnuradio import gr

from .. import stbc_python as core
from ..stbc_python import _media
from ..util.system import usable_cores
from . import bench_faults, diagnosis
from .frame_totals import Powers, SchemeCounts
from .medium import Source, join
from .running import Running

Stats = dict[str, Any]
Frames = list[core.frame_record]

USUAL_PASSES = core.link_rx.default_passes

_STALL_SECONDS = 3
# A radio's latest samples are examined this often, which at 1 MS/s misses none.
_EXAMINE_SECONDS = 0.2
# The bench is judged once this many frames have been heard.
_FRAMES_TO_JUDGE = 40
_MOST_THREADS = 64


def receiver(antennas: int, codes: Sequence[Any], form: core.waveform,
             passes: int = USUAL_PASSES) -> core.link_rx:
    """It uses every core that this process may, and decodes and records each frame."""
    rx = core.link_rx(antennas, codes=list(codes), passes=passes, waveform=form,
                      threads=min(usable_cores(), _MOST_THREADS))
    rx.keep_frames()
    rx.set_full_effort(True)
    return rx


def _heard(stats: Stats) -> int:
    return int(stats["frames_ok"] + stats["frames_bad"] + stats["frames_lost"])


class Listener:
    """Its `graph` has the source, any blocks `between`, and `rx`. More may be added."""

    def __init__(self, source: Source, codes: Sequence[Any], between: Sequence[Any] = (),
                 examines: bool = True, passes: int = USUAL_PASSES) -> None:
        self.source, self.graph = source, gr.top_block()
        self.rx = receiver(source.antennas, codes, source.waveform, passes)
        join(self.graph, source.antennas, source, *between, self.rx)
        self.powers, self.schemes = Powers(source.antennas), SchemeCounts()
        self.stalled = False
        self.highest_load: float | None = None
        self._examines, self._judged, self._spoilt = examines, False, False
        self._finding: str | None = None
        self.echoes: str | None = None  # a sentence, once they have been most of the noise
        self._offset: int | None = None  # until a header has been heard

    def take(self) -> Frames:
        frames = self.rx.take_frames()
        for frame in frames:
            self.schemes.add(frame)
            if frame.outcome != "lost":
                self.powers.add(frame)
        if not self.echoes and (echo_db := self.rx.stats()["echo_db"]) is not None:
            self.echoes = _media.echo_warning(echo_db)
        return frames

    def polls(self, running: Running, signals: list[int], duration: float = math.inf,
              timeout: float = math.inf, idle_counts: bool = False) -> Iterator[Frames]:
        """Gives the new frames every few milliseconds, until the run ends or a signal comes.

        On a radio it also ends if that stalls, after `duration` seconds of samples, or `timeout`
        seconds after the last frame, which with `idle_counts` may be an idle one.
        """
        source, last = self.source, self.rx.stats()
        sampled_at = examined_at = time.monotonic()
        heard_at = math.inf
        while not running.ended(0.004) and not signals:
            frames = self.take()
            stats, now = self.rx.stats(), time.monotonic()
            sampled_at = now if stats["samples"] != last["samples"] else sampled_at
            if _heard(stats) != _heard(last) or (idle_counts and frames):
                heard_at = now
            last = stats
            if stats["load"] is not None:
                self.highest_load = max(self.highest_load or 0, stats["load"])
            self.stalled = source.live and now > sampled_at + _STALL_SECONDS
            yield frames
            if not source.live:
                continue
            if self._examines and now > examined_at + _EXAMINE_SECONDS:
                self.examine(last_chance=False)
                examined_at = time.monotonic()
            if (self.stalled or now > heard_at + timeout
                    or stats["samples"] >= duration * source.rate):
                return

    def play(self, signals: list[int], duration: float = math.inf, timeout: float = math.inf,
             idle_counts: bool = False) -> Generator[Frames, None, None]:
        """Runs the flowgraph for as long as polls() goes on, and gives its frames to the last."""
        with Running(self.graph, self.source.start_patience) as running:
            yield from self.polls(running, signals, duration, timeout, idle_counts)
        yield self.take()
        self.source.check()

    def examine(self, last_chance: bool = True) -> None:
        """Warns, once, of each thing that is wrong with the samples."""
        source, stats = self.source, self.rx.stats()
        if self._offset is None and (_heard(stats) or stats["bad_headers"] > 1):
            offsets = [(source.misalignment(rx), f"antenna {rx}")
                       for rx in range(1, source.antennas)]
            offsets += [(stats["antenna_offset"], "antenna 1" if len(offsets) == 1 else "another")]
            self._offset, name = next((entry for entry in offsets if entry[0]), (0, ""))
            if self._offset:
                warnings.warn(f"{diagnosis.describe_offset(self._offset, ['antenna 0', name])}, so "
                              "frames are lost, or heard on fewer antennas")
        deaf = stats["snr_db"] is None if source.live else not stats["frames_ok"]
        if deaf and not self._finding:
            self._finding = diagnosis.explain(source.excerpts(), source.other_readings(),
                                              source.waveform, source.swap_iq)
            # A radio may be left running, and a test pattern counts as received anyway.
            if self._finding and (source.live or stats["bits"]):
                warnings.warn(self._finding)
        if not self._judged and self.powers.frames >= (1 if last_chance else _FRAMES_TO_JUDGE):
            self._judged = True
            for fault in bench_faults.find(source, self.powers) if not self._finding else []:
                warnings.warn(fault.text)
                self._spoilt |= fault.spoils

    def stall(self) -> list[str]:
        """A sentence, if the radio has stalled."""
        return self.stalled * [f"no samples have come from the radio for {_STALL_SECONDS} s: "
                               + self.source.stall_advice]

    def problems(self, interrupted: bool) -> list[str]:
        stats, found = self.rx.stats(), self.stall()
        if not interrupted:
            self.examine()
        elif not self.source.live:
            found.append("interrupted")
        if stats["frames_ok"] or stats["bits"]:
            return found
        if stats["frames_bad"]:
            cure = self._finding or self.echoes or (
                "put right what the warning names" if self._spoilt else
                "raise that, or send as the advice says")
            return found + [f"every frame failed its CRC, at an SNR of {stats['snr_db']:.1f} dB: "
                            + cure]
        return found + [f"no frames were decoded: {self._finding or self._advice(stats)}"]

    def _advice(self, stats: Stats) -> str:
        if self.echoes:
            return self.echoes
        if stats["frames_lost"] and stats["bad_headers"]:
            return "give rx the transmitter's --code, --constellation and --r"
        if stats["frames_lost"]:
            return "each was cut short by missing samples"
        if stats["snr_db"] is not None:
            return "the transmitter was heard, but sent only idle frames"
        if not stats["samples"]:
            return "there were no samples"
        return ("check the frequency, the rate and the gains" if self.source.live else
                "check that the recording holds the signal, and give --rate and --iq-rate if it "
                "was made at another rate than the link's")
