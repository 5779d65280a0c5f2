# SPDX-License-Identifier: GPL-3.0-or-later
"""A measurement's transmitter, on one radio or two: its frames, its turns and its gain."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from .. import stbc_python as core
from ..link import waveforms
from ..link.radio import Radio, RadioSink
from ..sweep.scheme import Scheme


@dataclass(frozen=True)
class Pattern:
    """The settings of the frames."""

    waveform: core.waveform
    frame_bytes: int
    peak: float

    def transmitter(self, usual: Scheme, fill: str) -> core.link_tx:
        return core.link_tx(usual.built, fill, peak=self.peak, pattern_bytes=self.frame_bytes,
                            fec=usual.fec, waveform=self.waveform)

    def describe(self) -> dict[str, Any]:
        """For JSON."""
        return {**waveforms.describe(self.waveform), "frame_bytes": self.frame_bytes,
                "peak": self.peak}


def take_turns(tx: core.link_tx, schemes: Sequence[Scheme]) -> None:
    tx.set_turns([(scheme.built, scheme.fec) for scheme in schemes])


def gain_setter(radio: Radio, sink: RadioSink, gains: Sequence[float]) -> Callable[[float], None]:
    """Raises ValueError now, while nothing is sent, if the radio lacks any of those gains."""
    def set_gain(gain: float) -> None:
        radio.set_gain(sink.block, gain, 2)

    try:
        set_gain(max(gains))
        set_gain(min(gains))
    except ValueError as error:
        cause = str(error).replace("--gain", "gain")
        raise ValueError(f"the radio refused --tx-gain: {cause}") from None
    return set_gain
