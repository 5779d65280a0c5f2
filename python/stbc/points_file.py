# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads constellation points from text, as people and spreadsheets save it."""

import cmath
import os
import re
import unicodedata
import warnings
from typing import Any

from . import stbc_python as core
from . import streams
from .atomic_file import write_atomically
from .files.point_tables import SIZES, plain_points, points_in_arrays
from .files.reading import reading
from .files.text_numbers import decode, number_in
from .files.variables import holds_arrays

FORMAT_VERSION = 1
_VERSION = re.compile(r"^# gr-stbc points, version (\d{1,9})", re.MULTILINE)
_MAX_BYTES, _MAX_ARRAY_BYTES = 1 << 20, 1 << 26
_MAX_LINES = _MAX_LINE = 1000
# Tried in turn on the whole file. The last has one value to a line.
_SEPARATORS = (",", ";", "\t", r"\s+", r"\|", "\n")
_REAL = {"re", "real", "i", "x", "inphase"}
_IMAGINARY = {"im", "imag", "imaginary", "q", "y", "quadrature"}
_POLAR = {"angle", "phase", "theta", "phi", "arg", "deg", "degrees", "radius", "r", "rho",
          "magnitude", "amplitude", "mag", "amp", "abs"}
_LABEL = {"label", "index", "idx"}
_TOO_LONG = "it is too long; give up to 256 points, one to a line"

Row = list[complex]


class _NoPoints(ValueError):
    """No line is a point and nothing else."""


def _tidy(line: str) -> str:
    """Without its comment, and without the brackets of a pair."""
    line = re.split(r"#|%|//", line, maxsplit=1)[0].strip(" \t,;")
    if len(line) > _MAX_LINE:
        raise ValueError(_TOO_LONG)
    line = unicodedata.normalize("NFKC", line).lower()
    line = re.sub("[\u2212\u2013]", "-", re.sub("[\ufeff\u200b\x1a]", "", line))
    line = re.split(r"#|%|//", line, maxsplit=1)[0].strip(" \t,;")
    inside = re.fullmatch(r"[(\[]([^()\[\]]*)[)\]]", line)
    if inside and (", " in line or ";" in line or "," in line.partition(".")[2]):
        return inside[1]
    return line


def _fields(line: str, separator: str) -> list[str]:
    """Splits at separators outside quotes, into at most one more field than a point has."""
    fields, start = [], 0
    quotes, counted_to = line.count('"'), 0
    for match in re.finditer(separator, line):
        quotes -= line.count('"', counted_to, match.end())
        counted_to = match.end()
        if quotes % 2 == 0:
            fields.append(line[start:match.start()])
            start = match.end()
            if len(fields) == 3:
                break
    return [*fields, line[start:]]


def _row(line: str, separator: str) -> Row | None:
    values = [number_in(field) for field in _fields(line, separator)]
    row = [value for value in values if value is not None]
    if len(row) != len(values) or len(row) > 3:
        return None
    # Only a lone value, or one after a label, may be complex.
    return row if all(value.imag == 0 for value in (row if len(row) == 3 else row[:-1])) else None


def _table(lines: dict[int, str]) -> dict[int, Row]:
    """The rows of numbers, by line, under the separator that reads the most of them."""
    def read(separator: str) -> dict[int, Row]:
        rows = {n: row for n, line in lines.items() if (row := _row(line, separator))}
        widths = [len(row) for row in rows.values()]
        usual = max(widths, key=widths.count, default=0)
        return {n: row for n, row in rows.items() if len(row) == usual}

    rows = max(map(read, _SEPARATORS), key=len)
    if not rows:
        example = f", and line {max(lines)} is {lines[max(lines)][:40]!r}" if lines else ""
        raise _NoPoints(f"it has no points{example}; give one to a line, as '0.7, -0.7' or "
                        "'0.7-0.7j'")
    for number, line in lines.items():
        # What comes before the points is a title or a header, if it has a word in it.
        words = re.search(r"[^\W\d_eij]|\b[eij]\b.*\b[eij]\b", re.sub("nan|inf", "", line))
        if number not in rows and (number > min(rows) or not words):
            raise ValueError(f"line {number}, {line[:40]!r}, is not a point like the others")
    return rows


def _words(header: str) -> list[str]:
    return re.findall(r"[a-z]+", re.sub(r"in[- _]phase", "inphase", header.lower()))


def _points(rows: dict[int, Row], header: str) -> dict[int, complex]:
    """The points by line, in label order."""
    words = _words(header)
    width = len(next(iter(rows.values())))
    named = [i for i, word in enumerate(words) if word in _LABEL and len(words) == width > 1]
    labelled = bool(named) or width == 3 or (width == 2 and any(r[1].imag for r in rows.values()))
    if labelled:
        at = named[0] if named else 0
        if sorted(row[at].real for row in rows.values()) != list(range(len(rows))):
            raise ValueError(f"from line {min(rows)}, column {at + 1} of {width} must hold the "
                             f"labels 0 to {len(rows) - 1}")
        rows = {n: rows[n][:at] + rows[n][at + 1:]
                for n in sorted(rows, key=lambda n: rows[n][at].real)}
    axes = [word in _REAL for word in words if word in _REAL | _IMAGINARY]
    if width == 1 and sorted(axes) == [False, True] and not any(r[0].imag for r in rows.values()):
        raise ValueError(f"the header {header!r} names two columns, but line {min(rows)} has one")
    if width - labelled == 1:
        return {n: row[0] for n, row in rows.items()}
    if len(_POLAR.intersection(words)) >= 2 and len(words) <= 4:
        raise ValueError(f"the header {header!r} is of polar coordinates; give real and "
                         "imaginary parts")
    re_at, im_at = (1, 0) if axes == [False, True] else (0, 1)
    return {n: complex(row[re_at].real, row[im_at].real) for n, row in rows.items()}


def _resembles_a_point(line: str) -> bool:
    """Whether a line is more like a mistyped point, such as '1,l', than a title."""
    fields = re.split(r"[\s,;]+", line)
    return (len(fields) <= 3 and any(re.fullmatch(r"[+-]?[\d.]+", field) for field in fields)
            and not re.search(r"[^\W\d_]{3}", line))


def _parse(text: str) -> list[complex]:
    version = _VERSION.search(text)
    if version and int(version[1]) > FORMAT_VERSION:
        raise ValueError(f"it is of format version {version[1]}; upgrade gr-stbc to read it")
    # pandas heads unnamed columns with their numbers.
    raw = re.split(r"(?<!\r)\r+\n|\n|\r", re.sub(r"\A,0(,1)?(?=\r?\n0,)", "", text))
    tidied = ((n, _tidy(line)) for n, line in enumerate(raw, 1) if line)
    lines = {n: line for n, line in tidied if line.strip("\"' \t,;")}
    if len(lines) > _MAX_LINES or any(len(line) > _MAX_LINE for line in lines.values()):
        raise ValueError(_TOO_LONG)
    rows = _table(lines)
    above = [line for n, line in lines.items() if n < min(rows)]
    # numpy.savetxt writes its header as a comment.
    comment = raw[min(rows) - 2] if min(rows) > 1 else ""
    # A row of units may follow the names.
    headers = [line for line in above[-2:] or [comment] if _words(line)
               and set(_words(line)) <= _REAL | _IMAGINARY | _POLAR | _LABEL]
    points = _points(rows, (headers or above or [""])[-1])
    seen: dict[complex, int] = {}
    for number, point in points.items():
        if not cmath.isfinite(point):
            raise ValueError(f"the point on line {number} is not finite")
        if seen.setdefault(point, number) != number:
            raise ValueError(f"the point on line {number}, read as {point:g}, is a duplicate of "
                             f"line {seen[point]}")
    if len(points) not in SIZES:
        note = f"; {above[-1][:40]!r} above them was taken as a header" if above else ""
        raise ValueError(f"lines {min(rows)} to {max(rows)} hold {len(points)} points, but a "
                         f"constellation needs a power of two from 2 to 256{note}")
    for number, line in lines.items():
        if number < min(rows) and _resembles_a_point(line):
            warnings.warn(f"line {number} of the points, {line[:40]!r}, was taken as a header")
    return list(points.values())


def _from_text(raw: bytes) -> list[complex]:
    if len(raw) > _MAX_BYTES:
        raise ValueError(_TOO_LONG)
    text = decode(raw)
    try:
        return _parse(text)
    except ValueError as error:
        plain = None if _VERSION.search(text) else plain_points(text, isinstance(error, _NoPoints))
        if plain is None:
            raise
    return _parse(plain)


def load_points(path: str | os.PathLike[str]) -> list[complex]:
    """The points in a text, .npy, .npz or .mat file, in label order, unscaled.

    A line of text holds two columns or one complex number, after an optional label. 'a.mat:X'
    picks the variable X, and 'a.mat:X:L' labels it by L. ValueError names what cannot be read.
    """
    with reading(path, _MAX_ARRAY_BYTES) as source:
        raw = source.file.read()
        points = points_in_arrays(raw, source.variables) if holds_arrays(raw) else _from_text(raw)
        source.variables.clear()
        source.say(f"{len(points)} points")
        return points


def save_points(path: str | os.PathLike[str], points: Any) -> None:
    """Writes a constellation, or a list of points, so that load_points gives them back exactly."""
    if isinstance(points, str) or hasattr(points, "points"):
        points = core.constellation(points).points()
    rows = "".join(f"{label},{point.real!r},{point.imag!r}\n"
                   for label, point in enumerate(map(complex, points)))
    write_atomically(streams.as_path(path),
                     f"# gr-stbc points, version {FORMAT_VERSION}\nlabel,real,imag\n{rows}")
