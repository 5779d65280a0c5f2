# SPDX-License-Identifier: GPL-3.0-or-later
"""Write saved results as wide CSV for pgfplots, or as .mat for MATLAB. Nothing is run again."""

import argparse
from typing import TextIO

from ..figures.curves import curves_of
from ..files import streams
from ..files.atomic_file import write_atomically
from ..files.export import as_mat, as_wide_csv, names_of
from ..link.transfer import require_apart
from ..sweep.results_file import load_results
from .values import file_path, report

INPUTS, OUTPUTS = ("results",), ("output",)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("results", nargs="+", type=file_path, metavar="RESULTS.json",
                        help="from gr_stbc ber or measure, finished or not")
    parser.add_argument("--output", "-o", type=file_path, required=True, metavar="FILE",
                        help="a .csv or .mat file, or - for CSV on standard output")
    parser.add_argument("--x", choices=["snr", "ebn0"],
                        help="the first column of CSV (default: the one that was swept)")
    parser.add_argument("--separate", action="store_true",
                        help="do not join curves that continue each other in several files")


def run(options: argparse.Namespace, out: TextIO) -> int:
    path, ending = options.output, options.output.suffix.lower()
    if ending not in (".csv", ".mat") and path != streams.STANDARD:
        raise ValueError(f"{path}: the name must end in .csv or .mat")
    require_apart("--output", path, options.results, "the results")
    sweeps = [load_results(source) for source in options.results]
    curves = curves_of(sweeps, not options.separate)
    if not curves:
        raise ValueError("the results hold no points yet")
    x = options.x or ("ebn0" if "ebn0_db" in sweeps[0]["parameters"] else "snr")
    write_atomically(path, as_mat(curves) if ending == ".mat" else as_wide_csv(curves, f"{x}_db"))
    names = dict(zip(names_of(curves), (curve.label for curve in curves)))
    report({"curves": names} if options.json else names, options.json, out, as_typed=True)
    return 0
