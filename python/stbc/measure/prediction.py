# SPDX-License-Identifier: GPL-3.0-or-later
"""What the simulator gives on the channels that a step heard."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import stbc_python as core
from ..link.frame_totals import decibels
from .step import Point, Step

# For each point. It takes as many as were measured, up to this.
_MOST_CODEWORDS = 1_000_000
# Pilots lie this many tones apart, about the centre, and carry no codewords.
_PILOT_SPACING = 14


def heard_channels(step: Step, point: Point) -> NDArray[np.complex64]:
    """(frames, tones, rx, tx), for noise of variance 1 on each antenna and the step's mean SNR."""
    noise = np.array(step.powers.noise)
    weights = np.divide(1, np.sqrt(noise), out=np.zeros_like(noise), where=noise > 0)
    gains = np.array([frame.channel for frame in point.kept]) * weights[:, None]
    wanted = 10**(((step.powers.snr_db() or 0) + step.tone_gain_db) / 10)
    scaled: NDArray[np.complex64] = (
        gains * np.sqrt(wanted / max(np.mean(abs(gains)**2), 1e-30))).astype(np.complex64)
    return scaled


def _simulation(point: Point, fec: Any, channel: NDArray[np.complex64], seed: int,
                passes: int) -> Any:
    if edge := len(channel) // 2:
        channel = channel[abs(np.r_[-edge:0, 1:edge + 1]) % _PILOT_SPACING != _PILOT_SPACING // 2]
    power = max(float(np.mean(abs(channel)**2)), 1e-9)
    arguments = decibels(power), seed, channel.shape[1]
    matrices = channel / np.sqrt(power)
    if not fec:
        return core.simulation(point.scheme.built, *arguments, matrices=matrices)
    return core.coded_simulation(point.scheme.built, fec, *arguments, matrices=matrices,
                                 passes=passes)


def predict(step: Step, point: Point, seed: int, passes: int) -> None:
    """Adds to the point's prediction, for the frames that it has kept.

    Each is sent again through its own tones, to a receiver that knows the channel and the timing.
    """
    if not point.kept:
        return
    frames = min(point.fresh, _MOST_CODEWORDS // point.kept[0].codewords + 1)
    repeats, fec = -(-frames // len(point.kept)), point.scheme.build_fec()
    for number, (frame, channel) in enumerate(zip(point.kept, heard_channels(step, point))):
        simulation = _simulation(point, fec, channel, (seed + number) % 2**64 or 1, passes)
        length = frame.blocks * simulation.codewords_per_block() if fec else frame.codewords
        for repeat in range(repeats):
            t = simulation.run(repeat * length, length)
            point.predicted += [1, t.bit_errors > 0, t.bits, t.bit_errors, t.codewords,
                                t.codeword_errors, *((t.blocks, t.block_errors) if fec else (0, 0))]
