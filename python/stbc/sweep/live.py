# SPDX-License-Identifier: GPL-3.0-or-later
"""A sweep that is measured on a stream: its results, and when it moves to the next SNR."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from .. import stbc_python as core
from ..util import release
from .point import LEAST_FAILED_FADES, counts_of, rates_of
from .results_file import FORMAT, version_for

_SCHEME_KEYS = ("code", "constellation", "fec", "fec_length")


def _describe(point: Any, name: str, fec: Any) -> dict[str, Any]:
    tally = point.tally
    if fec is None:
        # It is a coded tally with no blocks in it.
        tally = core.error_tally()
        tally.add(point.tally)
    bits_per_use = point.code.bits_per_codeword() / 2 * (fec.k() / fec.n() if fec else 1)
    return {"code": name, "constellation": point.code.constellation().name(),
            **({"fec": fec.rate(), "fec_length": fec.n()} if fec else {}),
            "snr_db": point.snr_db, "ebn0_db": point.snr_db - 10 * math.log10(bits_per_use),
            **rates_of(tally), "stopped": None, **counts_of(tally)}


def live_results(measured: Sequence[Sequence[Any]], names: Sequence[str], fec: Any,
                 coherence: int) -> dict[str, Any]:
    """Each meter's points, as gr_stbc ber would save them. A name stands before its code's."""
    points = []
    named: dict[tuple[int, Any], tuple[str, str]] = {}
    for number, own in enumerate(measured):
        for point in own:
            if (number, point.code) not in named:
                stem = " ".join([*names[number:number + 1], point.code.name()]).strip()
                key, copies = (stem, point.code.constellation().name()), 1
                while key in named.values():
                    copies += 1
                    key = f"{stem} ({copies})", key[1]
                named[number, point.code] = key
            points.append(_describe(point, named[number, point.code][0], fec))
    schemes = list({(p["code"], p["constellation"]): {k: p[k] for k in _SCHEME_KEYS if k in p}
                    for p in points}.values())
    points.sort(key=lambda p: float(p["snr_db"]))
    return {"format": FORMAT, "format_version": version_for(schemes), **release.STAMP,
            "parameters": {"live": True, "schemes": schemes, "coherence": coherence, "seed": 0,
                           "snr_db": sorted({p["snr_db"] for p in points})},
            "complete": True, "points": points, "seconds": [0] * len(points)}


class Stepper:
    """Stays at each SNR until every curve has enough errors there, or its time is up."""

    def __init__(self, levels: Sequence[float], min_errors: int, max_seconds: float) -> None:
        self.levels = [float(level) for level in np.ravel(levels)]
        if not all(-200 <= level <= 300 for level in self.levels) or len(self.levels) > 1000:
            raise ValueError("there may be up to 1000 SNRs to step through, from -200 to 300 dB")
        if not (min_errors >= 1 and max_seconds > 0):
            raise ValueError("the errors and the seconds of a point must both be positive")
        self._min_errors, self._max_seconds = min_errors, max_seconds
        self._left: list[float] = []
        self._since: float | None = None
        self._bits_on_arrival: dict[tuple[int, Any], int] | None = None

    def begin(self) -> None:
        self._go_on_with(self.levels)

    def _go_on_with(self, levels: list[float]) -> None:
        self._left, self._since, self._bits_on_arrival = levels, None, None

    def _enough(self, tally: Any) -> bool:
        errors = tally.block_errors if tally.blocks else tally.codeword_errors
        clustered = tally.clusters < (tally.blocks or tally.codewords)
        return bool(errors >= self._min_errors and (not clustered or tally.effective_errors()
                                                    >= min(errors, LEAST_FAILED_FADES) / 2))

    def level(self, measured: Sequence[Sequence[Any]], now: float) -> float | None:
        """The SNR to be at, given each meter's points. None once all are done."""
        if not self._left:
            return None
        here = {(meter, point.code): point.tally for meter, own in enumerate(measured)
                for point in own if point.snr_db == self._left[0]}
        if self._bits_on_arrival is None:
            self._bits_on_arrival = {key: tally.bits for key, tally in here.items()}
        # A point that stands still is of a code that was sent earlier.
        growing = {key[0]: tally for key, tally in here.items()
                   if tally.bits != self._bits_on_arrival.get(key)}
        if len(growing) == len(measured):
            # The clock starts once the new SNR has come through the buffers.
            self._since = now if self._since is None else self._since
            if all(map(self._enough, growing.values())) or now - self._since >= self._max_seconds:
                self._go_on_with(self._left[1:])
        return self._left[0] if self._left else None
