# SPDX-License-Identifier: GPL-3.0-or-later
"""Mutual information and outage probability, by Monte Carlo, with perfect CSI.

Information is in bits for each channel use. With a code, it is what a decoder can draw from that
code's max-log LLRs, one bit at a time: their generalised mutual information, at their best scale.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import stbc_python as core

Floats = NDArray[np.float64]
# The fades or codewords that are held at once.
_CHUNK = 1 << 16
# An LLR this large leaves 1e-5 of a bit unknown.
_CLIP = 12
# The codewords sent through a trial's one fade before each look. The last leaves an error of
# about 0.1 bit either way, which raises an outage probability by some 2%. The mean of several
# fades scatters less, by the root of their number, and gets that many times the codewords.
_LOOKS = (8, 32, 128)
MOST_FADES = 1 << 14


def gaussian_information(h: NDArray[Any], snr_db: float) -> Floats:
    """log2 det(I + SNR/2 H^H H) of each matrix (..., rx, 2)."""
    a, b = h[..., 0].astype(complex), h[..., 1].astype(complex)
    p, q, snr = np.sum(abs(a)**2, -1), np.sum(abs(b)**2, -1), 10**(snr_db / 10) / 2
    # With one antenna, rounding must not pass for a second stream.
    determinant = np.maximum(p * q - abs(np.sum(a.conj() * b, -1))**2, 0) * (h.shape[-2] > 1)
    bits: Floats = np.log1p(snr * (p + q) + snr**2 * determinant) / math.log(2)
    return bits


def shared(fading: dict[str, Any], n_rx: int) -> dict[str, Any]:
    """The same channel keywords, with any matrices in the form that is not copied at each use."""
    given = fading.get("matrices")
    return fading if given is None else {**fading, "matrices": core.matrix_set(given, n_rx)}


class _Channel:
    def __init__(self, snr_db: float, seed: int, n_rx: int, fading: dict[str, Any]) -> None:
        if not -100 <= snr_db <= 100:
            raise ValueError(f"a bound's snr_db must be from -100 to 100, not {snr_db:g}")
        if fading.get("csi_error"):
            raise ValueError("the bounds are for perfect CSI, so they take no csi_error")
        self._noise_var, self._random = 10**(-snr_db / 10), np.random.default_rng(seed)
        self._source, self._fading = (seed, n_rx), shared(fading, n_rx)

    def fades(self, trials: int, each: int) -> Iterator[NDArray[np.complex64]]:
        """As (trials, each, rx, 2), a part at a time."""
        if not (1 <= each <= MOST_FADES and 1 <= trials <= 1e10):
            raise ValueError(f"a block has 1 to {MOST_FADES} fades, and there must be 1 to 1e10 "
                             f"trials, not {each} and {trials}")
        step = _CHUNK // each
        for first in range(0, trials, step):
            h = core.draw_fades(min(step, trials - first) * each, *self._source, first * each,
                                **self._fading)
            yield h.reshape(-1, each, *h.shape[1:])

    def llrs(self, code: Any, detector: str, h: NDArray[np.complex64]) -> NDArray[np.float32]:
        """Of a random codeword through each matrix. They are positive where they are right."""
        width = code.constellation().bits_per_symbol()
        labels = self._random.integers(1 << width, dtype=np.uint8,
                                       size=(*h.shape[:-2], code.symbols_per_codeword()))
        x = code.encode(labels)
        noise = self._random.standard_normal((*h.shape[:-1], 4), np.float32).view(np.complex64)
        y = (h[..., :1] * x[..., :1, :] + h[..., 1:] * x[..., 1:, :]
             + math.sqrt(self._noise_var / 2) * noise)
        llrs: NDArray[np.float32] = code.soft_decode(y, h, self._noise_var, _CLIP, detector)
        bits = np.unpackbits(labels[..., None], axis=-1)[..., -width:].reshape(llrs.shape)
        llrs *= 2 * bits.astype(np.int8) - 1
        return llrs


def _known(llrs: NDArray[np.float32], scale: float) -> Floats:
    """The share of each bit that its LLR tells."""
    share: Floats = 1 - np.log1p(np.exp(-scale * llrs)) / math.log(2)
    return share


def _best_scale(llrs: NDArray[np.float32]) -> float:
    from scipy.optimize import minimize_scalar
    some = llrs.ravel()[:1 << 18]
    return float(minimize_scalar(lambda scale: -_known(some, scale).mean(dtype=float),
                                 method="bounded", bounds=(0.05, 1.5), options={"xatol": 0.01}).x)


def mutual_information(snr_db: float, code: Any = None, *, detector: str = "ml", n_rx: int = 2,
                       trials: int = 50_000, seed: int = 1, **fading: Any) -> float:
    """The mean over `trials` fades, of Gaussian inputs or of a code with bit-wise decoding.

    Further keywords are rayleigh_channel's.
    """
    channel, total, scale = _Channel(snr_db, seed, n_rx, fading), 0.0, 0.0
    for h in channel.fades(trials, 1):
        if code is None:
            total += gaussian_information(h, snr_db).sum()
        else:
            llrs = channel.llrs(code, detector, h)
            scale = scale or _best_scale(llrs)
            total += _known(llrs, scale).sum(dtype=float) / 2
    return max(float(total) / trials, 0)


def _outages(channel: _Channel, code: Any, detector: str, h: NDArray[np.complex64], rate: float,
             scale: float) -> int:
    """Most trials are far from the rate, so only the doubtful ones are sent more codewords."""
    width, fades = code.bits_per_codeword(), h.shape[1]
    outages, sent, totals = 0, 0, np.zeros(len(h))
    for look in _LOOKS:
        repeats = math.ceil((look * math.sqrt(fades) - sent) / fades)
        step = max(_CHUNK // (max(repeats, 1) * fades), 1)
        for first in range(0, len(h) if repeats > 0 else 0, step):
            llrs = channel.llrs(code, detector, np.tile(h[first:first + step], (1, repeats, 1, 1)))
            totals[first:first + step] += _known(llrs, scale).sum((1, 2), dtype=float) / 2
        sent += max(repeats, 0) * fades
        # A bit's share scatters by up to about 0.6, and this is three times that, halved as a
        # codeword takes two uses.
        doubt = 0 if look == _LOOKS[-1] else 0.9 * math.sqrt(width / sent)
        lead = totals / sent - rate
        outages += int(np.sum(lead < -doubt))
        h, totals = h[abs(lead) <= doubt], totals[abs(lead) <= doubt]
    return outages


def outage_probability(snr_db: float, bits_per_use: float, code: Any = None, *, fades: int = 1,
                       detector: str = "ml", n_rx: int = 2, trials: int = 20_000, seed: int = 1,
                       **fading: Any) -> float:
    """How often the mean information of `fades` consecutive fades is under `bits_per_use`.

    The other arguments are as for mutual_information().
    """
    most = code.bits_per_codeword() / 2 if code else math.inf
    if not 0 < bits_per_use < most:
        raise ValueError(f"the bits of a channel use must be over 0 and under {most:g}"
                         + f", which {code} carries uncoded" * bool(code)
                         + f", not {bits_per_use:g}")
    channel, outages, scale = _Channel(snr_db, seed, n_rx, fading), 0, 0.0
    for h in channel.fades(trials, fades):
        # No code does better than Gaussian inputs.
        hopeless = gaussian_information(h, snr_db).mean(1) < bits_per_use
        outages += int(hopeless.sum())
        if code and not hopeless.all():
            h = h[~hopeless]
            scale = scale or _best_scale(
                channel.llrs(code, detector, np.resize(h, (8192, *h.shape[2:]))))
            outages += _outages(channel, code, detector, h, bits_per_use, scale)
    return outages / trials
