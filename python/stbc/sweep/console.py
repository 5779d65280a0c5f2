# SPDX-License-Identifier: GPL-3.0-or-later
"""Shows a sweep as it runs: a row for each finished point, and progress between."""

import shutil
import sys
import time
from typing import TextIO

from ..text import printable
from .point import Point
from .results_file import CSV_COLUMNS, csv_line


def _duration(seconds: float) -> str:
    for unit, size in (("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * size:
            return f"{seconds / size:.0f} {unit}"
    return f"{seconds:.0f} s"


class Progress:
    """On standard error: one line redrawn on a terminal, or a line every ten seconds."""

    def __init__(self) -> None:
        self._live = sys.stderr.isatty()
        self._shown_at = time.monotonic() - 8

    def working(self, point: Point, number: int, total: int) -> None:
        shares, facts = point.progress(), point.describe()
        share = max(shares.values())
        if share >= 1 or not (self._live or time.monotonic() > self._shown_at + 10):
            return
        self._shown_at = time.monotonic()
        left = point.seconds * (1 / share - 1)
        longest = point.seconds / max(shares["codewords"], shares.get("time", 0))
        text = (f"point {number}/{total}, {facts['snr_db']:.4g} dB: {share:.0%}, "
                f"{facts['codeword_errors']} errors, {_duration(left)} left")
        if number < total:
            text += f" (up to {_duration(left + longest * (total - number))} in all)"
        if self._live:
            text = f"\r{text[:shutil.get_terminal_size().columns - 1]}\x1b[K"
        print(text, end="" if self._live else "\n", file=sys.stderr, flush=True)

    def finished(self, point: Point) -> None:
        if self._live:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)


class CsvRows(Progress):
    def __init__(self, out: TextIO) -> None:
        super().__init__()
        self._out = out
        out.write(csv_line(CSV_COLUMNS))

    def finished(self, point: Point) -> None:
        super().finished(point)
        facts = point.describe()
        self._out.write(csv_line(facts[key] for key in CSV_COLUMNS))


class Table(Progress):
    def __init__(self, out: TextIO) -> None:
        super().__init__()
        self._out = out
        self._scheme = -1

    def finished(self, point: Point) -> None:
        super().finished(point)
        p = point.describe()
        if point.name.scheme != self._scheme:
            self._scheme = point.name.scheme
            scheme = printable(f"{p['code']} on {p['constellation']}")
            print(f"\n{scheme}\n{'SNR dB':>7} {'Eb/N0':>6} "
                  f"{'codewords':>11} {'in error':>9} {'CER':>9} {'BER':>10}  "
                  f"{'95% interval':<19} {'Mcw/s':>5}", file=self._out)
        ber = f"{p['ber']:.3e}" if p["bit_errors"] else f"< {p['ber_high']:.1e}"
        print(f"{p['snr_db']:7.2f} {p['ebn0_db']:6.2f} {p['codewords']:11d} "
              f"{p['codeword_errors']:9d} {p['cer']:9.2e} {ber:>10}  "
              f"{p['ber_low']:.2e}..{p['ber_high']:.2e}  "
              f"{p['codewords'] / max(point.seconds, 1e-9) / 1e6:5.1f}", file=self._out)
