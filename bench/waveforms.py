# SPDX-License-Identifier: GPL-3.0-or-later
"""A single carrier beside OFDM: their spectra and losses, and through an amplifier."""

import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

import numpy as np
from gnuradio import blocks, gr, stbc
from gnuradio.stbc.sweep.threshold import snr_at

from rooms import FRAME_BYTES, WELL_CONDITIONED, Scheme, threshold
from tools import BUILD, heading, json_from, row

SINGLE = stbc.waveform("single-carrier")
# With four times the samples, an amplifier's regrowth fills the adjacent channels and no alias.
AMPLIFIED = stbc.waveform("single-carrier", 4), stbc.waveform("ofdm", 4)
LEAST_ACLR_DB = 45
ROOMS, DISTINCT_FRAMES = 300, 30


def _band_db(form: Any, symbol_db: float) -> float:
    return float(symbol_db - 10 * np.log10(form.bins() / form.tones()))


def _sent(scheme: Scheme, form: Any, frames: int) -> list[Any]:
    """Each frame alone, as (2, samples), with a short gap after it."""
    tx, found = stbc.link_tx(scheme.build(), "pattern", fec=scheme.fec, waveform=form), []
    for _ in range(frames):
        graph, sinks = gr.top_block(), [blocks.vector_sink_c() for _ in range(2)]
        for port, sink in enumerate(sinks):
            graph.connect((tx, port), sink)
        tx.close_after(1)
        graph.run()
        length = tx.frame_length(FRAME_BYTES) + 64 * form.oversample()
        found.append(np.array([sink.data()[:length] for sink in sinks], "c8"))
    return found


def _inspected(samples: Any, form: Any) -> Any:
    with tempfile.TemporaryDirectory() as folder:
        names = [f"{folder}/{tx}" for tx in range(2)]
        for name, antenna in zip(names, samples):
            antenna.astype("c8").tofile(name)
        return stbc.link.inspect(stbc.link.Recordings(names), waveform=form)


def _heard(samples: Any, repeats: int, form: Any, snr_db: float, **air: Any) -> Any:
    graph, rx = gr.top_block(), stbc.link_rx(waveform=form)
    channel = stbc.radio_channel(snr_db, seed=1, **air)
    for port, antenna in enumerate(samples):
        graph.connect(blocks.vector_source_c(antenna, True),
                      blocks.head(8, repeats * len(antenna)), (channel, port), (rx, port))
    graph.run()
    return rx.stats()


def _spectra() -> None:
    heading("Spectra and peaks, `rgy` on `grid-apsk16`",
            ["Waveform", "Oversampling", "ACLR, dB", "PAPR, dB", "SNR for a BER of 1e-3, dB"])
    scheme = Scheme("rgy", "grid-apsk16", "none")
    for name, factor in [("ofdm", 1), ("ofdm", 2), ("ofdm", 4), ("single-carrier", 2),
                         ("single-carrier", 4)]:
        form = stbc.waveform(name, factor)
        samples = np.hstack(_sent(scheme, form, 50))
        found, points = _inspected(samples, form), []
        for level in (18, 19, 20):
            stats = _heard(samples, 8, form, _band_db(form, level), gains=WELL_CONDITIONED)
            points.append({"snr_db": level, "ber": stats["errors"] / stats["bits"]})
        row(name, factor, "" if found.aclr_db is None else f"{found.aclr_db:.0f}",
            f"{found.papr_db:.1f}", f"{snr_at(points, 1e-3) or np.nan:.2f}")


def _loss(case: tuple[str, str, float, tuple[int, ...]]) -> tuple[float, float]:
    points, rate, skew, levels = case
    found = json_from(BUILD / "bench" / "bench_link", 2000, "flat", f"{points},{rate},{skew}",
                      *levels)
    ideal, real = (snr_at([{**p, "ber": p[key]} for p in found], 1e-3 if rate == "none" else 0.1)
                   or np.nan for key in ("ideal", "link"))
    return ideal, real


def _losses() -> None:
    heading("A single carrier's SNR for a BER of 1e-3, or with FEC for a tenth of frames lost",
            ["`rgy` on", "Rate", "Ideal, dB", "Loss without skew, dB", "Loss with it, dB"])
    cases = [("qam4", "1/2", (5, 7, 9)), ("qam16", "3/4", (17, 19, 21)),
             ("qam64", "3/4", (23, 25, 27)), ("qam4", "none", (15, 17, 19)),
             ("grid-apsk16", "none", (24, 26, 28)), ("qam64", "none", (31, 33, 35, 37))]
    with ProcessPoolExecutor() as pool:
        for points, rate, levels in cases:
            (ideal, plain), (_, skewed) = pool.map(
                _loss, [(points, rate, skew, levels) for skew in (0, 0.1)])
            row(f"`{points}`", rate, f"{ideal:.1f}", f"{plain - ideal:.2f}",
                f"{skewed - ideal:.2f}")


def table() -> None:
    _spectra()
    _losses()


def _through_amplifier(case: tuple[Scheme, Any]) -> list[object]:
    scheme, form = case
    frames, model = _sent(scheme, form, DISTINCT_FRAMES), stbc.amplifier_model("rapp:3")
    clean = np.hstack(frames) / 0.175
    sizes = np.maximum(abs(clean), 1e-9)

    def amplified(backoff_db: float) -> Any:
        """It saturates at 1."""
        output = model.response(sizes.ravel() * 10**(-backoff_db / 20)).reshape(sizes.shape)
        return (output * clean / sizes).astype("c8")

    def delivery(samples: Any, snr_db: float) -> float:
        stats = _heard(samples, ROOMS // DISTINCT_FRAMES, form,
                       snr_db + 10 * np.log10(form.bandwidth()), input_power=2,
                       room_length=frames[0].shape[1])
        return float(stats["frames_ok"] / ROOMS)

    def needed(backoff_db: float) -> float:
        """The SNR within the channel's bandwidth, if both amplifiers were saturated."""
        return threshold(partial(delivery, amplified(backoff_db)), 18, 43.6)

    # It stops once more back-off costs more than it gains.
    costs = {(backoff := 0 if scheme.fec != "none" else 4): needed(backoff)}
    while costs[backoff] <= min(costs.values()) + 0.1 or costs[backoff] > 43:
        backoff += 1
        costs[backoff] = needed(backoff)
    best = min(costs, key=lambda key: costs[key])
    lawful = threshold(lambda db: float(_inspected(amplified(db), form).aclr_db >= LEAST_ACLR_DB),
                       2, 14.8, 0.05)
    bits_per_hz = 8 * FRAME_BYTES / (frames[0].shape[1] - 64 * form.oversample()) / form.bandwidth()
    return [form.name(), scheme, f"{bits_per_hz:.2f}", best,
            f"{_inspected(amplified(best), form).aclr_db:.0f}", f"{costs[best]:.1f}",
            f"{lawful:.1f}", f"{needed(lawful) if lawful > best else costs[best]:.1f}"]


def amplifier() -> None:
    heading("Through Rapp's amplifier: the SNR at saturation at which a tenth of frames are lost",
            ["Waveform", "Scheme", "Payload bits a hertz", "Best back-off, dB", "ACLR there, dB",
             "SNR, dB", f"Back-off for an ACLR of {LEAST_ACLR_DB}, dB", "SNR, dB"])
    cases = [(Scheme("rgy", points, rate), form) for rate in ("3/4", "none") for form in AMPLIFIED
             for points in ("grid-apsk16", "qam16")]
    with ProcessPoolExecutor() as pool:
        for cells in pool.map(_through_amplifier, cases):
            row(*cells)
