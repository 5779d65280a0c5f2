# SPDX-License-Identifier: GPL-3.0-or-later
"""Priors, the LDPC decoder's soft output, and the loop that joins them."""

import itertools

import numpy as np
import pmt
import pytest
from gnuradio import gr, stbc
from scipy.io import loadmat

from support import answer, command, refusal, run_block, transmission


def test_extrinsic_llrs_are_the_posterior_less_the_prior_in_any_noise():
    code = stbc.code("rgy", "qam4")
    _, y, h = transmission(code, 300, 6)
    r = np.array([[0.3, 0.1j], [-0.1j, 0.2]])
    prior = np.random.default_rng(1).normal(0, 3, (300, 8))
    labels = np.array(list(itertools.product(range(4), repeat=4)))
    bits = (labels[..., None] >> np.array([1, 0]) & 1).reshape(-1, 8)
    error = y[:, None] - h[:, None] @ code.encode(labels)
    metric = np.sum(error.conj() * (np.linalg.inv(r) @ error), (2, 3)).real - prior @ bits.T
    posterior = np.stack([metric[:, bit == 0].min(1) - metric[:, bit == 1].min(1)
                          for bit in bits.T], 1)
    assert np.allclose(code.soft_decode(y, h, noise_cov=r, prior=prior), posterior - prior,
                       atol=0.02)


@pytest.mark.parametrize("more, cause", [
    ({"prior": np.zeros((5, 15))}, r"\(5, 16\)"), ({"prior": np.zeros(16, "u1")}, "signed"),
    ({"prior": np.where(np.arange(80).reshape(5, 16) == 50, np.nan, 0)}, "codeword 3.*NaN"),
    ({"prior": np.zeros(16), "detector": "mmse"}, "only the detector ml")])
def test_priors_of_the_wrong_form_are_refused(more, cause):
    code = stbc.code("rgy", "qam16")
    with pytest.raises((ValueError, TypeError), match=cause):
        code.soft_decode(*transmission(code, 5, 20)[1:], 0.01, **more)


def noisy_words(fec, count, deviation):
    """LDPC words, and true LLRs of them."""
    random = np.random.default_rng(1)
    words = fec.encode(random.integers(2, size=(count, fec.k())))
    return words, (deviation**2 * (words - 0.5) + random.normal(0, deviation, words.shape))


@pytest.mark.parametrize("length", stbc.ldpc.lengths())
@pytest.mark.parametrize("scale", [1, 1e-6, 1e6])
def test_posteriors_correct_every_bit_at_any_scale(length, scale):
    fec = stbc.ldpc("1/2", length)
    words, llr = noisy_words(fec, 10, 3)
    llr[:, 0], llr[:, 1] = np.nan, np.where(words[:, 1], np.inf, -np.inf)
    posterior = fec.soft_decode(llr * scale)
    assert posterior.dtype == np.float32 and np.array_equal(posterior > 0, words)
    assert np.all((posterior[:, 2:] / scale - llr[:, 2:]) * (words[:, 2:] - 0.5) > 0)


def test_where_a_block_fails_the_other_bits_still_say_something_of_each():
    fec = stbc.ldpc("1/2")
    words, llr = noisy_words(fec, 60, 2.05)
    failed = np.any(fec.decode(llr) != words[:, :fec.k()], 1)
    signs, llr = 2.0 * words[failed] - 1, llr[failed]
    extrinsic = (fec.soft_decode(llr, 8) - llr) * signs
    strong = abs(extrinsic) > np.median(abs(extrinsic))
    assert np.mean(extrinsic[strong] < 0) < 0.25 < np.mean(extrinsic[~strong] < 0)
    # A bit's own noise must hardly come back to it.
    assert failed.sum() > 20 and abs(np.corrcoef(extrinsic.flat, (llr * signs).flat)[0, 1]) < 0.1


def block_error_rate(code, points, rate, snr_db, blocks=400, **options):
    simulation = stbc.coded_simulation(stbc.code(code, points), stbc.ldpc(rate), snr_db, 1,
                                       **options)
    return simulation.run(0, blocks * simulation.codewords_per_block()).block_errors / blocks


# Where a separate simulator, with sum-product decoding, loses a tenth after four passes.
@pytest.mark.filterwarnings("ignore:.*full diversity")
@pytest.mark.parametrize("code, points, rate, snr_db", [
    ("rgy", "qam4", "1/2", 3.3), ("rgy", "qam16", "1/2", 10.45), ("vblast", "qam16", "1/2", 9.55),
    ("rgy", "qam16", "3/4", 14.8), ("vblast", "qam16", "3/4", 14.15),
    ("rgy", "grid-apsk16", "3/4", 15.35)])
def test_four_passes_are_within_a_quarter_of_a_db_of_the_reference(code, points, rate, snr_db):
    assert block_error_rate(code, points, rate, snr_db + 0.25, passes=4) < 0.1
    assert block_error_rate(code, points, rate, snr_db + 0.25, 50) > 0.4


@pytest.mark.parametrize("options, cause", [
    ({"passes": 0}, "passes must be"), ({"passes": 33}, "passes must be"),
    ({"passes": 2.5}, "passes"), ({"passes": 2, "detector": "mmse"}, "ml")])
def test_passes_that_cannot_be_made_are_refused(options, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        block_error_rate("rgy", "qam4", "1/2", 5, **options)


def test_a_sweep_has_a_curve_for_each_number_of_passes_and_saves_them():
    sweep = "ber --constellation qam4 --fec none 1/2 --seed 1 --max-codewords 3e4 --output s.json"
    assert answer(sweep, "--snr 3.6")["format_version"] == 2
    results = answer(sweep, "--passes 1 4 --extend")
    uncoded, single, several = results["points"]
    assert results["format_version"] == 4 and several["passes"] == 4 and "passes" not in single
    assert several["bler"] < single["bler"] / 5
    assert len(answer("ber --snr 3 --output s.json --extend")["points"]) == 6
    command("export s.json --output s.mat")
    curves = loadmat("s.mat", simplify_cells=True)["curves"]
    assert [(c["label"], c["passes"]) for c in curves[1:]] == [
        ("rgy, qam4, LDPC 1/2", 1), ("rgy, qam4, LDPC 1/2, 4 passes", 4)]
    assert "--fec" in refusal("ber --passes 4")


def coded_stream(code, fec, snr_db, spans, blocks=1):
    """The information bits, the block's inputs, and the order of the interleaver."""
    random, order = np.random.default_rng(1), stbc.interleaver_order(blocks * fec.n())
    bits = random.integers(2, size=(spans * blocks, fec.k()), dtype=np.uint8)
    sent = fec.encode(bits).reshape(spans, -1)[:, order].ravel()
    sent = np.append(sent, np.zeros(-len(sent) % code.bits_per_codeword(), np.uint8))
    width = code.constellation().bits_per_symbol()
    labels = np.packbits(sent.reshape(-1, code.symbols_per_codeword(), width), 2) >> (8 - width)
    h = stbc.draw_fades(len(labels), 1)
    noise = random.normal(0, (10**(-snr_db / 10) / 2)**0.5, (len(h), 2, 4)).view(complex)
    return bits, h @ code.encode(labels[..., 0]) + noise, h, order


def ports(y, h):
    return [y[:, 0].ravel(), y[:, 1].ravel(), h.reshape(-1, 4)]


@pytest.mark.parametrize("blocks, most", [(1, None), (3, 37)])
def test_the_block_with_one_pass_is_the_detector_and_then_the_ldpc_decoder(blocks, most):
    code, fec = stbc.code("rgy", "apsk32"), stbc.ldpc("2/3", 648)
    bits, y, h, order = coded_stream(code, fec, 17, 21, blocks)
    llr = code.soft_decode(y, h, 0.02, clip=8).ravel()[:21 * len(order)].reshape(21, -1)
    expected = fec.decode(llr[:, np.argsort(order)].reshape(-1, fec.n()))
    tag = gr.python_to_tag([100 * blocks, pmt.intern("here"), pmt.PMT_T, pmt.PMT_F])
    sink, = run_block(stbc.iterative_decoder(code, fec, 0.02, passes=1, blocks=blocks),
                      ports(y, h), [("b", 1)], most, {2: [tag]})
    assert sink.data() == expected.ravel().tolist() and 0 < np.mean(expected != bits) < 0.2
    assert [t.offset for t in sink.tags()] == [3 * blocks * fec.k()]


def test_the_block_gains_what_the_sweep_does_with_the_noise_from_a_port():
    code, fec = stbc.code("rgy", "qam16"), stbc.ldpc("3/4")
    bits, y, h, _ = coded_stream(code, fec, 15.05, 200)
    inputs = ports(y, h) + [np.full(len(h), 10**-1.505, np.float32)]
    lost = []
    for passes in (1, 4):
        block = stbc.iterative_decoder(code, fec, 1, passes=passes, noise_port="variance")
        sink, = run_block(block, inputs, [("b", 1)])
        lost.append(np.any(np.reshape(sink.data(), bits.shape) != bits, 1).mean())
    assert lost[0] > 0.4 and lost[1] < 0.1
    for bad in ("passes", "blocks", "clip"):
        with pytest.raises(ValueError, match=bad):
            stbc.iterative_decoder(code, fec, 1, **{bad: 0})
