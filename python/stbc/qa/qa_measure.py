# SPDX-License-Identifier: GPL-3.0-or-later
"""gr_stbc measure on recordings, its files, and its intervals."""

import csv
import json
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from gnuradio import gr, stbc
from gnuradio.stbc.measure.tally import FrameTally
from scipy.io import loadmat
from scipy.signal import lfilter

from support import FULL, answer, command, gaussian, refusal

ROOM = np.array([[1, 0.5j], [0.4, 1]]) / 0.6025**0.5
SCHEMES = "--scheme rgy qam16 --scheme alamouti qam64 3/4"


def record(options=f"{SCHEMES} --frames 120", silenced=(), noise_db=-40):
    command("tx --pattern --iq a b", options)
    y = ROOM @ [np.fromfile(name, "c8") for name in "ab"]
    for start in silenced:
        y[:, start:start + 640] = 0
    y += (0.06125 * 10**(noise_db / 10))**0.5 * gaussian(np.random.default_rng(1), *y.shape)
    for row, name in zip(y, "cd"):
        row.astype("c8").tofile(name)


def test_one_recording_gives_the_simulators_curves_and_its_prediction_is_theirs():
    record()
    results = answer("measure --iq c d --snr 8,14,18 --seed 1")
    sweep = answer("ber", SCHEMES, "--snr 8 --max-codewords 100 --seed 1")["points"]
    assert results["complete"] and len(results["points"]) == 6
    for point in results["points"]:
        assert (point["frames"], point["frames_lost"], point["stopped"]) == (60, 0, "end")
        assert point.keys() >= sweep["fec" in point].keys()
        code = stbc.code(point["code"], point["constellation"])
        ideal, worse = (stbc.simulation(code, point["snr_db"] - loss, 1, matrices=ROOM[None])
                        .run(0, 300000).cer() for loss in (0, 0.6))
        # Estimating the channel costs the link a few tenths of a dB.
        assert 0.97 * ideal < point["cer"] < worse
        assert point["predicted"]["cer"] == pytest.approx(ideal, rel=0.12, abs=0.0015)
    assert [p["snr_db"] for p in results["points"]] == [8, 8, 14, 14, 18, 18]
    assert results["points"] == answer("measure --iq c d --snr 8,14,18 --seed 1")["points"]


def test_passes_are_recorded_and_predicted_and_a_measurement_goes_on_with_its_own():
    record("--scheme rgy qam16 1/2 --frames 20")
    usual, = answer("measure --iq c d --snr 8 --seed 1")["points"]
    single, = answer("measure --iq c d --snr 8 --seed 1 --passes 1 --output m.json")["points"]
    assert usual["passes"] == 4 and "passes" not in single
    assert usual["bler"] < single["bler"] / 2
    assert usual["predicted"]["bler"] < single["predicted"]["bler"] / 2
    more = answer("measure --iq c d --snr 12 --output m.json --extend")["points"]
    assert more[0] == single and "passes" not in more[1]
    assert "passes" in refusal("measure --iq c d --snr 8,12 --output m.json --passes 4")


def test_the_prediction_leaves_out_the_tones_that_carry_pilots():
    command("tx --pattern --scheme vblast qam4 --frames 20 --iq a b")
    a, b = (np.fromfile(name, "c8") for name in "ab")
    # This room has rank one on tone 7 alone.
    (a + b).tofile("c")
    (a + np.roll(b, 1) * np.complex64(np.exp(2j * np.pi * 7 / 64))).tofile("d")
    point, = answer("measure --iq c d --snr 45")["points"]
    assert point["ber"] == point["predicted"]["ber"] == 0


def test_lost_frames_are_counted_drawn_and_exported():
    record("--scheme rgy qam4 --frames 30", silenced=[5 * 5760, 6 * 5760])
    nothing, clean = answer("measure --iq c d --snr -10,30 --output m.json --save-frames f.csv",
                            "--save-channels h.npy")["points"]
    assert [nothing[key] for key in ("frames", "frames_lost", "bits", "fer")] == [30, 30, 0, 1]
    assert [clean[key] for key in ("frames_lost", "bit_errors", "frame_errors")] == [2, 0, 2]
    rows = [row for row in csv.DictReader(open("f.csv")) if row["snr_db"] == "30.0"]
    assert [row["number"] for row in rows if row["outcome"] == "lost"] == ["5", "6"]
    assert sum(int(row["bits"] or 0) for row in rows) == clean["bits"] == 28 * 12000
    assert abs(stbc.load_channels("h.npy")).mean(0) == pytest.approx(abs(ROOM), abs=0.02)

    command("plot m.json --predict --output m.svg")
    assert "share of frames lost" in Path("m.svg").read_text()
    assert answer("plot m.json --y fer")["points"] == [[[-10, 1], [30, 2 / 30]]]
    (_, none), (_, most) = answer("plot m.json --y throughput")["points"][0]
    assert (none, most) == (0, pytest.approx(4 * 28 / 30))
    command("export m.json --output m.csv")
    low, high = csv.DictReader(open("m.csv"))
    assert (low["rgy_qam4_ber"], high["rgy_qam4_ber"], high["rgy_qam4_frames_lost"]) == (
        "nan", "0.0", "2")
    command("export m.json --output m.mat")
    assert loadmat("m.mat", simplify_cells=True)["curves"]["frames_lost"].tolist() == [30, 2]


@pytest.mark.parametrize("option, rule, frames", [
    ("--min-errors 5", "errors", 5), ("--max-codewords 7000", "codewords", 10),
    ("--max-time 0.05", "time", 16), ("--frames 7", "frames", 7),
    ("--precision 0.1", "precision", 32)])
def test_each_stop_rule(option, rule, frames):
    record("--scheme rgy qam16 --frames 40")
    point, = answer("measure --iq c d --snr 12", option)["points"]
    assert (point["stopped"], point["frames"]) == (rule, frames)
    assert point["snr_db"] == pytest.approx(12, abs=0.1)


def test_it_resumes_and_extends_but_never_mixes_two_measurements():
    record(f"{SCHEMES} --frames 20")
    whole = answer("measure --iq c d --snr 10,14 --seed 3")["points"]
    command("measure --iq c d --snr 10 --seed 3 --output m.json")
    before = Path("m.json").read_text()
    assert "add --extend" in refusal("measure --iq c d --snr 10,14 --output m.json")
    assert "schemes" in refusal("measure --iq c d --snr 10 --scheme rgy qam16 --output m.json",
                                "--extend")
    assert "different parameters" in refusal("ber --snr 10 --output m.json")
    assert Path("m.json").read_text() == before
    assert answer("measure --iq c d --snr 14 --output m.json --extend")["points"] == whole

    spoilt = json.loads(before)
    spoilt["steps"][0]["schemes"][0]["stretches"] = "1 2 3"
    Path("m.json").write_text(json.dumps(spoilt))
    assert "cannot be resumed" in refusal("measure --iq c d --snr 10 --output m.json")
    Path("m.json").write_text(json.dumps({**spoilt, "format_version": 2}))
    assert "upgrade" in refusal("plot m.json")


def test_a_recording_that_is_not_one_steady_link_says_so():
    record("--scheme rgy qam4 --frames 40")
    command("measure --iq c d --snr 10 --output m.json")
    c, d = (np.fromfile(name, "c8") for name in "cd")
    later = np.arange(len(c)) >= 20 * 5760
    (d * ~later).tofile("d")
    assert "50% of a step's frames were heard on few" in command("measure --iq c d --snr 10").stderr
    for row, name in ((c, "c"), (d, "d")):
        (row * np.where(later, 4, 1)).astype("c8").tofile(name)
    assert "mixes those gains" in command("measure --iq c d --snr 10 --output n.json").stderr
    assert "excerpt_sha256" in refusal("measure --iq c d --snr 12 --output m.json --extend")
    assert answer("plot m.json n.json")["curves"] == ["rgy, qam4", "rgy, qam4 #2"]


def test_own_points_must_be_given_and_then_name_their_curve():
    stbc.save_points("mine.csv", [1, -1, 1j, -2j])
    record("--scheme alamouti mine.csv --scheme rgy qam4 --frames 10")
    assert "give the same --scheme" in refusal("measure --iq c d --snr 10")
    point, = answer("measure --iq c d --snr 10 --scheme alamouti mine.csv")["points"]
    assert (point["constellation"], point["frames"], point["bits"]) == ("mine.csv", 5, 60000)


@pytest.mark.parametrize("options, cause", [
    ("--snr 10,25", "own SNR is 20.9"), ("--snr 10 --scheme golden qam4", "no frame of golden"),
    ("--tx-gain 10", "a recording takes --snr"), ("--snr 10 --check", "is for one radio"),
    ("--snr 10 --output c.csv", "must end in .json"), ("--snr 10 --save-frames c", "same file"),
    ("--snr 10 --predict", "needs --plot"), ("--snr=-1e9", "from -200 to 200")])
def test_what_cannot_be_measured_is_refused(options, cause):
    record("--scheme rgy qam4 --frames 200", noise_db=-20)
    assert cause in refusal("measure --iq c d", options)


def test_a_recording_with_no_pattern_or_no_plan_says_so():
    command("tx --input", Path(__file__), "--iq a b")
    assert "no test pattern" in refusal("measure --iq a b --snr 10")
    assert "give this command --snr" in command("measure --iq a b", status=1).stderr


def coverage(runs, rate, truth, room_changes):
    covered = []
    for frames in runs:
        tally = FrameTally()
        for frame in frames:
            tally.add(frame)
        low, high = tally.interval(rate, room_changes)
        covered.append(low <= truth <= high)
    return np.mean(covered)


@pytest.mark.parametrize("memory, deviation, ber", [(0, 0, 1e-4), (0, 0, 3e-6), (0, 2, 1e-5),
                                                    (5, 1, 5e-5)])
def test_the_intervals_cover_errors_that_come_by_the_frame(memory, deviation, ber):
    """The logarithm of a frame's BER is Gaussian, and forgets itself in `memory` frames."""
    random, pole = np.random.default_rng(1), np.exp(-1 / memory) if memory else 0
    levels = lfilter([np.sqrt(1 - pole**2)], [1, -pole], random.normal(size=(400, 300)).ravel())
    chances = np.minimum(ber * np.exp(deviation * levels), 0.05).reshape(400, 300)
    runs = [[SimpleNamespace(outcome="bad" if errors else "ok", bits=12000, bit_errors=errors,
                             codewords=768, codeword_errors=errors, blocks=0, block_errors=0)
             for errors in run] for run in random.binomial(12000, chances)]
    for rate, truth in (("ber", chances.mean()), ("fer", 1 - np.mean((1 - chances)**12000))):
        assert coverage(runs, rate, truth, deviation > 0) > 0.925


def test_the_intervals_cover_the_long_run_mean_of_a_room_that_changes_slowly():
    runs, length = 300 if FULL else 60, 400
    tx = stbc.link_tx(stbc.code("rgy", "qam4"), "pattern", pattern_bytes=44)
    tx.close_after(runs * length)
    # A run lasts 16 periods of the Doppler shift.
    air, rx, graph = stbc.radio_channel(12, 2, 1, doppler=5e-5), stbc.link_rx(), gr.top_block()
    for port in range(2):
        graph.connect((tx, port), (air, port), (rx, port))
    rx.keep_frames()
    graph.start()
    frames = []
    while not frames or frames[-1].sequence < runs * length - 20:
        frames += rx.take_frames()
    graph.wait()
    pieces = [frames[i:i + length] for i in range(0, len(frames) - length // 2, length)]
    ber = sum(f.bit_errors for f in frames) / sum(f.bits for f in frames)
    fer = np.mean([f.outcome != "ok" for f in frames])
    found = [coverage(pieces, rate, truth, True) for rate, truth in (("ber", ber), ("fer", fer))]
    assert min(found) >= 0.9
