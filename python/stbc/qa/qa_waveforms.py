# SPDX-License-Identifier: GPL-3.0-or-later
"""The single carrier and oversampled OFDM, in the link's commands and as the manual has them."""

import json
import zlib
from pathlib import Path

import numpy as np
import pytest
from gnuradio import stbc

from support import DATA, RADIO, answer, command, radio, refusal, run_block, shift_register

SINGLE = "--waveform single-carrier"
FAULTS = "--carrier-offset 0.02 --clock-ppm 50 --delays 0.4 --tx-skew 0.2 --dc 0.02 --seed 1"
PERIODS = "3323310201120113", "2231033110100223"
ROOM = np.array([[1, 0.5j], [0.4, 1]]) / 0.6025**0.5


def scrambled(data, number):
    bits = np.unpackbits(np.frombuffer(data, np.uint8))
    return bits ^ shift_register(31, 28, (number + 1) * 2654435761 | 1, len(bits))


def encoded(code, bits):
    width = code.constellation().bits_per_symbol()
    labels = bits.reshape(-1, width) @ (1 << np.arange(width)[::-1])
    return code.encode(labels.reshape(-1, code.symbols_per_codeword()).astype(np.uint8))


def crc24(data):
    crc = 0xB704CE
    for bit in np.unpackbits(np.frombuffer(data, np.uint8)):
        crc = (crc << 1 & 0xFFFFFF) ^ 0x864CFB * (crc >> 23 ^ int(bit))
    return crc.to_bytes(3, "big")


@pytest.mark.system
@pytest.mark.parametrize("points, number, copies", [("qam16", 4, 1), ("qam4", 2, 2)])
def test_a_single_carrier_frame_is_as_the_manual_defines_it(points, number, copies):
    code, payload = stbc.code("rgy", points), DATA[:100]
    header = bytes([0x30, 1, number, 0, 0, 100, 0, 0, 0])
    period = 1j**np.array([list(map(int, text)) for text in PERIODS]) / 2**0.5
    pairs = []
    codewords = encoded(code, scrambled(payload + zlib.crc32(payload).to_bytes(4, "big"), 0))
    for group, first in enumerate(range(0, len(codewords), 22)):
        pairs += [*codewords[first:first + 22], np.array([[1, 1], [1, -1]]) * [1, (-1)**group]
                  / 2**0.5]
    signs = 1 - 2 * shift_register(7, 6, 127, len(pairs))
    symbols = np.hstack([period, period, -period, *encoded(
        stbc.code("alamouti", "qam4"), scrambled((header + crc24(header)) * copies, 2**24)),
        *(np.array(pairs) * signs[:, None, None])])
    t = np.arange(-24, 25) / 2 + 1e-9
    pulse = (np.sin(0.75 * np.pi * t) + t * np.cos(1.25 * np.pi * t)) / (np.pi * t * (1 - t**2))
    expected = [np.convolve(np.kron(row, [1, 0]), pulse) * 0.175 * 2**0.5 for row in symbols]

    tx = stbc.link_tx(code, "none", waveform="single-carrier")
    tx.send(payload)
    tx.close()
    sent = np.array([sink.data() for sink in run_block(tx, [], [("c", 1)] * 2)])
    assert tx.frame_length(100) == 2 * symbols.shape[1]
    assert sent[:, :len(expected[0])] == pytest.approx(np.array(expected), abs=1e-5)


@pytest.mark.parametrize("options, version", [
    (SINGLE, 4), (f"{SINGLE} --oversample 3 --rolloff 0.35 --fec none", 3), ("--oversample 2", 2)])
def test_a_file_passes_the_channel_and_sigmf_carries_the_waveform(options, version):
    Path("in.bin").write_bytes(DATA[:20000])
    command("tx --input in.bin --iq a.sigmf-data", options)
    assert json.loads(Path("a.sigmf-meta").read_text())["global"]["stbc:frame_version"] == version
    command("channel --iq a.sigmf-data --output b.sigmf-data --snr 35", FAULTS)
    result = answer("rx --output out.bin --iq b.sigmf-data")
    assert Path("out.bin").read_bytes() == DATA[:20000]
    assert result["carrier_offset"] == pytest.approx(0.02, abs=1e-4) and result["echo_db"] is None


def test_the_wrong_waveform_and_echoes_are_named():
    command("tx --pattern --frames 10 --iq a b", SINGLE)
    assert f"give {SINGLE} --oversample 2" in command("rx --iq a b", status=1).stderr
    command("channel --iq a b --output c d --delays 0,5 --powers-db 0,-10 --seed 1", SINGLE)
    said = command("rx --iq c d", SINGLE).stderr
    assert "not flat: echoes" in said and "Lower the sample rate, or use OFDM" in said
    assert "no fft_len" in refusal("rx --iq a b --fft-len 128", SINGLE)


def test_the_advice_holds_on_a_single_carrier():
    def heard(scheme):
        command("tx --pattern --frames 60 --iq a b", SINGLE, scheme)
        command("channel --iq a b --output c d --snr 17", FAULTS)
        return answer("rx --iq c d", SINGLE)

    first = heard("--code alamouti --constellation qam4 --fec 1/2")
    second = heard(" ".join(f"--{key} {value}" for key, value in first["advice"].items()))
    assert second["frames_ok"] >= 54 and second["goodput"] > 3 * first["goodput"]
    assert second["goodput"] == pytest.approx(first["advised_goodput"], rel=0.1)


@pytest.mark.parametrize("waveform", [SINGLE, "--oversample 2"])
def test_a_measured_curve_is_on_a_sweeps_axis(waveform):
    command("tx --pattern --scheme rgy qam16 --frames 40 --iq a b", waveform)
    np.save("room.npy", ROOM[None])
    command("channel --iq a b --output c d --snr 40 --taps room.npy --seed 1")
    point, = answer("measure --iq c d --snr 16 --seed 1", waveform)["points"]
    ideal, worse = (stbc.simulation(stbc.code("rgy", "qam16"), 16 - loss, 1, matrices=ROOM[None])
                    .run(0, 200000).cer() for loss in (0, 0.6))
    assert 0.97 * ideal < point["cer"] < worse
    assert point["predicted"]["cer"] == pytest.approx(ideal, rel=0.1)


def test_one_radio_measures_a_single_carrier():
    results = answer("measure --scheme rgy qam16 3/4 --tx-gain 55 --frames 20 --rate 5e6",
                     radio("b210", "room=cables"), "--sync now", SINGLE, **RADIO)
    point, = results["points"]
    assert results["parameters"]["air"]["transmitter"]["waveform"] == "single-carrier"
    assert point["frames"] == 20 and point["frames_lost"] == point["bit_errors"] == 0
    # A symbol's SNR is twice that of the band, which is 0 dB at a gain of 30.
    assert point["snr_db"] == pytest.approx(55 - 30 + 3, abs=0.7)
