# SPDX-License-Identifier: GPL-3.0-or-later
"""The coded link's loss against an ideal receiver, and its goodput against SNR."""

from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

import numpy as np
from gnuradio import stbc
from gnuradio.stbc.link.taps_file import load_taps

from rooms import Rooms, Scheme, ideal_delivery, link_delivery, threshold, through_rooms
from tools import heading, row

ROOMS = 300
LOWEST_DB, HIGHEST_DB = -2, 42
TABLED = [Scheme(*text.split()) for text in (
    "alamouti qam16 1/2", "alamouti qam64 2/3", "rgy grid-apsk8 3/4", "alamouti qam256 3/4",
    "rgy qam16 3/4", "vblast qam16 3/4", "rgy grid-apsk16 3/4", "rgy grid-apsk32 5/6",
    "rgy qam64 5/6")]
_PAIRS = [("alamouti", points) for points in ("qam4", "qam8", "qam16", "qam64", "qam256")] + [
    (code, points) for code in ("rgy", "vblast")
    for points in ("qam4", "qam8", "qam16", "grid-apsk32", "qam64", "qam256")]


def rooms_from(taps: Path | None) -> Rooms:
    if taps is None:
        return Rooms.rayleigh(ROOMS)
    gains = load_taps(taps)
    return Rooms(np.resize(gains, (max(ROOMS // len(gains), 1) * len(gains), *gains.shape[1:])),
                 tuple(range(gains.shape[1])))


def loss(taps: Path | None) -> None:
    heading("SNR at which a tenth of coded frames are lost",
            ["Scheme", "Payload bits a sample", "Ideal, dB", "Link, dB", "Loss, dB",
             "With four passes, dB"])
    rooms = rooms_from(taps)
    for scheme in TABLED:
        ideal, real, iterated = (
            threshold(delivery, LOWEST_DB, HIGHEST_DB, 0.05)
            for delivery in (partial(ideal_delivery, scheme, rooms),
                             partial(link_delivery, scheme, rooms, passes=1),
                             partial(link_delivery, scheme, rooms)))
        row(scheme, f"{scheme.bits_per_sample():.2f}", f"{ideal:.1f}", f"{real:.1f}",
            f"{real - ideal:.1f}", f"{iterated:.1f}")


def _staircase(schemes: Iterable[Scheme], carried: Callable[[Scheme], float],
               delivery: Callable[[Scheme, float], float]) -> tuple[list[float], list[float]]:
    """The SNRs at which a scheme that carries more begins to deliver, and what it carries."""
    steps = [(float(HIGHEST_DB), 0.0)]
    for scheme in sorted(schemes, key=carried, reverse=True):
        top = steps[-1][0] - 0.2
        if top > LOWEST_DB and delivery(scheme, top) >= 0.9:
            steps.append((threshold(partial(delivery, scheme), max(top - 8, LOWEST_DB), top),
                          carried(scheme)))
    steps = steps[:0:-1]
    return [snr for snr, _ in steps] + [HIGHEST_DB], [bits for _, bits in steps + steps[-1:]]


def draw(path: Path, taps: Path | None) -> None:
    from matplotlib.figure import Figure

    rooms = rooms_from(taps)
    coded = [Scheme(*pair, rate) for pair in _PAIRS for rate in stbc.ldpc.rates()]
    uncoded = [Scheme(*pair, "none") for pair in _PAIRS]
    figure = Figure(figsize=(7, 4.4), layout="constrained")
    axes = figure.subplots()
    curves: list[tuple[str, str, list[Scheme], Callable[[Scheme], float], Callable[..., float]]] = [
        ("Ideal receiver, coded", "k--", coded, Scheme.ideal_bits_per_sample, ideal_delivery),
        ("The link, coded", "C0-", coded, Scheme.bits_per_sample, link_delivery),
        ("The link, uncoded", "C3-", uncoded, Scheme.bits_per_sample, link_delivery)]
    for label, style, schemes, carried, delivery in curves:
        def delivered(scheme: Scheme, snr_db: float) -> float:
            return delivery(scheme, rooms, snr_db)
        axes.step(*_staircase(schemes, carried, delivered), style, where="post", label=label)

    levels, followed = range(2, HIGHEST_DB - 1, 2), []
    for snr_db in levels:
        advice = through_rooms(Scheme("rgy", "qam4", "1/2"), rooms, snr_db).advice(True)
        scheme = Scheme(advice["code"], advice["constellation"], advice["fec"])
        followed.append(scheme.bits_per_sample() * link_delivery(scheme, rooms, snr_db))
    axes.plot(levels, followed, "C0o", markersize=4, label="Delivered by following the advice")
    axes.set(xlabel="SNR (dB)", ylabel="Goodput (payload bits a sample)",
             xlim=(0, HIGHEST_DB - 2), ylim=(0, None))
    axes.grid(alpha=0.3)
    axes.legend(loc="upper left")
    figure.savefig(path, dpi=110)
