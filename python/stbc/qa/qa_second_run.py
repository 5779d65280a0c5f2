# SPDX-License-Identifier: GPL-3.0-or-later
"""Every block works when its flowgraph is run again, or is changed while it runs."""

import numpy as np
import pmt
import pytest
from gnuradio import blocks, digital, fec, gr, pdu, stbc
from gnuradio.stbc.link.medium import join

from support import listen_to, messages, wait_until

pytestmark = pytest.mark.system
CODE = stbc.code("rgy", "qam16")


def test_the_decoding_chain_goes_on_as_in_one_long_run():
    labels = np.random.default_rng(1).integers(16, size=40000).tolist()

    def outputs(data, runs):
        graph, source = gr.top_block(), blocks.vector_source_b(data)
        encoder, channel = stbc.encoder(CODE), stbc.rayleigh_channel(15, coherence=3, seed=1)
        counter = stbc.ber_sink(4)
        graph.connect(source, stbc.mapper("qam16"), encoder)
        amplifier = stbc.amplifier("rapp:3", 9, CODE)
        join(graph, 2, encoder, amplifier)
        join(graph, 2, amplifier, channel)
        hard = stbc.ml_decoder(CODE, threads=2)
        sinks = {hard: blocks.vector_sink_b(),
                 stbc.soft_decoder(CODE, 0.03): blocks.vector_sink_f(),
                 stbc.linear_decoder(CODE, "mmse", 0.03): blocks.vector_sink_b(),
                 stbc.symbol_estimator(CODE): blocks.vector_sink_c()}
        for decoder, sink in sinks.items():
            join(graph, 3, channel, decoder)
            graph.connect(decoder, sink)
        graph.connect(source, (counter, 0))
        graph.connect(hard, (counter, 1))
        store = listen_to(graph, counter, "stats")
        for run in range(1, runs + 1):
            source.rewind()
            graph.run()
            assert messages(store)[-1]["bits"] == counter.bits() == 4 * len(data) * run
        return [sink.data() for sink in sinks.values()], counter.errors()

    (hard, *rest), errors = outputs(labels, 3)
    (long_hard, *long_rest), long_errors = outputs(labels * 3, 1)
    assert hard == long_hard and errors == long_errors > 1000
    for ours, theirs in zip(rest, long_rest):
        assert np.allclose(ours, theirs, rtol=1e-3, atol=1e-3)


def test_a_meter_drops_the_part_of_a_codeword_that_ended_a_run():
    graph, source = gr.top_block(), blocks.vector_source_b([0] * 402)
    meter = stbc.ber_meter(CODE, 10)
    for port in range(2):
        graph.connect(source, (meter, port))
    for total in (100, 200, 300):
        source.rewind()
        graph.run()
        assert meter.points()[0].tally.codewords == total


def test_the_ldpc_coders_go_on():
    code = stbc.ldpc("1/2", 648)
    bits = np.random.default_rng(1).integers(2, size=3 * code.k()).tolist()
    graph, source, sink = gr.top_block(), blocks.vector_source_b(bits), blocks.vector_sink_b()
    graph.connect(source, fec.encoder(stbc.ldpc_encoder(code), 1, 1),
                  digital.chunks_to_symbols_bf([-4, 4]), fec.decoder(stbc.ldpc_decoder(code), 4, 1),
                  sink)
    for runs in (1, 2):
        source.rewind()
        graph.run()
        assert sink.data() == bits * runs


def test_long_buffers_stay_long():
    graph, encoder, stuck = gr.top_block(), stbc.encoder(CODE), blocks.null_sink(8)
    graph.connect(blocks.null_source(8), encoder)
    join(graph, 2, encoder, stuck)
    # These inputs never come, so the encoder fills its buffers and waits.
    silent = stbc.link_tx(CODE, "none")
    for port in range(2):
        graph.connect((silent, port), (stuck, 2 + port))
    for _ in range(2):
        graph.start()
        wait_until(lambda: encoder.nitems_written(0) > 30000, 20)
        graph.stop()
        graph.wait()
    assert stuck.nitems_read(0) == 0


def test_what_a_head_block_drops_between_runs_is_no_slip_or_error():
    graph, head, checker = gr.top_block(), blocks.head(1, 100000), stbc.prbs_checker(4)
    graph.connect(stbc.prbs_source(4), head, checker)
    for run in range(1, 4):
        head.reset()
        graph.run()
        assert (checker.locked(), checker.slips(), checker.errors()) == (True, 0, 0)
        assert 395000 * run < checker.bits() <= 400000 * run


def test_a_first_run_of_one_item_does_not_hide_the_next_runs_first():
    graph, source, counter = gr.top_block(), blocks.vector_source_b([1]), stbc.ber_sink(8)
    for port in range(2):
        graph.connect(source, (counter, port))
    for _ in range(3):
        source.rewind()
        graph.run()
    assert counter.bits() == 24


def link(fill):
    graph, tx, rx = gr.top_block(), stbc.link_tx(CODE, fill), stbc.link_rx()
    join(graph, 2, tx, stbc.radio_channel(35, seed=1, gains=[np.eye(2)], clock_ppm=20), rx)
    return graph, tx, rx


def counts(rx):
    return [rx.stats()[f"frames_{kind}"] for kind in ("ok", "bad", "lost")]


def test_a_source_of_pdus_ends_each_run():
    graph, tx, rx = link("none")
    source, packer = blocks.vector_source_b([7] * 5000), pdu.tagged_stream_to_pdu(
        gr.types.byte_t, "n")
    graph.connect(source, blocks.stream_to_tagged_stream(1, 1, 500, "n"), packer)
    graph.msg_connect(packer, "pdus", tx, "pdus")
    for total in (10, 20, 30):
        source.rewind()
        graph.run()
        assert counts(rx) == [total, 0, 0]
        # As if the source had outlasted this run, which must not end the next.
        tx._post(pmt.intern("system"), pmt.cons(pmt.intern("done"), pmt.from_long(1)))


@pytest.mark.parametrize("fill", ["none", "idle"])
def test_close_ends_one_run(fill):
    graph, tx, rx = link(fill)
    for total in (1, 2, 3):
        graph.start()
        tx.send(b"again")
        tx.close()
        graph.wait()
        assert counts(rx) == [total, 0, 0]


def test_close_after_counts_each_runs_frames():
    graph, tx, rx = link("pattern")
    tx.close_after(7)
    for total in (7, 14, 21):
        graph.run()
        assert counts(rx) == [total, 0, 0]


def test_a_frame_cut_by_stop_is_not_taken_for_errors():
    graph, tx, rx = link("pattern")
    for _ in range(5):
        before = counts(rx)[0]
        graph.start()
        wait_until(lambda: counts(rx)[0] > before + 5)
        graph.stop()
        graph.wait()
    assert (counts(rx)[1], rx.stats()["errors"]) == (0, 0)


def test_changing_a_running_flowgraph_makes_no_errors():
    """GNU Radio empties the buffers, so some frames are lost."""
    graph, tx, rx = link("pattern")
    graph.start()
    wait_until(lambda: counts(rx)[0])
    for _ in range(5):
        graph.lock()
        graph.unlock()
        before = counts(rx)[0]
        wait_until(lambda: counts(rx)[0] > before + 5)
    tx.close()
    graph.wait()
    assert (sum(counts(rx)), counts(rx)[1], rx.stats()["errors"]) == (tx.frames(), 0, 0)
