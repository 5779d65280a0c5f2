# SPDX-License-Identifier: GPL-3.0-or-later
"""A short check of a bench that has one radio, before anything is measured on it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ..link import bench_faults, diagnosis
from ..link.bench_faults import Fault
from ..link.frame_totals import Powers
from ..link.medium import Source
from ..sweep.scheme import Scheme
from .step import Rule, Step

# It needs only headers, and these long frames fill the samples that a radio keeps for a look.
SCHEME = Scheme.find("alamouti", "qam4")
_RULE = Rule(max_frames=28)
# Enough to tell a dead path from a weak one.
_CLEAR_DB = 20
# Leakage that is this far below the path moves a curve by under half a dB.
_HARMLESS_DB = 25


@dataclass(frozen=True)
class Report:
    gain_db: float  # at which it looked
    powers: Powers
    snr_db: float | None  # as a step has it
    coupling_db: float | None  # the power received, above full scale, less the two gains
    faults: list[Fault]

    def spoilt(self) -> bool:
        return any(fault.spoils for fault in self.faults)


def _of_leakage(coupling_db: float, leakage_db: float | None) -> list[Fault]:
    if leakage_db is None or coupling_db - leakage_db > _HARMLESS_DB:
        return []
    # The two add in power, so at twice the leakage the path is as strong as it.
    if coupling_db - leakage_db < 3:
        return [Fault("the leakage inside the radio is stronger than the path, so it is what would "
                      "be measured: use less attenuation, or move the antennas closer")]
    return [Fault(f"the leakage inside the radio is only {coupling_db - leakage_db:.0f} dB below "
                  "what is received, so it is part of the channel that is measured", False)]


def check(run: Callable[[Step], bool], source: Source, gains: Sequence[float], rx_gain: float,
          leakage_db: float | None) -> Report | None:
    """Looks at the lowest of the gains, then the middle and the highest, until all is clear.

    `run` fills a step, or returns False if it was cut short, and then so is this.
    """
    ordered = sorted(gains)
    for gain in dict.fromkeys([ordered[0], ordered[len(ordered) // 2], ordered[-1]]):
        step = Step(gain, [SCHEME], _RULE, source.antennas, source.rate, source.waveform)
        if not run(step):
            return None
        clipped = bench_faults.clipping(source, source.excerpts())
        if clipped or (step.snr_db() or 0) > _CLEAR_DB:
            break
    powers = step.powers
    if not powers.frames:
        cause = diagnosis.explain(source.excerpts(), (), source.waveform, False) or (
            "check the cables, the attenuators and the connectors, or give more gain")
        return Report(gain, powers, None, None, [clipped or Fault(
            f"nothing is heard, even at a transmit gain of {gain:g} dB: {cause}")])
    coupling_db = powers.signal_db() - gain - rx_gain
    # If only a higher gain clips, the steps below it are still worth having.
    faults = [Fault(f"at a transmit gain of {gain:g} dB, {fault.text}", gain == ordered[0])
              if clipped and " clipped" in fault.text else fault
              for fault in bench_faults.find(source, powers)]
    for rx in range(1, source.antennas):
        if offset := source.misalignment(rx):
            fault = diagnosis.describe_offset(offset, ["antenna 0", f"antenna {rx}"])
            faults.append(Fault(f"{fault}. Start them together"))
    return Report(gain, powers, step.snr_db(), coupling_db,
                  faults + _of_leakage(coupling_db, leakage_db))
