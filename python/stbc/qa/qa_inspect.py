# SPDX-License-Identifier: GPL-3.0-or-later
"""gr_stbc inspect, on signals whose figures are known, and then on our own."""

from pathlib import Path

import numpy as np
import pytest
from gnuradio import stbc

from support import answer, command, gaussian, refusal


def inspected(*antennas, **waveform):
    for name, samples in zip("ab", antennas):
        samples.astype("c8").tofile(name)
    return stbc.link.inspect(stbc.link.Recordings(list("ab"[:len(antennas)])), **waveform)


def test_noise_has_the_peaks_of_its_closed_form_whatever_its_levels_and_pauses():
    a, b = gaussian(np.random.default_rng(1), 2, 400000)
    a[100000:200000] = 0
    found = inspected(a, 1e-3 * b, oversample=4)
    assert found.papr_db == pytest.approx(10 * np.log10(np.log(1000)), abs=0.06)
    assert found.aclr_db == pytest.approx(0, abs=0.15) and found.samples == 400000


def test_leakage_is_that_of_the_worse_neighbour():
    def tone(cycles):
        return np.exp(2j * np.pi * cycles * np.arange(50000))

    # The channel is 0.3125 wide, and the last tone is beyond its neighbours.
    found = inspected(tone(0.15) + 1e-3 * tone(0.165) + 3e-3 * tone(-0.46) + 0.1 * tone(0.48),
                      waveform="single-carrier", oversample=4)
    assert found.aclr_db == pytest.approx(-20 * np.log10(3e-3), abs=0.05)
    assert found.power_db == pytest.approx(10 * np.log10(1.01), abs=0.01)


@pytest.mark.parametrize("scheme, waveform, papr_db, within", [
    ("rgy grid-apsk16", ("single-carrier", 2), 6.0, 0.29),
    ("rgy grid-apsk16", ("single-carrier", 4), 6.0, 0.15),
    ("rgy qam16", ("single-carrier", 4), 6.6, 0.15),
    ("vblast apsk16", ("single-carrier", 4), 4.8, 0.15),
    ("rgy grid-apsk16", ("ofdm", 2), 8.3, 0.15), ("rgy qam16", ("ofdm", 4, 128), 8.3, 0.15)])
def test_our_waveforms_are_clean_and_have_their_payloads_peaks(scheme, waveform, papr_db, within):
    files = stbc.link.Recordings("a.sigmf-data")
    stbc.link.send_pattern(files, stbc.code(*scheme.split()), frames=40,
                           waveform=stbc.waveform(*waveform))
    found = stbc.link.inspect(files)
    assert found.aclr_db > 45 and found.papr_db == pytest.approx(papr_db, abs=within)


def test_the_command_shows_an_amplifiers_regrowth_and_refuses_what_it_cannot_measure():
    command("tx --pattern --frames 20 --oversample 4 --iq a b")
    command("channel --iq a b --output c d --snr 100 --amplifier rapp:3 --backoff 5 --seed 1")
    assert 22 < answer("inspect --iq c d --oversample 4 --plot out.png")["aclr_db"] < 35
    assert Path("out.png").stat().st_size > 10000
    assert "not sampled" in command("inspect --iq a b").stdout
    for samples, cause in (([0] * 5000, "silent"), ([1] * 100, "under 2048"),
                           ([1, np.nan] * 3000, "not numbers")):
        np.array(samples, "c8").tofile("e")
        assert cause in refusal("inspect --iq e")
