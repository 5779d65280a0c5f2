# SPDX-License-Identifier: GPL-3.0-or-later
"""The constellation and code objects, and the NumPy calls."""

import hashlib
import itertools
import threading

import numpy as np
import pytest
from gnuradio import digital, dtv, stbc

from support import run_block, transmission

ROOT7, ROOT5 = 7**0.5, 5**0.5


def al(a, b):
    return np.array([[a, -np.conj(b)], [b, np.conj(a)]])


def formula(name, s, r, size):
    s1, s2, s3, s4 = np.resize(s, 4)
    c = np.conj
    if name == "rgy":
        return [[s1 + r * s3, 1j * c(r) * c(s2) - c(s4)], [s2 + r * s4, -1j * c(r) * c(s1) + c(s3)]]
    if name == "ssb":
        b = ((1 - ROOT7) + 1j * (1 + ROOT7)) / 4
        return al(s1, s2) + al(s3, s4) * [b, -1j * b]
    if name == "golden":
        t, u = (1 + ROOT5) / 2, (1 - ROOT5) / 2
        a, b = 1 + 1j * (1 - t), 1 + 1j * (1 - u)
        return 0.4**0.5 * np.array([[a * (s1 + t * s2), a * (s3 + t * s4)],
                                    [1j * b * (s3 + u * s4), b * (s1 + u * s2)]])
    if name == "pga":
        z = np.array([[1 + 1j, -1 + 2j], [1 + 2j, 1 - 1j]]) @ [s3, s4] / ROOT7
        return al(s1, s2) + np.diag([1, -1]) @ al(*z)
    if name in ("mtd", "mcc"):
        t1 = np.arctan(size**0.5)
        t2 = np.pi / 2 - t1 if name == "mtd" else t1
        return 2**0.5 * (np.diag([np.sin(t1), np.cos(t2)]) @ al(s1, s2)
                         + np.diag([np.cos(t1), -np.sin(t2)]) @ al(s3, s4))
    return 2**0.5 * (al(s1, s2) if name == "alamouti" else np.array([[s1, s3], [s2, s4]]))


@pytest.mark.parametrize("name", stbc.code.names())
def test_encode_is_half_the_formula(name):
    code = stbc.code(name, stbc.constellation("apsk16"))
    labels, _, _ = transmission(code, 300, 0)
    symbols = np.array(code.constellation().points())[labels]
    x = code.encode(labels)
    assert x.dtype == np.complex64
    assert np.allclose(2 * x, [formula(name, s, code.r(), 16) for s in symbols], atol=1e-6)


def test_decode_and_llrs_match_enumeration_in_numpy(backend):
    code = stbc.code("rgy", "psk8")
    _, y, h = transmission(code, 40, 10, n_rx=3)
    every = np.array(list(itertools.product(range(8), repeat=4)))
    metric = (np.abs(y[:, None] - h[:, None].astype(complex) @ code.encode(every))**2).sum((2, 3))
    assert np.array_equal(code.decode(y, h), every[metric.argmin(1)])
    bits = (every[:, :, None] >> [2, 1, 0] & 1).reshape(-1, 12).T.astype(bool)
    expected = np.transpose([metric[:, ~b].min(1) - metric[:, b].min(1) for b in bits]) / 0.1
    llrs = code.soft_decode(y, h, 0.1)
    assert llrs.dtype == np.float32 and np.allclose(llrs, expected, atol=2e-3)


def test_any_layout_and_precision_of_array_is_taken():
    code = stbc.code("rgy", "qam16")
    labels, y, h = transmission(code, 50, 80)
    assert np.array_equal(code.decode(np.asfortranarray(y, "c16")[::2], h[::2].tolist()),
                          labels[::2])
    assert code.decode(y[:0], h[:0]).shape == (0, 4) and code.encode(labels[:0]).shape == (0, 2, 2)
    symbols = np.array(code.constellation().points())[labels]
    assert np.allclose(code.estimate_symbols(y, h), symbols, atol=2e-3)


def test_threads_may_share_a_code():
    code = stbc.code("golden", "qam16")
    _, y, h = transmission(code, 20000, 12)
    results = []
    threads = [threading.Thread(target=lambda: results.append(code.decode(y, h))) for _ in range(4)]
    for step in (threading.Thread.start, threading.Thread.join):
        list(map(step, threads))
    assert len(results) == 4 and all(np.array_equal(r, code.decode(y, h)) for r in results)


def test_own_matrices_are_scaled_and_decoded():
    golden = stbc.code("golden", "qam16")
    own = stbc.code(7 * golden.dispersion()[0], "qam16")
    labels, y, h = transmission(golden, 200, 12)
    assert np.allclose(own.encode(labels), golden.encode(labels), atol=1e-6)
    assert np.array_equal(own.decode(y, h), golden.decode(y, h))
    assert own.coding_gain() == pytest.approx(0.128) and own.r() is None


@pytest.mark.parametrize("typed, usual", [
    ("16QAM", "qam16"), ("16-qam", "qam16"), ("QPSK", "qam4"), ("8 PSK", "psk8"),
    ("Grid_APSK16", "grid-apsk16"), ("grid-16apsk", "grid-apsk16")])
def test_names_are_forgiving(typed, usual):
    assert stbc.constellation(typed).name() == usual
    assert stbc.code("Silver", typed).name() == "pga"


def test_named_constellations_have_unit_energy_and_frozen_labels():
    points = [np.array(stbc.constellation(name).points()) for name in stbc.constellation.names()]
    assert all(np.mean(np.abs(p)**2) == pytest.approx(1) for p in points)
    rounded = np.round(np.concatenate(points[:15]).view(float) * 1e4).astype("<i4")
    assert hashlib.sha256(rounded.tobytes()).hexdigest()[:16] == "b451311f53e253ad"


@pytest.mark.parametrize("name, modulation, rate, tolerance", [
    # DVB-S2's nearest ratio of radii is 2.75, where the paper's is 2.732.
    ("apsk16", dtv.MOD_16APSK, dtv.C4_5, 4e-3), ("apsk32", dtv.MOD_32APSK, dtv.C3_4, 2e-3)])
def test_apsk_labels_are_those_of_gr_dtvs_modulator(name, modulation, rate, tolerance):
    ours = np.array(stbc.constellation(name).points())
    modulator = dtv.dvbs2_modulator_bc(dtv.FECFRAME_NORMAL, rate, modulation, dtv.INTERPOLATION_OFF)
    sink, = run_block(modulator, [np.resize(np.arange(len(ours), dtype="u1"), 70000)], [("c", 1)])
    assert np.abs(np.array(sink.data()[:len(ours)]) - ours).max() < tolerance


def test_conversion_to_and_from_gr_digital():
    ours = stbc.constellation("grid-apsk16")
    theirs = ours.to_digital()
    assert [theirs.decision_maker_v([p]) for p in ours.points()] == list(range(16))
    assert np.allclose(stbc.constellation(theirs).points(), ours.points(), atol=1e-7)
    qpsk = digital.constellation_qpsk()
    assert np.allclose(stbc.constellation(qpsk).points(), np.array(qpsk.points()) / 2, atol=1e-6)
    mapped = digital.constellation_calcdist([1, 1j, -1, -1j], [0, 1, 3, 2], 4, 1)
    assert np.allclose(stbc.constellation(mapped).points(), [1, 1j, -1j, -1])
    assert stbc.code("rgy", digital.constellation_8psk()).coding_gain() == pytest.approx(
        0.0287521, rel=1e-4)


def test_lost_diversity_is_warned_of(recwarn):
    stbc.code("rgy", "psk8")
    assert not recwarn
    with pytest.warns(UserWarning, match="full diversity"):
        stbc.code("rgy", "psk8", r=stbc.code("rgy", "qam4").r())
    with pytest.warns(UserWarning, match="full diversity"):
        stbc.code("golden", digital.constellation_8psk())


CODE = stbc.code("rgy", "qam16")
Y = np.ones((3, 2, 2))


@pytest.mark.parametrize("call, text", [
    (lambda: stbc.constellation("qam17"), "unknown constellation 'qam17'.*qam16"),
    (lambda: stbc.constellation("1-qam6"), "unknown"),
    (lambda: stbc.code("gold", "qam4"), "unknown code 'gold'.*golden"),
    (lambda: stbc.constellation([1, 2, 3]), "not 3"),
    (lambda: stbc.constellation([]), "not 0"),
    (lambda: stbc.constellation(range(512)), "not 512"),
    (lambda: stbc.constellation([1, 2, 1, 3]), "0 and 2 are duplicates"),
    (lambda: stbc.constellation([0, 0]), "duplicates"),
    (lambda: stbc.constellation([1, np.nan]), "point 1 is not finite"),
    (lambda: stbc.constellation([[1, 0], [0, 1]]), "flat list"),
    (lambda: stbc.constellation(None), "numbers"),
    (lambda: stbc.code("rgy", "qam4", r=0.5), r"\|r\| must be 1"),
    (lambda: stbc.code("rgy", "qam4", r=np.nan), r"\|r\| must be 1"),
    (lambda: stbc.code("rgy", "qam4", r=[1, 0, 0]), "or the pair"),
    (lambda: stbc.code("rgy", "qam4", r="1"), "r must"),
    (lambda: stbc.code("golden", "qam4", r=1), "no coefficient"),
    (lambda: stbc.code(np.ones((2, 2, 2)), "qam4"), "dependent"),
    (lambda: stbc.code(np.ones((5, 2, 2)), "qam4"), "1 to 4"),
    (lambda: stbc.code(np.ones((4, 3, 2)), "qam4"), "shape"),
    (lambda: CODE.encode([[0, 1, 2]]), r"shape \(\.\.\., 4\)"),
    (lambda: CODE.encode(np.uint8([[0, 1, 2, 16]])), "label 16.*0 to 15"),
    (lambda: CODE.encode([[0, 1, 2, 256]]), "label 256"),
    (lambda: CODE.encode([[0, 1, 2, -1]]), "label -1"),
    (lambda: CODE.encode([[0.5, 1, 2, 3]]), "integers"),
    (lambda: CODE.decode(Y[0, 0], Y), "y must have shape"),
    (lambda: CODE.decode(np.ones((3, 5, 2)), np.ones((3, 5, 2))), "1 to 4"),
    (lambda: CODE.decode(Y, Y[:2]), r"h must have shape.*\(3, 2, 2\)"),
    (lambda: CODE.soft_decode(Y, Y, 0), "noise_var"),
    (lambda: CODE.soft_decode(Y, Y, 1, clip=0), "clip must be positive"),
    (lambda: stbc.set_backend("mmx"), "scalar"),
])
def test_bad_input_names_its_cause(call, text):
    with pytest.raises((ValueError, TypeError), match=text):
        call()


def test_r_may_be_a_pair():
    assert stbc.code("rgy", "qam4", r=[0.8, 0.6]).r() == pytest.approx(0.8 + 0.6j)


def test_the_designer_takes_names_and_lists_of_points():
    assert stbc.grid_step([1, 1j, -1, -1j]) == pytest.approx(2**0.5)
    assert stbc.optimise_r("qam16").method == "grid" and len(stbc.search_labels([1, -1])) == 2
    assert stbc.gain_curve("qam4", [0.5]) == pytest.approx([2])


@pytest.mark.parametrize("name, points", [("rgy", "qam16"), ("rgy", "grid-apsk16"),
                                          ("rgy", "apsk32"), ("golden", "psk8"),
                                          ("vblast", "apsk16"), ("alamouti", "qam64")])
@pytest.mark.parametrize("clip", [float("inf"), 8])
def test_a_codewords_results_do_not_depend_on_its_neighbours(backend, name, points, clip):
    code = stbc.code(name, stbc.constellation(points))
    for snr_db in (5, 20, 30, 40, 55):
        _, y, h = transmission(code, 200, snr_db)
        y[5, 0, 0], h[17], h[40, 1, 1] = np.nan, 0, np.inf
        order = np.random.default_rng(snr_db).permutation(len(y))
        noise_var = 10 ** (-snr_db / 10)
        assert np.array_equal(code.soft_decode(y, h, noise_var, clip)[order],
                              code.soft_decode(y[order], h[order], noise_var, clip)), snr_db
        assert np.array_equal(code.decode(y, h)[order], code.decode(y[order], h[order])), snr_db


@pytest.mark.parametrize("name", stbc.code.names())
def test_llrs_do_not_depend_on_the_scale(backend, name):
    code = stbc.code(name, "qam16")
    _, y, h = transmission(code, 200, 10)
    for scale in (1e-30, 1e-20, 1e20, 1e30):
        assert np.allclose(code.soft_decode(y * scale, h * scale, 0.1 * scale**2),
                           code.soft_decode(y, h, 0.1), atol=0.02)
