# SPDX-License-Identifier: GPL-3.0-or-later
"""Bounds over a range of SNRs, and the file that holds them."""

import json
import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any

from .. import bounds
from ..util.system import usable_cores
from .scheme import Scheme

FORMAT, FORMAT_VERSION = "gr-stbc-bounds", 1
# The fades that a point draws by default, which take about a second.
_GAUSSIAN_FADES, _CODED_FADES = 1_000_000, 20_000


@dataclass(frozen=True)
class Bound:
    """Of a scheme's code, constellation and detector, or else of Gaussian inputs."""

    scheme: Scheme | None
    bits_per_use: float | None = None  # None for the mutual information alone
    fades: int = 1
    n_rx: int = 2
    fading: dict[str, Any] = field(default_factory=dict)

    def inputs(self) -> str:
        if not (s := self.scheme):
            return "Gaussian"
        return ", ".join([s.code_label, s.points_label,
                          *[s.detector.upper()] * (s.detector != "ml")])

    def measure(self, levels: list[float], trials: int | None = None, seed: int = 1,
                mean_too: bool = True) -> dict[str, Any]:
        """Every SNR meets the same fades, which makes the curves smooth."""
        code = self.scheme.build() if self.scheme else None
        common: dict[str, Any] = {"detector": self.scheme.detector if self.scheme else "ml",
                                  "n_rx": self.n_rx, "seed": seed,
                                  **bounds.shared(self.fading, self.n_rx)}
        usual = _CODED_FADES if code else _GAUSSIAN_FADES
        blocks = trials or max(usual // self.fades, 1000)

        def point(snr_db: float) -> dict[str, float]:
            found = {"snr_db": snr_db}
            if self.bits_per_use is not None:
                found["outage"] = bounds.outage_probability(
                    snr_db, self.bits_per_use, code, fades=self.fades, trials=blocks, **common)
            if mean_too:
                found["mutual_information"] = bounds.mutual_information(
                    snr_db, code, trials=trials or min(usual, 200_000), **common)
            return found

        pool = ThreadPoolExecutor(usable_cores())
        try:
            points = list(pool.map(point, levels))
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
        return {"inputs": self.inputs(), "bits_per_use": self.bits_per_use, "fades": self.fades,
                "n_rx": self.n_rx, "trials": blocks, "points": points}


def bounds_in(raw: bytes) -> list[dict[str, Any]] | None:
    """The curves of a file of bounds, or None if it is some other file."""
    def number(value: Any, low: float, high: float) -> bool:
        return isinstance(value, int | float) and low <= value <= high

    try:
        saved = json.loads(raw)
        if saved["format"] != FORMAT:
            return None
    except (ValueError, LookupError, TypeError, RecursionError):
        return None
    try:
        if saved["format_version"] > FORMAT_VERSION:
            raise ValueError(f"it is of format version {saved['format_version']}; upgrade gr-stbc")
        curves: list[dict[str, Any]] = saved["curves"]
        whole = all(
            isinstance(curve["inputs"], str)
            and all(number(curve[key], 1, math.inf) for key in ("fades", "n_rx", "trials"))
            and (curve["bits_per_use"] is None or number(curve["bits_per_use"], 1e-9, 1000))
            and all(number(p["snr_db"], -100, 100) and number(p["mutual_information"], 0, 1000)
                    and (curve["bits_per_use"] is None or number(p["outage"], 0, 1))
                    for p in curve["points"]) for curve in curves)
    except (LookupError, TypeError):
        whole = False
    if not whole or not isinstance(curves, list):
        raise ValueError("it is not a whole file of gr_stbc bounds")
    return curves
