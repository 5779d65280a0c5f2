# SPDX-License-Identifier: GPL-3.0-or-later
"""What users wrote or stored with a release keeps working.

data/released holds what releases wrote. Commit 01464d0 wrote coded*, export.*, half_*, live.json
and, through interface.py, interface.json. Commit 6f78fba wrote the rest.
"""

import csv
import itertools
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from gnuradio import stbc
from scipy.io import loadmat

import interface
from support import FULL, RELEASED, answer, command

PINNED = json.loads((RELEASED / "interface.json").read_text())
# Counts repeat only on the back end that began them.
needs_sse4 = pytest.mark.skipif("sse4" not in stbc.backends(), reason="the sweeps are of sse4")


def test_the_version_is_above_every_released_one():
    now, then = ([int(part) for part in text.split(".")]
                 for text in (stbc.__version__, PINNED["version"]))
    assert now > then


def positional(parameters):
    return list(itertools.takewhile(lambda p: p[0] != "*", parameters))


@pytest.mark.system
def test_every_python_call_takes_what_it_took():
    now = interface.python_names()
    for name, parameters in PINNED["python"].items():
        assert name in now, name
        # One that had to be given may have gained a default.
        now[name] = [p.split("=")[0] if p.split("=")[0] in parameters else p for p in now[name]]
        kept = positional(parameters)
        assert positional(now[name])[:len(kept)] == kept, name
        assert set(parameters) - {"*"} <= set(now[name]), name
        assert all("=" in p or p[0] == "*" for p in set(now[name]) - set(parameters)), name


@pytest.mark.parametrize("part, listing", [("flags", interface.flags),
                                           ("grc", interface.grc_blocks)])
def test_every_flag_block_parameter_and_port_keeps_its_default_and_choices(part, listing):
    now = listing()
    for name, (default, kind, choices) in PINNED[part].items():
        assert name in now and now[name][:2] == [default, kind], name
        assert set(choices) <= set(now[name][2]) or not now[name][2], name


def test_the_keywords_that_no_signature_shows_are_still_taken():
    code = stbc.code("rgy", "qam4")
    for fading in ({"rician_k": 1, "tx_correlation": 0.5, "rx_correlation": 0.5, "doppler": 0.1,
                    "csi_error": 0.1}, {"matrices": np.eye(2)[None]}):
        assert stbc.draw_fades(3, 1, **fading).shape == (3, 2, 2)
        assert stbc.rayleigh_channel(10, **fading).snr_db() == 10
        assert stbc.simulation(code, 10, 1, **fading).cluster()
        assert stbc.coded_simulation(code, stbc.ldpc("1/2"), 10, 1, **fading).cluster()


@pytest.mark.system
@pytest.mark.parametrize("name", ["rgy", "golden", "coded", "coded128"])
def test_recordings_open(name):
    result = answer("rx --output out.bin --iq", RELEASED / f"{name}.sigmf-meta")
    assert Path("out.bin").read_bytes() == (RELEASED / "payload.bin").read_bytes()
    assert set(result) >= {"frames_ok", "frames_bad", "frames_lost", "bad_headers", "overflows",
                           "bits", "errors", "samples", "snr_db", "carrier_offset",
                           "condition_db", "complete", "bytes", "missing", "duplicates",
                           "antenna_offset", "raw_bits", "raw_errors", "payload_bytes",
                           "air_samples", "spur_frequency", "spur_db", "goodput", "pieces_received",
                           "pieces_missing", "advice", "advised_goodput", "advised_frame_loss"}


def test_points_open_and_are_saved_alike():
    points = stbc.load_points(RELEASED / "points.csv")
    table = np.loadtxt(RELEASED / "points.csv", delimiter=",", skiprows=2)
    assert points == list(table[:, 1] + 1j * table[:, 2])
    stbc.save_points("again.csv", points)
    assert Path("again.csv").read_bytes() == (RELEASED / "points.csv").read_bytes()


def test_results_are_drawn():
    drawn = answer("plot -o both.svg", RELEASED / "done.json", RELEASED / "half.json")
    assert [label.split(", ")[:2] for label in drawn["curves"]] == [
        ["rgy", "qam4"], ["golden", "qam4"], ["rgy", "psk8"]]


def test_a_live_curve_is_drawn():
    assert answer("plot -o live.svg", RELEASED / "live.json") == {
        "curves": ["rgy, qam16"], "points": [[[20, 9830 / 800000]]]}


@pytest.mark.system
def test_exports_keep_their_columns_and_fields():
    files = [RELEASED / f"{name}.json" for name in ("done", "half_amplifier", "half_coded", "live")]
    for kind in ("csv", "mat"):
        command(f"export -o export.{kind}", *files)
    now, then = ([*csv.DictReader((folder / "export.csv").read_text().splitlines()),
                  *loadmat(folder / "export.mat", simplify_cells=True)["curves"]]
                 for folder in (Path(), RELEASED))
    for new, old in zip(now, then, strict=True):
        for key, value in old.items():
            try:
                assert np.allclose(np.array(new[key], float), np.array(value, float), 1e-9, 0, True)
            except ValueError:
                assert new[key] == value


@pytest.mark.system
@needs_sse4
def test_a_finished_sweep_is_read_back_and_repeats():
    shutil.copyfile(RELEASED / "done.json", "run.json")
    saved = json.loads(Path("run.json").read_text())["points"]
    sweep = "ber --code rgy golden --constellation qam4 --snr 10,14 --backend sse4"
    for more in ("--output run.json", "--seed 9"):
        for now, then in zip(answer(sweep, more)["points"], saved, strict=True):
            assert {key: now[key] for key in then} == pytest.approx(then, rel=1e-9)


def resumed(name, sweep, codewords=15_000_000):
    """Its points. With fewer codewords than it was begun with, it ends sooner."""
    saved = json.loads((RELEASED / name).read_text())
    saved["parameters"]["max_codewords"] = codewords
    # Counts repeat, so only this shows that the point went on and did not begin again.
    saved["points"][0]["bit_errors"] += 1
    Path("run.json").write_text(json.dumps(saved))
    points = answer("ber", sweep, f"--min-errors 0 --max-codewords {codewords} --backend sse4",
                    "--output run.json")["points"]
    points[0]["bit_errors"] -= 1
    assert points[0]["bit_errors"] == points[0]["weighted_bit_errors"]
    return points


@needs_sse4
@pytest.mark.parametrize("name, sweep, bit_errors", [
    ("half.json", "--constellation psk8 --snr 16,20 --coherence 4", [2745468, 402537]),
    ("half_amplifier.json", "--snr 22,26 --amplifier rapp:3 --backoff 5", [1881453, 255389])])
def test_an_unfinished_sweep_resumes(name, sweep, bit_errors):
    assert [point["bit_errors"] for point in resumed(name, sweep)] == bit_errors


@needs_sse4
def test_an_unfinished_coded_sweep_resumes():
    saved, = json.loads((RELEASED / "half_coded.json").read_text())["points"]
    points = resumed("half_coded.json", "--constellation qam16 --snr 15.5,16 --fec 3/4",
                     15_000_000 if FULL else 2_000_000)
    assert points[0]["blocks"] > saved["blocks"]
    # A faster LDPC decoder may move the counts a little, so they are not pinned.
    assert [point["bler"] for point in points] == pytest.approx([0.286, 0.077], abs=0.008)
