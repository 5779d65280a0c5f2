# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures the spectrum, the leakage and the peaks of any recording."""

from contextlib import closing
from dataclasses import dataclass
from typing import Any

import numpy as np
from gnuradio import gr
from numpy.typing import NDArray

from .. import stbc_python as core
from ..util import interrupts
from .frame_totals import decibels
from .medium import join
from .recordings import Recordings
from .running import Running
from .waveforms import Wanted

# With a window whose side lobes are 92 dB down, the main lobe then spans 0.4% of the band.
_BINS = 2048
# Powers are counted in steps of a 50th of a dB, over all that a float can hold.
_STEPS_A_DB, _LOWEST_DB, _HIGHEST_DB = 50, -300, 200
_PEAK_SHARE = 1e-3
# Sixteen zeros in a row are a pause, and fewer are a coarse converter's.
_PAUSE = 16


@dataclass(frozen=True)
class Inspection:
    """What inspect() measured. Each antenna counts by its power, and each pause not at all."""

    samples: int  # of each antenna
    rate: float  # samples a second
    bandwidth: float  # of the waveform's channel, in Hz
    power_db: float  # the mean of the antennas, above full scale
    papr_db: float  # over its antenna's mean: the power that one sample in 1,000 exceeds
    peak_db: float  # and that of the largest sample
    aclr_db: float | None  # the channel's power over its worse neighbour's; None if not sampled
    edge_db: float  # the density at the channel's worse edge, over its mean within
    frequencies: NDArray[np.float64]  # in Hz from the centre
    density_db: NDArray[np.float64]  # at each, over its mean within the channel
    levels_db: NDArray[np.float64]  # powers over the mean
    exceeding: NDArray[np.float64]  # the share of samples above each


class _Meter(gr.sync_block):
    """Welch's periodogram with an overlap of three quarters, and a histogram of the powers."""

    def __init__(self, antennas: int) -> None:
        gr.sync_block.__init__(self, "meter", [np.complex64] * antennas, [])
        from scipy.signal.windows import blackmanharris
        self._window = blackmanharris(_BINS, sym=False)
        self._held = np.zeros((antennas, 0), np.complex64)
        self._zeros = np.zeros(antennas, np.int64)  # in a row, at the end of what has come
        self.samples, self.finite = 0, True
        self.spectrum, self.energy = np.zeros(_BINS), np.zeros(antennas)
        self.counts = np.zeros((antennas, (_HIGHEST_DB - _LOWEST_DB) * _STEPS_A_DB), np.int64)

    def work(self, inputs: Any, outputs: Any) -> int:
        fresh = np.array(inputs)
        self.finite &= bool((abs(fresh.view(np.float32)) < 1e9).all())
        if not self.finite:
            return -1
        self.samples += fresh.shape[1]
        for antenna, samples in enumerate(fresh):
            self._count(antenna, np.square(abs(samples), dtype=float))
        self._held = np.hstack([self._held, fresh])
        if self._held.shape[1] >= _BINS:
            hop = _BINS // 4
            pieces = np.lib.stride_tricks.sliding_window_view(self._held, _BINS, 1)[:, ::hop]
            self.spectrum += np.sum(abs(np.fft.fft(pieces * self._window))**2, axis=(0, 1))
            self._held = self._held[:, pieces.shape[1] * hop:]
        return int(fresh.shape[1])

    def _count(self, antenna: int, powers: NDArray[np.float64]) -> None:
        self.energy[antenna] += powers.sum()
        live = np.flatnonzero(powers)
        gaps = np.diff(live, prepend=-1 - self._zeros[antenna]) - 1
        self.counts[antenna, 0] += gaps[gaps < _PAUSE].sum()
        self._zeros[antenna] = len(powers) - 1 - live[-1] if live.size else (
            self._zeros[antenna] + len(powers))
        steps = (np.maximum(10 * np.log10(powers[live]), _LOWEST_DB) - _LOWEST_DB) * _STEPS_A_DB
        self.counts[antenna] += np.bincount(steps.astype(int), minlength=self.counts.shape[1])

    def exceeding(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Powers over each antenna's own mean, and the share of all samples above each."""
        edges_db = np.arange(self.counts.shape[1]) / _STEPS_A_DB + _LOWEST_DB
        levels_db = np.arange(100 * _STEPS_A_DB) / _STEPS_A_DB
        above = np.zeros(len(levels_db))
        for counts, energy in zip(self.counts, self.energy):
            if energy:
                mean_db = 10 * np.log10(energy / counts.sum())
                above += np.interp(levels_db + mean_db, edges_db, np.cumsum(counts[::-1])[::-1])
        last = np.count_nonzero(above) + 1
        return levels_db[:last], above[:last] / self.counts.sum()


def _results(meter: _Meter, rate: float, bandwidth: float) -> Inspection:
    """`bandwidth` is in cycles per sample."""
    if not meter.finite:
        raise ValueError("the recording has samples that are huge or not numbers; give --datatype "
                         "if it is of another type, such as sc16")
    if not meter.spectrum.any():
        raise ValueError(f"the recording is silent, or has under {_BINS} samples")
    spectrum, cycles = np.fft.fftshift(meter.spectrum), (np.arange(_BINS) - _BINS // 2) / _BINS
    channel = np.floor(cycles / bandwidth + 0.5)
    within = spectrum[channel == 0]
    leaked = max(spectrum[channel == side].sum() for side in (-1, 1))
    density_db = 10 * np.log10(np.maximum(spectrum / max(within.mean(), 1e-300), 1e-20))
    levels_db, exceeding = meter.exceeding()
    return Inspection(
        meter.samples, rate, bandwidth * rate, decibels(meter.energy.sum() / meter.counts.sum()),
        float(levels_db[np.argmax(exceeding <= _PEAK_SHARE)]), float(levels_db[-1]),
        -decibels(leaked / max(within.sum(), 1e-300)) if bandwidth < 1 else None,
        float(np.interp([-bandwidth / 2, bandwidth / 2], cycles, density_db).max()),
        cycles * rate, density_db, levels_db, exceeding)


def inspect(recordings: Recordings, *, antennas: int | None = None,
            waveform: str | core.waveform | None = None, oversample: int | None = None,
            fft_len: int | None = None, rolloff: float | None = None) -> Inspection:
    """Reads them to their end. They need hold no frames: the waveform only sets the channel."""
    wanted = Wanted(waveform, oversample, fft_len, rolloff)
    with closing(recordings.source_of(wanted, antennas)) as source:
        graph, meter = gr.top_block(), _Meter(source.antennas)
        join(graph, source.antennas, source, meter)
        with interrupts.deferred() as signals, Running(graph, source.start_patience) as running:
            while not running.ended(0.01) and not signals:
                pass
        source.check()
    return _results(meter, source.rate, source.waveform.bandwidth())
