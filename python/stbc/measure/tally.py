# SPDX-License-Identifier: GPL-3.0-or-later
"""One scheme's counts at one level, and 95% intervals that allow for how its errors cluster."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import stbc_python as core

# Each rate, with the names of its units and of its errors. A row of counts has them in this order.
RATES = {"fer": ("frames", "frame_errors"), "ber": ("bits", "bit_errors"),
         "cer": ("codewords", "codeword_errors"), "bler": ("blocks", "block_errors")}
NAMES = [name for pair in RATES.values() for name in pair]
_LOST = np.array([1, 1, 0, 0, 0, 0, 0, 0])
# A run is kept as up to this many stretches, which are joined in pairs once there are more. With
# fewer their variance would be too unsure, and shorter ones would be more alike.
_MOST_STRETCHES = 20
# Beyond this the run has met too few rooms to tell how alike its stretches are.
_MOST_CORRELATION = 0.8
# Above this, intervals have been found to miss too often. Chance reaches it in one run of 20.
_DRIFTING = 0.55


def _interval(units: int, errors: int, clusters: int, squares: float,
              heavy: float) -> tuple[float, float]:
    """The sweeps' own. `squares` sums those of each cluster's errors, and `heavy` is one's most."""
    tally = core.error_tally()
    tally.codewords, tally.codeword_errors, tally.clusters = units, errors, clusters
    tally.weighted_codeword_errors, tally.weighted_codeword_squares = errors, squares
    # It takes a heavy cluster to lose half of its bits and all of its codewords.
    tally.bits, tally.heavy_cluster = 2 * units, heavy
    return tally.codeword_interval()


def _residuals(units: NDArray[Any], errors: NDArray[Any]) -> tuple[NDArray[Any], float]:
    """Each stretch's errors beyond its share, and their correlation with the next one's."""
    residuals = errors - units * (errors.sum() / units.sum())
    estimate = float(residuals[1:] @ residuals[:-1]) / max(float(residuals @ residuals), 1e-30)
    # The estimate of a correlation r is too low by about (1 + 3r)/n.
    unbiased = estimate + (1 + 3 * estimate) / len(units)
    return residuals, min(max(unbiased, 0), _MOST_CORRELATION)


def _over_stretches(units: NDArray[Any], errors: NDArray[Any]) -> tuple[float, float]:
    """Batch means, with the variance raised for the correlation of one batch with the next."""
    total, count = int(errors.sum()), len(units)
    residuals, correlation = _residuals(units, errors)
    if count < 2 or not (spread := float(residuals @ residuals)):
        return total / units.sum(), total / units.sum()
    from scipy.special import stdtrit
    # Student's t allows for so few batches. The interval is then given that variance outright,
    # as if each unit were a cluster. One more room, as far off as the furthest, may be to come.
    alike = (1 + correlation) / (1 - correlation)
    student = stdtrit(max(count / alike, 3) - 1, 0.975) / 1.96
    size = int(units.sum())
    return _interval(size, total, size,
                     spread * count / (count - 1) * alike * student**2 + total**2 / size,
                     alike * abs(residuals).max())


class FrameTally:
    """A lost frame is a frame error, and has no bits. One that the host dropped is neither."""

    def __init__(self) -> None:
        self.lost = self.dropped = 0
        self.totals = np.zeros(len(NAMES), np.int64)
        self._squares, self._worst = np.zeros(len(RATES)), np.zeros(len(RATES))
        self._stretches: list[NDArray[np.int64]] = []
        self._stretch_frames = 1

    def __getitem__(self, name: str) -> int:
        return int(self.totals[NAMES.index(name)])

    def add(self, frame: Any) -> None:
        self._add(np.array([1, frame.outcome != "ok", frame.bits, frame.bit_errors, frame.codewords,
                            frame.codeword_errors, frame.blocks, frame.block_errors]))

    def lose(self, dropped: bool) -> None:
        self.lost += 1
        if dropped:
            self.dropped += 1
        else:
            self._add(_LOST.copy())

    def _add(self, row: NDArray[np.int64]) -> None:
        self.totals += row
        self._squares += row[1::2]**2
        np.maximum(self._worst, row[1::2], out=self._worst)
        stretches = self._stretches
        if stretches and stretches[-1][0] < self._stretch_frames:
            stretches[-1] += row
            return
        if len(stretches) == _MOST_STRETCHES:
            stretches[:] = [a + b for a, b in zip(stretches[::2], stretches[1::2])]
            self._stretch_frames *= 2
        stretches.append(row)

    def frames(self) -> int:
        """All that were sent."""
        return self["frames"] + self.dropped

    def heard(self) -> int:
        return self.frames() - self.lost

    def _heavy(self, rate: str, room_changes: bool) -> float:
        """The errors of one more bad frame, which the upper end must allow for."""
        units = self[RATES[rate][0]]
        # In a room that changes, a frame can fail as a whole. Otherwise its parts fail apart.
        parts = self.heard() if room_changes else self["blocks"] or self["codewords"]
        least = 1 if rate == "fer" else max(units / parts / (2 if rate == "ber" else 1), 1)
        return max(float(self._worst[list(RATES).index(rate)]), least)

    def _by_stretch(self, rate: str) -> NDArray[np.int64]:
        """The units and the errors of each stretch that has any units."""
        counts = np.array(self._stretches)[:, [NAMES.index(name) for name in RATES[rate]]]
        rows: NDArray[np.int64] = counts[counts[:, 0] > 0].T
        return rows

    def drifts(self) -> bool:
        """Whether its BER moves so slowly that the run has met only a few rooms."""
        return (self.heard() >= _MOST_STRETCHES
                and _residuals(*self._by_stretch("ber"))[1] >= _DRIFTING)

    def interval(self, rate: str, room_changes: bool) -> tuple[float, float]:
        """The widest: with each frame as one trial, with each stretch, and with each two."""
        place = list(RATES).index(rate)
        units, errors = map(int, self.totals[2 * place:2 * place + 2])
        if not units:
            return 0, 1
        low, high = _interval(units, errors, self["frames"] if rate == "fer" else self.heard(),
                              self._squares[place], self._heavy(rate, room_changes))
        counts = self._by_stretch(rate)
        found = [(low, high), _over_stretches(*counts)]
        if room_changes:
            found.append(_over_stretches(*np.add.reduceat(counts, range(0, len(counts[0]), 2), 1)))
        # Even one error bounds the rate from below by a 40th of it.
        return min(low, max(np.min(found), errors / units / 40)), min(np.max(found), 1)

    def describe(self, coded: bool, room_changes: bool) -> dict[str, Any]:
        """As a point of gr_stbc ber has them, with a frame for a cluster, and the frames' own."""
        facts: dict[str, Any] = {}
        for place, (rate, (units, errors)) in enumerate(RATES.items()):
            if rate == "bler" and not coded:
                continue
            low, high = self.interval(rate, room_changes)
            facts |= {rate: self[errors] / max(self[units], 1), f"{rate}_low": low,
                      f"{rate}_high": high, units: self[units], errors: self[errors]}
            if rate != "fer":
                squares = "squares" if rate == "ber" else f"{units[:-1]}_squares"
                facts |= {f"weighted_{errors}": float(self[errors]),
                          f"weighted_{squares}": self._squares[place]}
        return {**facts, "frames": self.frames(), "frames_lost": self.lost,
                "frames_dropped": self.dropped, "clusters": self.heard(),
                "heavy_cluster": self._heavy("ber", room_changes) if self.heard() else 0}

    def state(self) -> dict[str, Any]:
        """For JSON."""
        return {"lost": self.lost, "dropped": self.dropped, "squares": self._squares.tolist(),
                "worst": self._worst.tolist(), "stretch_frames": self._stretch_frames,
                "stretches": " ".join(str(count) for row in self._stretches for count in row)}

    def restore(self, state: dict[str, Any]) -> None:
        """Raises ValueError, LookupError or TypeError unless state() could have given it."""
        rows = np.array(state["stretches"].split(), np.int64).reshape(-1, len(NAMES))
        self._stretches, self.totals = list(rows), rows.sum(0)
        self.lost, self.dropped, self._stretch_frames = (
            int(state[key]) for key in ("lost", "dropped", "stretch_frames"))
        self._squares, self._worst = np.array([state["squares"], state["worst"]], float).reshape(
            2, len(RATES))
        if (rows.min(initial=0) < 0 or np.any(rows[:, 1::2] > rows[:, ::2])
                or not 0 <= self.dropped <= self.lost <= self.frames()
                or len(rows) > _MOST_STRETCHES or not np.all(self._squares >= self.totals[1::2])):
            raise ValueError("its counts disagree")
