# SPDX-License-Identifier: GPL-3.0-or-later
"""3GPP's delay profiles, in sweeps and in gr_stbc channel."""

import numpy as np
import pytest
from gnuradio import stbc

from support import answer, command, gaussian, refusal, run_block


def correlation(profile, spacings):
    """Between two tones that far apart, in the inverse of the delays' unit."""
    powers = 10**(np.array(profile.powers_db) / 10)
    return np.exp(-2j * np.pi * np.outer(spacings, profile.delays)) @ powers


@pytest.mark.parametrize("name, paths", [("TDL-A", 23), ("tdl-b", 23), ("TDLC", 24)])
def test_a_profile_has_unit_power_and_the_spread_that_was_asked_for(name, paths):
    profile = stbc.delay_profile(name, 30e-9)
    delays, powers = np.array(profile.delays), 10**(np.array(profile.powers_db) / 10)
    assert len(delays) == paths and powers.sum() == pytest.approx(1)
    assert (powers @ delays**2 - (powers @ delays)**2)**0.5 == pytest.approx(30e-9, rel=2e-4)


def test_tones_are_correlated_as_the_profile_says_and_rooms_are_not():
    room = {"profile": "tdl-c", "delay_spread": 300e-9, "tones": 12, "tone_spacing": 120e3}
    h = stbc.draw_fades(12 * 5000, 1, **room)
    assert np.array_equal(stbc.draw_fades(20, 1, 2, 7, **room), h[7:27])
    h = h.reshape(-1, 12, 4)
    assert np.mean(h * h[:, :1].conj(), (0, 2)) == pytest.approx(
        correlation(stbc.delay_profile("tdl-c", 300e-9), 120e3 * np.arange(12)), abs=0.03)
    assert abs(np.mean(h[1:, 0] * h[:-1, -1].conj())) < 0.03


def test_coherence_and_the_estimates_error_count_codewords_on_each_tone():
    block = stbc.rayleigh_channel(20, 2, 3, 1, profile="tdl-a", tones=5, csi_error=0.1)
    silence = np.zeros(2 * 600, "c8")
    csi = run_block(block, [silence, silence], [("c", 1), ("c", 1), ("c", 4)], most=14)[2]
    h = np.reshape(csi.data(), (40, 3, 5, 4))
    assert np.all(h == h[:, :1]) and len(np.unique(h)) == 40 * 5 * 4


def test_a_wider_spread_gives_a_coded_sweep_diversity_and_the_sweep_can_be_extended():
    sweep = "ber --constellation qam4 --fec 1/2 --snr 7 --seed 1 --coherence 5 --profile TDL-A"
    narrow = answer(sweep, "--delay-spread 1e-9")
    wide = answer(sweep, "--max-codewords 2e5 --output s.json")
    assert wide["points"][0]["bler"] < narrow["points"][0]["bler"] / 3
    more = answer("ber --snr 5 --extend --output s.json")
    assert more["format_version"] == 4 and more["points"][1] == wide["points"][0]
    assert more["parameters"]["fading"]["profile"] == "tdl-a"
    assert "no outage bound" in refusal("plot s.json --y bler --bounds gaussian --output p.png")


def through_channel(x, options):
    for row, name in zip(x, "ab"):
        row.astype("c8").tofile(name)
    command("channel --iq a b --output c d --seed 1 --snr 100", options)
    return np.array([np.fromfile(name, "c8") for name in "cd"])


def test_channel_draws_a_new_room_of_the_profile_every_so_many_samples():
    pulses = np.zeros((2, 2000, 128))
    pulses[0, :, 30] = 1
    y = through_channel(pulses.reshape(2, -1),
                        "--profile tdl-b --delay-spread 100e-9 --rate 20e6 --room-length 128")
    h = np.fft.fft(y[:, 16:16 + 1999 * 128].reshape(2, -1, 128))[..., :40:4]
    expected = correlation(stbc.delay_profile("tdl-b", 2), np.arange(0, 40, 4) / 128)
    assert abs(np.mean(h * h[..., :1].conj(), (0, 1))) == pytest.approx(abs(expected), abs=0.05)
    assert abs(np.mean(h[:, 1:, 0] * h[:, :-1, 0].conj())) < 0.05


def test_channel_adds_a_transmitters_error_ahead_of_the_room():
    np.save("room.npy", [[[2, 0], [0, 0]]])
    x = gaussian(np.random.default_rng(1), 2, 20000)
    clean, spoilt = (through_channel(x, f"--taps room.npy {more}") for more in ("", "--tx-evm -20"))
    assert np.var(spoilt - clean, axis=1) / np.var(clean[0]) == pytest.approx([0.01, 0], abs=3e-4)


@pytest.mark.parametrize("options, cause", [
    ("--profile tdl-d", "tdl-a, tdl-b, tdl-c"), ("--delay-spread 3e-8", "--profile"),
    ("--profile tdl-a --delay-spread 30", "in seconds")])
def test_a_profile_that_makes_no_sense_is_refused(options, cause):
    assert cause in refusal("ber", options)
    assert cause in refusal("channel --iq a b --output c d", options)
