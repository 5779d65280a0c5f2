# SPDX-License-Identifier: GPL-3.0-or-later
"""The LDPC decoder's speed, and how well it corrects."""

import itertools
import math
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import numpy as np
from gnuradio import blocks, fec, gr, stbc
from gnuradio.stbc.util.system import usable_cores

from tools import BUILD, SHOWN, cell, heading, json_from, one_core, row, seconds, take_turns

BENCH = BUILD / "bench" / "bench_ldpc"
# From floating-point sum-product decoding of length 1944, layered, with 20 iterations. For BPSK
# in Gaussian noise: a rate, an Eb/N0 and its block error rate.
SUM_PRODUCT = [("1/2", 1.25, 5.1e-2), ("2/3", 2.0, 5.6e-2), ("3/4", 2.75, 9e-3),
               ("5/6", 3.25, 7.5e-2)]
# With exact LLRs and a new Rayleigh fade for each codeword: the SNR at which 10% of blocks fail,
# with one pass, four and ten.
ITERATED = [("rgy", "qam4", "1/2", 4.2, 3.3, 3.15), ("rgy", "qam16", "1/2", 11.6, 10.45, 10.2),
            ("vblast", "qam16", "1/2", 10.45, 9.55, 9.3), ("rgy", "qam16", "3/4", 15.9, 14.8, 14.6),
            ("vblast", "qam16", "3/4", 15.2, 14.15, 13.95),
            ("rgy", "grid-apsk16", "3/4", 16.6, 15.35, 15.2)]
# With one pass alone.
FADING = [("rgy", "qam4", "1/2", 4.2), ("rgy", "qam16", "1/2", 11.6),
          ("vblast", "qam16", "1/2", 10.5), ("alamouti", "qam64", "2/3", 11.7),
          ("rgy", "grid-apsk16", "3/4", 16.6), ("rgy", "qam16", "5/6", 17.6)]


def noisy(coded: Any, rate: float, ebn0_db: float) -> tuple[Any, float]:
    """BPSK through Gaussian noise, and the noise's variance."""
    variance = 0.5 / rate * 10**(-ebn0_db / 10)
    noise = np.random.default_rng(1).standard_normal(coded.shape, np.float32)
    return 2.0 * coded - 1 + noise * variance**0.5, variance


def flowgraph_rate(encoder: Any, decoder: Any, true_llrs: bool, bits: int) -> Callable[[], float]:
    """A function that times gr-fec's extended decoder, at an Eb/N0 of 3 dB."""
    size = encoder.get_input_size()
    data = np.random.default_rng(1).integers(2, size=300 * size)
    graph, sink = gr.top_block(), blocks.vector_sink_b()
    graph.connect(blocks.vector_source_b(data.tolist()), fec.encoder(encoder, 1, 1), sink)
    graph.run()
    samples, variance = noisy(np.array(sink.data()), size / encoder.get_output_size(), 3)
    llrs = (samples * (2 / variance if true_llrs else 1)).astype(np.float32)

    def rate() -> float:
        with tempfile.NamedTemporaryFile() as file:
            llrs.tofile(file.name)
            graph, source = gr.top_block(), blocks.file_source(4, file.name, True)
            # As long as the buffer that soft_decoder asks for.
            source.set_min_output_buffer(0, 1 << 18)
            graph.connect(source, fec.extended_decoder(decoder, None), blocks.head(1, bits),
                          blocks.null_sink(1))
            return bits / seconds(graph.run)
    return rate


def speed() -> None:
    heading("Times gr-fec's `cc_decoder`, in information bits a second on one core",
            ["Work", *SHOWN, "`cc_decoder`, M/s"])
    with one_core():
        for rate, length, ebn0_db in (("3/4", 1944, 3), ("1/2", 1944, 2), ("5/6", 1944, 4),
                                      ("3/4", 648, 3.5), ("3/4", 1944, 0)):
            case = json_from(BENCH, "speed", rate, length, ebn0_db, 15)
            row(f"Rate {rate}, length {length}, Eb/N0 {ebn0_db} dB",
                *(cell(**case[backend]) for backend in SHOWN), f"{case['peer_rate'] / 1e6:.0f}")
        code = stbc.ldpc("3/4")
        viterbi = code.k(), 7, 2, [109, 79], 0
        ours = flowgraph_rate(stbc.ldpc_encoder(code), stbc.ldpc_decoder(code), True, 10**8)
        theirs = flowgraph_rate(fec.cc_encoder_make(*viterbi, fec.CC_TERMINATED, False),
                                fec.cc_decoder.make(*viterbi, -1, fec.CC_TERMINATED, False),
                                False, 2 * 10**7)
        results = []
        for backend in SHOWN:
            stbc.set_backend(backend)
            results.append(take_turns(ours, theirs))
        stbc.set_backend("auto")
        row("The first row, in a flowgraph", *(cell(rate, ratio) for rate, _, ratio in results),
            f"{results[0][1] / 1e6:.0f}")


def level_for(target: float, near: float, error_rate: Callable[[float], float]) -> float:
    """Where the rate is `target`, from a line through its logarithm 0.1 dB to either side."""
    below, above = (math.log(error_rate(near + step)) for step in (-0.1, 0.1))
    return near - 0.1 + 0.2 * (below - math.log(target)) / (below - above)


def awgn_error_rate(code: Any, ebn0_db: float) -> float:
    bits = np.random.default_rng(2).integers(2, size=(40000, code.k()), dtype=np.uint8)
    samples, variance = noisy(code.encode(bits), code.k() / code.n(), ebn0_db)
    return float((code.decode(samples * (2 / variance)) != bits).any(axis=1).mean())


def fading_error_rate(code: Any, ldpc: Any, clip: float | None, snr_db: float,
                      passes: int = 1) -> float:
    simulation = stbc.coded_simulation(code, ldpc, snr_db, 1, clip=clip, passes=passes)
    return float(simulation.run(0, 20000 // passes * simulation.codewords_per_block()).bler())


def loss() -> None:
    heading("BPSK in Gaussian noise, length 1944",
            ["Rate", "Block error rate", "Eb/N0, dB", "Sum-product"])
    for rate, ebn0_db, target in SUM_PRODUCT:
        ours = level_for(target, ebn0_db, partial(awgn_error_rate, stbc.ldpc(rate)))
        row(rate, target, f"{ours:.2f}", ebn0_db)
    heading("SNR in dB for a block error rate of 0.1, with a new fade for each codeword",
            ["Scheme", "Bits per channel use", "Clipped at 8", "Exact LLRs", "Sum-product"])
    for name, points, rate, snr_db in FADING:
        code, ldpc = stbc.code(name, points), stbc.ldpc(rate)
        levels = (level_for(0.1, snr_db, partial(fading_error_rate, code, ldpc, clip))
                  for clip in (8, None))
        row(f"`{name}`, `{points}`, {rate}",
            f"{code.bits_per_codeword() / 2 * ldpc.k() / ldpc.n():.3g}",
            *(f"{level:.2f}" for level in levels), snr_db)
    heading("The same, with passes", ["Scheme", "1", "4", "Sum-product", "10", "Sum-product"])
    for name, points, rate, *levels_db in ITERATED:
        error_rate = partial(fading_error_rate, stbc.code(name, points), stbc.ldpc(rate), 8)
        one, four, ten = (level_for(0.1, snr_db + 0.1, partial(error_rate, passes=passes))
                          for passes, snr_db in zip((1, 4, 10), levels_db))
        row(f"`{name}`, `{points}`, {rate}", f"{one:.2f}", f"{four:.2f}", levels_db[1],
            f"{ten:.2f}", levels_db[2])


def descent(length: int, rate: str) -> list[str]:
    """The first Eb/N0, in steps of 0.25 dB, with a block error rate under each power of ten."""
    cells: list[str] = []
    for ebn0_db in itertools.count(1.0, 0.25):
        run = json_from(BENCH, "errors", rate, length, ebn0_db, 5_000_000)
        while len(cells) < 5 and run["block_errors"] < run["blocks"] / 10**(2 + len(cells)):
            cells.append(f"{ebn0_db:.2f}")
        if len(cells) == 5 or ebn0_db > 9:
            break
    return cells


def floor() -> None:
    """It takes about ten minutes on one core."""
    heading("Eb/N0 in dB that brings the block error rate under each figure",
            ["Length", "Rate", *(f"1e-{power}" for power in range(2, 7))])
    codes = list(itertools.product(stbc.ldpc.lengths(), stbc.ldpc.rates()))
    with ThreadPoolExecutor(usable_cores()) as pool:
        for code, cells in zip(codes, pool.map(lambda code: descent(*code), codes)):
            row(*code, *cells)
