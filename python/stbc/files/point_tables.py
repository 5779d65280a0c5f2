# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds constellation points, and any labels, among a table's columns or a file's variables."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .columns import Column, find, joined, picked_rows
from .headings import Heading
from .reading import Source, listed
from .variables import shapes

SIZES = [2**bits for bits in range(1, 9)]
_REAL, _IMAGINARY = "re real i x inphase", "im imag imaginary q y quadrature"
_POLAR = "angle phase theta phi arg deg degrees rad radius rho magnitude mag abs"
_LABEL = "label labels bits symbol code gray"
Points = NDArray[np.complex128]
Labels = NDArray[np.int64]


def _as_points(array: NDArray[Any]) -> Points | None:
    """From a vector, or from real and imaginary parts in two columns or two rows."""
    array = np.squeeze(array)
    if array.ndim == 2 and 2 in array.shape and array.dtype.kind != "c":
        parts = (array if array.shape[1] == 2 else array.T).astype(float, order="C")
        array = parts.view(complex)[:, 0]
    return array.astype(complex) if array.ndim == 1 and len(array) in SIZES else None


def _as_labels(array: NDArray[Any], size: int) -> Labels | None:
    """From a row of bits for each point, most significant first, or a number for each.

    The numbers count from 0 or 1, or their digits are the bits.
    """
    bits, array = size.bit_length() - 1, np.squeeze(array)
    if array.dtype.kind == "c":
        return None
    if sorted(array.shape) == [bits, size] and np.isin(array, (0, 1)).all():
        array = (array if len(array) == size else array.T) @ 2**np.arange(bits)[::-1]
    if array.shape != (size,) or sorted(array) not in (
            [*range(size)], [*range(1, size + 1)], [int(f"{label:b}") for label in range(size)]):
        return None
    return np.argsort(np.argsort(array))


def points_in_arrays(variables: list[Column], source: Source) -> Points:
    """Bare picks may name the variable of the points, and then that of their labels, or 'none'."""
    name, labels_name = [*source.variables, None, None][:2]
    del source.variables[:2]
    numeric = [v for v in (variables if name else joined(variables, source)) if v.is_numeric]
    fitting = [v for v in numeric if (found := _as_points(v.values)) is not None
               and _as_labels(v.values, len(found)) is None]
    if name is None and len(fitting) > 1:
        raise ValueError(f"several variables could be the points: {shapes(fitting)}. Pick one with "
                         "FILE:NAME. If two are real and imaginary parts, name both, as RE+IM")
    fitting = fitting or numeric * (len(numeric) == 1)
    chosen = find(numeric, name) if name else next(iter(fitting), None)
    if chosen is None:
        raise ValueError(f"no variable {f'is {name!r}' if name else 'has the shape of points'}; it "
                         f"holds {shapes(variables)}")
    if (points := _as_points(chosen.values)) is None:
        raise ValueError(f"its shape is {chosen.values.shape}, and points need a vector, or two "
                         "columns or rows of their parts, with a power of two from 2 to 256 of "
                         "them")
    others = [v for v in variables if v.key not in (chosen.key, *chosen.key.split("+"))]
    tables = {v: labels for v in others if v.is_numeric and labels_name in (None, v.key)
              and (labels := _as_labels(v.values, len(points))) is not None}
    if not tables and labels_name not in (None, "none"):
        raise ValueError(f"{labels_name!r} is no table of labels, with different bits or a "
                         f"different number for each point; it holds {shapes(variables)}")
    if labels_name is None and (spoilt := [
            v for v in others if v.is_numeric and v not in tables
            and len(points) in v.values.shape and np.isin(v.values, (0, 1)).all()]):
        source.warn(f"{shapes(spoilt)} does not give each point its own label, and is not used")
    if text := [v for v in others if not v.is_numeric and v.heading.has(_LABEL)]:
        source.warn(f"{listed(text)} is text, and labels must be numbers, so it is not used")
    if len({tuple(labels) for labels in tables.values()}) > 1:
        raise ValueError(f"several variables could be the labels: {listed(tables)}. Pick one "
                         "with FILE:POINTS:LABELS")
    for table, labels in [*tables.items()][:1]:
        # Rows of bits can only be labels. A list of numbers may be anything.
        if (labels_name is None and table.values.size == len(points)
                and (np.diff(labels) < 0).any() and not table.heading.has(_LABEL)):
            source.warn(f"{table.key!r} is taken as each point's label; FILE:POINTS:none ignores "
                        "it")
        points = points[np.argsort(labels)]
    if not np.isfinite(points).all() or len(set(points)) < len(points):
        raise ValueError("its points must be finite, and all different")
    source.say(f"{len(points)} points from {chosen}" + f", labelled by {listed(tables)}" * bool(
        tables), [v for v in others if v not in tables])
    return points


def _upright(columns: list[Column], source: Source) -> list[Column]:
    """The points may lie along one row, or along two rows of their parts."""
    numeric = [column for column in columns if column.is_numeric]
    count, notes = len(numeric[0].values), [c.values for c in columns if not c.is_numeric]
    if count > 2 or (count == 2 and (len(numeric) not in SIZES[1:] or any(
            c.heading.has(f"{_REAL} {_LABEL}") for c in numeric))):
        return columns
    rows = np.column_stack([column.complete() for column in numeric])
    if count == 1 and rows.dtype.kind != "c" and len(numeric) > 2:
        source.warn("its one row of real numbers is read as so many real points; give parts as "
                    "two rows, or write 0.7-0.7j")
    return [Column(f"row {at + 1}", Heading(notes[0][at] if notes else ""), row)
            for at, row in enumerate(rows)]


def _labelled(columns: list[Column]) -> tuple[list[Column], Labels] | None:
    """The columns that hold the labels: one that says so, or else the first or last few."""
    size = len(columns[0].values)
    bits = size.bit_length() - 1
    named = [c for c in columns if c.heading.has(_LABEL)] or [
        c for c in columns if c.heading.has("index idx")]
    spare = len(columns) - (1 if any(c.values.dtype.kind == "c" for c in columns) else 2)
    spans = [[c] for c in named if len(columns) > 1] + [
        span for span in (columns[:1], columns[-1:], columns[-bits:], columns[:bits])
        if spare > 0 and len(span) < len(columns) and not any(
            c.heading.has(f"{_REAL} {_IMAGINARY} ring weight power") for c in span)]
    found = [(span, labels) for span in spans if (labels := _as_labels(np.column_stack(
        [c.complete() for c in (span[::-1] if span[0].heading.has("lsb") else span)]), size))
        is not None]
    # A column that only counts the rows gives way to one that says more.
    if found := [pair for pair in found if (np.diff(pair[1]) < 0).any()] or found:
        return found[0]
    if len(columns) > 1 and named or spare > 0 and not any(c.heading.has(_REAL) or "+" in c.key
                                                           for c in columns):
        raise ValueError(f"{[*named, *columns][0]}, of {len(columns)}, must hold the labels 0 to "
                         f"{size - 1}")
    return None


def _coordinates(columns: list[Column], notes: list[Column]) -> list[Column]:
    """One column of values, or the real parts and then the imaginary."""
    whole = [c for c in columns if c.values.dtype.kind == "c"]
    real, imaginary = ([c for c in columns if c.heading.has(words) and not c.heading.has(other)]
                       for words, other in ((_REAL, _IMAGINARY), (_IMAGINARY, _REAL)))
    if not whole and len(real) == len(imaginary) == 1:
        return real + imaginary
    if len(whole) == 1 and (len(columns) == 1 or all(c.heading.name for c in columns
                                                     if c not in whole)):
        return whole
    if polar := [c for c in columns if c.heading.has(_POLAR) and not c.heading.has("in")]:
        raise ValueError(f"{polar[0]} is a polar coordinate; head two columns mag,phase_deg")
    # Beside one real column, a column of text is most likely a spoilt one of parts.
    if whole or len(columns) > 2 or (len(columns) == 1 and notes):
        raise ValueError(f"it is not clear which hold the points, of {listed(columns + notes)}. "
                         "Give one to a line, as '0.7, -0.7' or '0.7-0.7j', or head them re,im")
    return columns[::-1] if imaginary == columns[:1] or real == columns[1:] else columns


def _spelt_labels(column: Column) -> Column:
    """Labels may be text, such as '0 1', '0b01' or '0x1'."""
    if column.is_numeric or not column.heading.has(_LABEL):
        return column
    texts = [re.sub(r"[\s\[\](),']", "", text) for text in column.values]
    try:
        numbers = [int(text, 0 if text[:2] in ("0x", "0b") else 2) for text in texts]
        return replace(column, values=np.array(numbers, float))
    except (ValueError, OverflowError):
        return column


def points_in_table(table: list[Column], source: Source) -> Points:
    table = picked_rows(joined(_upright([*map(_spelt_labels, table)], source), source), source)
    columns = [replace(c, values=c.complete()) for c in table if c.is_numeric]
    first, notes = columns[0], [c for c in table if not c.is_numeric]
    if len(first.values) not in SIZES:
        header = f"; {str(first.heading)[:40]!r} was taken as a header" * bool(str(first.heading))
        raise ValueError(f"from {first.place(0)} it holds {len(first.values)} points, but a "
                         f"constellation needs a power of two from 2 to 256{header}")
    labelling, labels = _labelled(columns) or ([], np.arange(len(first.values)))
    rest = [c for c in columns if c not in labelling and not (
        labelling and c is first and (c.is_index or c.heading.has(_LABEL)))]
    used = _coordinates(rest, [] if labelling else notes)
    points: Points = used[0].values.astype(complex)
    if len(used) == 2:
        points.imag = used[1].values
    seen: dict[complex, int] = {}
    for row, point in enumerate(points.tolist()):
        if seen.setdefault(point, row) != row:
            raise ValueError(f"the point on {first.place(row)}, read as {point:g}, is a duplicate "
                             f"of {first.place(seen[point])}")
    if unused := [c for c in rest if c not in used and not c.is_index]:
        source.warn(f"its points do not use {listed(unused)}")
    source.say(f"{len(points)} points from {listed(used, ' and ')}"
               + f", labelled by {listed(labelling)}" * bool(labelling), unused + notes)
    return points[np.argsort(labels)]
