# SPDX-License-Identifier: GPL-3.0-or-later
"""Prints the benchmarks as Markdown tables. Run it on a quiet machine."""

import argparse
import re
import sys
from pathlib import Path

import fec
import link
import scaling
import speed

PARTS = ("speed", "scaling", "link-speed", "link-loss", "fec")


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/bench", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART",
                        help=f"{', '.join(PARTS)} or all (default: speed and scaling)")
    parser.add_argument("--plot", type=Path, metavar="FILE",
                        help="draw speed against SNR and size, in place of the default parts")
    options = parser.parse_args()
    parts = PARTS if "all" in options.parts else options.parts or PARTS[:0 if options.plot else 2]
    if not set(parts) <= set(PARTS):
        parser.error(f"choose from {', '.join(PARTS)} or all")
    cpu = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    print(f"CPU: {cpu[1] if cpu else 'unknown'}")
    alike = speed.table() if "speed" in parts else True
    for name, part in zip(PARTS[1:], (scaling.table, link.speed, link.loss, fec.table)):
        if name in parts:
            part()
    if options.plot:
        speed.draw(options.plot)
    return 0 if alike else 1


if __name__ == "__main__":
    sys.exit(main())
