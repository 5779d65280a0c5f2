# SPDX-License-Identifier: GPL-3.0-or-later
"""One point of a curve: its counts, its batches and when it stops.

Batches are cut by position alone, merged in order, and the stop rule is asked after each.
Batches run beyond the stop are thrown away. So the counts do not depend on who ran what,
or on where a run was interrupted.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from .. import stbc_python as core
from ..bounds import shared
from .settings import Settings

Batch = tuple[int, int]  # first codeword, count
Counts = dict[str, Any]

COUNTS = ("codewords", "codeword_errors", "bits", "bit_errors", "clusters")
SUMS = ("weighted_codeword_errors", "weighted_bit_errors", "weighted_squares", "heavy_cluster",
        "weighted_codeword_squares")
BLOCK_COUNTS = ("blocks", "block_errors")
BLOCK_SUMS = ("weighted_block_errors", "weighted_block_squares")
# One long fade can hold any number of errors, so this many must have failed as well.
LEAST_FAILED_FADES = 100


def _fields(tally: Any) -> tuple[str, ...]:
    coded = isinstance(tally, core.coded_tally)
    return COUNTS + SUMS + (BLOCK_COUNTS + BLOCK_SUMS if coded else ())


def counts_of(tally: Any) -> Counts:
    return {name: getattr(tally, name) for name in _fields(tally)}


def tally_of(counts: Counts) -> Any:
    tally = core.coded_tally() if "blocks" in counts else core.error_tally()
    for name in _fields(tally):
        setattr(tally, name, counts[name])
    return tally


def rates_of(tally: Any) -> dict[str, float]:
    """Each error rate, and the ends of its interval."""
    rates = {"ber": (tally.ber(), *tally.interval()),
             "cer": (tally.cer(), *tally.codeword_interval())}
    if isinstance(tally, core.coded_tally):
        rates["bler"] = (tally.bler(), *tally.block_interval())
    return {name + end: value for name, values in rates.items()
            for end, value in zip(("", "_low", "_high"), values)}


@dataclass(frozen=True)
class PointId:
    scheme: int  # its index in the settings
    level: float


class Simulations:
    """Builds each code once, and keeps the latest point's simulation."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        if settings.backend:
            core.set_backend(settings.backend)
        built: dict[tuple[Any, ...], Any] = {}
        self.codes = []
        for scheme in settings.schemes:
            key = scheme.code_label, scheme.points_label, scheme.r
            self.codes.append(built.setdefault(key, built.get(key) or scheme.build()))
        self.fecs = [scheme.build_fec() for scheme in settings.schemes]
        self._fading = shared(settings.fading, settings.n_rx)
        self._latest: tuple[PointId, Any] | None = None
        self._samples: dict[int, Any] = {}

    def snr_and_ebn0(self, point: PointId) -> tuple[float, float]:
        code, fec = self.codes[point.scheme], self.fecs[point.scheme]
        rate = fec.k() / fec.n() if fec else 1
        return self._settings.snr_and_ebn0(point.level, rate * code.bits_per_codeword() / 2)

    def get(self, point: PointId) -> Any:
        if self._latest is None or self._latest[0] != point:
            s, code, fec = self._settings, self.codes[point.scheme], self.fecs[point.scheme]
            channel = self.snr_and_ebn0(point)[0], s.seed, s.n_rx, s.coherence, s.importance
            more = {**s.schemes[point.scheme].ends(), **self._fading}
            self._latest = point, (core.coded_simulation(code, fec, *channel, s.clip, **more)
                                   if fec else core.simulation(code, *channel, **more))
        return self._latest[1]

    def sample(self, scheme: int) -> Any:
        """One of that scheme's. It tries both ends of the sweep, so a bad level fails early."""
        if scheme not in self._samples:
            levels = self._settings.levels
            self.get(PointId(scheme, max(levels)))
            self._samples = {scheme: self.get(PointId(scheme, min(levels)))}
        return self._samples[scheme]


class Point:
    def __init__(self, settings: Settings, simulations: Simulations, name: PointId) -> None:
        self.name = name
        self.coded = bool(settings.schemes[name.scheme].fec)
        self.tally: Any = core.coded_tally() if self.coded else core.error_tally()
        self.seconds = 0.0
        self._settings = settings
        self._snr_db, self._ebn0_db = simulations.snr_and_ebn0(name)
        code, simulation = simulations.codes[name.scheme], simulations.sample(name.scheme)
        driven = simulation.amplifier_point()
        self._amplified = {"output_backoff_db": driven.output_backoff_db} if driven else {}
        self._cluster: int = simulation.cluster()
        # Errors are counted in blocks if there are any, and otherwise in codewords.
        self._unit: int = simulation.codewords_per_block() if self.coded else 1
        # The longest batch takes a fraction of a second even when nothing can be pruned.
        size = len(code.constellation())
        cost = {"paired": size**2, "layered": size**3 // 4,
                "sphere": max(size**3, 8192)}.get(code.decoder(), 8 * size)
        if settings.schemes[name.scheme].detector != "ml":
            cost = 1024 + 8 * size
        if self.coded:
            cost = 2 * cost + 2048  # Soft output searches twice, and then comes the LDPC decoder.
        # A pass with priors takes up to four times as long as the first.
        cost *= 4 * settings.schemes[name.scheme].passes - 3
        self._longest: int = min(max(2**27 // cost, 16), 2**19)

    def errors(self) -> int:
        """Those that the stop rule counts."""
        return int(self.tally.block_errors if self.coded else self.tally.codeword_errors)

    def batches(self, first: int, capped: bool = True) -> Iterator[Batch]:
        """Those from codeword `first` on. They grow by a quarter each."""
        cap = self._settings.stop.max_codewords if capped else 2**64
        while first < cap:
            wanted = min(max(first // 4 // 256 * 256, 1024), self._longest)
            count = min(max(wanted // self._cluster, 1) * self._cluster, cap - first)
            yield first, count
            first += count

    def last_boundary(self) -> int:
        """The end of the last whole batch that it has run."""
        done: int = self.tally.codewords
        for first, count in self.batches(0, capped=False):
            if first + count > done or first >= 4 * self._longest + 1024:
                break
        # From there on all are of one length.
        return done - (done - first) % count

    def progress(self) -> dict[str, float]:
        """How far each rule in force is met. At 1 the point is done."""
        stop, tally = self._settings.stop, self.tally
        shares = {}
        if stop.min_errors:
            effective = tally.effective_block_errors() if self.coded else tally.effective_errors()
            counted = effective if self._settings.importance else self.errors()
            shares["errors"] = counted / stop.min_errors
            if self._cluster > self._unit:
                shares["errors"] = min(shares["errors"],
                                       effective / min(stop.min_errors, LEAST_FAILED_FADES))
        if stop.precision and tally.bit_errors:
            low, high = tally.interval()
            shares["precision"] = (2 * stop.precision * tally.ber() / max(high - low, 1e-300))**2
        shares["codewords"] = tally.codewords / stop.max_codewords
        if stop.max_time:
            shares["time"] = self.seconds / stop.max_time
        return shares

    def seconds_left(self) -> float:
        return (self._settings.stop.max_time or math.inf) - self.seconds

    def stopped(self) -> str | None:
        """The rule that ended it, or None."""
        return next((rule for rule, share in self.progress().items() if share >= 1), None)

    def describe(self) -> dict[str, Any]:
        tally = self.tally
        return {**self._settings.schemes[self.name.scheme].labels(), "snr_db": self._snr_db,
                "ebn0_db": self._ebn0_db, **self._amplified, **rates_of(tally),
                "stopped": self.stopped(), **counts_of(tally)}
