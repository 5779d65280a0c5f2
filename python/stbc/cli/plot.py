# SPDX-License-Identifier: GPL-3.0-or-later
"""Draw saved BER results, with their intervals."""

import argparse
from typing import TextIO

from .. import plots
from ..sweep.results_file import load_results
from .figures import PlotTarget
from .values import DEFAULT, file_path, real, report

INPUTS, OUTPUTS = ("results",), ("plot",)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("results", nargs="+", type=file_path, metavar="RESULTS.json",
                        help="from gr_stbc ber; an unfinished sweep is drawn as far as it got")
    parser.add_argument("--output", "-o", dest="plot", default="", metavar="FILE",
                        help="a .png, .svg or .pdf file, or - for PNG on standard output "
                             "(default: ber.png, and a window if there is a screen)")
    parser.set_defaults(plot_fallback="ber.png")
    parser.add_argument("--x", choices=["snr", "ebn0"],
                        help="the horizontal axis (default: the one that was swept)")
    parser.add_argument("--y", choices=list(plots.RATES), default="ber",
                        help="the error rate of bits, or of the blocks of a sweep with --fec, "
                             "which leaves out uncoded curves" + DEFAULT)
    parser.add_argument("--label", action="append", metavar="TEXT",
                        help="a curve's name in the legend; repeat it for each curve")
    parser.add_argument("--title", default="", metavar="TEXT", help="text above the plot")
    parser.add_argument("--width", type=real(2, 40), default=5.5, metavar="INCHES",
                        help="3.5 fits one column of a paper" + DEFAULT)
    parser.add_argument("--height", type=real(2, 40), default=4.0, metavar="INCHES",
                        help="of the figure" + DEFAULT)


def run(options: argparse.Namespace, out: TextIO) -> int:
    target = PlotTarget(options)
    results = [load_results(path) for path in options.results]
    curves = plots.curves_of(results)
    if not curves:
        raise ValueError("the results hold no points yet")
    curves = [curve for curve in curves if options.y in curve.points[0]]
    if not curves:
        raise ValueError("only a sweep with --fec has block errors; leave out --y bler")
    if options.label and len(options.label) != len(curves):
        raise ValueError(f"there are {len(curves)} curves but {len(options.label)} labels")
    for curve, label in zip(curves, options.label or []):
        curve.label = label
    x = options.x or ("ebn0" if "ebn0_db" in results[0]["parameters"] else "snr")
    figure = target.figure(options.width, options.height)
    axes = figure.subplots()
    plots.draw_curves(axes, curves, f"{x}_db", options.y)
    axes.set_title(plots.literal(options.title))
    if options.json:
        report({"curves": [curve.label for curve in curves]}, True, out)
    target.deliver(figure)
    return 0
