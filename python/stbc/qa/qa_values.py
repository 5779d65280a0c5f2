# SPDX-License-Identifier: GPL-3.0-or-later
"""Codes, constellations and arrays behave as Python's own values do."""

import array
import copy
import multiprocessing
import pickle

import numpy as np
import pytest
from gnuradio import gr, stbc

from support import gaussian, listen_to, messages, transmission

pytestmark = pytest.mark.system


def values():
    random = np.random.default_rng(1)
    own = [stbc.constellation(random.normal(size=2 * size).view(complex))
           for size in (2, 4, 8, 8, 8, 16, 256)]
    return [*own, *map(stbc.constellation, stbc.constellation.names()),
            *(stbc.code(name, "qam4") for name in stbc.code.names()),
            stbc.code("rgy", "apsk16"), stbc.code("rgy", own[2]),
            *(stbc.code("rgy", "qam4", 1.004 * np.exp(1j * k)) for k in range(1, 9)),
            *(stbc.code(gaussian(random, 2, symbols, 2, 2), own[1]) for symbols in (1, 2, 3, 4)),
            stbc.ldpc("1/2"), stbc.ldpc("3/4"), stbc.ldpc("3/4", 648)]


def test_copies_are_equal_and_nothing_else_is():
    originals = values()
    assert len(set(originals + values())) == len(originals)
    for value in originals:
        copies = [pickle.loads(pickle.dumps(value, protocol)) for protocol in (0, 2, 5)]
        for other in (*copies, copy.copy(value), copy.deepcopy(value)):
            assert other == value and not other != value and hash(other) == hash(value)
            assert repr(other) == repr(value)
        assert sum(value == other for other in originals) == 1 and value != str(value)
    assert stbc.code("Silver", "16-QAM") == stbc.code("pga", stbc.constellation("qam16"))


def errors_of(code):
    labels, y, h = transmission(code, 1000, 5)
    return int(np.sum(code.decode(y, h) != labels))


def test_another_process_gets_the_same_code():
    codes = [value for value in values() if isinstance(value, stbc.code)][-7:]
    with multiprocessing.get_context("fork").Pool(2) as pool:
        assert pool.map(errors_of, codes) == list(map(errors_of, codes))


@pytest.mark.parametrize("batch", [(), (24,), (2, 3, 4), (5, 0)])
def test_leading_axes_are_a_batch(batch):
    code = stbc.code("rgy", "qam16")
    labels, y, h = transmission(code, int(np.prod(batch)), 10, n_rx=3)

    def batched(array):
        return array.reshape(batch + array.shape[1:])

    assert np.array_equal(code.encode(batched(labels)), batched(code.encode(labels)))
    for call in (code.decode, code.estimate_symbols, lambda *a: code.soft_decode(*a, 0.1)):
        assert np.array_equal(call(batched(y), batched(h)), batched(call(y, h)))


def test_one_channel_may_serve_many_codewords():
    code, random = stbc.code("rgy", "qam16"), np.random.default_rng(1)
    labels, h = random.integers(16, size=(5, 7, 4)), gaussian(random, 5, 1, 2, 2)
    assert np.array_equal(code.decode(h @ code.encode(labels), h), labels)
    assert np.array_equal(code.decode(h[0, 0] @ code.encode(labels), h[0, 0]), labels)
    for wrong in (h[:, 0], h[..., :1, :], h[..., :1], h[None]):
        with pytest.raises(ValueError, match="h must have shape"):
            code.decode(h @ code.encode(labels), wrong)


def test_send_takes_any_buffer_and_the_channel_comes_with_its_shape():
    payloads = [b"ab", bytearray(b"cd"), memoryview(b"e-f-")[::2], array.array("H", [0x6867]),
                np.arange(6, dtype="u1").reshape(2, 3).T]
    gains = np.array([[1, 0.2], [0.6, 1.5]])
    graph, tx, rx = gr.top_block(), stbc.link_tx(stbc.code("rgy", "qam4"), "none"), stbc.link_rx()
    air = stbc.radio_channel(60, seed=1, gains=gains)
    for port in range(2):
        graph.connect((tx, port), (air, port), (rx, port))
    frames = listen_to(graph, rx, "frames")
    rx.keep_pdus()
    for payload in payloads:
        tx.send(payload)
    with pytest.raises(TypeError):
        tx.send("text")
    tx.close()
    graph.run()
    assert rx.take_pdus() == [b"ab", b"cd", b"ef", b"gh", bytes([0, 3, 1, 4, 2, 5])]
    frame = messages(frames)[0]
    assert np.allclose(np.abs(frame["channel"].reshape(frame["channel_shape"])),
                       gains / np.mean(gains**2)**0.5, atol=0.02)


def test_a_constellation_is_saved_as_its_points():
    own = values()[5]
    stbc.save_points("own.csv", own)
    assert stbc.constellation(stbc.load_points("own.csv")) == own


def test_fades_are_drawn_from_the_model_by_their_number():
    h = stbc.draw_fades(1e5, 1, n_rx=3, tx_correlation=0.6)
    assert h.shape == (100000, 3, 2) and np.mean(np.abs(h)**2) == pytest.approx(1, abs=0.01)
    assert np.mean(h[..., 0] * h[..., 1].conj()) == pytest.approx(0.6, abs=0.01)
    assert np.array_equal(stbc.draw_fades(5, 1, 3, first=77, tx_correlation=0.6), h[77:82])
