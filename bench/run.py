# SPDX-License-Identifier: GPL-3.0-or-later
"""Prints the benchmarks as Markdown tables. Run it on a quiet machine."""

import argparse
import re
import sys
import warnings
from pathlib import Path

import advice
import disturbance
import fec
import goodput
import ldpc
import link
import scaling
import schemes
import speed
import waveforms

OTHERS = {"scaling": scaling.table, "ldpc-speed": ldpc.speed, "link-speed": link.speed,
          "ldpc-loss": ldpc.loss, "ldpc-floor": ldpc.floor, "link-loss": link.loss,
          "fec": fec.table, "schemes": schemes.table, "advice": advice.table,
          "waveforms": waveforms.table, "amplifier": waveforms.amplifier}
PARTS = ("speed", *OTHERS, "coded-loss", "disturbance")


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/bench", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART",
                        help=f"{', '.join(PARTS)} or all (default: the first four)")
    parser.add_argument("--plot", type=Path, metavar="FILE",
                        help="draw speed against SNR and size, in place of the default parts")
    parser.add_argument("--channels", type=Path, metavar="FILE.npy",
                        help="also time the decoder on these matrices, of shape (..., 2, 2)")
    parser.add_argument("--goodput", type=Path, metavar="FILE",
                        help="draw the link's goodput against SNR, in place of the default parts")
    parser.add_argument("--taps", type=Path, metavar="FILE.npy",
                        help="rooms for that and coded-loss, of shape (rooms, taps, 2, 2)")
    parser.add_argument("--interference", type=Path, metavar="FILE",
                        help="a recording of one antenna, for disturbance to try too")
    options = parser.parse_args()
    usual = () if options.plot or options.goodput else PARTS[:4]
    parts = PARTS if "all" in options.parts else options.parts or usual
    if not set(parts) <= set(PARTS):
        parser.error(f"choose from {', '.join(PARTS)} or all")
    warnings.filterwarnings("ignore", ".*full diversity")
    cpu = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    print(f"CPU: {cpu[1] if cpu else 'unknown'}")
    alike = speed.tables(options.channels) if "speed" in parts else True
    for name, part in OTHERS.items():
        if name in parts:
            part()
    if "coded-loss" in parts:
        goodput.loss(options.taps)
    if "disturbance" in parts:
        disturbance.table(options.interference)
    if options.goodput:
        goodput.draw(options.goodput, options.taps)
    if options.plot:
        speed.draw(options.plot)
    return 0 if alike else 1


if __name__ == "__main__":
    sys.exit(main())
