# SPDX-License-Identifier: GPL-3.0-or-later
"""Draw saved results, with their intervals, beside bounds and curves of your own."""

import argparse
import sys
import warnings
from pathlib import Path
from typing import Any, TextIO

from ..figures.curves import RATES, Curve, curves_of, name_curves
from ..figures.degradation import families_of, linear_snr
from ..figures.drawing import (X_NAMES, Line, Look, draw_lines, predicted_lines, rate_line,
                               throughput_line)
from ..figures.legend import PLACES
from ..figures.overlays import bound_lines, measure_bounds
from ..files.own_curves import is_own_curves, load_own_curves
from ..files.reading import say_read
from ..sweep.bound_curves import bounds_in
from ..sweep.results_file import load_results, read_json
from ..util.text import printable
from .channel_options import add_channel_file, measured
from .figures import PlotTarget
from .values import DEFAULT, file_path, real, report

INPUTS, OUTPUTS = ("results", "channel_file"), ("plot",)

_OF_BACKOFF = {"degradation": "Total degradation (dB)", "peak-snr": "SNR + output back-off (dB)"}
_Y_NAMES = {**{rate: name for rate, (_, name) in RATES.items()},
            "throughput": "Throughput (bits per channel use)", **_OF_BACKOFF}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("results", nargs="+", type=file_path, metavar="FILE",
                        help="JSON from gr_stbc ber, measure or bounds, or a .csv file with a "
                             "column of x and one for each curve of your own")
    parser.add_argument("--output", "-o", dest="plot", default="", metavar="FILE",
                        help="a .png, .svg or .pdf file, or - for PNG on standard output "
                             "(default: ber.png, and a window if there is a screen)")
    parser.set_defaults(plot_fallback="ber.png")
    what = parser.add_argument_group("what to draw")
    what.add_argument("--x", choices=["snr", "ebn0", "backoff", "output-backoff"],
                      help="the horizontal axis (default: the one that was swept, or for "
                           "degradation and peak-snr the output back-off)")
    what.add_argument("--y", choices=list(_Y_NAMES), default="ber",
                      help="the error rate of bits, of codewords, of the blocks of a sweep with "
                           "--fec, or of measured frames; the bits that come right; or, of a sweep "
                           "with --amplifier, the total degradation or the SNR plus the output "
                           "back-off" + DEFAULT)
    what.add_argument("--target", type=real(1e-15, 0.99), default=1e-3, metavar="RATE",
                      help="the error rate at which those last two are taken" + DEFAULT)
    what.add_argument("--of", choices=["ber", "cer", "bler"], default="ber",
                      help="which error rate that is" + DEFAULT)
    what.add_argument("--separate", action="store_true",
                      help="do not join curves that continue each other in several files")
    what.add_argument("--bounds", nargs="+", action="extend", choices=["gaussian", "scheme"],
                      help="add the outage probability at each curve's rate, or with --y "
                           "throughput the mutual information: of Gaussian inputs, or of the "
                           "curve's own scheme")
    what.add_argument("--predict", action="store_true",
                      help="add what the simulator gives on the channels that measure heard")
    add_channel_file(parser.add_argument_group("only to work out more for a sweep of measured "
                                               "channels"), "the sweep's matrices")

    look = parser.add_argument_group("how it looks")
    look.add_argument("--math", action="store_true",
                      help="read text between dollars as TeX's mathematics, as in '$E_b/N_0$'; "
                           "without this, all text is drawn as it is typed")
    look.add_argument("--label", action="append", metavar="TEXT",
                      help="a curve's name in the legend; repeat it for each curve")
    look.add_argument("--title", default="", metavar="TEXT", help="text above the plot")
    for axis, name in (("x", "horizontal"), ("y", "vertical")):
        look.add_argument(f"--{axis}label", metavar="TEXT", help=f"of the {name} axis")
        look.add_argument(f"--{axis}lim", nargs=2, type=real(-1e6, 1e6), metavar=("LOW", "HIGH"),
                          help=f"the ends of the {name} axis")
    look.add_argument("--legend", choices=PLACES, default="auto", metavar="PLACE",
                      help=f"{', '.join(PLACES)}; auto, the default, takes a place that covers no "
                           "curve, or else goes below")
    look.add_argument("--font", default="sans-serif", metavar="NAME",
                      help="serif, STIXGeneral, which is like Times, or an installed one" + DEFAULT)
    look.add_argument("--font-size", type=real(4, 40), default=9, metavar="POINTS",
                      help="the legend's is one less" + DEFAULT)
    look.add_argument("--width", type=real(2, 40), default=5.5, metavar="INCHES",
                      help="3.5 fits one column of a paper" + DEFAULT)
    look.add_argument("--height", type=real(2, 40), default=4.0, metavar="INCHES",
                      help="of the figure" + DEFAULT)


def _look(options: argparse.Namespace) -> Look:
    for flag, limits in (("--xlim", options.xlim), ("--ylim", options.ylim)):
        if limits and limits[0] >= limits[1]:
            raise ValueError(f"{flag} takes the lower end first, and then a higher one")
    if options.ylim and options.y in RATES and options.ylim[0] < 1e-100:
        raise ValueError("the axis of an error rate is logarithmic, so --ylim must be above 0")
    return Look(options.title, options.xlabel, options.ylabel, options.xlim, options.ylim,
                options.legend, options.math)


def _read(paths: list[Path]) -> tuple[list[dict[str, Any]], list[dict[str, Any]], list[Path]]:
    """The sweeps, the curves of any files of bounds, and the files of the user's own curves."""
    own = [path for path in paths if is_own_curves(path)]
    sweeps, bounds = [], []
    for path, raw in ((path, read_json(path)) for path in paths if path not in own):
        try:
            found = bounds_in(raw)
        except ValueError as error:
            raise ValueError(f"{path}: {error}") from None
        if found is None:
            sweeps.append(load_results(path, raw))
            if sweeps[-1].get("complete") is False:
                warnings.warn(f"the sweep in {path} is unfinished")
        else:
            say_read(path, f"{len(found)} curves of bounds")
            bounds += found
    return sweeps, bounds, own


def _curves(options: argparse.Namespace, sweeps: list[dict[str, Any]]) -> list[Curve]:
    def having_y(join: bool) -> list[Curve]:
        return [c for c in curves_of(sweeps, join)
                if options.y not in RATES or options.y in c.points[0]]

    if sweeps and not any(sweep["points"] for sweep in sweeps):
        raise ValueError("the results hold no points yet")
    apart = having_y(False)
    if sweeps and not apart:
        raise ValueError({"bler": "only a sweep with --fec has block errors; leave out --y bler",
                          "fer": "only gr_stbc measure counts frames; leave out --y fer"}.get(
                              options.y, "a coded stream's codeword errors are unknown"))
    # A label for each file's own curves asks for those.
    labelled = len(options.label or []) == len(apart) and len(sweeps) == len(options.results)
    return apart if options.separate or labelled else name_curves(having_y(True))


def _against_backoff(options: argparse.Namespace, curves: list[Curve], x: str,
                     matrices: Any) -> list[Line]:
    lines = []
    for family in families_of(curves, options.of, options.target):
        reference = 0 if options.y == "peak-snr" else linear_snr(
            family, curves, options.of, options.target, matrices, _say)
        lines.append(Line(family.curve.label,
                          [(row[x], row["peak_snr_db"] - reference) for row in family.rows],
                          family.curve.colour, family.curve.line))
    return lines


def _x_of(options: argparse.Namespace, sweeps: list[dict[str, Any]]) -> str:
    swept = "ebn0" if sweeps and "ebn0_db" in sweeps[0]["parameters"] else "snr"
    x = options.x or ("output-backoff" if options.y in _OF_BACKOFF else swept)
    if x.endswith("backoff") != (options.y in _OF_BACKOFF) or (options.bounds and "backoff" in x):
        raise ValueError("--y degradation and peak-snr are drawn against a back-off, with no "
                         "bounds, and the others against snr or ebn0")
    return f"{x.replace('-', '_')}_db"


def _say(text: str) -> None:
    print(printable(text), file=sys.stderr)


def run(options: argparse.Namespace, out: TextIO) -> int:
    if options.y == "ber" and (options.x or "").endswith("backoff"):
        options.y = "degradation"
    target, look = PlotTarget(options), _look(options)
    figure = target.figure(options.width, options.height, font=options.font,
                           font_size=options.font_size)
    sweeps, bounds, own = _read(options.results)
    curves = _curves(options, sweeps)
    matrices = measured(options, [sweep["parameters"].get("fading", {}).get("matrices_sha256")
                                  for sweep in sweeps])
    x, logarithmic = _x_of(options, sweeps), options.y in RATES
    if options.y in _OF_BACKOFF:
        lines, bounds = _against_backoff(options, curves, x, matrices), []
    else:
        lines = [rate_line(curve, x, options.y) if logarithmic else throughput_line(curve, x)
                 for curve in curves]
    for path in own:
        for line in load_own_curves(path, x, options.y, logarithmic):
            line.colour = max((other.colour or 0 for other in lines), default=-1) + 1
            lines.append(line)
    if options.bounds:
        if not curves:
            raise ValueError("--bounds needs a sweep to take its schemes and its channel from")
        _say("Working out the bounds")
        bounds += measure_bounds(curves, options.bounds, logarithmic, matrices)
    unbounded = len(lines)
    if options.predict:
        if not logarithmic:
            raise ValueError("--predict is for an error rate: ber, cer, bler or fer")
        lines += predicted_lines(curves, x, options.y)
    lines += bound_lines(bounds, x, logarithmic)
    if options.label and len(options.label) not in (unbounded, len(lines)):
        raise ValueError(f"there are {len(lines)} curves but {len(options.label)} labels")
    for line, label in zip(lines, options.label or []):
        line.label = label
    bars = any(line.intervals for line in lines) and options.height > 3
    draw_lines(figure.subplots(), lines, X_NAMES[x],
               _Y_NAMES[options.y] + ", with 95% interval" * bars, logarithmic, look)
    if options.json:
        report({"curves": [line.label for line in lines],
                "points": [line.places for line in lines]}, True, out)
    target.deliver(figure)
    return 0
