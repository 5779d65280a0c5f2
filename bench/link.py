# SPDX-License-Identifier: GPL-3.0-or-later
"""The link's speed beside gr-digital's OFDM receiver, and its loss against an ideal one."""

import os
import subprocess
import sys
from functools import partial
from typing import Any

import numpy as np
from gnuradio import blocks, digital, gr, stbc
from gnuradio.stbc.sweep.threshold import snr_at

from rooms import Rooms, Scheme, link_delivery, threshold
from tools import BUILD, heading, json_from, one_core, row, seconds, take_turns

FRAMES = 40
GAINS = np.array([[1, 0.5j], [0.4, 1]])
# Coded frames are slowest near their threshold, where the search is wide and LDPC iterates.
OVER_THRESHOLD_DB = 3
UNCODED = Scheme("rgy", "grid-apsk16", "none")
CASES = [(UNCODED, 1500), (UNCODED, 200), (Scheme("rgy", "grid-apsk16", "3/4"), 1500),
         (Scheme("rgy", "qam16", "3/4"), 1500), (Scheme("rgy", "qam64", "3/4"), 1500),
         (Scheme("rgy", "grid-apsk64", "3/4"), 1500)]


def our_signal(scheme: Scheme, size: int, snr_db: float, form: Any = "ofdm") -> list[Any]:
    graph, tx = gr.top_block(), stbc.link_tx(scheme.build(), "none", fec=scheme.fec, waveform=form)
    air = stbc.radio_channel(snr_db, seed=1, gains=GAINS, carrier_offset=0.001)
    sinks = [blocks.vector_sink_c() for _ in range(2)]
    for port, sink in enumerate(sinks):
        graph.connect((tx, port), (air, port), sink)
    for _ in range(FRAMES):
        tx.send(bytes(size))
    tx.close()
    graph.run()
    return [sink.data() for sink in sinks]


def their_signal(size: int) -> list[Any]:
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    graph.connect(blocks.vector_source_b(list(np.random.default_rng(1).bytes(size * FRAMES))),
                  blocks.stream_to_tagged_stream(1, 1, size, "length"),
                  digital.ofdm_tx(packet_length_tag_key="length", bps_payload=2), sink)
    graph.run()
    # Its receiver misses a frame that follows another too closely.
    frames = np.pad(np.reshape(sink.data(), (FRAMES, -1)), ((0, 0), (0, 80))).ravel()
    noise = np.random.default_rng(1).normal(size=2 * len(frames)).view(complex)
    return [(frames + noise * np.std(frames) * 0.02).tolist()]


def feed(graph: Any, signal: list[Any], receiver: Any, repeats: int) -> float:
    """Samples a second on each antenna."""
    for port, samples in enumerate(signal):
        graph.connect(blocks.vector_source_c(samples, True),
                      blocks.head(8, repeats * len(samples)), (receiver, port))
    return repeats * len(signal[0]) / seconds(graph.run)


def our_rate(signal: list[Any], form: Any = "ofdm") -> float:
    graph, rx, sink = gr.top_block(), stbc.link_rx(waveform=form), blocks.message_debug()
    repeats = 12_000_000 // len(signal[0])
    graph.msg_connect(rx, "pdus", sink, "store")
    rate = feed(graph, signal, rx, repeats)
    if rx.stats()["frames_ok"] != FRAMES * repeats:
        raise RuntimeError("link_rx lost frames")
    return rate


def their_rate(signal: list[Any], size: int) -> float:
    graph, sink = gr.top_block(), blocks.vector_sink_b()
    rx, repeats = digital.ofdm_rx(bps_payload=2), 3_000_000 // len(signal[0])
    graph.connect(rx, sink)
    rate = feed(graph, signal, rx, repeats)
    if len(sink.data()) < 0.9 * size * FRAMES * repeats:
        raise RuntimeError("ofdm_rx lost frames")
    return rate


def speed() -> None:
    # The peer's blocks need a whole frame in a buffer, and run faster with long ones too.
    # GNU Radio reads the size as it loads, so this takes a new process.
    subprocess.run([sys.executable, __file__], check=True,
                   env={**os.environ, "GR_CONF_DEFAULT_BUFFER_SIZE": str(1 << 18)})


def compare_speeds() -> None:
    heading("link_rx beside ofdm_rx", ["Scheme", "Bytes a frame", "SNR, dB", "link_rx, MS/s",
                                       "ofdm_rx, MS/s", "Ratio"])
    rooms = Rooms(np.tile(GAINS, (FRAMES, 1, 1, 1)), (0,))
    for scheme, size in CASES:
        snr_db = 30 if scheme == UNCODED else OVER_THRESHOLD_DB + threshold(
            partial(link_delivery, scheme, rooms), 10, 35)
        with one_core():
            ours, theirs, ratio = take_turns(partial(our_rate, our_signal(scheme, size, snr_db)),
                                             partial(their_rate, their_signal(size), size), 5)
        row(scheme, size, f"{snr_db:.1f}", f"{ours / 1e6:.1f}", f"{theirs / 1e6:.1f}",
            f"{ratio:.1f}")


def loss() -> None:
    heading("SNR for a BER of 1e-3, `rgy` on `grid-apsk16`",
            ["Delay spread, samples", "Live antennas", "Ideal, dB", "Link, dB", "Loss, dB",
             "Frames lost"])
    for spread, antennas, levels in [(spread, "both", (23, 25, 27)) for spread in (0, 4, 8, 12, 16)
                                     ] + [(8, "one", (39, 42, 45, 48))]:
        points = json_from(BUILD / "bench" / "bench_link", 3000, spread, antennas, *levels)
        ideal, real = (snr_at([{**p, "ber": p[key]} for p in points], 1e-3) or np.nan
                       for key in ("ideal", "link"))
        row(spread, antennas, f"{ideal:.1f}", f"{real:.1f}", f"{real - ideal:.2f}",
            sum(p["lost"] for p in points))


if __name__ == "__main__":
    compare_speeds()
