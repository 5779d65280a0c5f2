# SPDX-License-Identifier: GPL-3.0-or-later
"""The streaming blocks in flowgraphs."""

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, stbc

from support import REFERENCE_CER_18_DB, gaussian, run_block, tag, transmission, wait_until

pytestmark = pytest.mark.system
CODE = stbc.code("rgy", "grid-apsk16")


def decoder_inputs(y, h):
    return [y[:, rx].ravel() for rx in range(y.shape[1])] + [h.reshape(len(h), 2 * y.shape[1])]


def fade(channel, x, n_rx=2, **more):
    """y (n, rx, time) and h (n, rx, tx)."""
    *y, h = run_block(channel, x, [("c", 1)] * n_rx + [("c", 2 * n_rx)], **more)
    return (np.stack([np.reshape(s.data(), (-1, 2)) for s in y], 1),
            np.reshape(h.data(), (-1, n_rx, 2)))


def chain(code, labels, snr_db, n_rx=2, most=100000, tags=()):
    graph = gr.top_block()
    source = blocks.vector_source_b(labels.tolist(), False, 1, list(tags))
    encoder, decoder = stbc.encoder(code), stbc.ml_decoder(code, n_rx)
    channel = stbc.rayleigh_channel(snr_db, n_rx, seed=3)
    sink, counter = blocks.vector_sink_b(), stbc.ber_sink(code.constellation().bits_per_symbol())
    graph.connect(source, stbc.mapper(code.constellation()), encoder)
    for port in range(2):
        graph.connect((encoder, port), (channel, port))
    for port in range(n_rx + 1):
        graph.connect((channel, port), (decoder, port))
    graph.connect(decoder, sink)
    graph.connect(source, (counter, 0))
    graph.connect(decoder, (counter, 1))
    # A vector source with tags gives all its data at once or not at all.
    for block in ([] if tags else [source]) + [encoder, channel, decoder]:
        block.set_max_noutput_items(max(most, 4))
    graph.run()
    return sink, counter


@pytest.mark.parametrize("name", stbc.code.names())
@pytest.mark.parametrize("n_rx", [1, 2, 3, 4])
def test_every_code_goes_round(name, n_rx):
    labels = np.random.default_rng(1).integers(4, size=1000, dtype=np.uint8)
    sink, counter = chain(stbc.code(name, "qam4"), labels, 100, n_rx)
    assert sink.data() == labels.tolist() and (counter.bits(), counter.errors()) == (2000, 0)


@pytest.mark.parametrize("length", [0, 1, 3, 4, 5, 63, 64, 67, 70001])
@pytest.mark.parametrize("most", [5, 37, 100000])
def test_any_length_ends_with_every_whole_codeword(length, most):
    labels = np.random.default_rng(2).integers(16, size=length, dtype=np.uint8)
    sink, counter = chain(CODE, labels, 120, most=most)
    assert sink.data() == labels[:length // 4 * 4].tolist()
    assert counter.bits() == length // 4 * 16


def test_the_chain_has_the_reference_error_rate(backend):
    labels = np.random.default_rng(3).integers(16, size=200000, dtype=np.uint8)
    sink, counter = chain(CODE, labels, 18)
    wrong = labels ^ np.uint8(sink.data())
    assert wrong.reshape(-1, 4).any(1).mean() == pytest.approx(REFERENCE_CER_18_DB, rel=0.05)
    assert counter.errors() == np.unpackbits(wrong).sum()


def test_encoder_gives_what_numpy_does():
    labels, _, _ = transmission(CODE, 333, 0)
    symbols = np.array(CODE.constellation().points())[labels].ravel()
    sinks = run_block(stbc.encoder(CODE), [symbols], [("c", 1)] * 2, most=7)
    for tx, sink in enumerate(sinks):
        assert np.array_equal(sink.data(), CODE.encode(labels)[:, tx].ravel())


@pytest.mark.parametrize("most, threads", [(1, 1), (7, 1), (None, 1), (None, 3)])
def test_decoders_give_what_numpy_does(backend, most, threads):
    _, y, h = transmission(CODE, 301 if most else 9001, 12, n_rx=3)
    y[5, 0, 0], h[17], h[40, 1, 1] = np.nan, 0, np.inf
    inputs = decoder_inputs(y, h)
    inputs[0] = np.append(inputs[0], 1)
    hard, = run_block(stbc.ml_decoder(CODE, 3, threads), inputs, [("b", 1)], most)
    assert np.array_equal(hard.data(), CODE.decode(y, h).ravel())
    soft, = run_block(stbc.soft_decoder(CODE, 0.06, 3, threads), inputs, [("f", 1)], most)
    assert np.array_equal(soft.data(), CODE.soft_decode(y, h, 0.06).ravel())
    clipped, = run_block(stbc.soft_decoder(CODE, 0.06, 3, threads, 8), inputs, [("f", 1)], most)
    assert np.allclose(clipped.data(), np.clip(soft.data(), -8, 8), atol=0.25)
    drawn, = run_block(stbc.symbol_estimator(CODE, 3), inputs, [("c", 1)], most)
    assert np.array_equal(drawn.data(), CODE.estimate_symbols(y, h).ravel())


@pytest.mark.parametrize("most", [5, 100000])
def test_tags_land_once_on_the_first_item_of_their_codeword(most):
    offsets = [0, 3, 6, 7, 41, 398]
    sink, _ = chain(CODE, np.zeros(400, np.uint8), 30, most=most,
                    tags=[tag(offset, "mark", offset) for offset in offsets])
    assert [(t.offset, pmt.to_python(t.value)) for t in sink.tags()] == [
        (offset // 4 * 4, offset) for offset in offsets]


def test_noise_variance_follows_tags_and_ignores_bad_ones():
    _, y, h = transmission(CODE, 30, 10)
    tags = {1: [tag(21, "noise_var", 0.5), tag(30, "noise_var", -1.0), tag(34, "noise_var", "x")],
            2: [tag(20, "noise_var", 2)]}
    decoder = stbc.soft_decoder(CODE, 0.1)
    sink, = run_block(decoder, decoder_inputs(y, h), [("f", 1)], tags=tags)
    expected = CODE.soft_decode(y, h, 1) / np.repeat([0.1, 0.5, 2], 10)[:, None]
    assert np.allclose(sink.data(), expected.ravel(), rtol=1e-4, atol=1e-4)
    assert decoder.noise_var() == 2 and [t.offset for t in sink.tags()] == [160, 240, 272, 320]


def test_snr_and_noise_variance_change_while_running():
    graph = gr.top_block()
    channel, decoder = stbc.rayleigh_channel(0, seed=1), stbc.soft_decoder(CODE, 1)
    probe = blocks.probe_signal_vc(64)
    for port in range(2):
        graph.connect(blocks.null_source(8), (channel, port))
    for port in range(3):
        graph.connect((channel, port), (decoder, port))
    graph.connect(decoder, blocks.null_sink(4))
    graph.connect(channel, blocks.stream_to_vector(8, 64), probe)
    decoder.set_max_noutput_items(160)
    graph.start()
    try:
        channel.set_snr_db(40)
        wait_until(lambda: 5e-5 < np.mean(np.abs(probe.level())**2) < 2e-4)
        channel._post(pmt.intern("snr_db"), pmt.from_long(20))
        wait_until(lambda: 5e-3 < np.mean(np.abs(probe.level())**2) < 2e-2)
        for value, message in [(0.25, pmt.from_double(0.25)), (3, pmt.to_pmt({"noise_var": 3.0})),
                               (4, pmt.cons(pmt.intern("x"), pmt.from_double(4)))]:
            decoder._post(pmt.intern("noise_var"), pmt.intern("nonsense"))
            decoder._post(pmt.intern("noise_var"), message)
            wait_until(lambda: decoder.noise_var() == value)
    finally:
        graph.stop()
        graph.wait()


def test_channel_is_h_x_plus_independent_noise(backend):
    x = gaussian(np.random.default_rng(4), 2, 60000)
    y, h = fade(stbc.rayleigh_channel(13, 3, 5, seed=1), x, 3)
    noise = (y - h @ x.reshape(2, -1, 2).swapaxes(0, 1)).reshape(-1, 6) * 10**(13 / 20)
    both = np.hstack([noise, h.reshape(-1, 6)])
    assert np.abs(both.conj().T @ both / len(both) - np.eye(12)).max() < 0.045
    assert np.mean(np.abs(noise)**2) == pytest.approx(1, abs=0.01)
    assert np.array_equal(h, np.repeat(h[::5], 5, 0)) and len(np.unique(h[:, 0, 0])) == 6000


@pytest.mark.parametrize("model", [{}, {"doppler": 0.05, "csi_error": 0.1, "rician_k": 2,
                                        "tx_correlation": 0.3, "rx_correlation": 0.5}])
def test_a_seed_gives_the_same_output_however_the_stream_is_cut(backend, model):
    x = gaussian(np.random.default_rng(5), 2, 3001)
    fresh = stbc.rayleigh_channel(10, coherence=3, **model)
    whole = fade(fresh, x)
    for most in (1, 33):
        cut = fade(stbc.rayleigh_channel(10, 2, 3, fresh.seed(), **model), x, most=most)
        assert all(map(np.array_equal, whole, cut))
    assert fresh.seed() not in (0, stbc.rayleigh_channel(10).seed())


def test_a_sliders_float_sets_any_integer_setting():
    code = stbc.code("rgy", "qam4")
    for make in (stbc.prbs_source, stbc.prbs_checker, stbc.ber_sink, stbc.label_packer,
                 stbc.label_unpacker):
        block = make(4.0)
        block.set_bits_per_symbol(2.0)
        with pytest.raises(ValueError, match="2.5 is not a whole number"):
            block.set_bits_per_symbol(2.5)
    assert stbc.rayleigh_channel(10, 1.0, 4.0, 7.0).seed() == 7
    for block in (stbc.ml_decoder(code, 1.0, 2.0), stbc.soft_decoder(code, 1, 1.0, 2.0),
                  stbc.linear_decoder(stbc.code("alamouti", "qam4"), "zf", 1, 1.0),
                  stbc.symbol_estimator(code, 1.0), stbc.link_rx(2.0, 64.0)):
        assert block.input_signature().min_streams() == 2


def test_channel_replays_matrices_and_may_leave_csi_open():
    matrices = gaussian(np.random.default_rng(6), 2, 3, 1, 2)
    sink, = run_block(stbc.rayleigh_channel(200, 1, matrices=matrices),
                      [np.ones(24), np.zeros(24)], [("c", 1)])
    assert np.allclose(sink.data(), np.tile(matrices[..., 0].ravel().repeat(2), 2))


def test_labels_out_of_range_are_counted_and_logged_once(capfd):
    mapper = stbc.mapper(stbc.constellation("qam4"))
    sink, = run_block(mapper, [np.arange(256, dtype=np.uint8)], [("c", 1)], most=9)
    assert np.allclose(sink.data(), stbc.constellation("qam4").points() + [0] * 252)
    assert mapper.bad_labels() == 252 and "".join(capfd.readouterr()).count("outside 0 to 3") == 1


@pytest.mark.parametrize("call, text", [
    (lambda: stbc.ml_decoder(CODE, 0), "n_rx must be from 1 to 4"),
    (lambda: stbc.soft_decoder(CODE, 1, 5), "n_rx must be from 1 to 4"),
    (lambda: stbc.ml_decoder(CODE, 2, 0), "threads"),
    (lambda: stbc.soft_decoder(CODE, np.nan), "noise_var"),
    (lambda: stbc.soft_decoder(CODE, 1, clip=-8), "clip must be positive"),
    (lambda: stbc.soft_decoder(CODE, 1).set_clip(np.nan), "clip must be positive"),
    (lambda: stbc.rayleigh_channel(np.nan), "snr_db"),
    (lambda: stbc.rayleigh_channel(1, -1), "n_rx"),
    (lambda: stbc.rayleigh_channel(1, coherence=0), "coherence"),
    (lambda: stbc.rayleigh_channel(1, coherence=2.5), "coherence must be a whole number"),
    (lambda: stbc.prbs_checker(4, window=np.inf), "window must be a whole number"),
    (lambda: stbc.rayleigh_channel(1, seed=-1), "seed"),
    (lambda: stbc.rayleigh_channel(1, doppler=2), "doppler"),
    (lambda: stbc.rayleigh_channel(1, dopler=0.1), "unknown keyword 'dopler'"),
    (lambda: stbc.rayleigh_channel(1, matrices=np.ones((5, 3, 2))), "shape"),
    (lambda: stbc.rayleigh_channel(1, matrices=np.full((2, 2), np.nan)), "not finite"),
    (lambda: stbc.ber_sink(9), "bits_per_symbol"),
    (lambda: stbc.prbs_source(4, 8), "order"),
    (lambda: stbc.prbs_checker(0), "bits_per_symbol"),
])
def test_bad_parameters_name_their_cause(call, text):
    with pytest.raises((ValueError, TypeError), match=text):
        call()
