# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper's BER comparisons, and what can be read from them."""

import math
from typing import Any

from ..sweep.scheme import Scheme
from ..sweep.settings import Settings, StopRule

_RIVALS = ("rgy", "golden", "pga", "mtd", "mcc")
# Each sweep's schemes, and its highest SNR.
_SWEEPS = {
    "qam4": ([(code, "qam4") for code in _RIVALS], 36),
    "qam16": ([(code, "qam16") for code in _RIVALS], 45),
    "psk8": ([(code, "psk8") for code in ("rgy", "golden", "pga", "ssb")], 42),
    "apsk8": ([("rgy", points) for points in ("grid-apsk8", "apsk8", "qam8")], 42),
    "apsk16": ([("rgy", points) for points in ("grid-apsk16", "apsk16", "qam16")], 48),
}
# Each figure's panels.
FIGURES = {"qam": ("qam4", "qam16"), "psk": ("psk8",), "apsk": ("apsk8", "apsk16")}
DEPTHS = {"quick": StopRule(100, max_codewords=50_000),
          "normal": StopRule(5_000, max_codewords=40_000_000),
          "deep": StopRule(50_000, max_codewords=1_000_000_000)}
TARGETS = (1e-3, 1e-5, 1e-7, 1e-9)

Points = list[dict[str, Any]]


def sweeps(depth: str) -> dict[str, Settings]:
    return {name: Settings([Scheme.find(*pair) for pair in pairs],
                           [float(snr) for snr in range(6, top + 1, 3)],
                           importance=True, stop=DEPTHS[depth])
            for name, (pairs, top) in _SWEEPS.items()}


def final_slope(points: Points) -> float | None:
    """Decades of BER per 10 dB over the last three points: the diversity that shows."""
    first, last = points[-3], points[-1]
    if not last["ber"] or not first["ber"]:
        return None
    return float(10 * math.log10(first["ber"] / last["ber"]) / (last["snr_db"] - first["snr_db"]))


def parting(ours: Points, theirs: Points) -> dict[str, Any] | None:
    """The SNR from which one curve's interval stays clear of the other's, and whose."""
    def side(a: dict[str, Any], b: dict[str, Any]) -> int:
        return int(a["ber_high"] < b["ber_low"]) - int(b["ber_high"] < a["ber_low"])

    sides = [side(a, b) for a, b in zip(ours, theirs)]
    if sides[-1] == 0:
        return None
    start = max((i + 1 for i, s in enumerate(sides) if s != sides[-1]), default=0)
    return {"snr_db": ours[start]["snr_db"], "first_is_better": sides[-1] > 0}
