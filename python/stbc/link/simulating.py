# SPDX-License-Identifier: GPL-3.0-or-later
"""Passes recordings through the simulated radio channel."""

from contextlib import closing
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from gnuradio import gr

from .. import stbc_python as core
from ..util import interrupts
from .medium import Source, join
from .recordings import Recordings
from .running import Running
from .transfer import require_apart
from .waveforms import Wanted


@dataclass(frozen=True)
class Passage:
    """What through_channel() did."""

    samples: int  # written for each antenna
    seed: int  # which repeats this run
    input_power: float  # that the SNR refers to
    interrupted: bool  # by Ctrl-C, which raises nothing once samples are flowing


def _power(source: Source) -> float:
    """Of both antennas together, while either sends."""
    with np.errstate(invalid="ignore"):
        powers = [np.sum(np.abs(np.array(excerpt, complex)) ** 2, axis=0)
                  for excerpt in source.excerpts()]
    power = np.concatenate([np.zeros(0), *powers])
    if not np.isfinite(power).all() or power.max(initial=0) > 1e18:
        raise ValueError("the input has samples that are huge or not numbers; give --datatype if "
                         "it is of another type, such as sc16")
    if not power.any():
        raise ValueError("the input is empty or silent, so there is no signal for the SNR to "
                         "refer to; --input-power gives one")
    return float(power[power > 0].mean())


def through_channel(sent: Recordings, heard: Recordings, snr_db: float, *, seed: int = 0,
                    input_power: float | None = None, profile: core.delay_profile | None = None,
                    antennas: int = 2, waveform: str | core.waveform | None = None,
                    oversample: int | None = None, fft_len: int | None = None,
                    rolloff: float | None = None, **faults: Any) -> Passage:
    """Writes to `heard` what that many antennas would receive of `sent`.

    `faults` are radio_channel's keywords. Without `input_power`, the SNR refers to the power
    that `sent` is measured to have. A `profile`, whose delays are in seconds, gives the paths.
    The waveform only helps to read `sent`, and goes into any metadata of `heard`.
    """
    for file in heard.files():
        require_apart("--output", file, sent.files())
    with closing(sent.source_of(Wanted(waveform, oversample, fft_len, rolloff))) as source:
        if source.antennas != 2:
            raise ValueError("the channel needs both transmit antennas: give --iq two files, or "
                             "one that holds both")
        power = _power(source) if input_power is None else input_power
        if profile:
            faults |= {"delays": np.multiply(profile.delays, source.rate),
                       "powers_db": profile.powers_db}
        # It is made before the output is opened, so that bad settings leave old files alone.
        air = core.radio_channel(snr_db, antennas, seed, input_power=power, **faults)
        sink = replace(heard, rate=source.rate, freq=source.freq or heard.freq).sink(
            antennas=antennas)
        sink.note_waveform(source.waveform)
        graph = gr.top_block()
        join(graph, 2, source, air)
        join(graph, antennas, air, sink)
        with interrupts.deferred() as signals, closing(sink):
            with Running(graph, sink.start_patience) as running:
                while not running.ended(0.01) and not signals:
                    sink.check()
                samples = air.nitems_written(0)
            interrupted = bool(signals)
            signals.clear()
            source.check()
            sink.check()
    return Passage(samples, air.seed(), power, interrupted)
