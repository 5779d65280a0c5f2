# SPDX-License-Identifier: GPL-3.0-or-later
"""The share of frames that the link delivers in motion and under interference."""

from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import stbc
from gnuradio.stbc.link.recordings.loading import load_samples

from rooms import (DELAYS, FAULTS, POWERS_DB, WELL_CONDITIONED, Rooms, Scheme, interferer,
                   link_delivery, pattern, receiver_after)
from tools import heading, row

SNR_DB = 30
FRAMES = 1000

Air = dict[str, Any]


def _delivery(fec: str, cases: list[Air]) -> float:
    """Of the worst case."""
    frames, scheme = max(FRAMES // len(cases), 50), Scheme("rgy", "grid-apsk16", fec)
    delivered: int = min(
        receiver_after(pattern(scheme, frames), stbc.radio_channel(SNR_DB, seed=1, **air, **FAULTS))
        .stats()["frames_ok"] for air in cases)
    return delivered / frames


def _conditions(recording: Path | None) -> list[tuple[str, str, list[Air]]]:
    room, clear = {"delays": DELAYS, "powers_db": POWERS_DB}, {"gains": WELL_CONDITIONED}

    def tones(places: Any, power_db: float) -> list[Air]:
        return [{**clear, "tones": [(place / 64, power_db)]} for place in places]

    found: list[tuple[str, str, list[Air]]] = [
        (f"Doppler of {text} cycles a sample", "3/4", [{**room, "doppler": float(text)}])
        for text in ("1e-5", "5e-5", "1e-4", "2e-4")]
    guard = np.arange(27, 32.25, 0.25)
    found += [
        ("A gain step of 3 dB in nearly every frame", "3/4",
         [{**clear, "gain_step_db": 3, "gain_step_period": 4001}]),
        ("A tone in band, 10 dB below the signal", "2/3", tones(np.arange(-26, 26.25, 0.25), -10)),
        ("A tone in the guard band, 6 dB above it", "2/3", tones([*guard, *-guard], 6))]
    if recording:
        samples = load_samples(recording, None)
        found += [(f"The recording, {below} dB below the signal", "2/3",
                   [{**clear, "interference": samples, "interference_db": -below}])
                  for below in (15, 12)]
    return found


def _in_coloured_noise() -> None:
    heading("Frames delivered in 300 rooms", ["Condition", "Scheme", "Antennas", "Delivered"])
    sturdy, fast = Scheme("alamouti", "qam16", "1/2"), Scheme("rgy", "qam16", "3/4")
    for name, air, scheme, n_rx in (
            ("A transmitter's error, 20 dB down", {"tx_evm_db": -20}, fast, 2),
            ("A transmitter's error, 15 dB down", {"tx_evm_db": -15}, fast, 2),
            *(("Noise from one direction, 10 dB above the signal", interferer(10), *case)
              for case in ((sturdy, 2), (fast, 3), (fast, 4)))):
        delivered = link_delivery(scheme, Rooms.rayleigh(300, n_rx=n_rx), SNR_DB, **air)
        row(name, scheme, n_rx, f"{delivered:.1%}")


def table(recording: Path | None) -> None:
    heading("Frames delivered", ["Condition", "Rate", "Coded", "Uncoded"])
    for name, fec, cases in _conditions(recording):
        row(name, fec, *(f"{_delivery(rate, cases):.1%}" for rate in (fec, "none")))
    _in_coloured_noise()
