# SPDX-License-Identifier: GPL-3.0-or-later
"""One level of a measurement: every scheme's counts there, and when they are enough."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from .. import stbc_python as core
from ..link.frame_totals import Powers, decibels
from ..link.waveforms import USUAL_WAVEFORM
from ..sweep.point import LEAST_FAILED_FADES
from ..sweep.scheme import Scheme
from .tally import NAMES, RATES, FrameTally

# For each scheme, the frames whose channels are kept, to predict from or to save.
_KEPT_FRAMES = 256
# An interval takes a while to work out, and from fewer frames it could be narrow by chance.
_PRECISION_STRIDE = 32
# What a lost frame is taken to last and to hold, until one has been heard: the usual 1,500 bytes.
_USUAL_SAMPLES, _USUAL_CODEWORDS = 3200, 768


def tone_gain_db(form: core.waveform) -> float:
    """The link's own SNR is over the whole sampled band, and a sweep's is that of a symbol."""
    return decibels(form.bins() / form.tones())


@dataclass(frozen=True)
class Rule:
    """A scheme has enough at the first of these, and a step once all have. None turns one off."""

    min_errors: int | None = None
    precision: float | None = None  # half the interval, over the BER
    max_codewords: int | None = None
    max_time: float | None = None  # on the air
    max_frames: int | None = None  # of all the schemes


class Point:
    """One scheme in a step."""

    def __init__(self, scheme: Scheme) -> None:
        self.scheme, self.tally = scheme, FrameTally()
        self.stopped: str | None = None
        self.predicted = np.zeros(len(NAMES), np.int64)  # counts, in the tally's order
        self.kept: list[core.frame_record] = []  # an even sample of this run's frames
        self.fresh = 0  # the frames of which that is a sample
        self._stride = 1

    def add(self, frame: core.frame_record) -> None:
        self.tally.add(frame)
        if self.fresh % self._stride == 0:
            self.kept.append(frame)
            if len(self.kept) > _KEPT_FRAMES:
                self.kept, self._stride = self.kept[::2], 2 * self._stride
        self.fresh += 1

    def forget_frames(self) -> None:
        self.kept, self.fresh, self._stride = [], 0, 1

    def errors(self) -> int:
        """Those that the rule counts. A lost frame is one."""
        tally = self.tally
        return (tally["block_errors" if self.scheme.fec else "codeword_errors"]
                + tally.lost - tally.dropped)

    def prediction(self) -> dict[str, float]:
        return {rate: errors / units
                for rate, (units, errors) in zip(RATES, self.predicted.reshape(-1, 2).tolist())
                if units}


class Step:
    """The schemes go on together, so that all meet the same room."""

    def __init__(self, level: float, schemes: Sequence[Scheme], rule: Rule, antennas: int,
                 rate: float, form: core.waveform = USUAL_WAVEFORM) -> None:
        self.level, self.rule, self._rate = level, rule, rate
        self.tone_gain_db = tone_gain_db(form)
        self.points = [Point(scheme) for scheme in schemes]
        self.powers = Powers(antennas)
        self.seconds = 0.0
        self.underflows = 0
        #: Where it is known better than the receiver can measure it.
        self.known_snr_db: float | None = None
        #: It is given each frame's scheme and number, and its record if it was heard.
        self.on_frame: Callable[[Scheme, int, core.frame_record | None], None] | None = None
        self._frames = 0
        self._length = _USUAL_SAMPLES * form.oversample() // (1 if form.is_ofdm() else 2)

    def count(self, scheme: int, number: int, frame: core.frame_record | None,
              dropped: bool = False) -> None:
        """`frame` is None if it was never heard, and `dropped` says that the host is to blame."""
        point = self.points[scheme]
        self._length = frame.length if frame else self._length
        if frame and frame.outcome != "lost":
            point.add(frame)
            self.powers.add(frame)
        else:
            point.tally.lose(dropped or bool(frame and frame.after_gap))
        self.seconds += self._length / self._rate
        self._frames += 1
        if self.on_frame:
            self.on_frame(point.scheme, number, frame)
        turn, rest = divmod(self._frames, len(self.points))
        if not rest or self._frames == self.rule.max_frames:
            self.judge(turn % _PRECISION_STRIDE == 0)

    def _shares(self, point: Point, precision: bool) -> dict[str, float]:
        """How far each rule in force is met. At 1 the point has enough."""
        rule, tally, shares = self.rule, point.tally, {}
        if rule.min_errors:
            # One frame can hold any number of errors, so enough frames must have failed too.
            shares["errors"] = min(point.errors() / rule.min_errors,
                                   tally["frame_errors"] / min(rule.min_errors, LEAST_FAILED_FADES))
        if rule.precision and precision and tally["bit_errors"]:
            low, high = tally.interval("ber", self.powers.room_changes())
            shares["precision"] = (2 * rule.precision * tally["bit_errors"] / tally["bits"]
                                   / max(high - low, 1e-300))**2
        if rule.max_codewords:
            each = tally["codewords"] / tally.heard() if tally.heard() else _USUAL_CODEWORDS
            shares["codewords"] = each * tally.frames() / rule.max_codewords
        if rule.max_time:
            shares["time"] = self.seconds / rule.max_time
        if rule.max_frames:
            shares["frames"] = self._frames / rule.max_frames
        return shares

    def judge(self, precision: bool = True) -> None:
        for point in self.points:
            if not point.stopped:
                shares = self._shares(point, precision)
                point.stopped = next((rule for rule in shares if shares[rule] >= 1), None)

    def end(self) -> None:
        """No more frames will come at this level."""
        for point in self.points:
            point.stopped = point.stopped or "end"

    def share(self) -> float:
        """Of the scheme that is furthest from enough."""
        return min(1.0 if point.stopped else max([0.0, *self._shares(point, True).values()])
                   for point in self.points)

    def done(self) -> bool:
        return all(point.stopped for point in self.points)

    def begun(self) -> bool:
        return self._frames > 0

    def snr_db(self) -> float | None:
        """On a sweep's axis. None if no frame has been heard."""
        if self.known_snr_db is not None:
            return self.known_snr_db
        heard = self.powers.snr_db()
        return None if heard is None else heard + self.tone_gain_db

    def describe(self, point: Point, snr_db: float) -> dict[str, Any]:
        scheme, code = point.scheme, point.scheme.built
        rate = Fraction(scheme.fec or 1)
        return {**scheme.labels(), "snr_db": snr_db,
                "ebn0_db": snr_db - decibels(rate * code.bits_per_codeword() / 2),
                **point.tally.describe(bool(scheme.fec), self.powers.room_changes()),
                "stopped": point.stopped, "evm_db": self.powers.evm_db(),
                "predicted": point.prediction()}

    def state(self) -> dict[str, Any]:
        """For JSON."""
        p = self.powers
        return {"level": self.level, "seconds": self.seconds, "underflows": self.underflows,
                "known_snr_db": self.known_snr_db, "frames_heard": p.frames,
                "partial": p.partial, "signal": p.signal, "noise": p.noise, "evm": p.evm,
                "moments": p.moments,
                "schemes": [{**point.tally.state(), "stopped": point.stopped,
                             "predicted": point.predicted.tolist()} for point in self.points]}

    def restore(self, state: dict[str, Any]) -> None:
        """Raises ValueError, LookupError or TypeError unless state() could have given it."""
        p = self.powers
        self.seconds, self.underflows = float(state["seconds"]), int(state["underflows"])
        self.known_snr_db = state["known_snr_db"] and float(state["known_snr_db"])
        p.frames, p.partial = int(state["frames_heard"]), int(state["partial"])
        for name in ("signal", "noise", "evm", "moments"):
            own = getattr(p, name)
            own[:] = [float(value) for value, _ in zip(state[name], own, strict=True)]
        if not math.isfinite(sum(p.signal + p.noise + p.evm + p.moments) + self.seconds):
            raise ValueError("its powers are not finite")
        for point, saved in zip(self.points, state["schemes"], strict=True):
            point.tally.restore(saved)
            point.stopped = saved["stopped"]
            point.predicted += np.array(saved["predicted"], np.int64).reshape(len(NAMES))
        self._frames = sum(point.tally.frames() for point in self.points)
