# SPDX-License-Identifier: GPL-3.0-or-later
"""Decoding in noise that is not white, against NumPy's Cholesky factor."""

import numpy as np
import pytest
from gnuradio import stbc

from support import answer, gaussian, refusal, run_block, transmission

CODE = stbc.code("rgy", "qam16")


def interfered(count, n_rx=2):
    """Labels, y, h and r, with an interferer as strong as the signal."""
    labels, y, h = transmission(CODE, count, 25, n_rx)
    random = np.random.default_rng(2)
    direction = gaussian(random, count, n_rx, 1).astype(complex)
    r = direction @ direction.conj().swapaxes(1, 2) + 10**-2.5 * np.eye(n_rx)
    return labels, (y + direction @ gaussian(random, count, 1, 2)).astype("c8"), h, r


def whitened(r, *arrays):
    return [np.linalg.inv(np.linalg.cholesky(r.astype(complex))) @ array for array in arrays]


@pytest.mark.parametrize("detector", stbc.code.detectors())
@pytest.mark.parametrize("n_rx, dtype", [(2, "c8"), (3, "c16"), (4, "c8")])
def test_every_detector_sees_white_noise(detector, n_rx, dtype):
    _, y, h, each = interfered(601, n_rx)
    for r in (each.astype(dtype), each[0].astype(dtype), each[:1].real):
        white = whitened(r, y, h)
        assert np.array_equal(CODE.decode(y, h, detector, noise_cov=r),
                              CODE.decode(*white, detector, 1))
        assert np.allclose(CODE.soft_decode(y, h, noise_cov=r, clip=8, detector=detector),
                           CODE.soft_decode(*white, 1, 8, detector), atol=0.05)


def test_a_third_antenna_cancels_an_interferer():
    labels, y, h, r = interfered(2000, 3)
    assert np.mean(CODE.decode(y, h, noise_cov=r) != labels) < 0.01
    assert np.mean(CODE.decode(y, h) != labels) > 0.5


@pytest.mark.parametrize("dtype", ["f4", "f8"])
def test_variances_broadcast_over_codewords(dtype):
    _, y, h = transmission(CODE, 60, 15)
    y, h = y.reshape(3, 20, 2, 2), h.reshape(3, 20, 2, 2)
    variances = np.array([[0.01], [0.1], [1]], dtype)
    llrs, labels = CODE.soft_decode(y, h, variances), CODE.decode(y, h, "mmse", variances)
    for row, [variance] in enumerate(variances):
        assert np.allclose(llrs[row], CODE.soft_decode(y[row], h[row], variance), 2e-3, 0.02)
        assert np.array_equal(labels[row], CODE.decode(y[row], h[row], "mmse", variance))


FAULTS = [([[1, 1j], [-1j, 1]], "singular"), ([[1, 2], [2, 1]], "not positive definite"),
          ([[1, 0.5j], [0.5j, 1]], "not Hermitian"), ([[1 + 1j, 0], [0, 1]], "not Hermitian"),
          ([[1, np.nan], [0, 1]], "not finite"), ([[np.inf, 0], [0, 1]], "not finite"),
          ([[1, 0], [0, 0]], "must be positive"), ([[-1, 0], [0, -1]], "must be positive")]


@pytest.mark.parametrize("matrix, cause", FAULTS)
def test_an_invalid_covariance_is_named(matrix, cause):
    _, y, h, r = interfered(300)
    r[290] = matrix
    for call in (CODE.decode, CODE.soft_decode):
        with pytest.raises(ValueError, match=f"in codeword 290, noise_cov.*{cause}"):
            call(y, h, noise_cov=r)
        with pytest.raises(ValueError, match=f"^noise_cov.*{cause}"):
            call(y, h, noise_cov=matrix)


def test_a_singular_matrix_is_refused_however_it_was_rounded():
    _, y, h = transmission(CODE, 1, 20)
    for direction in gaussian(np.random.default_rng(1), 200, 2, 1):
        for column in (direction, direction.astype(complex) / 3):
            with pytest.raises(ValueError, match="singular"):
                CODE.decode(y, h, noise_cov=column @ column.conj().T)


@pytest.mark.parametrize("noise, cause", [
    ({}, "needs noise_var or noise_cov"), ({"noise_var": 1, "noise_cov": np.eye(2)}, "not both"),
    ({"noise_cov": np.eye(3)}, r"\(5, 2, 2\)"), ({"noise_cov": 1}, "rx, rx"),
    ({"noise_var": np.ones(4)}, r"\(5,\)"), ({"noise_var": np.eye(2)}, "shape"),
    ({"noise_var": [1, 1, 0, 1, 1]}, "codeword 2, noise_var"), ({"noise_var": 1j}, "real")])
def test_noise_of_the_wrong_form_is_refused(noise, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        CODE.soft_decode(*transmission(CODE, 5, 20)[1:], **noise)


def numpy_cer(code, snr_db, tx_evm_db=None, whiten=False, pilots=0, count=60000):
    """It sends the pilots, and fits them by least squares."""
    random, noise_var = np.random.default_rng(2), 10**(-snr_db / 10)
    error = 0 if tx_evm_db is None else 10**(tx_evm_db / 10) / 2
    labels, h = random.integers(4, size=(count, 4)), gaussian(random, count, 2, 2)

    def heard(x):
        shape = count, 2, x.shape[-1]
        return (h @ (x + error**0.5 * gaussian(random, *shape))
                + noise_var**0.5 * gaussian(random, *shape))

    known = np.tile([[1, 1], [1, -1]], pilots) / 2**0.5
    csi = heard(known) @ np.linalg.pinv(known) if pilots else h
    cov = noise_var * np.eye(2) + whiten * error * csi @ csi.conj().swapaxes(1, 2)
    return np.mean(np.any(code.decode(heard(code.encode(labels)), csi, noise_cov=cov) != labels, 1))


@pytest.mark.parametrize("ends", [
    {"tx_evm_db": -11}, {"tx_evm_db": -11, "whiten": True}, {"pilots": 1}, {"pilots": 4},
    {"tx_evm_db": -14, "whiten": True, "pilots": 2}], ids=str)
def test_a_sweeps_transmit_error_and_pilots_agree_with_numpy(ends):
    code, snr_db = stbc.code("rgy", "qam4"), 22 if "tx_evm_db" in ends else 12
    found = stbc.simulation(code, snr_db, 1, **ends).run(0, 400000).cer()
    expected = numpy_cer(code, snr_db, **ends)
    assert found == pytest.approx(expected, abs=3.5 * (expected / 60000)**0.5) and found > 1e-3


@pytest.mark.parametrize("fault", ["--tx-evm -16", "--amplifier rapp:3 --backoff 2",
                                   "--tx-evm -16 --n-rx 4 --snr 300"])
def test_whitening_helps_where_the_streams_are_hard_to_part(fault):
    points = answer("ber --constellation qam16 --tx-correlation 0.9 --whiten both --snr 45",
                    "--seed 1 --max-codewords 2e4 --min-errors 0", fault)["points"]
    white, whitened = points[len(points) // 2 - 1], points[-1]
    assert whitened["whiten"] and whitened["ber"] < white["ber"] / 2


@pytest.mark.parametrize("options, cause", [
    ("--tx-evm 20", "negative"), ("--whiten", "--tx-evm"),
    ("--pilots 2 --csi-error 0.1", "not both"),
    ("--pilots 2 --importance", "pilots"), ("--tx-evm -20 --importance", "transmit error")])
def test_faults_that_cannot_be_swept_are_refused(options, cause):
    assert cause in refusal("ber", options)


@pytest.mark.parametrize("port", ["variance", "covariance"])
@pytest.mark.parametrize("n_rx, threads, most", [(1, 1, None), (2, 2, None), (4, 1, 50)])
def test_the_blocks_take_each_codewords_noise_and_a_bad_one_spoils_only_itself(
        port, n_rx, threads, most, capfd):
    code, random = stbc.code("rgy", "qam4"), np.random.default_rng(1)
    _, y, h = transmission(code, 3000, 8, n_rx)
    y, h, roots = y.astype("c8"), h.astype("c8"), gaussian(random, 3000, n_rx, 2 * n_rx)
    noise = (roots @ roots.conj().swapaxes(1, 2)).astype("c8")
    noise = noise[:, 0, 0].real.copy() if port == "variance" else noise
    told = {"noise_var" if port == "variance" else "noise_cov": noise}
    given = noise.copy()
    given[77], given[1500] = 0, np.nan
    for block, kind, expected in [
            (stbc.ml_decoder(code, n_rx, threads, port), "b", code.decode(y, h, **told)),
            (stbc.linear_decoder(code, "mmse", 9, n_rx, threads, port), "b",
             code.decode(y, h, detector="mmse", **told)),
            (stbc.soft_decoder(code, 9, n_rx, threads, noise_port=port), "f",
             code.soft_decode(y, h, **told))]:
        inputs = [*y.swapaxes(0, 1).reshape(n_rx, -1), h, given]
        found = np.reshape(run_block(block, inputs, [(kind, 1)], most)[0].data(), (3000, -1))
        expected[[77, 1500]] = 0
        assert np.allclose(found, expected, atol=1e-5)
    assert "".join(capfd.readouterr()).count("is erased") == 3
    with pytest.raises(ValueError, match="none, variance or covariance"):
        stbc.ml_decoder(code, noise_port="matrix")
