# SPDX-License-Identifier: GPL-3.0-or-later
"""Parses the values of options, and prints results."""

import argparse
import json
import math
import os
import re
import warnings
from collections.abc import Callable
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import Any, TextIO

from .. import stbc_python as core
from ..files import streams
from ..util.text import printable

MAX_LEVELS = 1000


def _decimal(text: str) -> Decimal:
    try:
        value = Decimal(text.replace("\u2212", "-"))
        if value.is_finite() and math.isfinite(value):
            return value
    except InvalidOperation:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a finite number")


def real(low: float = -math.inf, high: float = math.inf) -> Callable[[str], float]:
    def parse(text: str) -> float:
        value = float(_decimal(text))
        if not low <= value <= high:
            raise argparse.ArgumentTypeError(f"must be from {low:g} to {high:g}, not {text}")
        return value
    return parse


def whole(low: int, high: int = 10**17) -> Callable[[str], int]:
    """Takes 1e6 as well as 1000000."""
    def parse(text: str) -> int:
        value = _decimal(text)
        if not low <= value <= high or value != int(value):
            raise argparse.ArgumentTypeError(
                f"must be a whole number from {low} to {high}, not {text}")
        return int(value)
    return parse


passes = whole(1, 32)


def file_path(text: str) -> Path:
    """'-' is standard input or output. Refuses what was not meant as a plain file."""
    if re.fullmatch(r"/dev/stderr|/(dev|proc/self)/fd/2", os.path.abspath(text)):
        raise argparse.ArgumentTypeError(f"name a file, not {text}, which carries the log")
    if text.endswith("/") or not text:
        raise argparse.ArgumentTypeError(f"{text!r} is not the name of a file")
    if re.fullmatch(r"/dev/stdout|/(dev|proc/self)/fd/1", os.path.abspath(text)):
        return streams.STANDARD
    return streams.as_path(text)


def coefficient(text: str) -> complex:
    try:
        return complex(text.replace(" ", "").replace("i", "j"))
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number like 0.8+0.6j") from None


def levels(text: str) -> list[float]:
    """A comma list of numbers and of ranges start:step:stop, which include their stop."""
    found: list[Decimal] = []
    for item in text.split(","):
        parts = [_decimal(part) for part in item.split(":")]
        if len(parts) > 3:
            raise argparse.ArgumentTypeError(f"{item!r} is not start:step:stop")
        start, stop, step = parts[0], parts[-1], parts[1] if len(parts) == 3 else Decimal(1)
        if step == 0 or (stop - start) * step < 0:
            raise argparse.ArgumentTypeError(
                f"{item!r} is an empty range; the order is start:step:stop")
        if len(found) + (stop - start) / step >= MAX_LEVELS:
            raise argparse.ArgumentTypeError(f"a sweep has at most {MAX_LEVELS} levels")
        if 0 < abs(stop - start) < abs(step):
            warnings.warn(f"{item} is the one level {start}; the order is start:step:stop")
        found += [start + i * step for i in range(int((stop - start) / step) + 1)]
    return list(map(float, found))


CODE_HELP = f"{', '.join(core.code.names())}, or a .npy file of dispersion matrices"
POINTS_HELP = f"{', '.join(core.constellation.names())}, or a file of points"
AMPLIFIER_HELP = "rapp:P (such as rapp:3), saleh, or a file with a table of input and output"
DEFAULT = " (default: %(default)s)"


def add_r(parser: Any) -> None:
    parser.add_argument("--r", type=coefficient, metavar="A+Bj",
                        help="the coefficient of rgy (default: the constellation's best)")


def add_scheme(parser: Any) -> None:
    """One code and one constellation."""
    parser.add_argument("--code", default="rgy", help=CODE_HELP + DEFAULT)
    parser.add_argument("--constellation", default="grid-apsk16", help=POINTS_HELP + DEFAULT)
    add_r(parser)


def report(facts: dict[str, Any], as_json: bool, out: TextIO, as_typed: bool = False) -> None:
    """As one JSON object, or as a line for each fact. Keys read as words, unless `as_typed`."""
    if as_json:
        print(json.dumps(facts), file=out)
        return
    width = max(map(len, facts))
    for key, value in facts.items():
        text = (f"{value:.8g}" if isinstance(value, float)
                else ", ".join(map(str, value)) if isinstance(value, list) else value)
        name = key if as_typed else key.replace("_", " ")
        print(printable(f"{name:<{width}}  {text}"), file=out)
