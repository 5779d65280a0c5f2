# SPDX-License-Identifier: GPL-3.0-or-later
"""Regenerate the tables and figures of the paper by Ren, Guan, Yuen, Zhou and Zhang."""

import argparse
import sys
import warnings
from contextlib import closing
from pathlib import Path
from typing import Any, TextIO

from .. import stbc_python as core
from ..figures import plots
from ..figures.curves import Curve, curves_of
from ..figures.drawing import draw_curves
from ..files import streams
from ..files.atomic_file import write_atomically
from ..paper import amplifier, curves, tables
from ..paper.report import markdown
from ..sweep.console import Progress
from ..sweep.runner import Sweep
from ..sweep.settings import Settings
from ..sweep.store import Store
from ..sweep.team import Ranks, Threads, assemble
from ..sweep.threshold import snr_at
from ..util import release
from .values import DEFAULT, report, whole

_DRAWN = ("qam8", "apsk8", "grid-apsk8", "qam16", "apsk16", "grid-apsk16")
_DEDUCED = ("qam8", "grid-apsk8", "grid-apsk16")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--output", type=streams.as_path, default=Path("paper"),
                        metavar="FOLDER",
                        help="for figures, tables and sweeps; a second run resumes" + DEFAULT)
    depth = parser.add_mutually_exclusive_group()
    depth.add_argument("--deep", dest="depth", action="store_const", const="deep",
                       default="normal", help="ten times the errors, and 10 to 25 times the "
                                              "default's time")
    depth.add_argument("--quick", dest="depth", action="store_const", const="quick",
                       help="a rough look, in seconds")
    parser.add_argument("--format", choices=["png", "svg", "pdf"], default="png",
                        help="of the figures" + DEFAULT)
    parser.add_argument("--jobs", type=whole(1, 4096), metavar="N",
                        help="threads (default: all cores, or one for each MPI rank)")


def _measure(sweeps: dict[str, Settings], team: Threads, folder: Path,
             depth: str) -> dict[str, list[Curve]]:
    panels = {}
    for name, settings in sweeps.items():
        print(f"Measuring the {name} curves", file=sys.stderr)
        with closing(Store(folder / f"{name}-{depth}.json")) as store:
            panels[name] = curves_of([Sweep(settings, team, store).run(Progress())])
    return panels


def _draw(panels: dict[str, list[Curve]], folder: Path, extension: str) -> None:
    figure = plots.new_figure(9, 6.2)
    for axes, name in zip(figure.subplots(2, 3).flat, _DRAWN):
        plots.draw_constellation(axes, core.constellation(name),
                                 f"{name} (deduced)" if name in _DEDUCED else name)
    plots.save(figure, folder / f"constellations.{extension}")
    for name, shown in curves.FIGURES.items():
        figure = plots.new_figure(4.8 * len(shown), 4.2)
        for axes, panel in zip(figure.subplots(1, len(shown), squeeze=False)[0], shown):
            draw_curves(axes, panels[panel])
        plots.save(figure, folder / f"ber-{name}.{extension}")


def _read_off(panels: dict[str, list[Curve]]) -> list[dict[str, Any]]:
    return [{"panel": name, "curve": curve.label,
             "snr_db": [snr_at(curve.points, target) for target in curves.TARGETS],
             "final_slope": curves.final_slope(curve.points),
             "parts_from_first": curves.parting(panel[0].points, curve.points)}
            for name, panel in panels.items() for curve in panel]


def run(options: argparse.Namespace, out: TextIO) -> int:
    if options.output == streams.STANDARD:
        raise ValueError("--output is a folder here, so it cannot be standard output")
    team = assemble(options.jobs)
    if isinstance(team, Ranks) and not team.leads:
        team.follow()
        return 0
    # Several of the paper's rivals lack full diversity, as its tables show.
    warnings.filterwarnings("ignore", ".*full diversity")
    folder = options.output
    with closing(team):
        folder.mkdir(parents=True, exist_ok=True)
        plots.check_target(folder / f"figure.{options.format}")
        panels, amplified = (_measure(part.sweeps(options.depth), team, folder, options.depth)
                             for part in (curves, amplifier))
    _draw(panels, folder, options.format)
    figure = plots.new_figure(9.6, 4.2)
    amplifier.draw(figure, amplified)
    plots.save(figure, folder / f"amplifier.{options.format}")
    results = {**release.STAMP, "depth": options.depth, "table_1": tables.table_1(),
               "table_2": tables.table_2(), "case_2": tables.case_2(), "targets": curves.TARGETS,
               "curves": _read_off(panels), "amplifier": amplifier.verdict(amplified)}
    write_atomically(folder / "tables.md", markdown(results))
    if options.json:
        report(results, True, out)
    else:
        out.write(markdown(results))
    print(f"The figures are in {folder}", file=sys.stderr)
    return 0
