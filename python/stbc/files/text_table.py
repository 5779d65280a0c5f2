# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads a table from text, a line at a time: its header, and its columns of numbers or notes."""

import csv
import math
import re
import sys
from array import array
from collections import deque
from itertools import islice
from typing import Any

import numpy as np

from . import streams
from .columns import Column
from .headings import Heading
from .reading import Source
from .text_numbers import LONGEST_NUMBER, lines_of, number_in

_MISSING = {"", "na", "n/a", "#n/a", "-"}
# A number may be an upper bound, or may carry its unit.
_DRESSED = re.compile(r"(<=?|\u2264)? ?(.*?) ?(%|\xb0|(?i:deg|db[mw]?))?")
# The last keeps each line whole, as 0,5+0,2i needs.
_SEPARATORS = ",;\t| \n"
# Enough lines, from each end, to tell the separator and the kind of each column.
_SAMPLE = 100
_MOST_COLUMNS = 10000
_WORD = re.compile(r"[^\W\d_]{3}")


def _split(line: str, separator: str) -> list[str]:
    if '"' not in line or separator == "\n":
        return line.split(None if separator == " " else separator)
    try:
        return next(csv.reader([" ".join(line.split()) if separator == " " else line],
                               delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return [line]


def _cell(text: str) -> tuple[complex | None, bool, str]:
    """Its number, which is NaN if it is empty; whether that is a ceiling; and any unit."""
    text = text.strip()
    if text.lower() in _MISSING:
        return math.nan, False, ""
    if (value := number_in(text)) is not None or len(text) > LONGEST_NUMBER:
        return value, False, ""
    match = _DRESSED.fullmatch(text)
    return (number_in(match[2]), bool(match[1]), match[3] or "") if match else (None, False, "")


def _is_number(text: str) -> bool:
    """I and j alone may be numbers, but are more often names."""
    return text.strip().lower() not in (*_MISSING, "i", "j") and _cell(text)[0] is not None


def _separator(lines: list[str]) -> str:
    """The one that leaves the most text in numbers. With any but a comma, 0,5 is a number."""
    def score(separator: str) -> int:
        cells = (cell.strip() for line in lines for cell in _split(line, separator)[:50])
        return sum(len(re.sub("[, \t\"]", "", cell)) for cell in cells
                   if _is_number(cell) and "," not in (cell[0], cell[-1]))

    return max(_SEPARATORS, key=score)


def _notes_columns(rows: list[list[str]]) -> list[int]:
    """Those that are mostly text, in the last run of rows that have numbers."""
    balance: dict[int, int] = {}
    for row in reversed(rows):
        if any(map(_is_number, row)):
            for at, cell in enumerate(row):
                if vote := _is_number(cell) - (_cell(cell)[0] is None):
                    balance[at] = balance.get(at, 0) + vote
        elif balance:
            break
    if not any(count >= 0 for count in balance.values()):
        raise ValueError("it has no columns of numbers")
    return [at for at, count in balance.items() if count < 0]


def _names(line: str, separator: str, width: int) -> list[str] | None:
    """A name for each column, or None for a title. Names between spaces may hold spaces too."""
    cells = _split(line, separator)
    if separator == " ":
        ways = (*(_split(line, other) for other in ",;\t|"), cells, re.split(r"\s{2,}", line),
                re.split(r"\s+(?![(\[\s])", line))
        cells = next((way for way in ways if len(way) == width), [])
    names = [cell.strip() for cell in (cells + [""] * width)[:width]]
    return names if sum(map(bool, names)) >= min(width, 2) or len(cells) == width else None


class _Body:
    """The rows so far, at eight bytes a number."""

    def __init__(self, width: int, notes: list[int]) -> None:
        self.width, self.numeric = width, [at for at in range(width) if at not in notes]
        self.lines, self._real, self._imaginary = array("I"), array("d"), array("d")
        self._notes: dict[int, list[str]] = {at: [] for at in notes}
        self._ceilings: dict[int, dict[int, float]] = {at: {} for at in range(width)}
        self.units: dict[int, str] = {}

    def add(self, line: int, row: list[str]) -> None:
        if len(row) > self.width:
            raise ValueError(f"line {line} has more cells than the others")
        row += [""] * (self.width - len(row))
        try:
            self._real.extend([float(row[at].replace("_", "?")) for at in self.numeric])
        except ValueError:
            self._add_slowly(line, row)
        for at, notes in self._notes.items():
            notes.append(sys.intern(row[at].strip()))
        self.lines.append(line)

    def _add_slowly(self, line: int, row: list[str]) -> None:
        for at in self.numeric:
            value, is_ceiling, unit = _cell(row[at])
            if value is None or (unit and self.units.setdefault(at, unit) != unit):
                raise ValueError(f"line {line} has {row[at].strip()[:40]!r} where the others have "
                                 f"a number{f' of {self.units[at]}' if value is not None else ''}")
            if is_ceiling:
                self._ceilings[at][len(self.lines)], value = value.real, math.nan
            if value.imag:
                self._imaginary.frombytes(bytes(8 * (len(self._real) - len(self._imaginary))))
                self._imaginary.append(value.imag)
            self._real.append(value.real)

    def columns(self) -> dict[int, tuple[Any, dict[int, float]]]:
        """The values and the ceilings of each that is not empty."""
        real = np.frombuffer(self._real).reshape(len(self.lines), -1)
        found: dict[int, Any] = dict(zip(self.numeric, real.T))
        if self._imaginary:
            self._imaginary.frombytes(bytes(8 * (real.size - len(self._imaginary))))
            imaginary = np.frombuffer(self._imaginary).reshape(real.shape)
            for at, parts in zip(self.numeric, imaginary.T):
                if parts.any():
                    found[at] = found[at].astype(complex)
                    found[at].imag = parts
        found = {at: v for at, v in found.items() if self._ceilings[at] or not np.isnan(v).all()}
        found |= {at: np.array(notes, object) for at, notes in self._notes.items()}
        return {at: (found[at], self._ceilings[at]) for at in sorted(found)}


def _is_header(row: list[str], numeric: list[int]) -> bool:
    cells = [_cell(row[at]) for at in numeric if at < len(row)]
    return (any(value is None for value, _, _ in cells)
            or all(value != value for value, _, _ in cells))


def _spoilt_row(source: Source, above: list[tuple[int, str]],
                separator: str) -> tuple[int, list[str]] | None:
    """The line just over the rows, if it mixes numbers and text but is unlike SNR,4,16."""
    rows = [_split(line, separator) for _, line in above]
    if not rows or not any(map(_is_number, rows[-1])):
        return None
    number, line = above[-1]
    if not re.search(r"[^\W\d_]", line) or any(
            len(row) == len(rows[-1]) > 1 and not any(map(_is_number, row)) for row in rows):
        return number, rows[-1]
    if not (_WORD.match(line.strip('"')) and "." not in line):
        source.warn(f"line {number}, {line[:40]!r}, was taken as a header")
    return None


def _headings(source: Source, above: list[tuple[int, str]], comment: str, separator: str,
              width: int, numbered: bool) -> list[Heading]:
    """`comment` lies just over the rows. `numbered` rows may have no name over their numbers."""
    rows = []
    for _, line in above:
        cells = _split(line, separator)
        if numbered and len(cells) == width - 1 and not any(map(_is_number, cells)):
            rows.append(["index", *cells])
        elif names := _names(line, separator, width):
            rows.append(names)
    # numpy.savetxt writes its header as a comment.
    if (names := _names(comment, " ", width)) and any(names):
        rows = rows + [names] if all(Heading(name).unit for name in names) else rows or [names]
    if not rows and separator == " " and above and len(above[-1][1].split()) > width > 1:
        source.warn(f"line {above[-1][0]} has more words than there are columns, so they are not "
                    "taken as names")
    # Settings such as 'Points,41' may come before the names.
    rows = [row for row in rows if row is rows[-1] or not any(map(_is_number, row))][-2:]
    return [Heading(*cells) for cells in zip(*rows)] or [Heading()] * width


def read_table(source: Source, limit: int, align_by_tabs: bool = False) -> list[Column]:
    """A header may have two rows, or be a comment. `align_by_tabs` makes a run of tabs one."""
    streams.require_within(source.size, limit)
    content = (line for _, line, is_comment in lines_of(source, align_by_tabs) if not is_comment)
    sample = [*islice(content, _SAMPLE), *deque(content, _SAMPLE)]
    separator = _separator(sample[-_SAMPLE:])
    rows = [_split(line, separator) for line in sample]
    width = max(map(len, rows), default=0)
    if width > _MOST_COLUMNS or (len(rows) * width > 100000
                                 and width > 20 * np.median([*map(len, rows)])):
        raise ValueError(f"it has a line of {width} cells, which is too long")
    body = _Body(width, _notes_columns(rows))
    above: deque[tuple[int, str]] = deque(maxlen=3)
    counted: list[str] = []
    comment, first_row, repeats = (0, ""), "", set[str]()
    for number, line, is_comment in lines_of(source, align_by_tabs):
        if is_comment or line in repeats:
            comment = comment if body.lines else (number, line)
            continue
        row = _split(line, separator)
        if not body.lines:
            # pandas heads unnamed columns with their numbers.
            if len(rows) > 1 and not above and not counted and row in (
                    ["", *map(str, range(width - 1))], [*map(str, range(max(width, 4)))]):
                counted = row
                continue
            if _is_header(row, body.numeric):
                above.append((number, line))
                continue
            if spoilt := _spoilt_row(source, [*above], separator):
                body.add(*spoilt)
            # Files that were joined end to end repeat their headers.
            first_row, repeats = line, {text for _, text in above}
        body.add(number, row)
    if not body.lines:
        raise ValueError("it has no rows of numbers")

    found = body.columns()
    width = max(found) + 1
    # R, and a printed DataFrame, put no name over the row numbers.
    quoted = first_row.startswith('"1"')
    numbered = (quoted or separator == " ") and 0 in found and np.array_equal(
        found[0][0], np.arange(len(body.lines)) + quoted)
    headings = _headings(source, [*above], comment[1] * (comment[0] == body.lines[0] - 1),
                         separator, width, numbered)
    if counted and not counted[0]:
        headings[0] = Heading("index")
    for at, unit in body.units.items():
        headings[at] = Heading(headings[at].name, f"{headings[at].below} {unit}".strip())
    last = _split(above[-1][1], separator) if above and separator != " " else []
    for at, name in enumerate(last if len(last) <= width + 1 else []):
        if at not in found and name.strip():
            source.warn(f"column {at + 1}, {name.strip()[:40]!r}, is empty")
    lines = np.frombuffer(body.lines, "I")
    return [Column(str(at + 1), headings[at], values, lines, ceilings)
            for at, (values, ceilings) in found.items()]
