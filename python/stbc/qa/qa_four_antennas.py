# SPDX-License-Identifier: GPL-3.0-or-later
"""Three and four receive antennas, in recordings, on radios and in gr_stbc measure."""

import re
from pathlib import Path

import numpy as np
import pytest

from support import RADIO, answer, command, radio, refusal, settings_of

PATTERN = "tx --pattern --scheme rgy qam16 3/4 --frames 45"
ROOM = "--seed 1 --delays 0,1,3"


def four_files(options=""):
    command(PATTERN, "--iq a b")
    command("channel --iq a b --output c d e f", ROOM, options)
    return np.array([np.fromfile(name, "c8") for name in "cdef"])


def test_four_antennas_carry_two_streams_past_an_interferer_in_any_form_of_recording():
    jammed = "--burst-db 10 --burst-length 1 --burst-period 1"
    y = four_files(jammed)
    command("channel --iq a b --n-rx 4 --output all.sigmf-data", ROOM, jammed)
    np.save("rows.npy", y)
    np.save("columns.npy", y.T.copy())
    y.T.tofile("raw")
    for form in ("c d e f", "c d e", "all.sigmf-data", "rows.npy", "columns.npy", "raw --n-rx 4"):
        assert answer("rx --iq", form)["frames_ok"] == 45, form
    assert "5 files" in refusal("rx --iq a c d e f")


def test_the_antennas_of_one_raw_file_are_counted_and_a_late_file_is_lined_up():
    y = four_files()
    y[:3].T.tofile("raw")
    assert "three antennas" in command("rx --iq raw").stderr
    np.pad(y[2], (5000, 0))[:-5000].tofile("e")
    heard = command("rx --iq c d e f --save-channels h.npy")
    assert re.search(r"e is (499|500)\d samples behind c", heard.stderr)
    assert np.load("h.npy").shape[1:] == (52, 4, 2)


def test_a_fault_of_the_fourth_antenna_is_named():
    y = four_files()
    for spoilt, cause in ((y[3].conj(), "antenna 3 is mirrored"), (0 * y[3], "antenna 3 is dead"),
                          (y[3] * np.exp(0.01j * np.arange(y.shape[1])), "antenna 3's carrier")):
        spoilt.astype("c8").tofile("f")
        heard = command("rx --iq c d e f --json")
        assert cause in heard.stderr and '"frames_ok": 45' in heard.stdout


def test_taps_say_how_many_antennas_there_are():
    command(PATTERN, "--iq a b")
    np.save("room.npy", [[[1, 0], [0, 1j], [1, 1]]])
    command("channel --iq a b --taps room.npy --snr 20 --output c d e")
    assert answer("rx --iq c d e")["mean_snr_db"] == pytest.approx(20, abs=0.3)
    assert "each of the 3" in refusal("channel --iq a b --taps room.npy --output c d")
    assert "is for 3" in refusal("channel --iq a b --taps room.npy --n-rx 2 --output c d")


def test_a_recording_gives_a_curve_that_the_simulator_predicts():
    four_files()
    results = answer("measure --iq c d e f --snr 8 --seed 1")
    point, = results["points"]
    assert results["parameters"]["n_rx"] == 4 and point["frames"] == 45
    assert 1 < point["cer"] / point["predicted"]["cer"] < 1.2


def test_a_radio_with_four_channels_measures_and_one_with_two_is_refused():
    device = radio("n310"), "--rate 6.25e6 --sync now"
    point, = answer("measure --scheme rgy qam16 --n-rx 4 --tx-gain 27 --frames 20", *device,
                    "--save-samples s.sigmf-data", **RADIO)["points"]
    assert point["snr_db"] == pytest.approx(12.9, abs=0.5) and "gain3" in settings_of("rx")
    # The link estimates its channel, and a dB doubles the errors here.
    assert 1 < point["cer"] / point["predicted"]["cer"] < 2
    assert '"core:num_channels": 4' in Path("s.sigmf-meta").read_text()
    command(PATTERN, *device, **RADIO)
    # The first five come while the radio settles.
    assert answer("rx --n-rx 3 --timeout 0.1", *device, **RADIO)["frames_ok"] == 40
    for model in ("b210", "lime"):
        assert "lacks 4 channels" in refusal("rx --n-rx 4", radio(model), **RADIO)
