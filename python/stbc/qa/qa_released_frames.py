# SPDX-License-Identifier: GPL-3.0-or-later
"""The waveforms of frame versions 1 and 2, which never change.

data/released/waveforms.json has projection() of the frames that releases sent: commit 6f78fba's
for version 1, and commit 01464d0's for version 2. Headers are read here as docs/frame-format.md
describes them.
"""

import binascii
import json

import numpy as np
import pytest
from gnuradio import stbc

from support import RELEASED, command, run_block, shift_register

pytestmark = pytest.mark.system
CODE_IDS = dict(rgy=1, ssb=2, golden=3, pga=4, mtd=5, mcc=6, alamouti=7, vblast=8)
POINT_IDS = {"bpsk": 1, "qam4": 2, "qam8": 3, "qam16": 4, "qam64": 5, "qam256": 6, "psk8": 7,
             "psk16": 8, "apsk8": 9, "apsk16": 10, "apsk32": 11, "grid-apsk8": 12,
             "grid-apsk16": 13, "grid-apsk32": 14, "grid-apsk64": 15}
RATES = ["1/2", "2/3", "3/4", "5/6"]
# A scheme and a payload's bytes. Between them they have each length of block, and blocks that are
# shortened, punctured and repeated, in frames with and without midambles.
CODED = [("rgy", "grid-apsk16", 1500), ("rgy", "qam64", 4096), ("golden", "psk8", 0),
         ("alamouti", "bpsk", 100), ("alamouti", "qam4", 55), ("vblast", "qam256", 300)]
PINNED = json.loads((RELEASED / "waveforms.json").read_text())


def frame(code, fft_len, fec="none", size=512):
    tx = stbc.link_tx(code, "none", fft_len, fec=fec)
    tx.send(bytes(i % 256 for i in range(size)))
    tx.close()
    return np.array([sink.data() for sink in run_block(tx, [], [("c", 1)] * 2)], "c8")


def projection(samples):
    """The length, and a sum that one changed label moves by about 0.1 and rounding by 1e-5."""
    total = samples.ravel() @ np.exp(1j * np.arange(samples.size) ** 2.0)
    return [samples.shape[1], total.real, total.imag]


def header_of(samples, n):
    tones = np.r_[-26 * n // 64:0, 1:26 * n // 64 + 1]
    sign = 1 - 2 * shift_register(15, 14, 0x4A80, 9 * len(tones))[::9]
    symbols = samples[:, 7 * n + n // 2:10 * n].reshape(2, 2, -1)[..., n // 4:]
    x = (np.fft.fft(symbols)[..., tones] * sign)[..., abs(tones) % 14 != 7]
    labels = stbc.code("alamouti", "qam4").decode(
        x.transpose(2, 0, 1), np.tile(np.eye(2), (x.shape[2], 1, 1)))
    bits = np.unpackbits(labels.reshape(-1, 1), axis=1)[:, 6:].ravel()[:96]
    return np.packbits(bits ^ shift_register(31, 28, (2**24 + 1) * 2654435761 | 1, 96)).tobytes()


@pytest.mark.parametrize("points", POINT_IDS)
def test_every_scheme_keeps_its_id_and_its_waveform(points):
    for name, number in CODE_IDS.items():
        code = stbc.code(name, points)
        for fft_len in (64, 128):
            samples = frame(code, fft_len)
            assert header_of(samples, fft_len)[:9] == bytes(
                [0x10, number, POINT_IDS[points], 0, 2, 0, 0, 0, 0])
            assert projection(samples) == pytest.approx(PINNED[f"{name} {points} {fft_len}"],
                                                        abs=1e-3)


@pytest.mark.parametrize("fft_len", [64, 128])
@pytest.mark.parametrize("rate", RATES)
def test_every_rate_keeps_its_id_and_its_waveform(rate, fft_len):
    for name, points, size in CODED:
        samples = frame(stbc.code(name, points), fft_len, rate, size)
        assert header_of(samples, fft_len)[:9] == bytes(
            [0x20 + 4 * RATES.index(rate), CODE_IDS[name], POINT_IDS[points], 0,
             *divmod(size, 256), 0, 0, 0])
        assert projection(samples) == pytest.approx(
            PINNED[f"{name} {points} {fft_len} {rate} {size}"], abs=1e-3)


@pytest.mark.parametrize("code, fingerprint", [
    (lambda: stbc.code("rgy", "qam16", 0.8 + 0.6j), 0x20CB),
    (lambda: stbc.code("rgy", stbc.load_points(RELEASED / "points.csv")), 0xFD66),
    (lambda: stbc.code(stbc.code("golden", "qam4").dispersion(), "psk8"), 0x82E4),
])
def test_the_fingerprint_of_a_users_own_scheme(code, fingerprint):
    code = code()
    values = np.r_[code.constellation().points(), np.ravel(code.dispersion())].astype(complex)
    packed = np.floor(256 * values.view(float) + 0.3183).astype(">i2").tobytes()
    assert binascii.crc_hqx(packed, 0xFFFF) == fingerprint
    assert header_of(frame(code, 64), 64)[1:4] == fingerprint.to_bytes(3, "big")


@pytest.mark.parametrize("name, options", [
    ("rgy", "--fec none"),
    ("golden", "--fec none --code golden --constellation apsk8 --fft-len 128 --frame-bytes 900"),
    ("coded", ""),
    ("coded128", "--fec 2/3 --code alamouti --constellation qam64 --fft-len 128 --frame-bytes 700")
])
def test_tx_still_writes_the_released_recordings(name, options):
    command("tx --datatype ci16_le --iq new.sigmf-data --input",
            RELEASED / "payload.bin", options)
    new, old = (np.fromfile(path, "<i2").astype(int)
                for path in ("new.sigmf-data", RELEASED / f"{name}.sigmf-data"))
    # Another CPU's FFT may round the other way.
    assert new.shape == old.shape and np.abs(new - old).max() <= 1
