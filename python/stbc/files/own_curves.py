# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads the user's own curves from CSV: columns of y, each against the column of x before it."""

import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..figures.drawing import Line
from .columns import Column, picked, picked_rows, with_rows
from .reading import Source, listed, reading, split_picks
from .text_table import read_table

_ENDINGS = (".csv", ".tsv", ".txt", ".dat")
_MAX_BYTES = 1 << 22
_MOST_CURVES = 100
# How export ends a column's name, and how people name the ends of an interval.
_EXPORTED = re.compile("(.*)_(ber|cer|bler|throughput)(_low|_high)?")
_ENDS = ("[ _](low|lower|lo)", "[ _](high|upper|hi)")
_AXES = {"snr_db": "SNR", "ebn0_db": "Eb/N0"}
_X_WORDS = "x snr sinr ebn ebno eb esn esno es backoff ibo obo"
_PLAIN_WORDS = f"{_X_WORDS} n no n0 ebn0 esn0 db lin linear input output back off per bit"
_QUANTITIES = {"ber": "ber", "ser": "ser", "cer": "cer wer", "bler": "bler fer",
               "throughput": "throughput goodput"}
_COUNTS = {"bits", "bit", "errors", "frames", "trials", "runs", "codewords", "blocks", "seconds",
           "time", "seed", "n", "num", "total"}


@dataclass(frozen=True)
class _Curve:
    label: str
    x: Column
    y: Column
    ends: list[Column]  # of its interval, or none
    named_by: Column | None = None


def _axis(column: Column) -> str | None:
    text = re.sub("[^a-z0-9]", "", column.heading.text)
    return "ebn0_db" if re.search("ebn[0o]|perbit", text) else "snr_db" if (
        "snr" in text) else None


def _quantity(column: Column) -> str | None:
    """What it says that it holds."""
    if exported := _EXPORTED.fullmatch(column.heading.name):
        return exported[2]
    if column.heading.words and column.heading.words <= _COUNTS:
        return "a count"
    return next((name for name, words in _QUANTITIES.items() if column.heading.has(words)), None)


def _x_columns(columns: list[Column]) -> list[Column]:
    """A curve may be called 'High-SNR limit'. An axis says nothing else, or is like the first."""
    def is_plain(column: Column) -> bool:
        alone = replace(column.heading, name="") if column.heading.below else column.heading
        return any(h.has(_X_WORDS) and h.words <= {*_PLAIN_WORDS.split(), *re.findall(
            r"\w+\d", h.text)} for h in (column.heading, alone))

    named = [c for c in columns if c.heading.has(_X_WORDS) and not _quantity(c)
             and (is_plain(c) or c is columns[0] or (abs(c.values) > 1).any())]
    if named and named[0] is columns[0] and not is_plain(named[0]):
        # One named for each curve, as in snr_a,ber_a,snr_b,ber_b.
        return named if named == columns[::2] else named[:1]
    if plain := [c for c in named if is_plain(c)] or named[:1] * columns[0].is_index:
        return plain
    if _quantity(columns[0]):
        return []
    return columns[1:2] if columns[0].heading.has("index idx unnamed") else columns[:1]


def _x_for(y: Column, xs: list[Column], axis: str) -> Column:
    """Of the columns of x that stand together before it, the one on the plot's axis."""
    before = [x for x in xs if int(x.key) < int(y.key)] or xs[:1]
    together = [x for back, x in enumerate(reversed(before))
                if int(x.key) == int(before[-1].key) - back]
    for x in together:
        if axis not in _AXES or _axis(x) in (axis, None):
            return x
    named = _axis(together[0]) or axis
    raise ValueError(f"its {together[0]} is {_AXES[named]}, and the plot is against {_AXES[axis]}; "
                     f"give --x {named[:-3]}")


def _ends_of(column: Column, columns: list[Column]) -> list[Column]:
    stem = f"({re.escape(column.heading.name)}|ci)"
    after = columns[columns.index(column) + 1:]
    ends = [[c for c in after if re.fullmatch(stem + end, c.heading.name, re.IGNORECASE)][:1]
            for end in _ENDS]
    return ends[0] + ends[1] if all(ends) else []


def _of_quantity(ys: list[Column], y: str, source: Source) -> list[Column]:
    """Without those that say they hold something else. A frame's rate is a codeword's too."""
    said = [_quantity(column) for column in ys]
    wanted = y if y in said or y not in ("cer", "bler") else {"cer": "bler", "bler": "cer"}[y]
    kept = [column for column, name in zip(ys, said) if name in (wanted, None)]
    if ys and not kept:
        raise ValueError(f"it has no column of {y}, but {listed(ys)}. Choose another --y. Or: "
                         + source.choices("y", [column.pick for column in ys]))
    return kept


def _curves(columns: list[Column], x: str, y: str, source: Source) -> list[_Curve]:
    picks = {key: source.picks.pop(key).split(",") for key in "xy" if key in source.picks}
    columns = picked_rows(columns, source)
    numeric = [column for column in columns if column.is_numeric]
    if len(numeric) < 2 or any(column.values.dtype.kind == "c" for column in numeric):
        raise ValueError("it needs a column of x, and one of real numbers for each curve")
    chosen = {key: [picked(numeric, name) for name in names] for key, names in picks.items()}
    if not (xs := chosen.get("x") or _x_columns(numeric)):
        raise ValueError(f"it has no column of x among {listed(numeric)}. "
                         + source.choices("x", [column.pick for column in numeric[1:]]))
    if "x" not in chosen and xs[0].is_index and numeric[1].heading.name and len(numeric) > 2:
        source.warn(f"{xs[0]} is taken as x, but may number the rows; if so, add the pick :x=2")
    ys = [c for c in numeric if c not in xs and not (c is numeric[0] and c.is_index)]
    ends = {column: _ends_of(column, ys) for column in ys}
    ys = chosen.get("y") or _of_quantity(
        [c for c in ys if not any(c in pair for pair in ends.values())], y, source)
    curves = []
    for column in ys:
        against = _x_for(column, xs, x)
        exported = _EXPORTED.fullmatch(column.heading.name)
        # A digitiser puts a curve's name over its x.
        label = (exported[1] if exported else column.heading.name) or (
            against.heading.name * bool(against.heading.below and len(xs) > 1)
            or Path(source.name).stem + f" {int(column.key) - 1}" * (len(ys) > 1))
        curves.append(_Curve(label, against, column, ends.get(column, [])))
    return [part for curve in curves for part in _by_notes(curve, columns)]


def _by_notes(curve: _Curve, columns: list[Column]) -> list[_Curve]:
    """Curves may lie one below another, with a column of text that names each."""
    for notes in (column for column in columns if not column.is_numeric):
        places = curve.x.values.tolist()
        names_curves = notes.heading.has("scheme code curve series method detector modulation")
        if (names_curves or len(set(places)) < len(places)) and len(places) == len(
                set(zip(places, notes.values))) and len(set(notes.values)) > 1:
            rows = {name: np.flatnonzero(notes.values == name)
                    for name in [*dict.fromkeys(notes.values)][:_MOST_CURVES + 1]}
            return [_Curve(f"{name}, {curve.label}", with_rows(curve.x, at), with_rows(curve.y, at),
                           [with_rows(end, at) for end in curve.ends], notes)
                    for name, at in rows.items()]
    return [curve]


def _plain(values: Any, column: Column, logarithmic: bool) -> NDArray[Any]:
    """An error rate may be a percentage, or a logarithm."""
    plain: NDArray[Any] = np.array(values, float)
    if logarithmic and column.heading.has("log lg") and (plain < 0).any() and not (
            plain > 0).any():
        return 10**plain
    return plain / 100 if logarithmic and column.heading.unit == "%" else plain


def _line(curve: _Curve, logarithmic: bool, source: Source) -> Line:
    ys, *ends = (_plain(c.values, curve.y, logarithmic) for c in (curve.y, *curve.ends))
    tops = np.full(len(ys), np.nan)
    tops[[*curve.y.ceilings]] = _plain([*curve.y.ceilings.values()], curve.y, logarithmic)
    if ends and logarithmic:
        tops = np.where(ys == 0, ends[1], tops)
    rows = np.flatnonzero(np.isfinite(ys) | np.isfinite(tops))
    xs = with_rows(curve.x, rows).complete()
    if curve.x.heading.has("lin linear") and not curve.x.heading.unit:
        xs = 10 * np.log10(xs.clip(1e-30))
    if logarithmic and any(((v < 0) | (v > 1)).any() for v in (ys, tops)):
        raise ValueError(f"{curve.y} has values outside 0 to 1, so is no error rate. If it is a "
                         "column of x, or something else, pick the columns by name or number, as "
                         f"{source.name}:x=1,3:y=2,4")
    if any((abs(v) > 1e6).any() for v in (xs, ys, tops)):
        raise ValueError(f"{curve.x} or {curve.y} has values beyond a million")
    if len(set(xs.tolist())) < len(xs):
        source.warn(f"{curve.x} repeats a value, so {curve.y} may hold several curves; a pick "
                    "such as :COLUMN=VALUE keeps one")
    order = np.lexsort((ys[rows], xs))
    xs, rows = xs[order], rows[order]
    seen = ys[rows] > 0 if logarithmic else np.isfinite(ys[rows])
    bounded = tops[rows] > 0
    if not (seen | bounded).all():
        source.warn(f"{curve.y} has zeros, which a logarithmic axis cannot show; write a bound, "
                    "such as <1e-6, to draw one")

    def pairs(first: NDArray[Any], second: NDArray[Any], kept: NDArray[Any]) -> Any:
        return [*zip(first[kept].tolist(), second[kept].tolist())]

    return Line(curve.label, pairs(xs, ys[rows], seen), ceilings=pairs(xs, tops[rows], bounded),
                intervals=pairs(ends[0][rows], ends[1][rows], seen) if ends else [])


def is_own_curves(given: Path) -> bool:
    """A sweep may have been saved under any name."""
    path = Path(split_picks(str(given))[0])
    if path.suffix.lower() not in _ENDINGS or not path.is_file():
        return False
    with open(path, "rb") as file:
        return not file.read(100).lstrip().startswith(b"{")


def load_own_curves(path: Path, x: str, y: str, logarithmic: bool) -> list[Line]:
    """An empty cell is skipped."""
    with reading(path, _MAX_BYTES) as source:
        if source.head.startswith(b"code,constellation,"):
            raise ValueError("it is a sweep's CSV, and this needs JSON, from gr_stbc ber --output "
                             "FILE.json")
        columns = read_table(source, _MAX_BYTES)
        curves = _curves(columns, x, y, source)
        if not 1 <= len(curves) <= _MOST_CURVES:
            raise ValueError(f"it must have 1 to {_MOST_CURVES} curves of {y}, and has "
                             f"{len(curves)}")
        lines = [_line(curve, logarithmic, source) for curve in curves]
        used = {c.key for curve in curves for c in (curve.x, curve.y, curve.named_by, *curve.ends)
                if c}
        source.say(f"curves of {y}: " + listed(dict.fromkeys(
            f"{c.y} against {c.x}" + " with its interval" * bool(c.ends) for c in curves)),
            [c for c in columns if c.key not in used])
    return lines
