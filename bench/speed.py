# SPDX-License-Identifier: GPL-3.0-or-later
"""The decoder, the simulator and the channel beside their peers."""

import tempfile
from functools import partial
from pathlib import Path
from typing import Any

from gnuradio import blocks, channels, gr, stbc
from gnuradio.stbc.figures import plots

from rooms import threshold
from tools import (SHOWN, cell, decoder_case, heading, json_from, one_core, row, seconds,
                   take_turns, unit_rate)

# bench_decoder's arguments.
ALIKE: list[tuple[Any, ...]] = [
    ("hard", "rgy", "qam16", 20), ("hard", "rgy", "qam16", 10),
    ("hard", "rgy", "grid-apsk16", 20), ("hard", "rgy", "apsk16", 20),
    ("hard", "rgy", "qam64", 30), ("hard", "golden", "qam16", 20), ("hard", "pga", "qam16", 20),
    ("soft", "rgy", "qam16", 20)]
POOR: list[tuple[Any, ...]] = [
    ("hard", "rgy", points, 20, channel) for channel in ("noise", "rank-one")
    for points in ("qam16", "grid-apsk16")]
INDOOR = [("qam16", 20), ("grid-apsk16", 20), ("qam64", 24)]
CLIPPED = [("rgy", "qam16", 16), ("rgy", "grid-apsk16", 16), ("rgy", "qam64", 24),
           ("rgy", "qam256", 32), ("golden", "qam16", 16), ("vblast", "qam16", 16),
           ("vblast", "qam64", 24), ("alamouti", "qam256", 20)]
RIVALS: list[tuple[Any, ...]] = [
    ("hard", "alamouti", "qam256", 20, "rayleigh"), ("hard", "vblast", "qam16", 20, "rayleigh"),
    *(("mmse", code, "qam16", 16, "rayleigh") for code in ("rgy", "vblast"))]
# Codewords a second, at its limit on two channels.
B210 = 15.36e6
CHANNEL_NAMES = {"noise": "pure noise", "rank-one": "rank one", "indoor": "poor room"}


def simulator_rate(backend: str) -> float:
    """Of the whole command, from start-up to exit."""
    count = 40_000_000
    return count / seconds(lambda: json_from(
        "gr_stbc", "ber", "--json", "--jobs", 1, "--constellation", "qam16", "--snr", 20,
        "--min-errors", 0, "--max-codewords", count, "--backend", backend))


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


def name_of(kind: str, code: str, points: str, snr_db: float, channel: str = "rayleigh") -> str:
    notes = [] if channel == "rayleigh" else [CHANNEL_NAMES.get(channel, "your channels")]
    work = "Soft MMSE" if kind == "mmse" else kind.capitalize()
    return ", ".join([f"{work}: `{code}`", f"`{points}`", f"{snr_db} dB", *notes])


def beside_the_same_work() -> bool:
    """Returns whether both decoders decided alike."""
    heading("Times IT++ on the same work", ["Work", *SHOWN, "IT++, k/s"])
    compared = disagreements = 0
    for arguments in ALIKE:
        case = decoder_case(*arguments)
        compared += case["compared"]
        disagreements += case["disagreements"]
        row(name_of(*arguments), *(cell(**case[backend]) for backend in SHOWN),
            f"{case['peer_rate'] / 1e3:.3g}")
    print(f"\nThe two decoders differed on {disagreements} of {compared:,} codewords compared.")
    return disagreements == 0


def beside_the_unit(rooms: list[str]) -> None:
    heading("Times IT++'s sphere decoder on `rgy`, `qam16`, 20 dB", ["Work", *SHOWN])
    cases: list[tuple[Any, ...]] = [
        *(("hard", "rgy", *case, channel) for channel in rooms for case in INDOOR), *POOR,
        *(("clipped", *case, "rayleigh") for case in CLIPPED), *RIVALS]
    for kind, code, points, snr_db, channel in cases:
        case = decoder_case(kind, code, points, snr_db, channel, peer="unit")
        row(name_of(kind, code, points, snr_db, channel),
            *(cell(**case[backend]) for backend in SHOWN))
    results = [take_turns(partial(simulator_rate, backend), unit_rate, 3) for backend in SHOWN]
    row("All of `gr_stbc ber --jobs 1`: `rgy`, `qam16`, 20 dB",
        *(cell(rate, ratio) for rate, _, ratio in results))


def beside_ourselves() -> None:
    heading("Time over that of the same work in white noise, with no priors", ["Work", *SHOWN])
    for kind, code, points, snr_db in (
            ("whitened", "rgy", "qam16", 20), ("whitened", "rgy", "qam4", 20),
            *(("priors", code, "qam16", 16) for code in ("rgy", "vblast", "golden")),
            ("priors", "rgy", "grid-apsk16", 16), ("priors", "rgy", "qam64", 24)):
        case = decoder_case(kind, code, points, snr_db, peer="plain")
        row(name_of(kind, code, points, snr_db),
            *(f"{1 / case[backend]['ratio']:.1f}" for backend in SHOWN))


def exact_llrs_against_snr() -> None:
    levels = (30, 40)
    heading(f"Exact LLRs, M codewords/s, {SHOWN[0]}", ["Work", *(f"{snr} dB" for snr in levels)])
    for code, points in (("rgy", "qam16"), ("rgy", "qam64"), ("rgy", "qam256"),
                         ("vblast", "qam64")):
        cases = [decoder_case("soft", code, points, snr, peer="none") for snr in levels]
        row(f"`{code}`, `{points}`", *(f"{case[SHOWN[0]]['rate'] / 1e6:.3g}" for case in cases))


def keeping_up() -> None:
    def least_snr(points: str, channel: str) -> float:
        def keeps_up(snr_db: float) -> float:
            case = decoder_case("hard", "rgy", points, snr_db, channel, "none", 3)
            return float(case[SHOWN[0]]["rate"] >= B210)
        return threshold(keeps_up, 0, 64, 0.5)

    heading(f"SNR in dB from which hard decisions on `rgy` keep up with a B210, {SHOWN[0]}",
            ["Points", "Rayleigh fading", "Poor room"])
    for points in ("qam64", "qam256"):
        row(f"`{points}`", *(f"{least_snr(points, name):.0f}" for name in ("rayleigh", "indoor")))


def beside_channel_model() -> None:
    heading("Times GNU Radio's `channel_model`", ["Work", *SHOWN])
    cells = []
    for backend in SHOWN:
        stbc.set_backend(backend)
        rate, _, ratio = take_turns(
            lambda: channel_rate(stbc.rayleigh_channel(20), 2, [8, 8, 32], 20_000_000),
            lambda: channel_rate(channels.channel_model(0.1), 1, [8], 4_000_000))
        cells.append(cell(rate, ratio))
    stbc.set_backend("auto")
    row("`rayleigh_channel`, samples per antenna", *cells)


def tables(own_channels: Path | None) -> bool:
    """Returns whether both decoders decided alike."""
    with one_core(), tempfile.NamedTemporaryFile() as raw:
        if own_channels:
            matrices = stbc.load_array(own_channels)
            if matrices.shape[-2:] != (2, 2):
                raise SystemExit(f"{own_channels} must have shape (..., 2, 2)")
            matrices.astype("c8").tofile(raw.name)
        alike = beside_the_same_work()
        beside_the_unit(["indoor", raw.name] if own_channels else ["indoor"])
        beside_ourselves()
        exact_llrs_against_snr()
        keeping_up()
        beside_channel_model()
    return alike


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
    axes.axhline(B210, color="k", linestyle=":", linewidth=1, label="a B210 at its limit")
    axes.set(xlabel="SNR per receive antenna (dB)", ylabel="Codewords a second, one core",
             title=f"Exact ML decoding of rgy, {SHOWN[0]}")
    axes.grid(color="0.9")
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    figure.savefig(path)
