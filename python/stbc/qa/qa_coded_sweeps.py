# SPDX-License-Identifier: GPL-3.0-or-later
"""stbc.coded_simulation, and gr_stbc ber --fec."""

import csv
import io
import signal
from pathlib import Path

import numpy as np
import pytest
from gnuradio import stbc

from support import FULL, MPIRUN, answer, command, gaussian, interrupt_sweep, refusal

SHORT = stbc.ldpc("1/2", 648)
SWEEP = ("ber --code rgy alamouti --constellation qam4 --fec none,1/2 3/4 --fec-length 648 "
         "--snr 2,5 --seed 4 --min-errors 30 --max-codewords 1e5")


# The SNR for a block error rate of 0.1, from a separate program: exact max-log LLRs, a random
# interleaver, and floating-point sum-product decoding of length 1944 with 20 iterations.
@pytest.mark.parametrize("code, points, rate, snr_db", [
    ("rgy", "qam4", "1/2", 4.2), ("rgy", "qam16", "1/2", 11.6), ("vblast", "qam16", "1/2", 10.5),
    ("alamouti", "qam64", "2/3", 11.7), ("rgy", "grid-apsk16", "3/4", 16.6),
    ("rgy", "qam16", "5/6", 17.6)])
def test_thresholds_on_fading_are_those_of_the_reference(code, points, rate, snr_db):
    worse, better = answer(f"ber --code {code} --constellation {points} --fec {rate} --seed 1",
                           f"--snr {snr_db - 0.25},{snr_db + 0.25}")["points"]
    assert worse["bler_low"] > 0.1 > better["bler_high"]


@pytest.mark.parametrize("fading", [{}, {"csi_error": 0.1}, {"tx_correlation": 0.8}])
def test_the_simulator_agrees_with_the_same_chain_in_numpy(fading):
    code, count, random = stbc.code("rgy", "psk8"), 3000, np.random.default_rng(1)
    order = stbc.interleaver_order(648)
    bits = random.integers(2, size=(count, 324))
    labels = SHORT.encode(bits)[:, order].reshape(-1, 4, 3) @ [4, 2, 1]
    rho = fading.get("tx_correlation", 0)
    h = gaussian(random, len(labels), 2, 2) @ np.linalg.cholesky([[1, rho], [rho, 1]]).T
    y = h @ code.encode(labels) + gaussian(random, *h.shape) * 10**(-8.8 / 20)
    h = h + gaussian(random, *h.shape) * fading.get("csi_error", 0)**0.5
    noise_var = 10**-0.88 + fading.get("csi_error", 0)
    llr = code.soft_decode(y, h, noise_var, clip=8).reshape(count, 648)[:, np.argsort(order)]
    wrong = SHORT.decode(llr) != bits
    tally = stbc.coded_simulation(code, SHORT, 8.8, 1, **fading).run(0, len(labels))
    assert (tally.blocks, tally.bits) == (count, bits.size) and wrong.any(1).sum() > 100
    assert tally.bler() == pytest.approx(wrong.any(1).mean(), abs=0.04, rel=0)
    assert tally.ber() == pytest.approx(wrong.mean(), rel=0.3)
    assert tally.cer() == pytest.approx((code.decode(y, h) != labels).any(1).mean(), rel=0.02)


def test_clipping_costs_nothing_where_csi_error_outweighs_the_noise():
    code, fec = stbc.code("rgy", "qam16"), stbc.ldpc("1/2")
    clipped, exact = (stbc.coded_simulation(code, fec, 40, 1, clip=clip, csi_error=0.06)
                      .run(0, 122000).bler() for clip in (8, None))
    assert 0.005 < exact < 0.1 and clipped == pytest.approx(exact, rel=0.2)


def test_a_run_is_the_sum_of_its_parts():
    simulation = stbc.coded_simulation(stbc.code("rgy", "qam16"), SHORT, 11, 1, coherence=100)
    assert simulation.codewords_per_block() == 41 and simulation.cluster() == 20 * 41
    whole, parts = simulation.run(0, 8200), simulation.run(0, 2460)
    parts.add(simulation.run(2460, 5740 - 40))
    assert whole.block_errors > 20
    for name in ("codewords", "blocks", "block_errors", "bit_errors", "weighted_block_squares"):
        assert getattr(whole, name) == getattr(parts, name)
    with pytest.raises(ValueError, match="multiple of 820"):
        simulation.run(41, 41)


# The truth is a run 200 times as long, with a seed of its own.
@pytest.mark.parametrize("snr_db, blocks, fading", [
    (4, 150, {}), (2.2, 150, {}), (12, 400, {"coherence": 3240}),
    *[(8, 1000, {"coherence": 1620}), (8, 1000, {"coherence": 500}),
      (3.5, 200, {"doppler": 0.1})] * FULL])
def test_intervals_cover_the_truth_however_long_a_fade_lasts(snr_db, blocks, fading):
    def run(seed, count):
        return stbc.coded_simulation(stbc.code("alamouti", "qam4"), SHORT, snr_db, seed, n_rx=1,
                                     **fading).run(0, 162 * count)

    truth = run(1000, 200 * blocks)
    runs = [run(seed, blocks) for seed in range(1, 151)]
    for rate, intervals in ((truth.bler(), [r.block_interval() for r in runs]),
                            (truth.ber(), [r.interval() for r in runs])):
        assert 0 < rate < 1 and np.mean([low <= rate <= high for low, high in intervals]) > 0.9
    # Nor are they wider than they need be, once enough has failed.
    if truth.effective_block_errors() > 200 * 15:
        widths = [np.diff(r.block_interval()) for r in runs]
        assert np.mean(widths) < 1.7 * 2 * 1.96 * np.std([r.bler() for r in runs])


def test_under_doppler_a_cluster_is_the_uncoded_one_in_whole_blocks():
    code = stbc.code("rgy", "qam16")
    span = stbc.simulation(code, 10, 1, doppler=0.01).cluster()
    assert span <= stbc.coded_simulation(code, SHORT, 10, 1, doppler=0.01).cluster() < span + 41


def test_the_interval_is_poissons_when_no_block_fails_or_all_do():
    code = stbc.code("rgy", "qam4")
    clean, lost = (stbc.coded_simulation(code, SHORT, snr, 1).run(0, 81000) for snr in (20, -10))
    assert clean.block_interval() == pytest.approx((0, 3.69e-3), abs=1e-5)
    assert lost.block_interval() == pytest.approx((1 - 3.69e-3, 1), abs=1e-5)


def test_importance_sampling_gives_the_plain_rate_from_fewer_blocks():
    def run(importance, blocks):
        return stbc.coded_simulation(stbc.code("alamouti", "qam4"), SHORT, 20, 1, 1, 162,
                                     importance).run(0, 162 * blocks)

    plain, weighted = run(False, 400000), run(True, 20000)
    assert weighted.bler() == pytest.approx(plain.bler(), rel=0.25)
    assert weighted.effective_block_errors() > plain.block_errors > 100


def test_points_count_blocks_and_information_bits():
    results = answer(SWEEP)
    assert [(p["code"], p.get("fec")) for p in results["points"][::2]] == [
        (code, rate) for code in ("rgy", "alamouti") for rate in (None, "1/2", "3/4")]
    for p in results["points"][2:6]:
        k = {"1/2": 324, "3/4": 486}[p["fec"]]
        assert p["bits"] == k * p["blocks"] and p["codewords"] == 81 * p["blocks"]
        assert p["bler_low"] <= p["bler"] == p["block_errors"] / p["blocks"] <= p["bler_high"]
        assert p["block_errors"] >= 30 or p["stopped"] == "codewords"
        assert p["snr_db"] - p["ebn0_db"] == pytest.approx(10 * np.log10(4 * k / 648))
    plain = answer("ber --constellation qam4 --snr 2,5 --seed 4 --min-errors 30")
    assert results["points"][:2] == plain["points"]
    assert (results["format_version"], plain["format_version"]) == (2, 1)
    point, = answer("ber --constellation qam4 --fec 1/2 --ebn0 0")["points"]
    assert point["snr_db"] == pytest.approx(3.0103)


@pytest.mark.parametrize("more", [
    "--coherence 500 --rician-k 2 --rx-correlation 0.5 --csi-error 0.01", "--doppler 0.01",
    "--channel-file h.npy --clip 0", "--importance --coherence 162"])
def test_counts_depend_on_neither_jobs_nor_ranks_on_any_channel(more):
    np.save("h.npy", gaussian(np.random.default_rng(1), 500, 1, 2))
    alone = answer(SWEEP, more, "--jobs 1")["points"]
    assert answer(SWEEP, more, prefix=MPIRUN + ["3"])["points"] == alone
    assert all(p["block_errors"] for p in alone if p.get("fec") == "3/4" and p["snr_db"] == 2)


def test_long_fades_must_fail_many_times():
    point, = answer("ber --constellation qam4 --fec 1/2 --snr 5 --coherence 4860",
                    "--seed 1")["points"]
    assert point["block_errors"] > 1500 and point["clusters"] == point["blocks"] / 20


def test_an_interrupted_sweep_resumes_and_a_changed_one_is_refused():
    cap = 4e6 if FULL else 1e6
    sweep = f"ber --fec 3/4 --snr 16,17 --min-errors 0 --max-codewords {cap} --seed 2"
    assert interrupt_sweep(sweep, signal.SIGINT) == 130
    for change, text in (("--fec 1/2", "schemes has 1 entries there and 2 here"),
                         ("--fec-length 648", "schemes[0].fec_length is 1944 there and 648 here"),
                         ("--clip none", "clip is 8.0 there and null here")):
        assert text in refusal(sweep, change, "--output out.json")
    assert answer(sweep, "--output out.json")["points"] == answer(sweep)["points"]


def test_tables_files_and_plots_show_blocks():
    table = command(SWEEP, "--output out.json --plot first.svg").stdout
    assert "rgy on qam4, LDPC 3/4 of length 648" in table and table.count("BLER") == 4
    printed = command(SWEEP, "--csv --output out.csv").stdout
    assert printed == Path("out.csv").read_text()
    rows, points = list(csv.DictReader(io.StringIO(printed))), answer(SWEEP)["points"]
    assert [row["bler"] for row in rows] == [str(p.get("bler", "")) for p in points]
    assert answer("plot out.json -o ber.svg")["curves"][:2] == [
        "rgy, qam4, uncoded", "rgy, qam4, LDPC 1/2"]
    command("ber --constellation qam4 --fec 1/2 --snr 3 --output long.json")
    drawn = answer("plot out.json long.json --y bler -o bler.svg")["curves"]
    assert len(drawn) == 5 and drawn[-1] == "rgy, qam4, LDPC 1/2, length 1944"
    assert "Block error rate" in Path("bler.svg").read_text()
    command("ber --snr 3 --output plain.json")
    assert "only a sweep with --fec" in refusal("plot plain.json --y bler")


@pytest.mark.parametrize("arguments, text", [
    ("--fec 7/8", "1/2, 2/3, 3/4, 5/6 or none"), ("--fec 1/2 --fec-length 100", "648"),
    ("--clip 8", "add a rate"), ("--fec none --fec-length 648", "add a rate"),
    ("--fec 1/2 --clip -1", "from 0"), ("--fec 1/2 --importance", "coherence to 122"),
])
def test_bad_options_name_their_cause(arguments, text):
    assert text in refusal("ber", arguments)
