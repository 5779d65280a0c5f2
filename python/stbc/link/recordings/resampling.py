# SPDX-License-Identifier: GPL-3.0-or-later
"""Brings a recording to the link's sample rate."""

from fractions import Fraction
from typing import Any

import numpy as np

from ..diagnosis import Samples

# Of the link's rate. The tones fill 0.82 of it, and the filter needs some room.
_SLOWEST, _FASTEST = 0.9, 256
# The ratio's terms stay below this, which leaves it within 31 ppm. The receiver follows that
# as it does a clock's offset.
_LARGEST_TERM = 1 << 14
# Samples at the lower rate. With Kaiser's window at 8, the filter falls by 80 dB between
# 0.46 and 0.54 of that rate.
_FILTER_LENGTH, _KAISER_BETA = 64, 8


class Resampling:
    def __init__(self, recorded: float = 1, wanted: float = 1) -> None:
        if not _SLOWEST <= recorded / wanted <= _FASTEST:
            raise ValueError(
                f"a recording at {recorded:.9g} samples a second cannot be resampled to a link's "
                f"{wanted:.9g}; it must be from {_SLOWEST} to {_FASTEST} times that --rate")
        #: Samples out for each sample in.
        self.ratio = Fraction(wanted / recorded).limit_denominator(_LARGEST_TERM)
        self.needed = self.ratio != 1
        #: The filter's, in the recording's samples.
        self.delay = round(_FILTER_LENGTH / 2 / min(float(self.ratio), 1)) if self.needed else 0

    def blocks(self) -> list[Any]:
        """Those that resample one antenna: one, or none."""
        if not self.needed:
            return []
        from gnuradio import filter
        up, down = self.ratio.as_integer_ratio()
        period = max(up, down)
        times = np.arange(_FILTER_LENGTH * period + 1) / period - _FILTER_LENGTH / 2
        taps = np.sinc(times) * np.kaiser(len(times), _KAISER_BETA) * up / period
        return [filter.rational_resampler_ccf(up, down, taps.tolist())]

    def apply(self, samples: Samples) -> Samples:
        """By cutting or padding the spectrum, which is good enough for finding headers."""
        count = round(len(samples) * self.ratio)
        if not self.needed or count < 2:
            return samples
        half = min(count, len(samples)) // 2
        with np.errstate(all="ignore"):
            spectrum = np.fft.fft(np.nan_to_num(samples, posinf=0, neginf=0))
            kept = np.zeros(count, complex)
            kept[:half], kept[count - half:] = spectrum[:half], spectrum[len(samples) - half:]
            return np.fft.ifft(kept).astype(np.complex64)
