# SPDX-License-Identifier: GPL-3.0-or-later
"""Mutual information and outage, against closed forms and an exhaustive sum."""

import itertools

import numpy as np
import pytest
from gnuradio import stbc
from gnuradio.stbc.bounds import mutual_information, outage_probability
from scipy import integrate, optimize, special, stats

from support import FULL, answer, command, refusal, transmission

ALAMOUTI = stbc.code("alamouti", "qam4")


def telatar(snr_db):
    """The capacity of 2x2 Rayleigh fading, from the density of an eigenvalue."""
    return integrate.quad(lambda x: np.log2(1 + 10**(snr_db / 10) * x / 2) * (1 + (1 - x)**2)
                          * np.exp(-x), 0, np.inf)[0]


def qam4_information(snr):
    nodes, weights = np.polynomial.hermite_e.hermegauss(80)
    unknown = np.logaddexp(0, -2 * snr - 2 * snr**0.5 * nodes)
    return 2 - 2 * weights @ unknown / weights.sum() / np.log(2)


@pytest.mark.parametrize("snr_db", [-10, 10, 30])
def test_gaussian_inputs_give_telatars_capacity(snr_db):
    assert mutual_information(snr_db, trials=300000) == pytest.approx(telatar(snr_db), rel=0.003)


def test_gaussian_outage_with_one_antenna_is_a_gamma_tail():
    assert outage_probability(15, 3, n_rx=1, trials=500000) == pytest.approx(
        stats.gamma.cdf(2 * 7 / 10**1.5, 2), rel=0.02)
    # Over two equally likely channels, three fades fall short if two or more are the weak one.
    two = np.array([[[1, 1]], [[15**0.5] * 2]])
    for rate, chance in ((2.5, 1 / 2), (1.5, 1 / 8)):
        assert outage_probability(0, rate, fades=3, n_rx=1, matrices=two) == pytest.approx(
            chance, abs=0.01)


@pytest.mark.parametrize("snr_db", [3, 9])
def test_alamouti_on_qam4_is_one_faded_channel(snr_db):
    snr = 10**(snr_db / 10) / 2
    mean = integrate.quad(lambda g: g * np.exp(-g) * qam4_information(snr * g), 0, 40)[0]
    assert mutual_information(snr_db, ALAMOUTI, n_rx=1) == pytest.approx(mean, abs=0.01)
    needed = optimize.brentq(lambda s: qam4_information(s) - 1.5, 0.1, 10)
    assert outage_probability(snr_db, 1.5, ALAMOUTI, n_rx=1) == pytest.approx(
        stats.gamma.cdf(needed / snr, 2), rel=0.04)


@pytest.mark.parametrize("snr_db", [0, 8])
def test_max_log_llrs_hold_nearly_all_that_a_sum_over_every_codeword_finds(snr_db):
    code = stbc.code("rgy", "qam4")
    labels, y, h = transmission(code, 20000, snr_db)
    every = np.array(list(itertools.product(range(4), repeat=4)), np.uint8)
    likelihood = -np.sum(np.abs(y[:, None] - np.einsum("nij,cjk->ncik", h, code.encode(every)))**2,
                         (2, 3)) * 10**(snr_db / 10)
    unknown = sum(special.logsumexp(likelihood, 1) - special.logsumexp(
        likelihood, 1, (every[:, k] ^ labels[:, k, None]) >> bit & 1 == 0)
        for k in range(4) for bit in range(2)).mean() / np.log(2)
    exact = (8 - unknown) / 2
    assert 0.94 * exact < mutual_information(snr_db, code) < exact + 0.02 < telatar(snr_db)


def test_what_cannot_be_bounded_is_refused():
    for call, text in ((lambda: outage_probability(9, 2, ALAMOUTI), "under 2, which alamouti"),
                       (lambda: outage_probability(9, 1, fades=0), "fades"),
                       (lambda: mutual_information(9, csi_error=0.1), "perfect CSI")):
        with pytest.raises(ValueError, match=text):
            call()


def test_the_command_saves_bounds_that_plot_draws():
    gaussian, own = answer("bounds --scheme alamouti qam4 3/4 --n-rx 1 --snr 3,9 --trials 20000",
                           "--output bounds.json")["curves"]
    assert own["points"][1]["outage"] == outage_probability(9, 1.5, ALAMOUTI, n_rx=1)
    assert gaussian["points"][0]["mutual_information"] == mutual_information(
        3, n_rx=1, trials=20000)
    drawn = answer("plot bounds.json -o plot.png --x ebn0")
    assert drawn["curves"] == ["outage: Gaussian, 1.5 bits", "outage: alamouti, qam4, 1.5 bits"]
    assert drawn["points"][1][1] == pytest.approx([9 - 1.7609, own["points"][1]["outage"]],
                                                  abs=1e-4)
    command("ber --snr 5 --output run.json")
    assert "left as it is" in refusal("bounds --output run.json")


@pytest.mark.parametrize("coherence", [1, 81] if FULL else [81])
def test_plot_lays_a_sweeps_own_bounds_under_its_block_errors(coherence):
    command("ber --constellation qam4 --fec 1/2 --fec-length 648 --snr 2:1:7 --min-errors 100",
            f"--max-codewords 2e5 --seed 1 --coherence {coherence} --output run.json")
    lines = answer("plot run.json -o plot.png --y bler --bounds gaussian scheme")["points"]
    measured, gaussian, scheme = (np.interp(-np.log(0.3), -np.log(y), x)
                                  for x, y in map(np.transpose, lines))
    assert gaussian + 0.5 < scheme < measured - 0.5 < scheme + 2
    lines = answer("plot run.json -o plot.png --y throughput --bounds gaussian")["points"]
    assert lines[1][-1] == pytest.approx([7, telatar(7)], rel=0.01)
