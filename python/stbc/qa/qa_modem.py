# SPDX-License-Identifier: GPL-3.0-or-later
"""The modulator and the demodulator, in the place of the Rayleigh channel."""

import numpy as np
import pmt
import pytest
from gnuradio import blocks, fec, gr, stbc
from gnuradio.stbc.link.medium import join

from support import DATA, FULL, gaussian, run_block, tag, wait_until

pytestmark = pytest.mark.system
both_waveforms = pytest.mark.parametrize("form", ["single-carrier", "ofdm"])
CODE = stbc.code("rgy", "qam16")
FRAME = 1944
ROOM = np.array([[1, 0.5j], [0.4, 1], [0.7j, -0.7]]) / 0.6025**0.5
AIR = {"gains": ROOM[:2], "delays": [0.4], "carrier_offset": 0.02, "clock_ppm": 30, "dc": 0.01}


def labels_of(source, count):
    graph, sink = gr.top_block(), blocks.vector_sink_b()
    graph.connect(*source[:1], blocks.head(1, count), *source[1:], sink)
    graph.run()
    return np.array(sink.data(), np.uint8)


def modulated(form, labels):
    x = CODE.encode(labels.reshape(-1, 4))
    rows = [x[:, tx].ravel() for tx in range(2)]
    return np.array([sink.data() for sink in run_block(stbc.modulator(form), rows, [("c", 1)] * 2)],
                    "c8")


def receive(form, samples, decoder, *chain, tags=(), reference=None):
    """Runs the samples through the demodulator, which it returns, and those blocks."""
    graph, heard = gr.top_block(), stbc.demodulator(form)
    for port, row in enumerate(samples):
        graph.connect(blocks.vector_source_c(row, False, 1, tags), (heard, port))
    join(graph, 3, heard, decoder)
    graph.connect(decoder, *chain[:-1], (chain[-1], int(reference is not None)))
    if reference is not None:
        graph.connect(blocks.vector_source_b(reference), chain[-1])
    graph.run()
    return heard


@pytest.mark.parametrize("form, n_rx", [
    ("single-carrier", 1), (stbc.waveform("single-carrier", 3), 3), ("ofdm", 3),
    (stbc.waveform("ofdm", 2, 128), 2)])
def test_it_gives_y_and_h_with_white_noise_of_the_tagged_variance(form, n_rx):
    random = np.random.default_rng(1)
    labels = random.integers(16, size=4 * (3 * FRAME + 7), dtype=np.uint8)
    air = ROOM[:n_rx] @ modulated(form, labels)
    # The antennas' noises differ, and have a part in common.
    air += 0.02 * (np.diag([1, 2, 1])[:n_rx, :n_rx] + 0.7) @ gaussian(random, *air.shape)
    *rows, csi = run_block(stbc.demodulator(form, n_rx), air,
                           [("c", 1)] * n_rx + [("c", 2 * n_rx)])
    y = np.stack([np.reshape(row.data(), (-1, 2)) for row in rows], axis=1)
    h = np.reshape(csi.data(), (-1, n_rx, 2))
    noise = y - h @ CODE.encode(labels.reshape(-1, 4))
    variances = {t.offset: pmt.to_double(t.value) for t in csi.tags() if str(t.key) == "noise_var"}
    assert list(variances) == [0, FRAME, 2 * FRAME, 3 * FRAME]
    assert np.mean(abs(h)**2) == pytest.approx(1, rel=0.02)
    scaled = np.vstack([noise[first:first + FRAME] / variance**0.5
                        for first, variance in variances.items()])
    covariance = np.einsum("nik,njk->ij", scaled, scaled.conj()) / (2 * len(scaled))
    assert covariance == pytest.approx(np.eye(n_rx), abs=0.25)


@both_waveforms
def test_the_live_curve_is_the_simulators_and_a_file_comes_back_whole(form):
    graph, source = gr.top_block(), blocks.vector_source_b(list(DATA[:59999]))
    pack, encoder = stbc.label_packer(4), stbc.encoder(CODE)
    graph.connect(source, pack, stbc.mapper("qam16"), encoder)
    modulator, ends = stbc.modulator(form), []
    join(graph, 2, encoder, modulator)
    whole = stbc.waveform(form)
    for snr_db in (16, 40):
        heard, decoder = stbc.demodulator(form), stbc.ml_decoder(CODE)
        band_db = snr_db - 10 * np.log10(whole.bins() / whole.tones())
        join(graph, 2, modulator, stbc.radio_channel(band_db, seed=1, **AIR), heard)
        join(graph, 3, heard, decoder)
        ends.append(decoder)
    meter, sink = stbc.ber_meter(CODE, 16), blocks.vector_sink_b()
    graph.connect(pack, meter)
    graph.connect(ends[0], (meter, 1))
    graph.connect(ends[1], stbc.label_unpacker(4), sink)
    graph.run()
    assert bytes(sink.data()) == DATA[:59999]
    point, = meter.points()
    ideal, worse = (stbc.simulation(CODE, 16 - loss, 1, matrices=ROOM[None, :2]).run(0, 100000)
                    .ber() for loss in (0, 0.7))
    assert point.tally.bits == 480000 and 0.95 * ideal < point.tally.ber() < worse


@both_waveforms
@pytest.mark.parametrize("flagged", [False, True])
def test_a_late_start_and_drops_are_lost_and_not_wrong(form, flagged):
    labels = labels_of([stbc.prbs_source(4)], 4 * 12 * FRAME)
    sent = modulated(form, labels)
    length = sent.shape[1] // 12
    # Frames 0 and 1 are missed, 4 is cut, and 7 and 8 are cut together.
    kept = np.r_[length * 3 // 2:length * 9 // 2, length * 9 // 2 + 333:length * 15 // 2,
                 length * 17 // 2:sent.shape[1]]
    tags = [tag(int(at) + 1, "rx_time") for at in np.flatnonzero(np.diff(kept) > 1) if flagged]
    counter, checker, sink = stbc.ber_sink(4), stbc.prbs_checker(4), blocks.vector_sink_b()
    for end, reference in ((counter, labels), (checker, None), (sink, None)):
        heard = receive(form, sent[:, kept], stbc.ml_decoder(CODE), end, tags=tags,
                        reference=reference)
    assert (heard.codewords(), heard.lost()) == (12 * FRAME, 5 * FRAME)
    assert (counter.errors(), counter.bits(), counter.lost_bits()) == (0, 7 * 16 * FRAME,
                                                                       5 * 16 * FRAME)
    assert (checker.errors(), checker.slips(), checker.lost_bits()) == (0, 0, 5 * 16 * FRAME)
    assert checker.bits() > 6.8 * 16 * FRAME
    edges = [(t.offset // (4 * FRAME), pmt.to_uint64(t.value) > 0) for t in sink.tags()
             if str(t.key) == "stbc_lost"]
    assert [edge for edge in edges if edge != (8, True)] == [
        (0, True), (2, False), (4, True), (5, False), (7, True), (9, False)]


@both_waveforms
def test_a_coded_chain_finds_its_blocks_after_a_drop_and_after_a_restart(form):
    ldpc = stbc.ldpc("3/4", 1296)
    order = stbc.interleaver_order(ldpc.n())
    # 80 blocks end part-way through the fourth frame.
    sent = modulated(form, labels_of(
        [stbc.prbs_source(1), fec.encoder(stbc.ldpc_encoder(ldpc), 1, 1),
         blocks.blockinterleaver_bb(order, True, False), stbc.label_packer(4, 1)], 80 * ldpc.k()))
    air = ROOM[:2] @ np.hstack([sent[:, :11000], sent[:, 11777:], sent])
    air += 0.025 * gaussian(np.random.default_rng(1), *air.shape)
    # The decoders' own variance is far out, so only the tags can make them work.
    for chain in ([stbc.soft_decoder(CODE, 1e4, clip=8),
                   blocks.blockinterleaver_ff(order, False, False),
                   fec.decoder(stbc.ldpc_decoder(ldpc), 4, 1)],
                  [stbc.iterative_decoder(CODE, ldpc, 1e4)]):
        checker = stbc.prbs_checker(1)
        heard = receive(form, air, *chain, checker)
        assert heard.lost() == FRAME + (4 * FRAME - 80 * 81)
        assert checker.errors() == 0 and checker.bits() > 110 * ldpc.k()


def test_a_running_chain_switches_its_scheme_and_outlasts_an_outage():
    graph, source, counter = gr.top_block(), stbc.prbs_source(4), stbc.ber_sink(4)
    mapper, encoder, decoder = stbc.mapper("qam16"), stbc.encoder(CODE), stbc.ml_decoder(CODE)
    air, heard = stbc.radio_channel(35, seed=1, **AIR), stbc.demodulator("single-carrier")
    graph.connect(source, mapper, encoder)
    join(graph, 2, encoder, stbc.modulator("single-carrier"), air, heard)
    join(graph, 3, heard, decoder)
    graph.connect(source, counter)
    graph.connect(decoder, (counter, 1))
    graph.start()
    wait_until(lambda: counter.bits() > 1e5)
    other = stbc.code("alamouti", "psk8")
    source.set_bits_per_symbol(3)
    mapper.set_constellation("psk8")
    for block in (encoder, decoder):
        block.set_code(other)
    # Far more is sent unheard than the buffer before the counter could hold.
    for snr_db in (35, -30, 35):
        air.set_snr_db(snr_db)
        start = air.nitems_written(0)
        wait_until(lambda: air.nitems_written(0) > start + 600000)
    wait_until(lambda: counter.lost_bits() > 7e5)
    bits = counter.bits()
    wait_until(lambda: counter.bits() > bits + 1e5)
    graph.stop()
    graph.wait()
    assert counter.errors() == 0


@pytest.mark.skipif(not FULL, reason="it plays 100 million samples")
def test_a_silence_may_outlast_the_positions_and_the_kept_references():
    graph, source, counter = gr.top_block(), stbc.prbs_source(4), stbc.ber_sink(4)
    encoder, modulator, heard = stbc.encoder(CODE), stbc.modulator(), stbc.demodulator()
    decoder, gates = stbc.ml_decoder(CODE), [blocks.multiply_const_cc(1) for _ in range(2)]
    graph.connect(source, stbc.mapper("qam16"), encoder)
    for port, gate in enumerate(gates):
        graph.connect((encoder, port), (modulator, port), gate, (heard, port))
    join(graph, 3, heard, decoder)
    graph.connect(source, counter)
    graph.connect(decoder, (counter, 1))
    graph.start()
    for gain, ended in ((1, counter.bits), (0, lambda: source.nitems_written(0) > 1e8),
                        (1, lambda: counter.lost_bits() > 3.5e8 and counter.bits() > bits + 1e6)):
        bits = counter.bits()
        for gate in gates:
            gate.set_k(gain)
        wait_until(ended, 200)
    graph.stop()
    graph.wait()
    # The gates cut into a frame as they close, and may as they open.
    assert counter.errors() < 2 * 16 * FRAME


def test_the_counters_follow_a_scheme_that_the_receiver_did_not_expect():
    graph, encoder, counter = gr.top_block(), stbc.encoder(CODE), stbc.prbs_checker(2)
    heard, decoder = stbc.demodulator(), stbc.ml_decoder(stbc.code("alamouti", "qam4"))
    graph.connect(stbc.prbs_source(4), blocks.head(1, 8 * FRAME), stbc.mapper("qam16"), encoder)
    join(graph, 2, encoder, stbc.modulator(), heard)
    join(graph, 3, heard, decoder)
    graph.connect(decoder, counter)
    graph.run()
    assert counter.errors() == 0 and counter.bits() > 1.8 * 16 * FRAME


def test_each_receiver_names_the_other_kind_of_frame(capfd):
    tx = stbc.link_tx(CODE, "pattern")
    tx.close_after(2)
    frames = [sink.data() for sink in run_block(tx, [], [("c", 1)] * 2)]
    assert not run_block(stbc.demodulator(), frames, [("c", 1)] * 2)[0].data()
    rx = stbc.link_rx()
    run_block(rx, modulated("ofdm", np.zeros(400, np.uint8)), [])
    said = "".join(capfd.readouterr())
    assert "needs a link_rx" in said and "needs a demodulator" in said
