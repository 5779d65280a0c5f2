# SPDX-License-Identifier: GPL-3.0-or-later
"""stbc.ldpc, its objects for gr-fec, and the bit interleaver.

data/ldpc_80211n.json holds the base matrices of IEEE 802.11n, and data/ldpc_annex_g.hex
the standard's example codeword.
"""

import hashlib
import json
import os
from pathlib import Path

import numpy as np
import pmt
import pytest
from gnuradio import blocks, fec, gr, pdu, stbc

from support import listen_to, messages, run_block, wait_until

DATA = Path(__file__).resolve().parent / "data"
MATRICES = json.loads((DATA / "ldpc_80211n.json").read_text())
CODE = stbc.ldpc("3/4", 648)


def through_noise(code, count, ebn0_db, seed=1):
    """Bits, and their words' LLRs after BPSK and Gaussian noise."""
    random = np.random.default_rng(seed)
    bits = random.integers(2, size=(count, code.k()), dtype=np.uint8)
    variance = code.n() / code.k() / 2 * 10**(-ebn0_db / 10)
    noise = random.standard_normal((count, code.n()), np.float32) * variance**0.5
    return bits, 2 / variance * (2.0 * code.encode(bits) - 1 + noise).astype(np.float32)


def block_error_rate(code, count, ebn0_db, scale=1):
    bits, llr = through_noise(code, count, ebn0_db)
    return (code.decode(llr * scale) != bits).any(axis=1).mean()


def test_the_standards_example_codeword(backend):
    word = np.unpackbits(np.frombuffer(
        bytes.fromhex((DATA / "ldpc_annex_g.hex").read_text()), np.uint8))
    code = stbc.ldpc("3/4")
    assert (code.k(), code.n(), code.rate()) == (1458, 1944, "3/4")
    assert np.array_equal(code.encode([word[:1458]]), [word])
    llr = 2.0 * word - 1
    llr[::100] *= -1
    assert np.array_equal(code.decode([llr]), [word[:1458]])


@pytest.mark.parametrize("name", MATRICES)
def test_words_start_with_their_bits_and_meet_every_check(name):
    length, rate = name.split()
    code, lift = stbc.ldpc(rate, length=int(length)), int(length) // 24
    checks = np.block([[np.roll(np.eye(lift), shift, axis=1) * (shift >= 0) for shift in row]
                       for row in MATRICES[name]])
    bits = np.random.default_rng(1).integers(2, size=(20, code.n() - len(checks)))
    words = code.encode(bits)
    assert words.dtype == np.uint8 and np.array_equal(words[:, :code.k()], bits)
    assert not (words @ checks.T % 2).any()


# The first four are from floating-point sum-product decoding, layered, with 20 iterations,
# by a separate program. The last two are points of AFF3CT's published curve.
@pytest.mark.parametrize("rate, length, ebn0_db, expected", [
    ("1/2", 1944, 1.25, 5.1e-2), ("2/3", 1944, 2.0, 5.6e-2), ("3/4", 1944, 2.75, 9e-3),
    ("5/6", 1944, 3.25, 7.5e-2), ("5/6", 648, 3.5, 7.5e-2), ("5/6", 648, 4.0, 5.5e-3)])
def test_error_rates_are_within_a_tenth_of_a_db_of_sum_product(rate, length, ebn0_db, expected):
    code, count = stbc.ldpc(rate, length), int(60 / expected)
    assert block_error_rate(code, count, ebn0_db + 0.1) < expected
    assert block_error_rate(code, count, ebn0_db - 0.1) > expected


@pytest.mark.parametrize("scale", [1e-30, 0.1, 0.7, 1.5, 3, 1e30])
def test_llrs_of_the_wrong_scale_cost_under_a_quarter_of_a_db(scale):
    assert block_error_rate(stbc.ldpc("1/2"), 600, 1.25 + 0.25, scale) < 5.1e-2
    assert block_error_rate(stbc.ldpc("5/6"), 600, 3.25 + 0.25, scale) < 7.5e-2


@pytest.mark.parametrize("scale", [1e-3, 1, 1e3])
@pytest.mark.parametrize("rate, step, ebn0_db", [("1/2", 4, 4.2), ("5/6", 14, 5.2)])
def test_erased_bits_do_not_hide_a_wrong_scale(rate, step, ebn0_db, scale):
    code = stbc.ldpc(rate)
    bits, llr = through_noise(code, 100, ebn0_db)
    llr[:, ::2 * step], llr[:, step::2 * step] = 0, np.nan
    assert (code.decode(llr * scale) != bits).any(axis=1).mean() < 0.05


def test_arrays_of_any_leading_shape_and_type():
    bits, llr = through_noise(CODE, 6, 5)
    assert CODE.encode(bits.astype(bool).reshape(2, 3, -1)).shape == (2, 3, 648)
    assert np.array_equal(CODE.decode(llr[0]), bits[0])
    assert CODE.decode(llr[:0]).shape == (0, 486)
    for other in (np.asfortranarray(llr), llr.astype(float) * 1e300, (llr * 4).astype(int)):
        assert np.array_equal(CODE.decode(other), bits)
    assert not np.array_equal(CODE.decode(llr, iterations=1), bits)
    assert stbc.ldpc(2 / 3, 1296.0).k() == 864


@pytest.mark.parametrize("call, text", [
    (lambda: stbc.ldpc("7/8"), "choose from 1/2, 2/3"), (lambda: stbc.ldpc(0.6), "rate '0.6'"),
    (lambda: stbc.ldpc("1/2", 1000), "648, 1296, 1944"),
    (lambda: stbc.ldpc("1/2", 2**32 + 648), "length"),
    (lambda: CODE.encode(np.zeros((2, 648), int)), r"shape \(blocks, 486\)"),
    (lambda: CODE.encode(np.full(486, 256)), "not 256"),
    (lambda: CODE.encode(np.full(486, 2, np.uint8)), "0 or 1, not 2"),
    (lambda: CODE.encode(np.zeros(486)), "integers"),
    (lambda: CODE.decode(np.zeros(486)), r"shape \(blocks, 648\)"),
    (lambda: CODE.decode(np.zeros(648, complex)), "real numbers"),
    (lambda: CODE.decode(np.zeros(648, np.uint8)), "signed"),
    (lambda: CODE.decode(np.zeros(648), 0), "iterations"),
    (lambda: stbc.ldpc_decoder(CODE, 1001), "iterations"),
    (lambda: stbc.interleaver_order(0), "from 1 to"),
])
def test_bad_arguments_name_their_cause(call, text):
    with pytest.raises((ValueError, TypeError), match=text):
        call()


def run_chain(data, *chain, kind="b"):
    graph, sink = gr.top_block(), getattr(blocks, f"vector_sink_{kind}")()
    source = blocks.vector_source_b if data.dtype == np.uint8 else blocks.vector_source_f
    graph.connect(source(data.ravel().tolist()), *chain, sink)
    graph.run()
    return np.array(sink.data())


@pytest.mark.system
@pytest.mark.parametrize("threading, copies", [(None, 1), ("ordinary", 2), ("capillary", 2)])
def test_the_streaming_fec_blocks_take_the_objects(threading, copies):
    bits, llr = through_noise(CODE, 40, 4.5)
    encoder = fec.extended_encoder([stbc.ldpc_encoder(CODE) for _ in range(copies)], threading,
                                   "11")
    decoder = fec.extended_decoder([stbc.ldpc_decoder(CODE) for _ in range(copies)], threading)
    assert np.array_equal(run_chain(bits, encoder), CODE.encode(bits).ravel())
    assert np.array_equal(run_chain(llr, decoder), bits.ravel())


def test_packed_bytes_are_logged_once(capfd):
    data = np.full(3 * 486, 0x55, np.uint8)
    sink, = run_block(fec.encoder(stbc.ldpc_encoder(CODE), 1, 1), [data], [("b", 1)])
    assert np.array_equal(sink.data(), CODE.encode(data.reshape(3, -1) & 1).ravel())
    assert "".join(capfd.readouterr()).count("Unpack K Bits") == 1


@pytest.mark.system
@pytest.mark.parametrize("rate", stbc.ldpc.rates())
def test_the_tagged_blocks_take_packets_of_whole_blocks(rate):
    code = stbc.ldpc(rate, 648)
    bits, llr = through_noise(code, 9, 5)
    packets = [blocks.stream_to_tagged_stream(size, 1, 3 * length, "len")
               for size, length in ((1, code.k()), (4, code.n()))]
    encoder = fec.extended_tagged_encoder(stbc.ldpc_encoder(code), "11", "len")
    decoder = fec.extended_tagged_decoder(stbc.ldpc_decoder(code), lentagname="len")
    assert np.array_equal(run_chain(bits, packets[0], encoder), code.encode(bits).ravel())
    assert np.array_equal(run_chain(llr, packets[1], decoder), bits.ravel())


def answers(block, packets):
    graph = gr.top_block()
    store = listen_to(graph, block, "out")
    for packet in packets:
        make = pmt.init_u8vector if packet.dtype == np.uint8 else pmt.init_f32vector
        block.to_basic_block()._post(
            pmt.intern("in"), pmt.cons(pmt.make_dict(), make(packet.size, packet.ravel().tolist())))
    graph.start()
    wait_until(lambda: store.num_messages() == len(packets))
    graph.stop()
    graph.wait()
    return messages(store)


@pytest.mark.system
@pytest.mark.parametrize("rate", stbc.ldpc.rates())
@pytest.mark.parametrize("packed", [False, True])
def test_the_asynchronous_blocks_take_packets_of_whole_blocks(rate, packed):
    code = stbc.ldpc(rate, 648)
    bits, llr = through_noise(code, 12, 5)
    pack = np.packbits if packed else np.ravel
    parts = slice(0, 8), slice(8, 12)
    coded = answers(fec.async_encoder(stbc.ldpc_encoder(code), packed, False, False),
                    [pack(bits[part]) for part in parts])
    decoded = answers(fec.async_decoder(stbc.ldpc_decoder(code), packed, False),
                      [llr[part] for part in parts])
    for part, (_, word), (_, data) in zip(parts, coded, decoded):
        assert np.array_equal(word, pack(code.encode(bits[part])))
        assert np.array_equal(data, pack(bits[part]))


def test_a_packet_of_another_length_is_refused_by_name(capfd):
    packets = blocks.stream_to_tagged_stream(1, 1, 500, "len")
    graph, sink = gr.top_block(), pdu.tagged_stream_to_pdu(gr.types.byte_t, "len")
    graph.connect(blocks.vector_source_b([1] * 500), packets,
                  fec.tagged_encoder(stbc.ldpc_encoder(CODE), 1, 1, "len"), sink)
    graph.start()
    # Not readouterr(), which empties capfd's files, and so loses a line that comes meanwhile.
    wait_until(lambda: any(b"a multiple of 486 information bits" in os.pread(file, 1 << 16, 0)
                           for file in (1, 2)))
    graph.stop()
    graph.wait()
    assert sink.nitems_read(0) == 0


def test_the_interleaver_is_a_fixed_shuffle_that_the_stock_blocks_take():
    order = stbc.interleaver_order(1944)
    assert sorted(order) == list(range(1944)) and stbc.interleaver_order(1) == [0]
    # Two bits drawn at random lie a third of the length apart.
    assert np.abs(np.diff(order)).mean() == pytest.approx(1944 / 3, rel=0.05)
    # As first released. Recordings depend on it.
    assert hashlib.sha256(str(order).encode()).hexdigest()[:16] == "8cc921458f5a164e"
    bits = np.random.default_rng(1).integers(2, size=(3, 1944), dtype=np.uint8)
    shuffled = run_chain(bits, blocks.blockinterleaver_bb(order, True, False))
    assert np.array_equal(shuffled, bits[:, order].ravel())
    back = run_chain(shuffled * 1.0, blocks.blockinterleaver_ff(order, False, False), kind="f")
    assert np.array_equal(back, bits.ravel())
