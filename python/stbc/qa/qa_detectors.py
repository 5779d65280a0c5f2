# SPDX-License-Identifier: GPL-3.0-or-later
"""Zero forcing and MMSE, against NumPy's linear algebra and a closed form."""

from math import comb

import numpy as np
import pytest
from gnuradio import stbc

from support import gaussian, run_block, tag, transmission

pytestmark = pytest.mark.filterwarnings("ignore:.*full diversity")


def zf_ber(snr_db, n_rx):
    """Of 4-QAM from two antennas. Each stream is left with n_rx - 1 branches to combine."""
    branches, per_bit = n_rx - 1, 10**(snr_db / 10) / 4
    mu = (per_bit / (1 + per_bit))**0.5
    return ((1 - mu) / 2)**branches * sum(comb(branches - 1 + k, k) * ((1 + mu) / 2)**k
                                          for k in range(branches))


def reference(code, y, h, detector, noise_var):
    """Each symbol's squared distance to each point, over its error's variance."""
    a, b = code.dispersion()
    basis = np.stack([a + b, 1j * (a - b)], 1).reshape(-1, 2, 2) / 2
    g = (h[:, None] @ basis).reshape(len(y), len(basis), -1).view(float).swapaxes(1, 2)
    if detector == "zf":
        w = np.linalg.pinv(g)
    else:
        w = g.swapaxes(1, 2) @ np.linalg.inv(g @ g.swapaxes(1, 2) + noise_var * np.eye(g.shape[1]))
        w /= np.einsum("nij,nji->ni", w, g)[..., None]
    s = np.ascontiguousarray(w @ y.astype(complex).reshape(len(y), -1).view(float)[..., None])
    error = np.sum((w @ g - np.eye(len(basis)))**2, 2) + noise_var * np.sum(w**2, 2)
    return (np.abs(s[..., 0].copy().view(complex)[..., None] - code.constellation().points())**2
            / error.reshape(len(y), -1, 2).mean(2)[..., None])


def max_log(code, metric):
    labels = np.arange(metric.shape[2])
    return np.stack([metric[..., labels >> k & 1 == 0].min(2)
                     - metric[..., labels >> k & 1 == 1].min(2)
                     for k in reversed(range(code.constellation().bits_per_symbol()))], 2)


@pytest.mark.parametrize("detector, n_rx", [("zf", 2), ("zf", 4), ("mmse", 1), ("mmse", 3)])
@pytest.mark.parametrize("source, points", [
    *((name, "apsk16") for name in stbc.code.names()), ("rgy", "bpsk"), ("vblast", "qam256"),
    (gaussian(np.random.default_rng(1), 2, 3, 2, 2), "psk8")])
def test_every_code_agrees_with_numpy(source, points, detector, n_rx):
    code = stbc.code(source, points)
    _, y, h = transmission(code, 300, 15, n_rx)
    metric = reference(code, y, h, detector, 0.03)
    assert np.array_equal(code.decode(y, h, detector, 0.03), metric.argmin(2))
    llrs = max_log(code, metric)
    for clip in (None, 8):
        assert np.allclose(code.soft_decode(y, h, 0.03, clip, detector).ravel(),
                           llrs.ravel().clip(-(clip or 1e9), clip or 1e9), 1e-3, 1e-3)


@pytest.mark.parametrize("detector", ["zf", "mmse"])
@pytest.mark.parametrize("name", ["alamouti", "vblast", "rgy", "golden"])
@pytest.mark.parametrize("snr_db", [-10, 30, 45, 70])
def test_every_back_end_keeps_its_precision_on_poor_channels(backend, name, snr_db, detector):
    code, random = stbc.code(name, "qam64"), np.random.default_rng(1)
    labels, _, h = transmission(code, 1000, snr_db)
    h[..., 1] = h[..., 0] + h[..., 1] * np.logspace(0, -2, len(h))[:, None]
    noise_var = 10**(-snr_db / 10)
    y = (h @ code.encode(labels) + gaussian(random, *h.shape) * noise_var**0.5).astype("c8")
    metric = reference(code, y, h.astype(complex), detector, noise_var)
    assert np.array_equal(code.decode(y, h, detector, noise_var), metric.argmin(2))
    assert np.allclose(code.soft_decode(y, h, noise_var, None, detector).ravel(),
                       max_log(code, metric).ravel(), 0.002, 0.02)


@pytest.mark.parametrize("n_rx, snr_db", [(2, 5), (2, 20), (3, 10), (4, 5)])
def test_zero_forcing_meets_its_closed_form(n_rx, snr_db):
    code = stbc.code("vblast", "qam4")
    labels, y, h = transmission(code, 200000, snr_db, n_rx)
    errors = np.unpackbits(code.decode(y, h, detector="zf") ^ labels).sum()
    assert errors / (2 * labels.size) == pytest.approx(zf_ber(snr_db, n_rx), rel=0.04)


@pytest.mark.parametrize("points, snr_db", [("qam4", 0), ("qam4", 12), ("qam16", 10),
                                            ("qam16", 25)])
def test_mmse_does_nearly_as_well_when_it_must_estimate_the_noise(points, snr_db):
    code = stbc.code("rgy", points)
    labels, y, h = transmission(code, 20000, snr_db)
    told, blind, zf = (np.mean(code.decode(y, h, *how) != labels)
                       for how in (["mmse", 10**(-snr_db / 10)], ["mmse"], ["zf"]))
    assert blind == pytest.approx(told, rel=0.02) and blind < 0.97 * zf


@pytest.mark.parametrize("detector", ["zf", "mmse"])
def test_bad_codewords_give_zeros_and_singular_ones_stay_finite(detector):
    code = stbc.code("rgy", "qam16")
    labels, y, h = transmission(code, 8, 80)
    y[0, 0, 0], h[1, 1, 1], h[2], h[3], h[4, :, 1] = np.nan, np.inf, 0, 1, 0
    y[5], h[5], y[6], h[6] = 1e30 * y[5], 1e30 * h[5], 1e-30 * y[6], 1e-30 * h[6]
    decided, llrs = code.decode(y, h, detector, 1e-70), code.soft_decode(y, h, 1e-8, None, detector)
    assert not decided[:3].any() and np.array_equal(decided[5:], labels[5:])
    assert not llrs[:3].any() and np.isfinite(llrs).all()


def test_bad_choices_are_named():
    code = stbc.code("rgy", "qam4")
    _, y, h = transmission(code, 1, 10, n_rx=1)
    for how, text in ((["sic"], "choose from ml, zf, mmse"), (["zf"], "one receive antenna"),
                      (["mmse", 0], "noise_var must be positive")):
        with pytest.raises(ValueError, match=text):
            code.decode(y, h, *how)


@pytest.mark.parametrize("detector", ["zf", "mmse"])
def test_the_blocks_agree_with_the_calls_and_obey_a_tag(detector):
    code = stbc.code("rgy", "qam16")
    _, y, h = transmission(code, 1000, 10)
    inputs = [y[:, 0].ravel(), y[:, 1].ravel(), h.reshape(-1, 4)]
    halves = [(slice(0, 400), 0.1), (slice(400, None), 2.0)]
    for block, kind, call in (
            (stbc.linear_decoder(code, detector, 0.1, threads=2), "b",
             lambda y, h, noise: code.decode(y, h, detector, noise)),
            (stbc.soft_decoder(code, 0.1, detector=detector), "f",
             lambda y, h, noise: code.soft_decode(y, h, noise, None, detector))):
        sink, = run_block(block, inputs, [(kind, 1)], tags={2: [tag(400, "noise_var", 2.0)]})
        expected = np.concatenate([call(y[part], h[part], noise) for part, noise in halves])
        assert np.array_equal(sink.data(), expected.ravel())


def test_the_simulators_take_a_detector():
    code = stbc.code("vblast", "qam4")
    assert stbc.simulation(code, 10, 1, 3, detector="zf").run(0, 400000).ber() == pytest.approx(
        zf_ber(10, 3), rel=0.03)
    ml, mmse, zf = (stbc.coded_simulation(code, stbc.ldpc("1/2"), 3.7, 1, detector=name)
                    .run(0, 100000).bler() for name in ("ml", "mmse", "zf"))
    assert ml < mmse < zf
