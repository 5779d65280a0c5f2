# SPDX-License-Identifier: GPL-3.0-or-later
"""Sends one frame through each of many rooms, by the link and by an ideal receiver."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from gnuradio import gr, stbc
from numpy.typing import NDArray

FRAME_BYTES = 1500
# Those that a receiver can undo.
FAULTS: dict[str, Any] = {"carrier_offset": 0.043, "clock_ppm": 20, "dc": 0.02}
# Six paths that fall by 14 dB.
DELAYS, POWERS_DB = (0, 1.3, 2.9, 4.4, 6.2, 8.5), (0, -2, -4, -7, -10, -14)
WELL_CONDITIONED = np.array([[1, 0.5j], [0.4, 1]]) / 0.6025**0.5

_USED = np.r_[-26:0, 1:27]
_DATA = _USED[abs(_USED) % 14 != 7]
_INFORMATION = 8 * (FRAME_BYTES + 4)


class Scheme(NamedTuple):
    code: str
    constellation: str
    fec: str

    def __str__(self) -> str:
        return f"`{self.code}` `{self.constellation}` {self.fec}"

    def build(self) -> Any:
        return stbc.code(self.code, self.constellation)

    def bits_per_sample(self) -> float:
        tx = stbc.link_tx(self.build(), fec=self.fec)
        return float(8 * FRAME_BYTES / tx.frame_length(FRAME_BYTES))

    def ideal_bits_per_sample(self) -> float:
        """With no midambles."""
        fec = stbc.ldpc(self.fec)
        per_pair = len(_DATA) * self.build().bits_per_codeword() * fec.k() / fec.n()
        return float(8 * FRAME_BYTES / (160 * (4 + np.ceil(_INFORMATION / per_pair))))


@dataclass(frozen=True)
class Rooms:
    gains: NDArray[Any]  # [room][path][rx][tx]
    delays: tuple[float, ...]

    def narrowed(self, share: float) -> "Rooms":
        """For two antennas so close that they differ by only this share of what they hear."""
        mixing = np.array([[1, share], [1, -share]]) / (1 + share**2)**0.5
        return Rooms(mixing @ self.gains, self.delays)

    @staticmethod
    def rayleigh(count: int, seed: int = 1, n_rx: int = 2) -> "Rooms":
        powers = 10 ** (np.array(POWERS_DB) / 10)
        draws = np.random.default_rng(seed).normal(size=(count, len(powers), n_rx, 4)).view(complex)
        return Rooms(draws * np.sqrt(powers / powers.sum() / 2)[:, None, None], DELAYS)


def interferer(power_db: float) -> dict[str, Any]:
    """radio_channel's keywords for unbroken white noise from one direction."""
    return {"burst_db": power_db, "burst_length": 1, "burst_period": 1}


def receiver_after(tx: Any, air: Any, passes: int = stbc.link_rx.default_passes) -> Any:
    """Runs the link to its end."""
    n_rx = air.output_signature().min_streams()
    graph, rx = gr.top_block(), stbc.link_rx(n_rx, passes=passes)
    for port in range(2):
        graph.connect((tx, port), (air, port))
    for port in range(n_rx):
        graph.connect((air, port), (rx, port))
    graph.run()
    return rx


def pattern(scheme: Scheme, frames: int) -> Any:
    tx = stbc.link_tx(scheme.build(), "pattern", pattern_bytes=FRAME_BYTES, fec=scheme.fec)
    tx.close_after(frames)
    return tx


def through_rooms(scheme: Scheme, rooms: Rooms, snr_db: float,
                  passes: int = stbc.link_rx.default_passes, **faults: Any) -> Any:
    """`faults` are radio_channel's, beyond the usual ones."""
    tx = pattern(scheme, len(rooms.gains))
    air: dict[str, Any] = {"seed": 1, **FAULTS, **faults}
    return receiver_after(tx, stbc.radio_channel(
        snr_db, rooms.gains.shape[2], gains=rooms.gains, delays=rooms.delays,
        room_length=tx.frame_length(FRAME_BYTES), **air), passes)


def link_delivery(scheme: Scheme, rooms: Rooms, snr_db: float, **more: Any) -> float:
    stats = through_rooms(scheme, rooms, snr_db, **more).stats()
    return float(stats["frames_ok"] / len(rooms.gains))


def ideal_delivery(scheme: Scheme, rooms: Rooms, snr_db: float) -> float:
    """With perfect timing and CSI, one pass, and whole LDPC blocks shuffled over the frame."""
    code, fec, random = scheme.build(), stbc.ldpc(scheme.fec), np.random.default_rng(1)
    width, blocks = code.constellation().bits_per_symbol(), -(-_INFORMATION // fec.k())
    bits = random.integers(2, size=(blocks, fec.k()), dtype=np.uint8)
    coded = fec.encode(bits).ravel()
    order = random.permutation(len(coded))
    count = -(-len(coded) // code.bits_per_codeword())
    sent = np.resize(coded[order], (count, code.symbols_per_codeword(), width))
    x = code.encode(np.packbits(sent, axis=2)[..., 0] >> (8 - width))
    # The signal fills only the used tones, and the noise all of them.
    noise_var = 10 ** (-snr_db / 10) * len(_USED) / 64
    turns = np.exp(-2j * np.pi * np.outer(_DATA, rooms.delays) / 64)
    delivered, llrs = 0, np.zeros(len(coded), np.float32)
    for room in rooms.gains:
        h = np.resize(np.tensordot(turns, room, 1), (count, 2, 2))
        noise = random.normal(0, np.sqrt(noise_var / 2), (count, 2, 4)).view(complex)
        y = np.einsum("nij,njk->nik", h, x) + noise
        llrs[order] = code.soft_decode(y, h, noise_var, clip=8).ravel()[:len(coded)]
        delivered += np.array_equal(fec.decode(llrs.reshape(blocks, -1)), bits)
    return delivered / len(rooms.gains)


def threshold(delivery: Callable[[float], float], low: float, high: float,
              tolerance: float = 0.1) -> float:
    """The SNR at which a tenth of the frames are lost, by bisection."""
    while high - low > 2 * tolerance:
        middle = (low + high) / 2
        low, high = (low, middle) if delivery(middle) >= 0.9 else (middle, high)
    return (low + high) / 2
