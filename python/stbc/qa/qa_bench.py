# SPDX-License-Identifier: GPL-3.0-or-later
"""rx counts each scheme apart, gives mean readings, and names what is wrong with the bench."""

from pathlib import Path

import numpy as np
import pytest

from support import DATA, answer, command, gaussian, refusal

GOOD = np.array([[1, 0.5j], [0.4, -0.9 + 0.3j]])


def sent(*options):
    command("tx --pattern --iq a b", *options)
    return np.array([np.fromfile(name, "c8") for name in "ab"])


def record(y, noise=0.005):
    y = y + noise * gaussian(np.random.default_rng(1), *y.shape)
    for row, name in zip(y, "cd"):
        row.astype("c8").tofile(name)


def test_schemes_take_turns_and_a_lost_frame_counts_against_its_own():
    x = sent("--frames 30 --scheme rgy qam16 --scheme alamouti qam256 3/4 --scheme vblast qam16")
    # Numbers 4 and 7 are the second scheme's, and 8 is the third's.
    for start in (13920, 24640, 28960):
        x[:, start:start + 640] = 0
    record(GOOD @ x)
    rows = answer("rx --iq c d")["schemes"]
    assert [(r["code"], r["fec"], r["frames_ok"], r["frames_lost"], r["bits"]) for r in rows] == [
        ("rgy", "none", 10, 0, 120000), ("alamouti", "3/4", 8, 2, 96000),
        ("vblast", "none", 9, 1, 108000)]
    table = command("rx --iq c d").stdout
    assert "alamouti qam256 3/4  8 ok, 0 bad, 2 lost; BER" in table and "\nber" not in table


@pytest.mark.parametrize("options, cause", [
    ("--pattern --scheme rgy qam16 zf", "no detector"),
    ("--input a --scheme rgy qam4", "--pattern"),
    ("--pattern --code golden --scheme rgy qam4", "not both")])
def test_turns_are_refused_where_they_make_no_sense(options, cause):
    assert cause in refusal("tx --iq a b", options)


def test_the_mean_snr_is_of_the_mean_power_and_the_evm_of_the_error():
    x = sent("--frames 100 --constellation qam4")
    # Half of the frames are 20 dB above the others.
    gain = np.where(np.arange(x.shape[1]) // 5760 % 2, 1, 0.1)
    record(np.array([[1, 1], [1, -1]]) @ x * gain, noise=(0.06125e-3)**0.5)
    got = answer("rx --iq c d")
    assert got["mean_snr_db"] == pytest.approx(30 + 10 * np.log10(1.01 / 2), abs=0.2)
    assert got["evm_db"] == pytest.approx(10 * np.log10(0.101 / 2 * 52 / 64) + 0.4, abs=0.5)


def turned(y, cycles):
    return y * np.exp(2j * np.pi * cycles * np.arange(len(y)))


@pytest.mark.parametrize("spoil, finding", [
    (lambda x, y: y, ""),
    (lambda x, y: [y[0], y[1].conj()], "antenna 1 is mirrored"),
    (lambda x, y: [turned(y[0], 0.002), y[1]], "carrier is -2 kHz from antenna 0's"),
    (lambda x, y: [y[0], turned(y[1], 0.25)], "carrier is +250 kHz"),
    (lambda x, y: [y[0], 0 * y[1]], "receive antenna 1 is dead"),
    (lambda x, y: GOOD @ (x * [[0], [1]]), "transmit antenna 0 is dead"),
    (lambda x, y: x[::-1], "the cables are swapped")])
def test_one_fault_is_named_and_loses_no_frame(spoil, finding):
    x = sent("--frames 20 --code alamouti --constellation qam16")
    record(np.array(spoil(x, GOOD @ x)))
    done = command("rx --iq c d")
    said = [line for line in done.stderr.splitlines() if "warning" in line]
    assert "frames ok 20" in " ".join(done.stdout.split())
    assert len(said) == bool(finding) and finding in "".join(said)


def test_a_mistuned_antenna_is_found_where_both_are_mirrored():
    y = GOOD @ sent("--frames 20 --code alamouti --constellation qam16")
    record(np.conj([y[0], turned(y[1], 0.2)]))
    assert "carrier is +200 kHz" in command("rx --iq c d --swap-iq").stderr


def test_clipping_is_named_and_more_signal_is_not_asked_for():
    Path("file").write_bytes(DATA)
    command("tx --input file --constellation qam16 --iq a b")
    y = GOOD @ [np.fromfile(name, "c8") for name in "ab"]
    for row, name in zip(np.clip(y.view(float) * 250000, -32768, 32767), "cd"):
        row.astype("<i2").tofile(name)
    said = command("rx --iq c d --datatype sc16", status=1).stderr
    assert "antenna 0 is clipped" in said and "raise that" not in said
