# SPDX-License-Identifier: GPL-3.0-or-later
"""Shows a sweep as it runs: a row for each finished point, and progress between."""

import shutil
import sys
import time
from typing import Any, TextIO

from ..util.text import printable
from .point import Point
from .results_file import csv_columns, csv_line
from .scheme import Scheme, ends_in_words


def duration(seconds: float) -> str:
    for unit, size in (("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * size:
            return f"{seconds / size:.0f} {unit}"
    return f"{seconds:.0f} s"


class Progress:
    """On standard error: one line redrawn on a terminal, or a line every ten seconds."""

    def __init__(self) -> None:
        self._live = sys.stderr.isatty()
        self._shown_at = time.monotonic() - 8

    def due(self) -> bool:
        return self._live or time.monotonic() > self._shown_at + 10

    def show(self, text: str) -> None:
        self._shown_at = time.monotonic()
        if self._live:
            text = f"\r{text[:shutil.get_terminal_size().columns - 1]}\x1b[K"
        print(text, end="" if self._live else "\n", file=sys.stderr, flush=True)

    def clear(self) -> None:
        if self._live:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)

    def working(self, point: Point, number: int, total: int) -> None:
        shares, facts = point.progress(), point.describe()
        share = max(shares.values())
        if share >= 1 or not self.due():
            return
        left = point.seconds * (1 / share - 1)
        longest = point.seconds / max(shares["codewords"], shares.get("time", 0))
        text = (f"point {number}/{total}, {facts['snr_db']:.4g} dB: {share:.0%}, "
                f"{point.errors()} errors, {duration(left)} left")
        if number < total:
            text += f" (up to {duration(left + longest * (total - number))} in all)"
        self.show(text)

    def finished(self, point: Point) -> None:
        self.clear()


class CsvRows(Progress):
    def __init__(self, out: TextIO, schemes: list[Scheme]) -> None:
        super().__init__()
        self._out, self._columns = out, csv_columns([scheme.labels() for scheme in schemes])
        out.write(csv_line(self._columns))

    def finished(self, point: Point) -> None:
        super().finished(point)
        self._out.write(csv_line(map(point.describe().get, self._columns)))


class Table(Progress):
    def __init__(self, out: TextIO) -> None:
        super().__init__()
        self._out = out
        self._scheme = -1

    def finished(self, point: Point) -> None:
        super().finished(point)
        p = point.describe()
        cells = [("SNR dB", f"{p['snr_db']:7.2f}"), ("Eb/N0", f"{p['ebn0_db']:6.2f}")]
        if point.coded:
            cells += [("blocks", f"{p['blocks']:9d}"), ("in error", f"{p['block_errors']:9d}"),
                      *rate_cells(p, "bler", p["block_errors"])]
        else:
            cells += [("codewords", f"{p['codewords']:11d}"),
                      ("in error", f"{p['codeword_errors']:9d}"),
                      *rate_cells(p, "cer", p["codeword_errors"])]
        cells += [*rate_cells(p, "ber", p["bit_errors"]),
                  ("Mcw/s", f"{p['codewords'] / max(point.seconds, 1e-9) / 1e6:5.1f}")]
        if point.name.scheme != self._scheme:
            self._scheme = point.name.scheme
            print("\n" + printable(_heading(p)), file=self._out)
            print(*(name.rjust(len(text)) for name, text in cells), file=self._out)
        print(*(text for _, text in cells), file=self._out)


def _heading(p: dict[str, Any]) -> str:
    parts = [f"{p['code']} on {p['constellation']}"]
    if "fec" in p:
        parts.append(f"LDPC {p['fec']} of length {p['fec_length']}")
    if "detector" in p:
        parts.append(p["detector"].upper())
    if "amplifier" in p:
        parts.append(f"{p['amplifier']} at a back-off of {p['backoff_db']:g} dB "
                     f"({p['output_backoff_db']:.2f} dB at the output)")
    if p.get("rolloff"):
        parts.append(f"roll-off {p['rolloff']:g}")
    return ", ".join(parts + ends_in_words(p))


def rate_cells(facts: dict[str, Any], key: str, errors: int) -> list[tuple[str, str]]:
    """The heading and text of a rate, or of its upper bound, and of its interval."""
    low, high = facts[f"{key}_low"], facts[f"{key}_high"]
    rate = f"{facts[key]:.3e}" if errors else f"< {high:.1e}"
    return [(key.upper(), f"{rate:>10}"), (f"{' 95% interval':<20}", f" {low:.2e}..{high:.2e} ")]
