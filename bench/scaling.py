# SPDX-License-Identifier: GPL-3.0-or-later
"""What a flowgraph costs the decoder, and what a second worker gains."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
from gnuradio import blocks, gr, stbc

from tools import heading, json_from, row, seconds, take_turns

Inputs = tuple[Any, Any]


def received(code: Any, snr_db: float, count: int = 65536) -> Inputs:
    random = np.random.default_rng(1)
    h, noise = random.normal(size=(2, count, 2, 4)).view(complex) / 2**0.5
    labels = random.integers(len(code.constellation()), size=(count, 4))
    return (h @ code.encode(labels) + noise * 10**(-snr_db / 20)).astype("c8"), h.astype("c8")


def kernel_rate(code: Any, inputs: Inputs) -> float:
    return 300 * len(inputs[0]) / seconds(lambda: [code.decode(*inputs) for _ in range(300)])


def block_rate(code: Any, inputs: Inputs, count: int, threads: int = 1) -> float:
    """By the clock on the wall, with in-tree sources and sink sharing the machine."""
    graph, decoder = gr.top_block(), stbc.ml_decoder(code, 2, threads)
    y, h = inputs
    for port, data in enumerate((y[:, 0], y[:, 1], h)):
        source = blocks.vector_source_c(data.ravel().tolist(), True, 4 if port == 2 else 1)
        graph.connect(source, (decoder, port))
    graph.connect(decoder, blocks.head(1, 4 * count), blocks.null_sink(1))
    return count / seconds(graph.run)


def sweep_rate(jobs: int, ranks: int) -> float:
    launcher = ["mpirun", "--allow-run-as-root", "--oversubscribe", "--host", "localhost:2",
                "--mca", "btl", "self,vader", "--mca", "oob_tcp_if_include", "127.0.0.0/8",
                "-n", ranks]
    results = json_from(*(launcher if ranks > 1 else []), "gr_stbc", "ber", "--json", "--jobs",
                        jobs, "--constellation", "qam16", "--snr", 20, "--min-errors", 0,
                        "--max-codewords", "1e12", "--max-time", 3)
    return float(results["points"][0]["codewords"] / results["seconds"][0])


def separate_rate() -> float:
    """Two sweeps that never wait for each other: the most that the machine allows."""
    with ThreadPoolExecutor(2) as pool:
        return sum(pool.map(sweep_rate, (1, 1), (1, 1)))


def table() -> None:
    def compare(name: str, ours: Callable[[], float], base: Callable[[], float]) -> None:
        row(name, f"{take_turns(ours, base)[2]:.2f}")

    heading("Flowgraphs and workers", ["Comparison", "Ratio"])
    small, large = stbc.code("rgy", "qam16"), stbc.code("rgy", "qam64")
    easy, hard = received(small, 20), received(large, 20)
    compare("`ml_decoder` in a flowgraph over its kernel, `qam16`, 20 dB",
            lambda: block_rate(small, easy, 20_000_000), lambda: kernel_rate(small, easy))
    compare("`ml_decoder` with two threads over one, `qam64`, 20 dB",
            lambda: block_rate(large, hard, 4_000_000, 2),
            lambda: block_rate(large, hard, 2_000_000))
    compare("`gr_stbc ber`, two threads over one", lambda: sweep_rate(2, 1),
            lambda: sweep_rate(1, 1))
    compare("`gr_stbc ber`, two MPI ranks over one", lambda: sweep_rate(1, 2),
            lambda: sweep_rate(1, 1))
    compare("Two separate runs at once over one", separate_rate, lambda: sweep_rate(1, 1))
