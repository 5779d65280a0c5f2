# SPDX-License-Identifier: GPL-3.0-or-later
"""Find the best coefficient r for a constellation, and any code's figures on it."""

import argparse
import warnings
from typing import Any, TextIO

from .. import stbc_python as core
from ..figures import plots
from ..files.points_file import save_points
from ..sweep.scheme import find_code, find_points, pairs
from .figures import PlotTarget, add_plot
from .values import add_scheme, file_path, report, whole

INPUTS, OUTPUTS = ("code", "constellation"), ("save", "plot")


def _rings(text: str) -> list[int]:
    return [whole(0, 10000)(part) for part in text.split(",")]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scheme(parser)
    parser.set_defaults(constellation_given=parser.get_default("constellation"))
    parser.add_argument("--rings", type=_rings, metavar="N,N,...",
                        help="in place of --constellation, the grid APSK of the points m + jn "
                             "with m^2 + n^2 in this list")
    parser.add_argument("--search-labels", action="store_true",
                        help="relabel the points for few bit errors between neighbours")
    parser.add_argument("--save", type=file_path, metavar="FILE.csv",
                        help="write the labelled points, for --constellation to read")
    add_plot(parser, "design.png")


def _measure(code: Any) -> dict[str, Any]:
    points = code.constellation()
    facts = {"min_distance": points.min_distance(), "papr": points.papr(),
             "code_papr": code.papr(), "grid_step": core.grid_step(points),
             "decoder": code.decoder()}
    try:
        return {"coding_gain": code.coding_gain(), "full_diversity": code.full_diversity(),
                "worst_difference": code.worst_difference(), **facts}
    except ValueError as error:
        warnings.warn(f"no coding gain: {error}")
        return {"coding_gain": None, "full_diversity": None, "worst_difference": None, **facts}


def _draw(target: PlotTarget, code: Any, facts: dict[str, Any]) -> None:
    figure = target.figure(9 if code.r() else 4.6, 4.4)
    gain_axes = figure.add_subplot(1, 2, 2) if code.r() else None
    plots.draw_constellation(figure.add_subplot(1, 2 if gain_axes else 1, 1),
                             code.constellation(), facts["constellation"])
    if gain_axes:
        try:
            plots.draw_gain(gain_axes, code.constellation(), code.r(), facts["coding_gain"])
        except ValueError:
            gain_axes.set_axis_off()
            gain_axes.text(0.5, 0.5, "Too many differences to draw the gain", ha="center")
    target.deliver(figure)


def run(options: argparse.Namespace, out: TextIO) -> int:
    target = None if options.plot is None else PlotTarget(options)
    if options.rings and options.constellation is not options.constellation_given:
        raise ValueError("choose --rings or --constellation, not both")
    if options.rings:
        points, name = core.grid_apsk(options.rings), f"rings {options.rings}"
    else:
        points = core.constellation(find_points(options.constellation))
        name = options.constellation if points.name() == "custom" else points.name()
    if options.search_labels:
        points = core.search_labels(points)
    if options.save:
        save_points(options.save, points.points())

    source, r = find_code(options.code), options.r
    method = {}
    if r is None and str(source) == "rgy":
        best = core.optimise_r(points)
        r, method = best.r, {"method": best.method, "t": best.t, "case1_t": best.case1_t,
                             "case1_gain": best.case1_gain}
    code = core.code(source, points, r)
    facts: dict[str, Any] = {"code": code.name(), "constellation": name, "size": len(points),
                             "r": code.r(), **_measure(code), **method}
    for key in ("r", "worst_difference"):
        if options.json and facts[key] is not None:
            facts[key] = pairs(facts[key])
    if options.json:
        facts["points"] = pairs(points.points())
    else:
        facts["r"] = code.r() and f"{code.r():.12f}"
        facts["worst_difference"] = [f"{d:.6f}" for d in facts["worst_difference"] or []] or None
        facts = {key: value for key, value in facts.items() if value is not None}
    report(facts, options.json, out)
    if target:
        _draw(target, code, facts)
    return 0
