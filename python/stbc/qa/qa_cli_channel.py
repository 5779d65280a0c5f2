# SPDX-License-Identifier: GPL-3.0-or-later
"""gr_stbc channel, and what rx makes of its output."""

import json
import re
from pathlib import Path

import numpy as np
import pytest

from support import DATA, answer, command, gaussian, launch, refusal

THROUGH, HEARD = "channel --iq a b --output c d --seed 1", "--iq c d"


@pytest.fixture(autouse=True)
def clear_room(in_a_scratch_folder):
    Path("in.bin").write_bytes(DATA)
    np.save("clear.npy", [[[5, 5], [5, -5]]])


def test_a_file_survives_a_room_that_uncoded_frames_do_not():
    room = "--snr 22 --delays 0,2,5 --powers-db 0,-3,-6 --doppler 2e-5 --carrier-offset -0.02"
    command("tx --input in.bin --iq a b")
    command(THROUGH, room, "--clock-ppm 20 --dc 0.01+0.02j --phase-noise-deg 1")
    assert answer("rx --output out.bin", HEARD)["complete"] and Path("out.bin").read_bytes() == DATA
    command("tx --input in.bin --fec none --iq a b")
    command(THROUGH, room)
    assert json.loads(command("rx --output x --json", HEARD, status=1).stdout)["frames_ok"] < 10


def test_the_snr_is_right_at_any_level_and_a_seed_repeats():
    for peak in (0.7, 0.05):
        command(f"tx --pattern --frames 40 --fec 1/2 --peak {peak} --iq a b")
        command(THROUGH, "--snr 17 --taps clear.npy")
        assert answer("rx", HEARD)["snr_db"] == pytest.approx(17, abs=0.8)
    seed = answer("channel --iq a b --output c d")["seed"]
    assert answer(f"channel --iq a b --output e f --seed {seed}")["samples"] * 8 == len(
        Path("c").read_bytes())
    assert Path("c").read_bytes() == Path("e").read_bytes() != Path("f").read_bytes()


def test_it_works_in_a_pipe_and_passes_sigmf_settings_on():
    tx = launch("tx --input in.bin --iq -")
    air = launch("channel --iq - --output - --seed 3 --taps clear.npy", stdin=tx.stdout)
    command("rx --output out.bin --iq -", stdin=air.stdout)
    assert (tx.wait(), air.wait()) == (0, 0) and Path("out.bin").read_bytes() == DATA

    command("tx --input in.bin --fft-len 128 --rate 5e6 --freq 915e6 --iq a.sigmf-data")
    assert json.loads(Path("a.sigmf-meta").read_text())["global"]["stbc:frame_version"] == 2
    command("channel --iq a.sigmf-data --output c.sigmf-data --taps clear.npy "
            "--output-datatype sc16")
    assert json.loads(Path("c.sigmf-meta").read_text())["captures"][0]["core:frequency"] == 915e6
    frames = answer("rx --iq c.sigmf-data")
    assert frames["goodput"] == pytest.approx(
        40 * 1518 * 8 * 5e6 / (Path("a.sigmf-data").stat().st_size / 16 - 512), rel=1e-3)


def test_rx_reports_ber_twice_a_spur_and_flags_that_work():
    command("tx --pattern --frames 30 --fec 2/3 --iq a b")
    command(THROUGH, "--snr 14 --taps clear.npy --tone -0.2:-10")
    done = command("rx", HEARD)
    assert re.search(r"spur.* 200.0 kHz below .* 10 dB below the signal", done.stderr)
    assert re.search(r"ber before decoding +0\.0\d+\nber after decoding +0\n", done.stdout)
    assert re.search(r"goodput +2\.50 Mbit/s", done.stdout)
    flags = re.search(r"advice +(.*)", done.stdout)[1]
    assert flags == " ".join(f"--{k} {v}" for k, v in answer("rx", HEARD)["advice"].items())
    command("tx --pattern --frames 30 --iq a b", flags)
    command(THROUGH, "--snr 14 --taps clear.npy --tone -0.2:-10")
    assert answer("rx", HEARD)["frames_ok"] >= 27


def test_clipped_samples_are_counted():
    command("tx --pattern --frames 5 --iq a b")
    command(THROUGH, "--level 5")
    parts = np.abs([np.fromfile(name, "f4") for name in "cd"]).reshape(-1, 2)
    over = sum(parts.max(axis=1) > 1.0001)
    done = command(THROUGH, "--level 5 --output-datatype sc16")
    assert over and f" {over} samples were clipped" in done.stderr
    assert not command("tx --pattern --frames 99 --peak 1 --datatype sc16 --iq a b").stderr


def test_a_recording_interferes_at_the_power_asked():
    noise = gaussian(np.random.default_rng(1), 5000) * 3000
    noise.astype("c8").view("f4").astype("<i2").tofile("noise.sc16")
    command("tx --pattern --frames 20 --fec 1/2 --iq a b")
    command(THROUGH, "--snr 50 --taps clear.npy --interference noise.sc16 --interference-db -15")
    assert answer("rx", HEARD)["snr_db"] == pytest.approx(15, abs=1)
    np.save("noise.npy", gaussian(np.random.default_rng(1), 50000))
    command(THROUGH, "--snr 50 --taps clear.npy --interference noise.npy --interference-db -20")
    assert answer("rx", HEARD)["snr_db"] == pytest.approx(20, abs=1)
    Path("floats.sc16").write_bytes(Path("a").read_bytes())
    assert "looks like cf32_le" in refusal(THROUGH, "--interference floats.sc16")


def test_saved_channels_are_the_rooms_and_ber_replays_them():
    rooms = gaussian(np.random.default_rng(1), 6, 3, 2, 2)
    np.save("rooms.npy", np.asfortranarray(rooms))
    command("tx --pattern --frames 6 --iq a b")
    command(THROUGH, "--snr 45 --taps rooms.npy --room-length 3200")
    command("rx --save-channels heard.npy", HEARD)
    truth = np.abs(np.fft.fft(rooms, 64, axis=1)[:, np.r_[-26:0, 1:27]])
    assert np.allclose(np.abs(np.load("heard.npy")), truth / np.mean(truth**2) ** 0.5, atol=0.03)
    np.save("truth.npy", np.fft.fft(rooms, 64, axis=1)[:, np.r_[-26:0, 1:27]]
            / np.mean(truth**2) ** 0.5)
    heard, true = (answer(f"ber --snr 12 --min-errors 2e4 --seed 1 --channel-file {name}.npy")
                   ["points"][0]["ber"] for name in ("heard", "truth"))
    assert heard == pytest.approx(true, rel=0.05)


def test_bad_settings_are_explained_and_overwrite_nothing():
    command("tx --pattern --frames 2 --iq a b")
    Path("c").write_text("kept")
    Path("empty").touch()
    for name, array in {"flat": np.ones((2, 2)), "long": np.ones((33, 2, 2)),
                        "nan": np.full((1, 2, 2), np.nan), "parts": np.ones((5, 2, 2, 2))}.items():
        np.save(name, array)
    for options, cause in {
            "--taps flat.npy": "(rooms, taps, rx, 2)", "--taps long.npy": "limit is 32",
            "--taps nan.npy": "finite", "--taps parts.npy": "real and imaginary",
            "--taps clear.npy --room 1": "rooms 0 to 0", "--room 0": "for --taps",
            "--taps clear.npy --doppler 1e-5": "in place of", "--doppler 1": "from 0 to 0.001",
            "--tone 0.1": "like 0.1:-10", "--tone 100e3:-10": "cycles per sample",
            "--burst-db 3": "burst_length", "--gain-step-db 3": "needs a gain_step_period",
            "--interference empty": "whole samples", "--interference-db 3": "needs a recording",
            "--output a d": "and --iq a are the same", "--output c c": "recordings c and c",
            "--taps clear.npy --output clear.npy d": "and --taps clear.npy are the same",
            "--iq a": "both transmit antennas", "--iq empty empty": "empty or silent"}.items():
        assert cause in refusal(THROUGH, options), options
    assert Path("c").read_text() == "kept"
    assert "choose from 1/2, 2/3, 3/4, 5/6, none" in refusal("tx --pattern --fec 7/8 --iq c d")
    assert "same file" in refusal("rx --iq a b --save-channels a")
    assert "No such file" in refusal("rx --iq a b --save-channels no/h.npy")
    assert "not written" in command("rx --iq empty --save-channels c", status=1).stderr
    assert Path("c").read_text() == "kept"


def test_an_amplifier_distorts_the_frames():
    np.save("clear.npy", [[[1, 1], [1, -1]]])
    command("tx --pattern --frames 5 --fec 1/2 --constellation qam4 --iq a b")

    def raw_ber(backoff_db):
        command(THROUGH, f"--snr 50 --taps clear.npy --amplifier rapp:3 --backoff {backoff_db}")
        return answer("rx", HEARD)["raw_ber"]

    assert raw_ber(12) == 0 < raw_ber(-6) < 0.1
    assert "go together" in refusal(THROUGH, "--amplifier saleh")
