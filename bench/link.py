# SPDX-License-Identifier: GPL-3.0-or-later
"""The link's speed on one core and on several, and its loss against an ideal receiver."""

import os
import subprocess
import sys
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import blocks, digital, gr, stbc
from gnuradio.stbc.sweep.threshold import snr_at

from rooms import Scheme
from tools import BUILD, heading, json_from, one_core, row, seconds, take_turns, unit_rate

FRAMES = 40
GAINS = np.array([[1, 0.5j], [0.4, 1]])
UNCODED = Scheme("rgy", "grid-apsk16", "none")
QAM16, QAM64 = Scheme("rgy", "qam16", "3/4"), Scheme("rgy", "qam64", "3/4")
# With the bytes of a frame, and OFDM's SNR. Coded frames are slower near their threshold, where
# the search is wide and LDPC iterates. The lower SNRs are 3 dB above it.
CASES = [(QAM16, 1500, 20), (QAM16, 1500, 17), (Scheme("rgy", "grid-apsk16", "3/4"), 1500, 18),
         (QAM64, 1500, 26), (QAM64, 1500, 22.5), (Scheme("rgy", "grid-apsk64", "3/4"), 1500, 23),
         (UNCODED, 1500, 30), (UNCODED, 200, 30)]
OFDM, SINGLE = stbc.waveform(), stbc.waveform("single-carrier")


def our_signal(scheme: Scheme, size: int, snr_db: float, form: Any) -> list[Any]:
    """Each symbol has the SNR that OFDM's would at `snr_db`."""
    snr_db += 10 * np.log10(OFDM.bins() / OFDM.tones() * form.tones() / form.bins())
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


def our_rate(signal: list[Any], form: Any, threads: int = 1, rx: Any = None) -> float:
    graph, sink = gr.top_block(), blocks.message_debug()
    rx = rx or stbc.link_rx(waveform=form, threads=threads)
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
    heading("link_rx on one core, MS/s per antenna",
            ["Scheme", "Bytes a frame", "SNR, dB", "OFDM", "Times IT++", "Single carrier"])
    for scheme, size, snr_db in CASES:
        ofdm, single = (partial(our_rate, our_signal(scheme, size, snr_db, form), form)
                        for form in (OFDM, SINGLE))
        rate, _, ratio = take_turns(ofdm, unit_rate, 5)
        row(scheme, size, snr_db, f"{rate / 1e6:.1f}", f"{ratio:.0f}",
            f"{take_turns(single, lambda: 1, 5)[0] / 1e6:.1f}")
    for size in (1500, 200):
        rate = take_turns(partial(their_rate, their_signal(size), size), lambda: 1, 5)[0]
        row("gr-digital's `ofdm_rx`", size, "", f"{rate / 1e6:.1f}", "", "")


def serial_share(signal: list[Any], form: Any) -> float:
    """The time on one core that is not the helpers'. There are so many that the queue never
    fills, and so the block's own thread does none of their work."""
    tasks = Path("/proc/self/task")
    others = set(tasks.iterdir())
    rx = stbc.link_rx(waveform=form, threads=8)
    helpers = set(tasks.iterdir()) - others
    rate = our_rate(signal, form, rx=rx)
    spent = sum(int((helper / "schedstat").read_text().split()[0]) for helper in helpers) / 1e9
    return float(1 - spent * rate / rx.stats()["samples"])


def compare_threads() -> None:
    heading("link_rx's threads", ["Scheme", "Waveform", "Two, MS/s", "Two over one",
                                  "Serial share", "Eight over one, at most"])
    for scheme, snr_db, form in ((QAM16, 20, OFDM), (QAM64, 26, OFDM), (QAM64, 26, SINGLE)):
        signal = our_signal(scheme, 1500, snr_db, form)
        rate, _, gain = take_turns(partial(our_rate, signal, form, 2),
                                   partial(our_rate, signal, form))
        with one_core():
            share = take_turns(partial(serial_share, signal, form), lambda: 1, 5)[0]
        row(f"{scheme}, {snr_db} dB", "OFDM" if form is OFDM else "Single carrier",
            f"{rate / 1e6:.1f}", f"{gain:.2f}", f"{share:.0%}", f"{min(8, 1 / share):.1f}")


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
    with one_core():
        compare_speeds()
    compare_threads()
