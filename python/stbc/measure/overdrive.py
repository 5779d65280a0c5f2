# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds where more transmit gain stops helping, and why."""

from collections.abc import Iterable, Iterator

from ..link.bench_faults import LOUDEST_DB
from .step import Step

# Below this SNR the weaker frames are lost, which flattens the mean of the rest.
_LEAST_SNR_DB = 8
# Steps are compared over this much gain at least, and with this many frames, or scatter would tell.
_LEAST_RISE_DB, _LEAST_FRAMES = 2, 4
# An amplifier whose mean output falls this far short has a distortion of about -25 dB.
_COMPRESSION_DB = 0.2


def _cause(lower: Step, upper: Step, snr_rise: float) -> str:
    level = upper.powers.level_db()
    if level > LOUDEST_DB:
        return (f"The receiver is overdriven, at {level:.0f} dB from full scale: lower its gain, "
                "or add attenuation")
    shortfall = upper.level - lower.level - (upper.powers.signal_db() - lower.powers.signal_db())
    if snr_rise < -0.5 or (shortfall > _COMPRESSION_DB and not upper.powers.room_changes()):
        return (f"The transmitter is overdriven, since the receiver is {-level:.0f} dB below full "
                "scale: use less gain and less attenuation")
    return ("Neither end is overdriven: the radio's own error and phase noise set a ceiling on the "
            "SNR")


def findings(steps: Iterable[Step]) -> Iterator[str]:
    """A sentence for the lowest gain at which each cause shows."""
    heard = sorted(((step, snr_db) for step in steps if step.powers.frames >= _LEAST_FRAMES
                    and (snr_db := step.snr_db()) is not None), key=lambda pair: pair[0].level)
    told = set()
    for upper, snr_db in heard:
        below = [pair for pair in heard if pair[0].level <= upper.level - _LEAST_RISE_DB]
        if not below:
            continue
        lower, earlier_db = below[-1]
        rise, snr_rise = upper.level - lower.level, snr_db - earlier_db
        if earlier_db > _LEAST_SNR_DB and snr_rise < rise / 2:
            cause = _cause(lower, upper, snr_rise)
            if (kind := cause.split(",")[0]) not in told:
                told.add(kind)
                yield (f"more gain stops helping above {lower.level:g} dB: {rise:g} dB more "
                       f"changed the SNR by {snr_rise:+.1f} dB. {cause}")
