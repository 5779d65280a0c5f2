# SPDX-License-Identifier: GPL-3.0-or-later
"""ber_sink, and the PRBS source and checker."""

import numpy as np
import pytest
from gnuradio import blocks, gr, stbc

from support import flat_chain, listen_to, messages, run_block


def prbs(bits, count):
    graph, sink = gr.top_block(), blocks.vector_sink_b()
    graph.connect(stbc.prbs_source(bits), blocks.head(1, count), sink)
    graph.run()
    return np.uint8(sink.data())


@pytest.mark.parametrize("bits", [1, 3, 8])
@pytest.mark.parametrize("length, most", [(1, None), (1003, 1), (1003, 13), (200000, None)])
def test_ber_sink_counts_exactly_and_reports_at_the_end(bits, length, most):
    a, b = np.random.default_rng(1).integers(256, size=(2, length), dtype=np.uint8)
    errors = int(np.unpackbits((a ^ b) & (2**bits - 1)).sum())
    sink = stbc.ber_sink(bits)
    reports, = run_block(sink, [a, np.append(b, b[:5])], [], most, listen=["stats"])
    assert (sink.bits(), sink.errors()) == (bits * length, errors)
    assert reports[-1] == {"bits": bits * length, "errors": errors, "ber": sink.ber(),
                           "lost_bits": 0, "burst_bits": 4 * bits if bits > 1 else 2048}
    sink.reset()
    assert (sink.bits(), sink.errors(), sink.ber()) == (0, 0, 0)


@pytest.mark.parametrize("most", [3, None])
def test_checker_locks_counts_and_locks_again(most):
    labels = prbs(4, 90000)
    labels[10000:20000:10] ^= 5
    labels[85000::100] ^= 8
    stream = np.concatenate([np.zeros(555, np.uint8), labels[1234:40000], labels[40007:]])
    checker = stbc.prbs_checker(4, window=4e4)
    reports, = run_block(checker, [stream], [], most, listen=["stats"])
    last = reports[-1]
    assert (last["locked"], last["slips"], last["errors"], last["window_errors"]) == (
        True, 1, 2050, 50)
    assert 40000 <= last["window_bits"] < 45000 and last["uncounted_bits"] < 16000
    assert last["bits"] + last["uncounted_bits"] == 4 * len(stream)
    assert (checker.locked(), checker.slips(), checker.bits(), checker.errors(),
            checker.window_bits(), checker.window_errors()) == (
        True, 1, last["bits"], 2050, last["window_bits"], 50)


def test_checker_does_not_lock_to_another_order_and_says_so(capfd):
    checker = stbc.prbs_checker(4, 23)
    run_block(checker, [prbs(4, 100000)], [])
    assert not checker.locked() and checker.bits() == 0
    assert "".join(capfd.readouterr()).count("400000 of its 400000 bits not counted") == 1


@pytest.mark.parametrize("sent_bits", [2, 4])
def test_a_sink_warns_of_bits_that_are_never_sent(sent_bits, capfd):
    labels = np.random.default_rng(1).integers(1 << sent_bits, size=70000, dtype=np.uint8)
    run_block(stbc.ber_sink(4), [labels, labels], [])
    assert ("use only 2" in "".join(capfd.readouterr())) == (sent_bits == 2)


@pytest.mark.parametrize("coherence, doppler, span", [(1, 0, 1), (512, 0, 512), (1, 2**-7, 256)])
def test_the_counters_learn_from_the_channel_how_long_its_fades_last(coherence, doppler, span):
    """With no errors to learn from, their bounds are those of a sweep of such fades."""
    code, graph, sent = stbc.code("alamouti", "qam4"), gr.top_block(), blocks.head(1, 1 << 16)
    decoder, meter, sink = stbc.ml_decoder(code), stbc.ber_meter(code, 90), stbc.ber_sink(2)
    graph.connect(stbc.prbs_source(2), sent)
    flat_chain(graph, sent, code, stbc.rayleigh_channel(90, 2, coherence, 1, doppler=doppler),
               decoder)
    for counter in (meter, sink):
        graph.connect(sent, (counter, 0))
        graph.connect(decoder, (counter, 1))
    reports = listen_to(graph, sink, "stats")
    graph.run()
    swept = stbc.simulation(code, 90, 1, 2, span).run(0, 1 << 15)
    assert meter.points()[0].tally.interval() == swept.interval()
    assert messages(reports)[-1]["burst_bits"] == 8 * span
