# SPDX-License-Identifier: GPL-3.0-or-later
"""The decoder, the simulator and the channel beside their peers."""

from functools import partial
from pathlib import Path
from typing import Any

from gnuradio import blocks, channels, gr, stbc
from gnuradio.stbc import plots

from tools import decoder_case, heading, json_from, one_core, row, seconds, take_turns

# The work, its target on AVX-512, and bench_decoder's arguments.
CASES: list[tuple[str, int, tuple[Any, ...]]] = [
    ("`rgy`, `qam16`, 20 dB", 250, ("hard", "rgy", "qam16", 20)),
    ("`rgy`, `qam16`, 10 dB", 150, ("hard", "rgy", "qam16", 10)),
    ("`rgy`, `grid-apsk16`, 20 dB", 180, ("hard", "rgy", "grid-apsk16", 20)),
    ("`rgy`, `apsk16`, 20 dB", 180, ("hard", "rgy", "apsk16", 20)),
    ("`rgy`, `qam64`, 30 dB", 150, ("hard", "rgy", "qam64", 30)),
    ("`golden`, `qam16`, 20 dB", 30, ("hard", "golden", "qam16", 20)),
    ("`pga`, `qam16`, 20 dB", 100, ("hard", "pga", "qam16", 20)),
    ("Soft output, `rgy`, `qam16`", 5000, ("soft", "rgy", "qam16", 20)),
    ("Pure noise, `rgy`, `qam16`", 30, ("hard", "rgy", "qam16", 20, "noise")),
    ("Pure noise, `rgy`, `grid-apsk16`", 30, ("hard", "rgy", "grid-apsk16", 20, "noise")),
    ("Rank one, `rgy`, `qam16`", 30, ("hard", "rgy", "qam16", 20, "rank-one")),
    ("Rank one, `rgy`, `grid-apsk16`", 30, ("hard", "rgy", "grid-apsk16", 20, "rank-one")),
]
SHOWN = stbc.backends()[:2]


def simulator_rate(backend: str) -> float:
    """Of the whole command, from start-up to exit."""
    count = 40_000_000
    return count / seconds(lambda: json_from(
        "gr_stbc", "ber", "--json", "--jobs", 1, "--constellation", "qam16", "--snr", 20,
        "--min-errors", 0, "--max-codewords", count, "--backend", backend))


def peer_rate() -> float:
    return float(decoder_case("hard", "rgy", "qam16", 20, rounds=5)["peer_rate"])


def channel_rate(block: Any, inputs: int, outputs: list[int], samples: int) -> float:
    """With the cheapest source there is, and long buffers before either block."""
    graph, source, head = gr.top_block(), blocks.null_source(8), blocks.head(8, samples)
    for feeder in (source, head):
        feeder.set_min_output_buffer(0, 32768)
    graph.connect(source, head)
    for port in range(inputs):
        graph.connect(head, (block, port))
    for port, size in enumerate(outputs):
        graph.connect((block, port), blocks.null_sink(size))
    return samples / seconds(graph.run)


def cell(rate: float, ratio: float) -> str:
    return f"{ratio:,.{0 if ratio > 20 else 1}f}x, {rate / 1e6:.1f} M/s"


def table() -> bool:
    """Returns whether both decoders decided alike."""
    heading("Times the peer, on one core", ["Work", "Target", *SHOWN, "Peer, k/s"])
    compared = disagreements = 0
    with one_core():
        for name, target, arguments in CASES:
            case = decoder_case(*arguments)
            compared += case["compared"]
            disagreements += case["disagreements"]
            row(name, f"{target:,}", *(cell(**case[backend]) for backend in SHOWN),
                f"{case['peer_rate'] / 1e3:.3g}")
        results = [take_turns(partial(simulator_rate, backend), peer_rate, 3) for backend in SHOWN]
        row("All of `gr_stbc ber --jobs 1`", 80, *(cell(r[0], r[2]) for r in results),
            f"{results[0][1] / 1e3:.3g}")
        results = []
        for backend in SHOWN:
            stbc.set_backend(backend)
            results.append(take_turns(
                lambda: channel_rate(stbc.rayleigh_channel(20), 2, [8, 8, 32], 20_000_000),
                lambda: channel_rate(channels.channel_model(0.1), 1, [8], 4_000_000)))
        stbc.set_backend("auto")
        row("`rayleigh_channel`, samples per antenna", 3, *(cell(r[0], r[2]) for r in results),
            f"{results[0][1] / 1e3:,.0f}")
    print(f"\nThe two decoders differed on {disagreements} of {compared:,} codewords compared.")
    return disagreements == 0


def draw(path: Path) -> None:
    """Speed against SNR and constellation size."""
    figure = plots.new_figure(6.2, 4)
    axes = figure.subplots()
    levels = range(5, 45, 5)
    with one_core():
        for size in (4, 16, 64, 256):
            cases = [decoder_case("hard", "rgy", f"qam{size}", snr, rounds=5) for snr in levels]
            line, = axes.semilogy(levels, [case[SHOWN[0]]["rate"] for case in cases], "o-",
                                  markersize=3, label=f"qam{size}")
            axes.semilogy(levels, [case["peer_rate"] for case in cases], "--",
                          color=line.get_color(), linewidth=1)
    axes.semilogy([], [], "--", color="grey", label="IT++ on the same")
    axes.axhline(15.36e6, color="k", linestyle=":", linewidth=1, label="a B210 at its limit")
    axes.set(xlabel="SNR per receive antenna (dB)", ylabel="Codewords a second, one core",
             title=f"Exact ML decoding of rgy, {SHOWN[0]}")
    axes.grid(color="0.9")
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    figure.savefig(path)
