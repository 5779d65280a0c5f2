# SPDX-License-Identifier: GPL-3.0-or-later
"""gr_stbc ber and plot."""

import csv
import io
import json
import os
import resource
import signal
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from gnuradio import stbc

from support import (FULL, GR_STBC, MPIRUN, REFERENCE_CER_18_DB, REFERENCE_CER_24_DB, answer,
                     command, interrupt_sweep, refusal, wait_until)

CAP = 10**7 if FULL else 10**6
SWEEP = ("ber --code rgy,alamouti --constellation qam4 16QAM --snr -2.5:7.5:20 --seed 4 "
         f"--max-codewords {CAP}")
LONG = f"ber --constellation qam16 --snr 10,20,21 --min-errors 0 --max-codewords {3 * CAP} --seed 2"


def saved(path="out.json"):
    return json.loads(Path(path).read_text())


def test_a_sweep_has_every_point_and_the_reference_rate():
    points = answer(SWEEP)["points"]
    assert [(p["code"], p["constellation"], p["snr_db"]) for p in points] == [
        (code, name, snr) for name in ("qam4", "qam16") for code in ("rgy", "alamouti")
        for snr in (-2.5, 5, 12.5, 20)]
    assert all(p["ber_low"] < p["ber"] == p["bit_errors"] / p["bits"] < p["ber_high"]
               and (p["codeword_errors"] >= 200 or p["codewords"] == CAP) for p in points)
    point, = answer("ber --constellation qam16 --ebn0 14.9691 --min-errors 5000 --seed 1")["points"]
    assert point["snr_db"] == pytest.approx(24, abs=1e-4)
    assert point["cer"] == pytest.approx(REFERENCE_CER_24_DB, rel=0.08)


@pytest.mark.parametrize("more", ["", "--importance --min-errors 100", "--coherence 50",
                                  "--doppler 0.1 --max-codewords 1e5"])
def test_counts_depend_on_neither_jobs_nor_ranks(more):
    alone = answer(SWEEP, more, "--jobs 1")["points"]
    assert answer(SWEEP, more, "--jobs 5")["points"] == alone
    assert answer(SWEEP, more, prefix=MPIRUN + ["3"])["points"] == alone
    assert answer(SWEEP, more, "--seed 5")["points"] != alone


def test_each_rule_stops_a_point():
    def point(more):
        return answer("ber --seed 1", more)["points"][0]

    capped = point("--snr 80 --max-codewords 12345")
    assert (capped["stopped"], capped["codewords"], capped["ber_low"]) == ("codewords", 12345, 0)
    assert 0 < capped["ber_high"] < 3e-4
    fine = point("--snr 20 --precision 0.02")
    assert fine["stopped"] == "precision"
    assert 0.016 < (fine["ber_high"] - fine["ber_low"]) / 2 / fine["ber"] <= 0.02
    assert point("--snr 80 --max-codewords 1e15 --max-time 0.2")["stopped"] == "time"
    assert point("--snr 20 --coherence 1000")["clusters"] > 100


@pytest.mark.parametrize("fec", ["none", "1/2"])
def test_a_time_limit_cuts_a_long_fade_short_and_the_point_can_go_on(fec):
    """No machine gets through one such fade of this code in a second."""
    sweep = f"ber --constellation qam256 --snr 0 --seed 1 --fec {fec} --coherence 4e6"
    for more in ("--max-time 0.01", "--extend --max-time 0.1"):
        cut, = answer(sweep, more, "--output r.json")["points"]
        assert cut["stopped"] == "time" and cut["codewords"] < 4e6
    code = stbc.code("rgy", "qam256")
    chain = (stbc.simulation(code, 0, 1, coherence=4e6) if fec == "none"
             else stbc.coded_simulation(code, stbc.ldpc(fec), 0, 1, coherence=4e6))
    assert chain.run(0, cut["codewords"]).codeword_errors == cut["codeword_errors"]


def test_a_1e_9_point_to_ten_percent_from_under_1e9_codewords():
    point, = answer("ber --constellation qam16 --snr 43 --importance --precision 0.1 --seed 1",
                    "--max-codewords 1e9")["points"]
    assert point["stopped"] == "precision" and 7e-10 < point["ber"] < 1.6e-9


@pytest.fixture(scope="module")
def uninterrupted():
    return answer(LONG)["points"]


@pytest.mark.system
@pytest.mark.parametrize("notice", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_an_interrupted_sweep_resumes_to_the_same_counts(notice, uninterrupted):
    assert interrupt_sweep(LONG, notice) == (-9 if notice == signal.SIGKILL else 130)
    # With no seed given, the file's is taken.
    resumed = answer(LONG.replace("--seed 2", ""), "--output out.json", prefix=MPIRUN + ["2"])
    assert resumed == saved() and resumed["points"] == uninterrupted
    assert os.listdir() == ["out.json"]


def test_a_full_disk_leaves_a_whole_file_that_resumes():
    def nearly_full():
        resource.setrlimit(resource.RLIMIT_FSIZE, (900, 900))

    assert "out.json: File too large" in refusal(SWEEP, "--output out.json", preexec_fn=nearly_full)
    assert not saved()["complete"] and os.listdir() == ["out.json"]
    assert answer(SWEEP, "--output out.json")["points"] == answer(SWEEP)["points"]


def test_other_parameters_and_other_files_are_left_alone():
    stbc.save_points("own.csv", [1, -1])
    first = "ber --constellation own.csv --snr 3 --seed 1 --output out.json"
    command(first)
    before = Path("out.json").read_bytes()
    for change in ("--n-rx 1", "--seed 2", "--snr 4", "--min-errors 9", "--rician-k 1"):
        assert "different parameters" in refusal(first, change)
    command(first)
    stbc.save_points("own.csv", [1, -2])
    assert "different parameters" in refusal(first)
    assert Path("out.json").read_bytes() == before
    for text, reason in (("notes", "not a whole file"), (before.decode()[:-40], "not a whole file"),
                         (json.dumps({**saved(), "format_version": 5}), "version 5"),
                         (before.decode().replace('"bits": ', '"bits": -'), "bits is -")):
        Path("out.json").write_text(text)
        assert reason in refusal(first) and Path("out.json").read_text() == text


def test_two_sweeps_cannot_share_a_file():
    with subprocess.Popen([GR_STBC, "ber", "--snr", "90", "--max-codewords", "1e15", "--jobs", "1",
                           "--output", "out.json"]) as process:
        try:
            wait_until(lambda: os.path.exists("out.json"))
            assert "another sweep" in refusal("ber --output out.json")
        finally:
            process.kill()


def test_files_give_channels_and_codes():
    np.save("h.npy", np.ones((3, 4, 1, 2)) * [1, 0])
    np.save("own.npy", stbc.code("alamouti", "qam4").dispersion())
    points = answer("ber --code own.npy alamouti --constellation qam4 --channel-file h.npy",
                    "--snr 9.0309 --min-errors 20000 --seed 1")["points"]
    # Half the power arrives, so the BER is Q(2).
    assert points[0]["ber"] == points[1]["ber"] == pytest.approx(0.02275, rel=0.03)
    assert "add -3.0 dB" in command("ber --channel-file h.npy --snr 0").stderr
    Path("bad.npy").write_text("text")
    assert "not a whole .npy" in refusal("ber --channel-file bad.npy")
    assert "shape" in refusal("ber --channel-file h.npy --n-rx 2")


@pytest.mark.system
def test_csv_and_plots_keep_the_users_text_as_text():
    name = Path('=_$a,"b$.csv')
    stbc.save_points(name, [1, -1])
    done = command("ber --snr 0,60 --max-codewords 1e4 --csv --output out.json --constellation",
                   name, "--plot first.svg")
    rows = list(csv.DictReader(io.StringIO(done.stdout)))
    assert [row["constellation"] for row in rows] == [f"'{name}"] * 2
    Path("rows.csv").write_text(done.stdout)
    assert "needs JSON" in refusal("plot rows.csv")
    # Read as mathematics, the name would lose its dollars: the glyph numbered 24.
    assert Path("first.svg").read_text().count('href="#DejaVuSans-24"') == 2
    for kind, start in (("png", b"\x89PNG"), ("pdf", b"%PDF"), ("svg", b"<?xml")):
        command(f"plot out.json -o plot.{kind} --title $\\bad{{$ --label _$x --x ebn0")
        assert Path(f"plot.{kind}").read_bytes().startswith(start)


def test_help_lists_the_commands_and_their_options():
    names = ["ber", "bounds", "plot", "export", "design", "paper", "tx", "rx", "channel", "info"]
    for text in (command("--help").stdout, refusal()):
        assert all(f"\n    {name} " in text for name in names) and "95% " in text
    assert all("--json" in command(name, "--help").stdout for name in names)


@pytest.mark.system
def test_levels_may_be_given_in_any_of_several_ways():
    for levels in ("-5,0,5", "-5 0 5", "-5, 0, 5", "-5:5:0 --snr 5,0"):
        assert [p["snr_db"] for p in answer("ber --snr", levels)["points"]] == [-5, 0, 5]
    assert "the one level 0; the order is" in command("ber --snr 0:20:2").stderr


def test_the_back_end_can_be_seen_and_forced():
    assert answer("info")["backend"] == stbc.backends()[0]
    assert answer("info", env={"VOLK_GENERIC": "1"})["backend"] == "scalar"
    assert answer("info", env={"STBC_BACKEND": "scalar"})["backend"] == "scalar"
    assert "choose from" in refusal("info", env={"STBC_BACKEND": "mmx"})
    generic = answer("ber --snr 18 --min-errors 5000 --seed 1", env={"VOLK_GENERIC": "1"})
    assert generic["points"][0]["cer"] == pytest.approx(REFERENCE_CER_18_DB, rel=0.07)


@pytest.mark.parametrize("arguments, text", [
    ("--snr 20:2:10", "empty range"), ("--snr 1:0:2", "empty range"),
    ("--snr nan", "finite"), ("--snr 0:1e-9:1", "at most 1000"), ("--snr 999", "snr_db"),
    ("--code nope", "choose from rgy"), ("--constellation nope.csv", "file that exists"),
    ("--n-rx 5", "1 to 4"), ("--jobs 0", "whole number"), ("--r 2", "|r|"),
    ("--code golden --r 1", "no coefficient"), ("--importance --doppler 0.1", "plain Rayleigh"),
    ("--coherence 1e9", "at most"), ("--plot x.bmp", ".png"), ("--output no/x.json", "folder"),
    ("--snr 0:0.01:9 --snr 10:0.01:19", "at most 1000"),
    ("--precision 5", "to 1, not 5"), ("--output x.png", "use --plot x.png"),
])
def test_bad_options_name_their_cause(arguments, text):
    assert text in refusal("ber", arguments)


def test_any_file_name_can_label_a_csv_and_a_picture():
    name = Path(os.fsdecode(b"caf\xe9\x01--.csv"))
    name.write_text("1\n-1\n")
    sweep = "ber --code alamouti --snr 5 --seed 1 --constellation", name
    done = command(*sweep, "--output run.csv --plot run.svg")
    assert "caf\\xe9\\x01--.csv" in done.stdout
    assert Path("run.csv").read_text().splitlines()[1].startswith("alamouti,caf\\xe9\x01--.csv,5")
    assert ElementTree.parse("run.svg") and "caf\\xe9\\x01" in Path("run.svg").read_text()
    for _ in range(2):
        command(*sweep, "--output run.json")
