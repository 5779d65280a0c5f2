# SPDX-License-Identifier: GPL-3.0-or-later
"""Version 2's waveform, against one built here from docs/frame-format.md alone."""

import zlib
from fractions import Fraction
from math import ceil

import numpy as np
import pytest
from gnuradio import stbc

from qa_released_frames import RATES, header_of, shift_register
from support import run_block


def shares(total, count):
    return [total // count + (i < total % count) for i in range(count)]


def coded_bits(payload, rate, per_pair):
    sealed = np.unpackbits(np.frombuffer(payload + zlib.crc32(payload).to_bytes(4, "big"), "u1"))
    sealed = sealed ^ shift_register(31, 28, 2654435761 | 1, len(sealed))
    size, plans = len(sealed), []
    for length in (1944, 1296, 648):
        fec = stbc.ldpc(rate, length)
        blocks = ceil(size / fec.k())
        parity = blocks * (length - fec.k())
        needed = max(size / Fraction(rate), size + parity - parity // 10)
        plans.append((ceil(needed / Fraction(per_pair)), -length, fec, blocks, parity))
    pairs, _, fec, blocks, parity = min(plans)
    room, kept = pairs * per_pair, []
    parts = np.split(sealed, np.cumsum(shares(size, blocks))[:-1])
    for part, punctured in zip(parts, shares(max(size + parity - room, 0), blocks)):
        word = fec.encode(np.pad(part, (0, fec.k() - len(part))).astype("u1")[None])[0]
        kept += [part, word[fec.k():fec.n() - punctured]]
    return np.resize(np.concatenate(kept), room)[stbc.interleaver_order(room)]


def tones_after_the_header(code, payload, rate, n):
    """[pair][tone][tx][slot]"""
    tones = np.r_[-26 * n // 64:0, 1:26 * n // 64 + 1]
    pilot, cover = abs(tones) % 14 == 7, np.array([[1, 1], [1, -1]]) / 2**0.5
    fixed = shift_register(15, 14, 0x4A80, 13 * len(tones) + 127)
    sign, polarity = 1 - 2 * fixed[:9 * len(tones):9], 1 - 2 * fixed[9 * len(tones):][:127]
    midamble = 1j ** (fixed[-4 * len(tones):].reshape(-1, 2, 2) @ [2, 1])

    width = code.constellation().bits_per_symbol()
    bits = coded_bits(payload, rate, sum(~pilot) * code.bits_per_codeword())
    labels = bits.reshape(-1, code.symbols_per_codeword(), width) @ 2 ** np.arange(width)[::-1]
    codewords = list(code.encode(labels.astype("u1")).reshape(-1, sum(~pilot), 2, 2))
    midambles = (4 + len(codewords)) // 10
    pairs, found = len(codewords) + midambles, []
    for i in range(1, pairs + 1):
        x = np.tile(cover * polarity[i % 127], (len(tones), 1, 1)).astype(complex)
        if i * midambles // pairs != (i - 1) * midambles // pairs:
            found.append(x * midamble[:, None, :])
        else:
            x[~pilot] = codewords.pop(0)
            found.append(x * sign[:, None, None])
    return tones, np.array(found)


@pytest.mark.parametrize("n", [64, 128])
@pytest.mark.parametrize("name, points, rate, size", [
    ("rgy", "grid-apsk16", "3/4", 1500), ("rgy", "qam64", "5/6", 1500),
    ("golden", "psk8", "2/3", 0), ("alamouti", "bpsk", "1/2", 4096),
    ("alamouti", "qam4", "3/4", 100), ("alamouti", "qam4", "5/6", 55),
    ("vblast", "qam256", "1/2", 1)])
@pytest.mark.filterwarnings("ignore:.*full diversity")
def test_a_coded_frame_is_as_the_format_says(name, points, rate, size, n):
    code, payload = stbc.code(name, points), np.random.default_rng(size).bytes(size)
    tx = stbc.link_tx(code, "none", n, fec=rate)
    tx.send(payload)
    tx.close()
    samples = np.array([sink.data() for sink in run_block(tx, [], [("c", 1)] * 2)])[:, :-512]
    assert header_of(samples, n)[0] == 0x20 + 4 * RATES.index(rate)
    assert samples.shape[1] == tx.frame_length(size)
    tones, expected = tones_after_the_header(code, payload, rate, n)
    symbols = samples[:, 10 * n:].reshape(2, -1, 2, n + n // 4)[..., n // 4:]
    sent = np.fft.fft(symbols)[..., tones].transpose(1, 3, 0, 2) / n
    # A sample that was limited to the peak moves every tone a little.
    assert np.allclose(sent * (len(tones) / 2) ** 0.5 / 0.175, expected, atol=0.1)


@pytest.mark.parametrize("rate", RATES)
@pytest.mark.parametrize("name, points", [("alamouti", "qam4"), ("alamouti", "qam256"),
                                          ("rgy", "qam16"), ("rgy", "qam64")])
def test_a_frame_is_little_longer_than_its_bits_need(name, points, rate):
    code = stbc.code(name, points)
    tx = stbc.link_tx(code, fec=rate)
    for size in (*range(0, 4097, 7), 1500, 1518):
        pairs = 4 + ceil(8 * (size + 4) / Fraction(rate) / (48 * code.bits_per_codeword()))
        allowed = 1.1 * pairs if size >= 1500 else 1.1 * pairs + 2.2
        assert 160 * pairs <= tx.frame_length(size) <= 160 * allowed, size
