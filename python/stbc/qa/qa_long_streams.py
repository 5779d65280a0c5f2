# SPDX-License-Identifier: GPL-3.0-or-later
"""Memory stays flat, and junk gives no PDU, over long streams."""

import os

import numpy as np
import pytest
from gnuradio import blocks, gr, stbc

from support import FULL, listen_to, messages, needs_proc, wait_until

pytestmark = needs_proc
LENGTH = 100_000_000 if FULL else 10_000_000


def resident_megabytes():
    with open("/proc/self/statm") as file:
        return int(file.read().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def growth(graph, progress, total):
    """Megabytes gained while the stream so far grows ten times longer."""
    graph.start()
    sizes = []
    for share in (0.09, 0.9):
        wait_until(lambda: progress() >= share * total, 300)
        sizes.append(resident_megabytes())
    graph.wait()
    return sizes[1] - sizes[0]


def test_the_decoding_chain():
    code, total = stbc.code("rgy", "qam16"), 2 * LENGTH
    graph, checker = gr.top_block(), stbc.prbs_checker(4)
    encoder, decoder = stbc.encoder(code), stbc.ml_decoder(code, threads=2)
    channel = stbc.rayleigh_channel(25, seed=1)
    graph.connect(stbc.prbs_source(4), blocks.head(1, total),
                  blocks.stream_to_tagged_stream(1, 1, 1000, "mark"), stbc.mapper("qam16"), encoder)
    for port in range(2):
        graph.connect((encoder, port), (channel, port))
    for port in range(3):
        graph.connect((channel, port), (decoder, port))
    graph.connect(decoder, checker)
    assert growth(graph, checker.bits, 4 * total) < 4
    assert checker.slips() == 0 and 3e-4 < checker.errors() / checker.bits() < 3e-3


@pytest.mark.parametrize("kind", ["noise", "dc", "tone", "tone in noise"])
def test_junk_gives_no_pdu(kind):
    total = LENGTH
    graph, rx = gr.top_block(), stbc.link_rx()
    wave = {"noise": np.zeros(1000), "dc": np.full(1000, 0.3 - 0.1j)}.get(
        kind, 0.3 * np.exp(2j * np.pi * 0.031 * np.arange(1000)))
    head = blocks.head(8, total)
    graph.connect(blocks.vector_source_c(wave.tolist(), True), head)
    channel = stbc.rayleigh_channel(10, seed=1, matrices=np.eye(2))
    for port in range(2):
        graph.connect(head, *([(channel, port)] if "noise" in kind else []), (rx, port))
    store = listen_to(graph, rx, "pdus")
    assert growth(graph, lambda: rx.stats()["samples"], total) < 4
    stats = rx.stats()
    assert stats["samples"] == total and not messages(store)
    assert stats["frames_ok"] == stats["frames_bad"] == stats["frames_lost"] == 0
