# SPDX-License-Identifier: GPL-3.0-or-later
"""Channels and points, as MATLAB, NumPy and spreadsheets save them."""

import hashlib
import json
from pathlib import Path

import h5py
import numpy as np
import pytest
from gnuradio import stbc
from scipy.io import savemat

from support import answer, command, gaussian, refusal, rows

H = gaussian(np.random.default_rng(1), 30, 2, 2).astype(complex)
PARTS = np.stack([H.real, H.imag], -1)
pytestmark = pytest.mark.filterwarnings("ignore:.*mean power")
SWEEP = "ber --snr 15 --seed 1 --channel-file"


def save_7_3(path, variables):
    """As MathWorks documents it: HDF5 after 512 bytes, with the axes reversed."""
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in variables.items():
            value = np.ascontiguousarray(np.transpose(value))
            if value.dtype.kind == "c":
                value = value.view([("real", "f8"), ("imag", "f8")])
            file.create_dataset(name, data=value, compression="gzip")
            file[name].attrs["MATLAB_class"] = np.bytes_("double")
        file["note"] = np.array([[104], [105]], "u2")
        file["note"].attrs["MATLAB_class"] = np.bytes_("char")
    with open(path, "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


@pytest.mark.system
def test_every_format_gives_the_same_counts():
    np.save("h.npy", H)
    np.savez_compressed("h.npz", gains=H, rate=20e6, note="office", when=np.array([None]))
    savemat("v5.mat", {"H": H.transpose(1, 2, 0), "fs": 20e6, "room": "office", "band": [[1, 2]]})
    savemat("struct.mat", {"log": {"H": H.reshape(5, 6, 2, 2).transpose(2, 3, 1, 0), "n": 3}},
            do_compression=True)
    save_7_3("v73.mat", {"H": H.transpose(1, 2, 0), "fs": [[20e6]]})
    Path("h.csv").write_text(rows(H, "h11,h12,h21,h22\n"))
    counts = [answer(SWEEP, name)["points"]
              for name in ("h.npy", "h.npz", "v5.mat", "struct.mat", "v73.mat", "h.csv")]
    assert all(points == counts[0] for points in counts)


NAMES = [f"h{rx}{tx}_{part}" for rx in (1, 2) for tx in (1, 2) for part in ("re", "im")]


@pytest.mark.parametrize("text, axes", [
    (rows(PARTS, ",".join(NAMES) + "\n"), None), (rows(PARTS), "n,rx,tx,ri"),
    (rows(PARTS, "# " + " ".join(NAMES) + "\n", " "), None),
    (rows(PARTS, "Office\n" + ";".join(NAMES) + "\n", ";").replace(".", ","), None),
    (rows(PARTS.transpose(0, 3, 2, 1)), "n,ri,tx,rx"), (rows(H, "0,1,2,3\n"), "n,rx,tx"),
    (rows(H.swapaxes(1, 2)).replace("j", "i").replace("(", "").replace(")", ""), "n,tx,rx"),
    (rows(np.c_[range(30), H.swapaxes(1, 2).reshape(30, 4)],
          "time,tx0_rx0,tx0_rx1,tx1_rx0,tx1_rx1\n"), None),
    (rows(np.c_[range(30), PARTS.reshape(30, 8)]), "n,rx,tx,ri"),
    (rows(PARTS, "I,Q," * 4 + "\n"), "n,rx,tx"),
    (rows(np.c_[np.indices(H.shape).reshape(3, -1).T, PARTS.reshape(-1, 2)][
        np.random.default_rng(1).permutation(120)], "packet,receiver,tx,re,im\n"), None),
    (rows(H.swapaxes(1, 2), "txant1_rxant1,txant1_rxant2,txant2_rxant1,txant2_rxant2\n"), None)],
    ids=range(12))
def test_a_csv_file_is_read_by_its_header_or_its_axes(text, axes):
    Path("h.csv").write_text(text)
    assert np.array_equal(stbc.load_channels("h.csv", axes=axes), H)


def test_a_doubt_is_answered_with_the_choices_and_their_flag():
    np.save("parts.npy", PARTS)
    savemat("two.mat", {"up": H, "down": 2 * H, "few": H[:2]})
    Path("h.csv").write_text(rows(H))
    np.save("h.npy", H)
    expected = answer(SWEEP, "h.npy --normalise")["points"]
    for name, choices, flags in (
            ("parts.npy", ["--channel-axes n,rx,tx,ri or"], "--channel-axes n,rx,tx,ri"),
            ("two.mat", ["up (30, 2, 2), down", "--channel-var"], "--channel-var down"),
            ("h.csv", ["--channel-axes n,rx,tx or n,tx,rx"], "--channel-axes n,rx,tx")):
        message = refusal(SWEEP, name)
        assert all(choice in message for choice in choices), message
        assert answer(SWEEP, name, flags, "--normalise")["points"] == expected
    assert "n,rx,tx or rx,tx,n" in refusal(SWEEP, "two.mat --channel-var few")
    assert "no variable 'x'; it holds up" in refusal(SWEEP, "two.mat --channel-var x")
    assert "do not fit" in refusal(SWEEP, "h.npy --channel-axes rx,tx,n")
    assert np.mean(abs(stbc.load_channels("h.npy", normalise=True))**2) == pytest.approx(1)


def test_null_matrices_are_left_out_or_warned_of():
    np.save("h.npy", H)
    np.save("null.npy", np.insert(H, [0, 0, 9], 0, axis=0))
    assert answer(SWEEP, "null.npy")["points"] == answer(SWEEP, "h.npy")["points"]
    assert "3 of the 33 matrices" in command(SWEEP, "null.npy").stderr
    with pytest.warns(UserWarning, match="all zero"):
        stbc.rayleigh_channel(10, matrices=np.load("null.npy"))
    np.save("null.npy", 0 * H)
    assert "every gain in it is zero" in refusal(SWEEP, "null.npy")


def test_a_column_of_zeros_is_no_channel_but_a_saved_sweep_goes_on():
    np.save("h.npy", H)
    padded = np.insert(H, [0, 9], [[1, 0], [1j, 0]], axis=0)
    np.save("padded.npy", padded)
    assert answer(SWEEP, "padded.npy")["points"] == answer(SWEEP, "h.npy")["points"]
    said = command(SWEEP, "padded.npy --output r.json").stderr
    assert "2 of the 32 matrices have a column" in said
    assert len(stbc.load_channels("padded.npy:zeros=keep")) == 32
    saved = json.loads(Path("r.json").read_text())
    saved["parameters"]["fading"]["matrices_sha256"] = hashlib.sha256(
        padded.astype("<c8")).hexdigest()
    Path("r.json").write_text(json.dumps(saved))
    assert "kept after all" in command(SWEEP, "padded.npy --output r.json").stderr
    np.save("padded.npy", H * [1, 0])
    assert "only one transmit antenna" in command(SWEEP, "padded.npy").stderr
    np.save("padded.npy", H * [[2**0.5], [0]])
    with pytest.warns(UserWarning, match="row of zeros"):
        stbc.load_channels("padded.npy")


@pytest.mark.system
def test_channels_come_from_cells_and_from_variables_by_name():
    packets = [part.transpose(1, 2, 0) for part in np.split(H, [1, 20])]
    savemat("cells.mat", {"packets": np.array([*packets, np.zeros((0, 0)), None], object)[:-1]})
    savemat("structs.mat", {"log": np.array([(p, -40) for p in packets],
                                            [("csi", object), ("rssi", object)])})
    with h5py.File("cells.h5", "w") as file:
        file["packets"] = np.array([file.create_dataset(f"#refs#/{9 - at}", data=packet.T).ref
                                    for at, packet in enumerate(packets)], h5py.ref_dtype)
    np.savez("gains.npz", **{f"h{rx}{tx}": H[:, rx, tx] for tx in (1, 0) for rx in (0, 1)})
    np.savez("called.npz", received=2 * H, H_mag_dB=20 * np.log10(abs(H)), H_rad=np.angle(H))
    np.savez("parts.npz", **dict(zip(NAMES, PARTS.reshape(30, 8).T)))
    for name in ("cells.mat", "structs.mat", "cells.h5", "gains.npz", "called.npz", "parts.npz",
                 "called.npz:H_mag_dB+H_rad"):
        assert np.allclose(stbc.load_channels(name), H, atol=0, rtol=1e-12), name
    assert ("read called.npz as 30 matrices of 2 rx by 2 tx, from H_mag_dB+H_rad (30, 2, 2) as "
            "n,rx,tx; not used: received\n") in command(SWEEP, "called.npz").stderr


def test_shared_matrices_draw_as_an_array_does():
    shared = stbc.matrix_set(H)
    assert np.array_equal(stbc.draw_fades(99, 1, matrices=shared),
                          stbc.draw_fades(99, 1, matrices=H))
    with pytest.raises(ValueError, match="for n_rx = 2, not 1"):
        stbc.rayleigh_channel(10, 1, matrices=shared)
    with pytest.raises(ValueError, match="matrix 30 is not finite"):
        stbc.matrix_set(np.r_[H, H * np.nan])
    with pytest.warns(UserWarning, match="column of zeros"):
        stbc.matrix_set(H * [0, 1])


def test_a_ray_tracers_axes_are_asked_for():
    np.save("h.npy", H.transpose(1, 2, 0).reshape(1, 2, 1, 2, 1, 30))
    with pytest.raises(ValueError, match="--channel-axes n,rx,n,tx,n,n or"):
        stbc.load_channels("h.npy")
    assert np.array_equal(stbc.load_channels("h.npy", axes="n,rx,n,tx,n,n"), H)
    np.save("h.npy", H.reshape(15, 2, 2, 2))
    with pytest.warns(UserWarning, match="taken as n,n,rx,tx"):
        assert np.array_equal(stbc.load_channels("h.npy"), H)


@pytest.mark.system
@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("save",
                         [savemat, save_7_3, lambda path, v: np.savez(open(path, "wb"), **v)],
                         ids=["v5", "v7.3", "npz"])
def test_a_damaged_file_is_read_or_refused_in_plain_words(save):
    save("whole", {"H": H})
    whole, random = np.fromfile(next(Path().glob("whole*")), "u1"), np.random.default_rng(1)
    for trial in range(10):
        damaged = whole[:random.integers(200, len(whole))] if trial == 0 else whole.copy()
        damaged[random.integers(128, min(len(damaged), 1400 if save is save_7_3 else 200), 3)] = 99
        damaged.tofile("damaged")
        try:
            assert stbc.load_channels("damaged").shape[1:] == (2, 2)
        except ValueError as error:
            assert str(error).isascii() and "\\" not in str(error)


POINTS = np.array(stbc.constellation("grid-apsk8").points())
ORDER = np.array([5, 0, 3, 6, 1, 7, 2, 4])
BITS = (ORDER[:, None] >> [2, 1, 0] & 1).astype("u1")
SHUFFLED = np.c_[POINTS.real, POINTS.imag][ORDER]


@pytest.mark.parametrize("variables, pick", [
    ({"c": POINTS[None], "snr": [[10.0]]}, ""), ({"X": SHUFFLED, "Lbin": BITS}, ""),
    ({"X": SHUFFLED.T, "L": BITS.T, "index": ORDER[None] + 1.0}, ""),
    ({"a": POINTS[None], "b": POINTS[None] * 2}, ":a"),
    ({"X": SHUFFLED, "gray": BITS, "natural": BITS[::-1]}, ":X:gray"),
    ({"X": POINTS[None], "L": BITS}, ":X:none")], ids=range(6))
def test_points_come_from_arrays_in_the_order_of_their_labels(variables, pick):
    savemat("v5.mat", variables)
    save_7_3("v73.mat", variables)
    np.savez("p.npz", **variables)
    for name in ("v5.mat", "v73.mat", "p.npz"):
        assert stbc.load_points(name + pick) == list(POINTS)
    if pick in (":a", ":X:gray"):
        with pytest.raises(ValueError, match="several variables .* FILE:"):
            stbc.load_points("p.npz")


def test_a_sweep_takes_points_from_arrays():
    np.save("p.npy", POINTS)
    savemat("p.mat", {"X": SHUFFLED, "Lbin": BITS, "other": POINTS * 2})
    points = answer("ber --snr 12 --seed 1 --constellation grid-apsk8 p.npy p.mat:X")["points"]
    assert len(points) == 3 and len({point["bit_errors"] for point in points}) == 1
    np.save("p.npy", np.ones((8, 4)))
    assert "its shape is (8, 4)" in refusal("ber --constellation p.npy")


def test_parts_may_lie_in_two_variables_and_a_doubtful_label_is_named():
    h, points = stbc.draw_fades(9, 1).transpose(1, 2, 0), np.array([1, 2j, -3, -4j])
    savemat("h.mat", {"Hi": h.imag, "Hr": h.real})
    assert np.array_equal(stbc.load_channels("h.mat"), stbc.draw_fades(9, 1))
    savemat("h.mat", {"b": h.imag, "a": h.real})
    with pytest.raises(ValueError, match=r"RE\+IM"):
        stbc.load_channels("h.mat")
    assert np.array_equal(stbc.load_channels("h.mat", "a+b"), stbc.draw_fades(9, 1))
    savemat("p.mat", {"I": points.real, "Q": points.imag, "idx": [2, 1, 3, 4]})
    with pytest.warns(UserWarning, match="'idx' is taken"):
        assert stbc.load_points("p.mat:I+Q") == stbc.load_points("p.mat") == [2j, 1, -3, -4j]
