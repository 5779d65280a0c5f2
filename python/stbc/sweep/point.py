# SPDX-License-Identifier: GPL-3.0-or-later
"""One point of a curve: its counts, its batches and when it stops.

Batches are cut by position alone, merged in order, and the stop rule is asked after each.
Batches run beyond the stop are thrown away. So the counts do not depend on who ran what,
or on where a run was interrupted.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from .. import stbc_python as core
from .settings import Settings

Batch = tuple[int, int]  # first codeword, count
Counts = dict[str, Any]

COUNTS = ("codewords", "codeword_errors", "bits", "bit_errors", "clusters")
SUMS = ("weighted_codeword_errors", "weighted_bit_errors", "weighted_squares", "heavy_cluster")
# One long fade can hold any number of errors, so this many must have failed as well.
_LEAST_FAILED_FADES = 100


def counts_of(tally: Any) -> Counts:
    return {name: getattr(tally, name) for name in COUNTS + SUMS}


def tally_of(counts: Counts) -> Any:
    tally = core.error_tally()
    for name in COUNTS + SUMS:
        setattr(tally, name, counts[name])
    return tally


@dataclass(frozen=True)
class PointId:
    scheme: int  # its index in the settings
    level: float


class Simulations:
    """Builds each code once, and keeps the latest point's simulation."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self.codes = [scheme.build() for scheme in settings.schemes]
        self._latest: tuple[PointId, Any] | None = None

    def get(self, point: PointId) -> Any:
        if self._latest is None or self._latest[0] != point:
            s, code = self._settings, self.codes[point.scheme]
            snr_db, _ = s.snr_and_ebn0(point.level, code.bits_per_codeword())
            self._latest = point, core.simulation(code, snr_db, s.seed, s.n_rx, s.coherence,
                                                  s.importance, **s.fading)
        return self._latest[1]


class Point:
    def __init__(self, settings: Settings, simulations: Simulations, name: PointId) -> None:
        self.name = name
        self.tally = core.error_tally()
        self.seconds = 0.0
        self._settings = settings
        self._code = simulations.codes[name.scheme]
        self._cluster: int = simulations.get(name).cluster()
        # The longest batch takes a fraction of a second even when nothing can be pruned.
        size = len(self._code.constellation())
        cost = {"paired": size**2, "layered": size**3 // 4,
                "sphere": max(size**3, 8192)}.get(self._code.decoder(), 8 * size)
        self._longest: int = min(max(2**27 // cost, 16), 2**19)

    def batches(self) -> Iterator[Batch]:
        """The batches still to run, up to the cap. They grow by a quarter each."""
        first, cap = self.tally.codewords, self._settings.stop.max_codewords
        while first < cap:
            wanted = min(max(first // 4 // 256 * 256, 1024), self._longest)
            count = min(max(wanted // self._cluster, 1) * self._cluster, cap - first)
            yield first, count
            first += count

    def progress(self) -> dict[str, float]:
        """How far each rule in force is met. At 1 the point is done."""
        stop, tally = self._settings.stop, self.tally
        shares = {}
        if stop.min_errors:
            effective = tally.effective_errors()
            counted = effective if self._settings.importance else tally.codeword_errors
            shares["errors"] = counted / stop.min_errors
            if self._cluster > 1:
                shares["errors"] = min(shares["errors"],
                                       effective / min(stop.min_errors, _LEAST_FAILED_FADES))
        if stop.precision and tally.bit_errors:
            low, high = tally.interval()
            shares["precision"] = (2 * stop.precision * tally.ber() / max(high - low, 1e-300))**2
        shares["codewords"] = tally.codewords / stop.max_codewords
        if stop.max_time:
            shares["time"] = self.seconds / stop.max_time
        return shares

    def stopped(self) -> str | None:
        """The rule that ended it, or None."""
        return next((rule for rule, share in self.progress().items() if share >= 1), None)

    def describe(self) -> dict[str, Any]:
        scheme = self._settings.schemes[self.name.scheme]
        snr_db, ebn0_db = self._settings.snr_and_ebn0(self.name.level,
                                                      self._code.bits_per_codeword())
        low, high = self.tally.interval()
        return {"code": scheme.code_label, "constellation": scheme.points_label,
                "snr_db": snr_db, "ebn0_db": ebn0_db, "ber": self.tally.ber(),
                "ber_low": low, "ber_high": high, "cer": self.tally.cer(),
                "stopped": self.stopped(), **counts_of(self.tally)}
