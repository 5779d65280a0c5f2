# SPDX-License-Identifier: GPL-3.0-or-later
"""Names what is wrong with the cables and the antennas, from frames that are being heard."""

import statistics
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .diagnosis import Excerpt, Samples, first_headers
from .frame_totals import Powers, decibels
from .medium import Source

# OFDM's peaks are 10 dB above its mean power, so a radio clips from about here, in dBFS.
LOUDEST_DB = -10
# Of I and Q values. Clipping this many leaves an SNR of 28 dB at best.
_CLIPPED_SHARE = 0.01
# No room parts two antennas by this much, over all their paths and tones.
_DEAD_DB = 18
# Cycles a sample. Two antennas' estimates agree to a tenth of this from an SNR of 10 dB up.
_MISTUNED = 1e-4
# The receiver finds a carrier within 0.06 cycles a sample of each of these.
_SHIFTS = (0.1, -0.1, 0.2, -0.2, 0.3, -0.3, 0.4, -0.4, 0.5)


class Fault(NamedTuple):
    text: str
    spoils: bool = True  # whether a measurement would be worthless


def _carrier(source: Source, pieces: Sequence[Samples], shifts: Sequence[float]) -> float | None:
    for shift in shifts:
        # A mirror turns the shift round.
        turn = 2j * np.pi * (shift if source.swap_iq else -shift)
        moved = (p * np.exp(turn * np.arange(len(p))).astype("c8") if shift else p for p in pieces)
        if found := first_headers(moved, source.waveform, source.swap_iq):
            return shift + statistics.median(header.carrier_offset for header in found)
    return None


def _of_second_look(source: Source, antennas: Sequence[Sequence[Samples]],
                    powers: Powers) -> Fault | None:
    """Each antenna is heard alone, and one that gives no header is tried in other ways."""
    carriers = [_carrier(source, pieces, [0]) for pieces in antennas]
    heard = [rx for rx, carrier in enumerate(carriers) if carrier is not None]
    for deaf in [rx for rx in range(len(antennas)) if heard and rx not in heard]:
        if first_headers(antennas[deaf], source.waveform, not source.swap_iq):
            return Fault(f"antenna {deaf} is mirrored: its I and Q are swapped, and antenna "
                         f"{heard[0]}'s are not. It is left out until that is put right")
        carriers[deaf] = _carrier(source, antennas[deaf][:1], _SHIFTS)
    known = [(rx, carrier) for rx, carrier in enumerate(carriers) if carrier is not None]
    clear = (powers.snr_db() or 0) > 10
    for rx, carrier in known[1:]:
        if abs(apart := carrier - known[0][1]) >= _MISTUNED * (1 if clear else 10):
            khz = float(f"{apart * source.rate / 1e3:.2g}")
            return Fault(f"an antenna is mistuned: antenna {rx}'s carrier is {khz:+g} kHz from "
                         f"antenna {known[0][0]}'s. Tune them alike, and give them one reference")
    return None


def clipping(source: Source, excerpts: Sequence[Excerpt]) -> Fault | None:
    """A recording's full scale is not known, but shows as a level that many values sit at."""
    for rx, pieces in enumerate(zip(*excerpts)):
        values = abs(np.concatenate(pieces).view(np.float32))
        if not (values.size and 0 < values.max() < 1e18):
            continue
        if (share := float(np.mean(values >= 0.999 * values.max()))) > _CLIPPED_SHARE:
            return Fault(f"antenna {rx} is clipped: {share:.0%} of its values are at full scale. "
                         "Lower the receiver's gain, or add attenuation")
        level = decibels(2 * float(np.mean(np.square(values, dtype=float))))
        if source.live and level > LOUDEST_DB:
            return Fault(f"antenna {rx} is only {-level:.0f} dB below full scale, so its peaks "
                         "are clipped. Lower the receiver's gain, or add attenuation")
    return None


def _of_paths(powers: Powers, hears_all: bool) -> list[Fault]:
    paths, found = powers.paths, []
    for side, totals in [("transmit", paths.sum(0))] + [("receive", paths.sum(1))] * hears_all:
        if decibels(totals.min() / totals.max()) < -_DEAD_DB:
            found.append(Fault(f"{side} antenna {totals.argmin()} is dead, or over {_DEAD_DB} dB "
                               "weaker than the best: check its cable and its connector"))
    if len(paths) == 2 and not found and (
            min(paths[0, 1], paths[1, 0]) > max(paths[0, 0], paths[1, 1]) * 10**(_DEAD_DB / 10)):
        found.append(Fault("the cables are swapped: transmit antenna 0 reaches only receive "
                           "antenna 1, and 1 only 0. That does no harm to the link", False))
    return found


def find(source: Source, powers: Powers) -> list[Fault]:
    """`powers` are of the frames in the source's excerpts, or of more like them."""
    if not powers.paths.any():
        return []
    excerpts = source.excerpts()
    antennas = list(zip(*excerpts))
    odd = _of_second_look(source, antennas, powers) if len(antennas) > 1 else None
    # One that is misaligned is left out too, and must not pass for dead.
    hears_all = not (odd or any(map(source.misalignment, range(1, source.antennas))))
    return [*filter(None, (clipping(source, excerpts), odd)), *_of_paths(powers, hears_all)]
