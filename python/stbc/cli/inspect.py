# SPDX-License-Identifier: GPL-3.0-or-later
"""Measure a recording's spectrum, its leakage into the adjacent channels, and its peaks."""

import argparse
from typing import Any, TextIO

from ..link import Inspection, Recordings, inspect
from ..link.medium import MOST_ANTENNAS
from ..link.recordings.track import USUAL_DATATYPE
from .figures import PlotTarget, add_plot
from .radio_options import DATATYPE_HELP, add_waveform_options, datatype, waveform_of
from .values import file_path, real, report, whole

INPUTS, OUTPUTS = ("iq",), ("plot",)
_FACTS = ("samples", "rate", "bandwidth", "power_db", "papr_db", "peak_db", "aclr_db", "edge_db")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--iq", nargs="+", type=file_path, required=True, metavar="FILE",
                        help="one to four recordings, as rx reads them; - is standard input")
    parser.add_argument("--n-rx", type=whole(1, MOST_ANTENNAS), metavar="N",
                        help="the antennas interleaved in one raw stream")
    parser.add_argument("--datatype", type=datatype, metavar="TYPE",
                        help=f"{DATATYPE_HELP} (default: what the files say, or {USUAL_DATATYPE})")
    parser.add_argument("--rate", type=real(1), metavar="HZ",
                        help="the link's samples a second (default: 1e6, or a recording's own)")
    parser.add_argument("--trim", action="store_true",
                        help="read files of unequal length as far as the shorter")
    add_plot(parser, "inspect.png")
    add_waveform_options(parser)


def _draw(figure: Any, found: Inspection) -> None:
    spectrum, peaks = figure.subplots(1, 2)
    half = found.bandwidth / 2e6
    spectrum.axvspan(-half, half, color="0.92", label="its channel")
    spectrum.plot(found.frequencies / 1e6, found.density_db, linewidth=0.8)
    spectrum.set(title="No adjacent channel is sampled" if found.aclr_db is None
                 else f"ACLR {found.aclr_db:.1f} dB", xlabel="From the centre (MHz)",
                 ylabel="Density, over the channel's mean (dB)",
                 xlim=(-found.rate / 2e6, found.rate / 2e6),
                 ylim=(max(found.density_db.min(), -100) - 3, found.density_db.max() + 3))
    spectrum.legend(loc="lower center")
    peaks.semilogy(found.levels_db[:-1], found.exceeding[:-1], linewidth=1.1)
    peaks.plot(found.papr_db, 1e-3, "ko", markersize=4)
    peaks.set(title=f"PAPR {found.papr_db:.1f} dB at one sample in 1,000",
              xlabel="Power over the mean (dB)", ylabel="Share of samples above it",
              xlim=(0, max(found.peak_db, 12)), ylim=(1e-5, 1))
    for axes in (spectrum, peaks):
        axes.grid(color="0.85", linewidth=0.6)


def run(options: argparse.Namespace, out: TextIO) -> int:
    target = None if options.plot is None else PlotTarget(options)
    found = inspect(Recordings(options.iq, datatype=options.datatype, rate=options.rate,
                               trim=options.trim),
                    antennas=options.n_rx, **vars(waveform_of(options)))
    facts = {name: getattr(found, name) for name in _FACTS}
    if not options.json:
        facts = {name: round(value, 2) if value is not None else
                 "not sampled; the channel fills the band unless --oversample says otherwise"
                 for name, value in facts.items()}
    report(facts, options.json, out)
    if target:
        figure = target.figure(9, 3.6)
        _draw(figure, found)
        target.deliver(figure)
    return 0
