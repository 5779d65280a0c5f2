# SPDX-License-Identifier: GPL-3.0-or-later
"""A table's column and a file's variable are one thing here: values under a heading."""

import re
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .headings import Heading
from .reading import Source, listed

# The marks of two columns that hold one complex number. Only an empty mark needs a unit.
_CARTESIAN = [("real re", "imaginary imag im"), ("inphase in-phase in_phase i", "quadrature q"),
              ("r", "i")]
_POLAR = ("magnitude amplitude radius mag amp abs rho r ", "phase angle theta phi arg ang ph ")


@dataclass(frozen=True, eq=False)
class Column:
    key: str  # what picks it: a variable's name, or a column's number from 1
    heading: Heading
    values: NDArray[Any]  # numbers, with NaN for an empty cell; or else notes
    lines: NDArray[Any] | None = None  # where each row is in a text file
    ceilings: dict[int, float] = field(default_factory=dict)  # by row, of cells such as <1e-6

    def __str__(self) -> str:
        if self.lines is None:
            return self.key or "its array"
        name = "".join(c if c.isprintable() else " " for c in str(self.heading)[:60])
        return f"column {self.key}" + f" ({name})" * bool(name)

    @property
    def pick(self) -> str:
        """Its name, if that can be typed after a colon."""
        name = self.heading.name
        return name if self.lines is not None and re.fullmatch(r"\w+", name) else self.key

    @property
    def is_numeric(self) -> bool:
        return self.values.dtype.kind in "biufc"

    @property
    def is_index(self) -> bool:
        """Whether it may only number the rows."""
        if self.heading.has("index idx unnamed"):
            return True
        return (self.is_numeric and self.values.ndim == 1 and self.values[0] in (0, 1)
                and self.heading.words <= {"n", "no", "nr", "row", "point", "sample", "id", "k"}
                and bool((np.diff(self.values) == 1).all()))

    def place(self, row: int) -> str:
        return f"element {row + 1}" if self.lines is None else f"line {self.lines[row]}"

    def complete(self) -> NDArray[Any]:
        """Its values, each of which must be a finite number."""
        if not self.is_numeric:
            raise ValueError(f"{self} holds text, and must hold numbers")
        if not (finite := np.isfinite(self.values)).all():
            raise ValueError(f"{self.place(int(finite.argmin()))} is not finite, or is empty, "
                             f"in {self}")
        return self.values


def find(columns: list[Column], pick: str) -> Column | None:
    """By its key, its name, or a word that only it has. RE+IM joins two."""
    for found in ([c for c in columns if c.key == pick],
                  [c for c in columns if pick.lower() == c.heading.name.lower()],
                  [c for c in columns if pick.lower() in c.heading.words]):
        if len(found) == 1:
            return found[0]
    parts = [find(columns, part) for part in pick.split("+")] if pick.count("+") == 1 else [None]
    if parts[0] is None or parts[1] is None:
        return None
    if not _may_pair(parts[0], parts[1]):
        raise ValueError(f"{pick!r} must name two real arrays of one shape")
    angle = parts[1].heading
    if angle.unit not in ("deg", "rad") and angle.has(_POLAR[1]):
        raise ValueError(f"{parts[1]} is an angle, and needs deg or rad in its name")
    return _combined(Heading(), parts[0], parts[1],
                     angle.unit if angle.unit in ("deg", "rad") else None)


def picked(columns: list[Column], pick: str) -> Column:
    if (found := find(columns, pick)) is None:
        raise ValueError(f"it has no one column or variable {pick!r}; it holds {listed(columns)}")
    return found


def picks_of(columns: list[Column]) -> list[str]:
    """By number, where two have one name."""
    picks = [column.pick for column in columns]
    return picks if len({*picks}) == len(picks) else [column.key for column in columns]


def picked_rows(columns: list[Column], source: Source) -> list[Column]:
    """Each pick that is left, such as freq=900, keeps the rows that have that value."""
    while source.picks:
        name, wanted = source.picks.popitem()
        column = picked(columns, name)
        texts = np.array([cell_text(value).lower() for value in column.values.tolist()])
        try:
            wanted = cell_text(float(wanted)) if column.is_numeric else wanted
        except ValueError:
            pass
        if not len(rows := np.flatnonzero(texts == wanted.lower())):
            raise ValueError(f"no row has {wanted!r} in {column}. "
                             + source.choices(name, dict.fromkeys(texts)))
        columns = [with_rows(c, rows) if len(c.values) == len(texts) else c for c in columns]
    return columns


def cell_text(value: object) -> str:
    return f"{value:.12g}" if isinstance(value, int | float) else str(value)


def with_rows(column: Column, rows: NDArray[Any]) -> Column:
    ceilings = {new: column.ceilings[old] for new, old in enumerate(rows.tolist())
                if old in column.ceilings} if column.ceilings else {}
    return replace(column, values=column.values[rows], ceilings=ceilings,
                   lines=None if column.lines is None else column.lines[rows])


def _may_pair(a: Column, b: Column) -> bool:
    return (a is not b and a.values.shape == b.values.shape
            and all(c.values.dtype.kind in "biuf" for c in (a, b)))


def _stems(column: Column, marks: str, units: tuple[str, ...]) -> dict[str, str]:
    """What is left of its heading without one of the marks: by its letters and digits alone."""
    text = column.heading.without_unit
    stems = [f"{text[:at.start()]} {text[at.end():]}" for mark in marks.split()
             for at in re.finditer(mark, text)]
    stems += [text] * (marks.endswith(" ") and column.heading.unit in units)
    return {re.sub("[^a-z0-9]", "", stem): stem.strip() for stem in stems}


def _pairs(columns: list[Column], marks: tuple[str, str]) -> list[tuple[str, Column, Column]]:
    seconds: dict[str, list[Column]] = {}
    for column in columns:
        for stem in _stems(column, marks[1], ("deg", "rad")):
            seconds.setdefault(stem, []).append(column)
    pairs: list[tuple[str, Column, Column]] = []
    taken: set[Column] = set()
    for first in columns:
        for stem, name in _stems(first, marks[0], ("dB",)).items():
            for second in seconds.get(stem, []):
                if taken.isdisjoint((first, second)) and _may_pair(first, second):
                    pairs.append((name, first, second))
                    taken |= {first, second}
    return pairs


def _combined(heading: Heading, first: Column, second: Column, angle: str | None) -> Column:
    """`angle` is the unit of the second, if they are a magnitude and a phase."""
    with np.errstate(all="ignore"):
        if angle is None:
            values = 1j * second.values
            values += first.values
        else:
            values = (10**(first.values / 20) if first.heading.unit == "dB" else
                      np.sqrt(first.values) if first.heading.unit == "W" else first.values)
            values = values * np.exp(1j * second.values * (np.pi / 180 if angle == "deg" else 1))
    return Column(f"{first.key}+{second.key}", heading, values, first.lines)


def joined(columns: list[Column], source: Source, fewest_polar: int = 1) -> list[Column]:
    """With one complex column for each two such as h_re and h_im, or mag and phase_deg."""
    for marks in (*_CARTESIAN, _POLAR):
        pairs = _pairs(columns, marks)
        if marks == _POLAR and len(pairs) < fewest_polar:
            break
        given = source.picks.pop("angle", None) if pairs and marks == _POLAR else None
        whole = {}
        for name, first, second in pairs:
            angle = (given or second.heading.unit) if marks == _POLAR else None
            if marks == _POLAR and angle not in ("deg", "rad"):
                raise ValueError(f"{first} and {second} are polar coordinates, and the angle has "
                                 f"no unit. {source.choices('angle', ['deg', 'rad'])}")
            whole[first] = _combined(Heading(name), first, second, angle)
        seconds = {second for _, _, second in pairs}
        columns = [whole.get(column, column) for column in columns if column not in seconds]
    return columns
