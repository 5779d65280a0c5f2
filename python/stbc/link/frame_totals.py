# SPDX-License-Identifier: GPL-3.0-or-later
"""What a run of frames adds up to: its mean powers, and the counts of each scheme."""

import math
from collections import Counter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import stbc_python as core

# A header has 24 bits for a frame's number.
NUMBERS = 1 << 24
SchemeKey = tuple[int, str]  # the header's name for a code and constellation, and the rate

# A room changes from frame to frame if the deviation of its power or its condition number is over
# this many dB. The estimates alone scatter by half as much, at an SNR of 0 dB.
_CHANGING_DB = 1, 2
# The power of each path is taken from one frame in this many.
_PATH_STRIDE = 8


def decibels(ratio: float) -> float:
    return 10 * math.log10(max(ratio, 1e-20))


def key_of(frame: core.frame_record) -> SchemeKey:
    return frame.scheme_id, frame.fec


def mean_ratio(signal: Any, noise: Any) -> float:
    """Over the antennas. One that was ignored has neither, and counts as 0."""
    return float(np.mean([max(s, 0) / n if n > 0 else 0 for s, n in zip(signal, noise)]))


class Powers:
    """Sums over frames. An SNR here is that of the mean powers, over the whole sampled band."""

    def __init__(self, antennas: int) -> None:
        self.frames = 0
        self.partial = 0  # those in which an antenna was silent or left out
        self.signal, self.noise = [0.0] * antennas, [0.0] * antennas
        self.evm = [0.0, 0.0]  # the frames that gave one, and the sum of its square
        self.moments = [0.0] * 4  # the power and the condition number in dB, and their squares
        self.paths: NDArray[np.float64] = np.zeros((antennas, 2))  # only their ratios count

    def add(self, frame: core.frame_record) -> None:
        if self.frames % _PATH_STRIDE == 0:
            self.paths += np.mean(abs(frame.channel)**2, axis=0)
        self.frames += 1
        signal, noises = frame.signal, frame.noise
        self.partial += not all(noises)
        for rx, noise in enumerate(noises):
            self.signal[rx] += signal[rx]
            self.noise[rx] += noise
        if frame.evm_squared:
            self.evm = [self.evm[0] + 1, self.evm[1] + frame.evm_squared]
        for i, value in enumerate((decibels(sum(signal)), frame.condition_db)):
            self.moments[i] += value
            self.moments[i + 2] += value * value

    def snr_db(self) -> float | None:
        return decibels(mean_ratio(self.signal, self.noise)) if self.frames else None

    def evm_db(self) -> float | None:
        return decibels(self.evm[1] / self.evm[0]) if self.evm[0] else None

    def signal_db(self) -> float:
        """The mean of the antennas, above full scale."""
        return decibels(float(np.mean(self.signal)) / self.frames)

    def level_db(self) -> float:
        """The loudest antenna's signal and noise, above full scale."""
        return decibels(max(np.add(self.signal, self.noise)) / self.frames)

    def deviations_db(self) -> NDArray[np.float64]:
        """Of the power and of the condition number, from frame to frame."""
        means = np.divide(self.moments, max(self.frames, 1))
        deviations: NDArray[np.float64] = np.sqrt(np.maximum(means[2:] - means[:2]**2, 0))
        return deviations

    def room_changes(self) -> bool:
        return bool(np.any(self.deviations_db() > _CHANGING_DB))


class SchemeCounts:
    """Counts each scheme apart.

    A lost frame's scheme is that of its turn, in the shortest round that fits all that were heard.
    If none fits, it is that of the next frame heard.
    """

    def __init__(self) -> None:
        self._counts: dict[SchemeKey, Counter[str]] = {}
        self._names: dict[SchemeKey, dict[str, str]] = {}
        self._rounds: dict[int, list[SchemeKey | None]] = {
            size: [None] * size for size in range(1, core.link_tx.max_turns + 1)}
        self._lost_by_turn = {size: [0] * size for size in self._rounds}
        self._lost_by_next: Counter[SchemeKey | None] = Counter()
        self._last: SchemeKey | None = None

    def add(self, frame: core.frame_record) -> None:
        key = self._last = key_of(frame) if frame.code else self._last
        if lost := frame.lost_before:
            self._lost_by_next[key] += lost
            for size in self._rounds:
                for back in range(1, min(lost, size) + 1):
                    self._lost_by_turn[size][(frame.sequence - back) % size] += (
                        (lost - back) // size + 1)
        if not (frame.code and key):
            return
        if key not in self._counts:
            self._counts[key] = Counter()
            self._names[key] = {"code": frame.code, "constellation": frame.constellation,
                                "fec": frame.fec}
        counts = self._counts[key]
        counts[frame.outcome] += 1
        counts["bits"] += frame.bits
        counts["errors"] += frame.bit_errors
        for size, turns in list(self._rounds.items()):
            if turns[frame.sequence % size] not in (None, key):
                del self._rounds[size]
            turns[frame.sequence % size] = key

    def turns(self) -> list[SchemeKey | None]:
        """The shortest round, by frame number modulo its length. Empty if there is none."""
        return next(iter(self._rounds.values()), [])

    def rows(self) -> list[dict[str, Any]]:
        lost = self._lost_by_next
        if turns := self.turns():
            lost = Counter()
            for key, count in zip(turns, self._lost_by_turn[len(turns)]):
                lost[key] += count
        return [{**self._names[key], "frames_ok": counts["ok"], "frames_bad": counts["bad"],
                 "frames_lost": counts["lost"] + lost[key], "bits": counts["bits"],
                 "errors": counts["errors"],
                 "ber": counts["errors"] / counts["bits"] if counts["bits"] else None}
                for key, counts in self._counts.items()]
