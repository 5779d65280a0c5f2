# SPDX-License-Identifier: GPL-3.0-or-later
"""Bounds as lines, to lay over a sweep's curves."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from ..bounds import MOST_FADES
from ..sweep.bound_curves import Bound
from ..sweep.extension import settings_of
from .curves import Curve
from .drawing import Line

# Fewer outages than this make a ragged line.
_LEAST_OUTAGES = 20
_LEVELS = 16
# A key that no saved file can have.
_COLOUR: Any = object()


def _bound_of(curve: Curve, own_inputs: bool, outage: bool, matrices: Any) -> Bound:
    """At the curve's rate, over the fades that one of its blocks meets."""
    settings = settings_of(curve.parameters, curve.scheme, matrices)
    scheme, = settings.schemes
    codewords = -(-scheme.fec_length // scheme.build().bits_per_codeword()) if scheme.fec else 1
    fading = {key: value for key, value in settings.fading.items() if key != "csi_error"}
    if "profile" in fading and outage:
        raise ValueError("there is no outage bound for a sweep with --profile; --y throughput "
                         "shows its capacity")
    if "doppler" in fading:
        fading["doppler"] = min(fading["doppler"] * settings.coherence, 0.5)
    return Bound(replace(scheme, fec=None, amplifier=None) if own_inputs else None,
                 curve.bits_per_use() if outage else None,
                 min(-(-codewords // settings.coherence), MOST_FADES) if outage else 1,
                 settings.n_rx, fading)


def measure_bounds(curves: list[Curve], kinds: list[str], outage: bool,
                   matrices: Any) -> list[dict[str, Any]]:
    """Of the kinds 'gaussian' and 'scheme', once for all the curves that share one."""
    wanted: dict[str, tuple[Bound, int | None, list[float]]] = {}
    for kind in dict.fromkeys(kinds):
        # With no redundancy, a scheme is always in outage.
        fitting = [c for c in curves if kind == "gaussian" or not outage or "fec" in c.points[0]]
        if not fitting:
            raise ValueError("only a sweep with --fec has an outage bound of its own scheme; use "
                             "--bounds gaussian, or --y throughput")
        for curve in fitting:
            bound = _bound_of(curve, kind == "scheme", outage, matrices)
            key = repr((bound.inputs(), bound.bits_per_use, bound.fades, bound.n_rx,
                        curve.parameters["fading"]))
            entry = wanted.setdefault(key, (bound, curve.colour if bound.scheme else None, []))
            entry[2].extend(p["snr_db"] for p in curve.points)
    measured = []
    for bound, colour, levels in wanted.values():
        low, high = min(levels), max(levels)
        if outage:
            low, high = _falling_part(bound, low, high)
        measured.append(bound.measure(np.linspace(low, high, _LEVELS).tolist(), mean_too=not outage)
                        | {_COLOUR: colour})
    return measured


def _falling_part(bound: Bound, low: float, high: float) -> tuple[float, float]:
    """Over many fades, outage falls within a dB or so, and perhaps before the sweep begins."""
    if bound.fades == 1:
        return low, high
    rough = bound.measure(np.arange(max(low - 12, -100), high + 1).tolist(), 50, mean_too=False)
    certain = [p["snr_db"] for p in rough["points"] if p["outage"] > 0.9]
    start = max(certain, default=low)
    return start, min(high, start + 2 + 25 / math.sqrt(bound.fades))


def bound_lines(bounds: list[dict[str, Any]], x: str, outage: bool) -> list[Line]:
    """Of the outage probability, or else of the mutual information."""
    def differ(key: str) -> bool:
        return len({bound[key] for bound in bounds}) > 1

    lines: dict[str, Line] = {}
    for bound in bounds:
        rate = bound["bits_per_use"]
        if outage and not rate:
            raise ValueError("those bounds have no outage, since they were given no rate; draw "
                             "them with --y throughput")
        parts = [f"{'outage' if outage else 'information'}: {bound['inputs']}"]
        if outage:
            parts += [f"{rate:.3g} bits"] + [f"{bound['fades']} fades"] * differ("fades")
            found = [(p["snr_db"], p["outage"], rate) for p in bound["points"]
                     if p["outage"] * bound["trials"] >= _LEAST_OUTAGES]
        else:
            found = [(p["snr_db"], p["mutual_information"], p["mutual_information"])
                     for p in bound["points"] if p["mutual_information"] > 0]
        label = ", ".join(parts + [f"rx {bound['n_rx']}"] * differ("n_rx"))
        places = sorted((snr_db - (x == "ebn0_db") * 10 * math.log10(bits), y)
                        for snr_db, y, bits in found)
        colour = bound.get(_COLOUR)
        lines.setdefault(repr((label, places)), Line(
            label, places, None, len(lines) if colour is None else 3, of_colour=colour))
    return list(lines.values())
