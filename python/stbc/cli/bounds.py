# SPDX-License-Identifier: GPL-3.0-or-later
"""Work out mutual information and outage probability, for plot to lay over error rates."""

import argparse
import json
from typing import Any, TextIO

from ..bounds import MOST_FADES
from ..files.atomic_file import require_writable, write_atomically
from ..sweep.bound_curves import FORMAT, FORMAT_VERSION, Bound, bounds_in
from ..sweep.settings import described_fading
from ..util import release
from ..util.text import printable
from .channel_options import add_channel, channel_of
from .scheme_options import add_fec, add_schemes, any_chosen, schemes_of
from .values import DEFAULT, file_path, levels, real, report, whole

INPUTS, OUTPUTS = ("code", "constellation", "channel_file"), ("output",)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    what = parser.add_argument_group(
        "what to bound", "Gaussian inputs are always given, and any scheme with bit-wise decoding.")
    add_schemes(what, defaults=False)
    what.add_argument("--snr", type=levels, action="extend", metavar="DB",
                      help="per receive antenna: a number, a list or start:step:stop "
                           "(default: 0:2:30)")
    outage = parser.add_argument_group("outage, which needs a rate")
    outage.add_argument("--bits-per-use", type=real(1e-3, 100), metavar="R",
                        help="information bits in one use of the channel; --fec gives it too")
    add_fec(outage)
    outage.add_argument("--fades", type=whole(1, MOST_FADES), default=1, metavar="N",
                        help="that one block meets" + DEFAULT)
    add_channel(parser, without=("csi_error",))
    parser.add_argument("--trials", type=whole(1, 10**10), metavar="N",
                        help="blocks for each point (default: enough for a million fades with "
                             "Gaussian inputs, and 50,000 with a scheme)")
    parser.add_argument("--seed", type=whole(0, 2**64 - 1), default=1, metavar="N",
                        help="of the fades and the noise" + DEFAULT)
    parser.add_argument("--output", type=file_path, metavar="FILE.json",
                        help="for gr_stbc plot; - is standard output")


def _wanted(options: argparse.Namespace, n_rx: int, fading: dict[str, Any]) -> list[Bound]:
    chosen = []
    for scheme in schemes_of(options) if any_chosen(options) else []:
        rate, fec = options.bits_per_use, scheme.build_fec()
        if fec and rate:
            raise ValueError("give the rate as --bits-per-use or as an LDPC rate, not both")
        if fec:
            rate = fec.k() / fec.n() * scheme.build().bits_per_codeword() / 2
        chosen.append(Bound(scheme, rate, options.fades, n_rx, fading))
    rates = dict.fromkeys([bound.bits_per_use for bound in chosen] or [options.bits_per_use])
    return [Bound(None, rate, options.fades, n_rx, fading) for rate in rates] + chosen


def _show(curve: dict[str, Any], out: TextIO) -> None:
    rate = curve["bits_per_use"]
    print("\n" + printable(curve["inputs"]) + (f", at {rate:.4g} bits a use" if rate else ""),
          file=out)
    print(" SNR dB  information" + "     outage" * bool(rate), file=out)
    for p in curve["points"]:
        outage = f"{p['outage']:.2e}" if p.get("outage") else f"< {3 / curve['trials']:.1e}"
        print(f"{p['snr_db']:7.2f} {p['mutual_information']:12.3f}" + f" {outage:>10}" * bool(rate),
              file=out)


def run(options: argparse.Namespace, out: TextIO) -> int:
    if path := options.output:
        require_writable(path, "JSON")
        if path.is_file() and path.stat().st_size and bounds_in(path.read_bytes()) is None:
            raise ValueError(f"{path} is not a file of bounds, and is left as it is")
    n_rx, fading = channel_of(options)
    curves = []
    for bound in _wanted(options, n_rx or 2, fading):
        curves.append(bound.measure(options.snr or levels("0:2:30"), options.trials, options.seed))
        if not options.json:
            _show(curves[-1], out)
    results = {"format": FORMAT, "format_version": FORMAT_VERSION, **release.STAMP,
               "parameters": {"fading": described_fading(fading), "seed": options.seed},
               "curves": curves}
    if path:
        write_atomically(path, json.dumps(results, indent=1) + "\n")
    if options.json:
        report(results, True, out)
    return 0
