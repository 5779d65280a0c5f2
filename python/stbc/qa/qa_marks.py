# SPDX-License-Identifier: GPL-3.0-or-later
"""Counting from the place where the SNR changed, with deep buffers full of older samples."""

import numpy as np
import pmt
import pytest
from gnuradio import blocks, fec, gr, stbc

from support import Valve, flat_chain, wait_until

pytestmark = pytest.mark.system
CODE = stbc.code("rgy", "psk8")
LABELS = 2_000_000


def held_chain(counter, code=CODE):
    """It runs at 5 dB until a valve before the decoder has let every buffer fill."""
    graph, channel, valve = gr.top_block(), stbc.rayleigh_channel(5, seed=1), Valve()
    source, head = stbc.prbs_source(3), blocks.head(1, LABELS)
    decoder, marks = stbc.ml_decoder(code), blocks.vector_sink_b()
    head.set_min_output_buffer(1 << 21)
    graph.connect(source, head)
    flat_chain(graph, head, code, channel, decoder, valve)
    inputs = [head] * (counter.input_signature().min_streams() - 1) + [decoder]
    for port, block in enumerate(inputs):
        graph.connect(block, (counter, port))
    graph.connect(decoder, marks)
    graph.start()
    wait_until(lambda: channel.nitems_written(0) > 30000)
    return graph, channel, valve, marks


@pytest.mark.parametrize("make", [stbc.ber_sink, stbc.prbs_checker])
@pytest.mark.parametrize("order", ["reset first", "reset last", "every mark"])
def test_a_counter_counts_from_the_mark(make, order):
    counter = make(3)
    counter.set_restart_at_marks(order == "every mark")
    graph, channel, valve, marks = held_chain(counter)
    calls = [counter.reset] * (order != "every mark") + [lambda: channel.set_snr_db(60)]
    for call in calls[::-1 if order == "reset last" else 1]:
        call()
    valve.open()
    graph.wait()
    tags = {str(tag.key): tag for tag in marks.tags()}
    assert len(marks.tags()) == 2 and pmt.to_double(tags["snr_db"].value) == 60
    place = tags["stbc_mark"].offset
    assert place > 60000 and place == tags["snr_db"].offset and counter.errors() == 0
    # A checker that found no lock at 5 dB needs some 4,000 bits to find one.
    assert 0 <= 3 * (LABELS - place) - counter.bits() <= (make is stbc.prbs_checker) * 6000


def test_a_counter_that_is_never_reset_keeps_its_total():
    counter = stbc.ber_sink(3)
    graph, channel, valve, _ = held_chain(counter)
    channel.set_snr_db(60)
    valve.open()
    graph.wait()
    assert counter.bits() == 3 * LABELS and counter.errors() > 10000


def test_a_meter_gives_each_snr_its_own_samples_and_the_sweeps_interval():
    meter = stbc.ber_meter(CODE, 5)
    graph, channel, valve, marks = held_chain(meter)
    channel.set_snr_db(16)
    meter.set_snr_db(16)
    valve.open()
    graph.wait()
    sent = blocks.vector_sink_b()
    graph = gr.top_block()
    graph.connect(stbc.prbs_source(3), blocks.head(1, LABELS), sent)
    graph.run()
    wrong = np.unpackbits(np.uint8(sent.data()) ^ np.uint8(marks.data())).reshape(-1, 32).sum(1)
    after = wrong[marks.tags()[0].offset // 4:].astype(int)
    point = meter.points()[-1]
    tally, swept = point.tally, stbc.simulation(CODE, 16, 2).run(0, len(after))
    assert (point.snr_db, point.code) == (16, CODE)
    assert (tally.codewords, tally.codeword_errors, tally.bit_errors, tally.weighted_squares) == (
        len(after), np.count_nonzero(after), after.sum(), np.sum(after**2))
    assert np.ptp(tally.interval()) == pytest.approx(np.ptp(swept.interval()), rel=0.05)


def test_a_meters_intervals_cover_a_closed_form_under_slow_fading():
    code, covered = stbc.code("alamouti", "qam4"), 0
    mu = (2.5 / 3.5)**0.5
    truth = ((1 - mu) / 2)**2 * (2 + mu)
    for seed in range(1, 101):
        graph, head = gr.top_block(), blocks.head(1, 2 * 50 * 400)
        decoder, meter = stbc.ml_decoder(code, 1), stbc.ber_meter(code, 10, 50)
        graph.connect(stbc.prbs_source(2), head, (meter, 0))
        flat_chain(graph, head, code, stbc.rayleigh_channel(10, 1, 50, seed), decoder)
        graph.connect(decoder, (meter, 1))
        graph.run()
        low, high = meter.points()[0].tally.interval()
        covered += low < truth < high
        assert high < 2 * low
    assert covered >= 90


@pytest.mark.parametrize("kind", ["checker", "meter"])
def test_the_fec_block_that_holds_the_mark_is_left_out(kind):
    code, ldpc = stbc.code("rgy", "apsk32"), stbc.ldpc("5/6")
    graph, channel, valve = gr.top_block(), stbc.rayleigh_channel(21, seed=1), Valve()
    head, packer = blocks.head(1, 900 * ldpc.k()), stbc.label_packer(5, 1)
    soft = stbc.soft_decoder(code, 0.01, clip=8)
    decoder = fec.decoder(stbc.ldpc_decoder(ldpc), 4, 1)
    head.set_min_output_buffer(1 << 21)
    graph.connect(stbc.prbs_source(1), head, fec.encoder(stbc.ldpc_encoder(ldpc), 1, 1), packer)
    flat_chain(graph, packer, code, channel, soft, valve)
    counter = stbc.prbs_checker(1) if kind == "checker" else stbc.ber_meter(code, 21, fec=ldpc)
    graph.connect(soft, decoder, (counter, int(kind == "meter")))
    if kind == "meter":
        graph.connect(head, counter)
    channel.set_snr_db(17)
    graph.start()
    wait_until(lambda: channel.nitems_written(0) > 30000)
    channel.set_snr_db(40)
    counter.reset()
    valve.open()
    graph.wait()
    if kind == "checker":
        assert counter.errors() == 0 and counter.bits() > 500 * ldpc.k()
    else:
        point = counter.points()[-1]
        assert (point.snr_db, point.tally.bit_errors) == (40, 0) and point.tally.blocks > 500


@pytest.mark.parametrize("how", ["reset", "every mark", "never"])
def test_the_link_counts_from_the_first_frame_after_the_mark(how):
    graph, tx, rx = gr.top_block(), stbc.link_tx(CODE, "pattern"), stbc.link_rx()
    air, valve = stbc.radio_channel(9, gains=np.eye(2), seed=1), Valve()
    tx.close_after(200)
    air.set_min_output_buffer(1 << 18)
    rx.set_restart_at_marks(how == "every mark")
    graph.connect(tx, air, valve.block, rx)
    graph.connect((tx, 1), (air, 1))
    graph.connect((air, 1), (rx, 1))
    graph.start()
    wait_until(lambda: air.nitems_written(0) > 250000)
    air.set_snr_db(40)
    if how == "reset":
        rx.reset()
    valve.open()
    graph.wait()
    stats = rx.stats()
    missed = stats["frames_bad"] + stats["frames_lost"]
    assert 100 < stats["frames_ok"] < 150 and stats["samples"] > 190 * tx.frame_length(1500)
    assert (missed > 40 and stats["errors"]) if how == "never" else missed == stats["errors"] == 0
