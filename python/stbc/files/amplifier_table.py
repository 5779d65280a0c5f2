# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads an amplifier's measured AM/AM and AM/PM table."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import stbc_python as core
from . import streams
from . import amplifier_curve as curve
from .columns import Column, cell_text, joined, picked, picked_rows, picks_of, with_rows
from .reading import Source, listed, reading
from .text_table import read_table
from .variables import as_table, holds_arrays, variables_of

_MAX_BYTES = 1 << 26
_FREQUENCY = "freq frequency f fc hz khz mhz ghz"
# The first that a heading fits is its role, so 'Input current' is no input.
_ROLES = {
    "other": f"{_FREQUENCY} percent efficiency eff pae temp temperature celsius degc case time "
             "current ma idd ids idq icc vdd vds vcc vgs supply bias dc pdc acp acpr aclr evm imd "
             "im3 im5 harmonic return loss reflected reverse vswr s11 s12 s22 compression index",
    "phase": "phase ph phs pm ampm deg degrees rad radians mrad phi angle theta",
    "gain": "gain s21", "output": "out output pout po vout vo aout obo pload",
    "input": "in input pin pi vin vi ain ibo drive pavs"}
_DEGREES = {"deg": 1, "rad": 180 / np.pi, "mrad": 0.18 / np.pi}
_BY_POSITION = ("input", "output", "phase")
Roles = dict[str, Column]


def _role(column: Column) -> str | None:
    heading = column.heading
    if not column.is_numeric or (heading.unit == "deg" and heading.has("c")):
        return "other"
    return next((role for role, words in _ROLES.items() if heading.has(words)), None)


def _by_position(columns: list[Column], source: Source) -> Roles:
    """Only where no heading says otherwise."""
    open_ = [c for c in columns if _role(c) != "other" and len(c.values) > 1]
    open_ = open_[1:] if len(open_) > 2 and open_[0].is_index and (
        len(open_) > 3 or open_[1].heading.name) else open_
    if not 2 <= len(open_) <= 3 or any(_role(column) not in (None, role)
                                       for role, column in zip(_BY_POSITION, open_)):
        raise ValueError(f"it is not clear which of its {len(columns)} columns are which: "
                         f"{listed(columns)}. Head them as input_dbm,output_dbm,phase_deg, or pick "
                         f"them by name or number, as {source.name}:input=1:output=2:phase=3")
    roles = dict(zip(_BY_POSITION, open_))
    if (third := roles.get("phase")) and not _role(third) and third.lines is not None and (
            third.heading.unit):
        del roles["phase"]
    for role, column in roles.items():
        if column.heading.name and not _role(column):
            source.warn(f"{column} is taken for the {role}, by its position alone")
    return roles


def _roles(columns: list[Column], whole: list[Column], source: Source) -> Roles:
    """`whole` has the parts of complex numbers joined."""
    picks = {role: source.picks.pop(role) for role in _ROLES if role != "other"
             and role in source.picks}
    roles = {role: picked(columns, pick) for role, pick in picks.items() if pick != "none"}
    for role in ("input", "output", "gain", "phase"):
        # Any two levels give the third.
        if role in picks or (role != "phase" and len(roles.keys() - {"phase"}) >= 2):
            continue
        found = [c for c in whole if _role(c) == role and c not in roles.values()]
        if len(found) > 1:
            raise ValueError(f"several columns could be the {role}: {listed(found)}. "
                             + source.choices(role, picks_of(found)))
        roles |= {role: column for column in found}
    if len(roles.keys() - {"phase"}) >= 2:
        return roles
    for column in columns:
        if not column.is_numeric and column.heading.unit:
            column.complete()
    if roles.keys() & picks.keys():
        raise ValueError("pick two of its input, output and gain")
    return {role: c for role, c in _by_position(whole, source).items() if role not in picks}


def _units(roles: Roles, source: Source) -> dict[str, str]:
    """Of each level, dB, V or W; and of any phase."""
    given = {"db": "dB", "v": "V", "w": "W"}.get(source.picks.get("unit", "").lower())
    if given:
        del source.picks["unit"]
    levels = {role: column for role, column in roles.items() if role != "phase"}
    # Only in dB can a level be negative.
    signed = [role for role, c in levels.items()
              if c.values.dtype.kind != "c" and (c.complete() < 0).any()]
    units = {}
    for role, column in levels.items():
        heading = column.heading
        unit = heading.unit if heading.unit in ("dB", "V", "W") else (
            None if role in signed else given)
        if column.values.dtype.kind == "c":
            unit = "V"
        elif not unit and heading.has("vin vout vi vo amplitude amp magnitude mag abs"):
            unit = "V"
        elif not unit and heading.has("lin linear ratio"):
            pass  # of amplitudes or of powers?
        elif not unit and (signed or heading.has("ibo obo")):
            unit = "dB"
        # An array has nowhere to give a unit, and is documented to be in dB.
        elif not unit and column.lines is None and np.ptp([*levels.values()][0].values) > 6:
            source.warn(f"{column} has no unit, and is taken to be in dB")
            unit = "dB"
        if not unit or (unit != "dB" and role in signed):
            raise ValueError(f"the unit of {column} is in doubt. Head it with dBm, V or W. Or: "
                             + source.choices("unit", ["dB", "V", "W"]))
        units[role] = unit
    if phase := roles.get("phase"):
        angle = source.picks.pop("angle") if source.picks.get("angle") in _DEGREES else ""
        units["phase"] = angle or next((u for u in _DEGREES if u == phase.heading.unit), "deg")
        # Few amplifiers rotate the phase by under a degree, and none by over a radian.
        if not (angle or phase.heading.unit) and 0 < np.ptp(phase.complete().real) < 1:
            source.warn(f"{phase} is taken to be in degrees; for radians add the pick :angle=rad")
    return units


def _is_backoff(column: Column) -> bool:
    """Some write 10 dB of back-off as -10, which is a level already."""
    heading = column.heading
    return (heading.has("backoff ibo obo bo") or {"back", "off"} <= heading.words) and bool(
        np.median(column.values) > 0)


def _in_db(column: Column, unit: str) -> NDArray[Any]:
    values = column.complete()
    if unit == "dB":
        return -values if _is_backoff(column) else values
    decibels: NDArray[Any] = (20 if unit == "V" else 10) * np.log10(abs(values))
    return decibels


def _phases(roles: Roles, unit: str) -> NDArray[Any]:
    if column := roles.get("phase"):
        if column.heading.name and column.heading.unit == "dB":
            raise ValueError(f"{column} must be the phase itself, and not its slope in degrees "
                             "per dB")
        if column.values.dtype.kind == "c":
            raise ValueError(f"{column} must be real")
        return np.array(column.complete() * _DEGREES[unit], float)
    # Complex samples, or a complex gain, hold the phase themselves.
    kinds = {role: column.values.dtype.kind == "c" for role, column in roles.items()}
    if "gain" not in roles and kinds["input"] != kinds["output"]:
        raise ValueError("its input and its output must both be real, or both complex")
    rotation = (roles["gain"].values if "gain" in roles
                else roles["output"].values * roles["input"].values.conj())
    degrees: NDArray[Any] = np.degrees(np.angle(rotation)) * (rotation.dtype.kind == "c")
    return degrees


def _several_sweeps(inputs: NDArray[Any], others: list[Column], source: Source) -> None:
    """Raises ValueError if one of the other columns divides the rows into sweeps."""
    for column in others:
        values, groups = np.unique(column.values, return_inverse=True)
        if 1 < len(values) <= min(len(inputs) / 2, 1000) and all(
                np.ptp(inputs[groups == at]) > np.ptp(inputs) / 2 for at in range(len(values))):
            raise ValueError(f"it holds several sweeps, which {column} tells apart. "
                             + source.choices(column.pick, map(cell_text, values.tolist())))


def _one_curve(rows: curve.Rows, input_: Column, others: list[Column], sweep: str | None,
               source: Source) -> tuple[curve.Rows, str]:
    """In order, and what was done to them."""
    passes = curve.sweeps_in(rows[:, 0])
    choices = source.choices("sweep", ["all", *range(1, len(passes) + 1)]) + "; all averages them"
    if sweep is not None and sweep != "all":
        if sweep not in [*map(str, range(1, len(passes) + 1))]:
            raise ValueError(f"it has no sweep {sweep!r}. {choices}")
        kept = passes[int(sweep) - 1]
        return _one_curve(rows[kept], with_rows(input_, kept), [], None, source)
    # A row that is there twice says nothing new.
    ordered, places = np.unique(rows, axis=0, return_index=True)
    if not sweep:
        _several_sweeps(rows[:, 0], [c for c in others if c.heading.has(_FREQUENCY)
                                     or not curve.is_one_curve(ordered)], source)
    if curve.is_one_curve(ordered):
        return ordered, f"{len(ordered)} rows"
    if passes and not sweep:
        raise ValueError(f"it holds {len(passes)} sweeps, one after another. {choices}")
    if sweep or len(ordered) >= curve.FEWEST_SAMPLES:
        bins = curve.binned(ordered)
        if not sweep:
            source.warn(f"its {len(rows)} rows are scattered samples, and are smoothed into a "
                        f"curve of {len(bins)}")
        return bins, f"{len(rows)} rows in {len(bins)} bins"
    if len(same := np.flatnonzero(np.diff(ordered[:, 0]) == 0)):
        first, second = (input_.place(at) for at in sorted(places[same[0]:][:2]))
        raise ValueError(f"{first} and {second} have the same input, and differ. {choices}")
    size, at = curve.zigzag_db(ordered)
    zigzag = f"its gain zigzags by {size:.1f} dB at {input_.place(places[at])}"
    if size > 4 * curve.NOISY_DB:
        raise ValueError(f"{zigzag}, so it is not one amplifier's curve")
    source.warn(zigzag)
    return ordered, f"{len(ordered)} rows"


def _rows(source: Source) -> curve.Rows:
    columns, unused = (as_table(variables_of(source), source) if holds_arrays(source.head)
                       else (read_table(source, _MAX_BYTES), []))
    # One magnitude and one phase are just an output and its phase.
    whole = joined(columns, source, fewest_polar=2)
    roles = _roles(columns + [c for c in whole if c not in columns], whole, source)
    if len({len(column.values) for column in roles.values()}) > 1:
        raise ValueError(f"{listed(roles.values())} differ in length")
    units, sweep = _units(roles, source), source.picks.pop("sweep", None)
    taken = {key for column in roles.values() for key in column.key.split("+")}
    table = picked_rows([*roles.values(), *(c for c in columns if c.key not in taken)], source)
    roles, others = dict(zip(roles, table)), table[len(roles):]

    db = {role: _in_db(column, units[role]) for role, column in roles.items() if role != "phase"}
    inputs = db["input"] if "input" in db else db["output"] - db["gain"]
    outputs = db["output"] if "output" in db else inputs + db["gain"]
    phases = _phases(roles, units.get("phase", "deg"))
    # A row of no input says nothing of the gain.
    live = np.flatnonzero(np.isfinite(outputs) & np.isfinite(inputs))
    if len(live) < 2:
        raise ValueError("it needs at least two rows with an input and an output")
    rows, how = _one_curve(np.column_stack([inputs, outputs, phases])[live],
                           with_rows(roles.get("input") or roles["output"], live),
                           [with_rows(c, live) for c in others if len(c.values) == len(inputs)],
                           sweep, source)
    core.amplifier_model(rows)
    for doubt in curve.doubts(rows):
        source.warn(doubt)
    unknown = [c for c in others if "phase" not in roles and c.is_numeric and not c.is_index
               and _role(c) in (None, "other") and len(c.values) == len(inputs)
               and np.ptp(c.values.real)]
    if unknown and not rows[:, 2].any():
        source.warn(f"it has no phase, and does not use {listed(unknown)}")
    source.say(f"an amplifier's {how}: " + ", ".join(
        f"{role}{' back-off' * (units[role] == 'dB' and _is_backoff(column))} in "
        f"{units[role]} from {column}" for role, column in roles.items()), [*others, *unused])
    # Saved sweeps hold these rows, and an array without a phase has always given two columns.
    return rows if "phase" in roles or rows[:, 2].any() or not holds_arrays(source.head) else (
        rows[:, :2])


def amplifier_rows(path: streams.PathLike) -> list[list[float]]:
    """Input dB, output dB and any phase in degrees, in the order of the inputs."""
    # The model refuses whatever is out of range.
    with reading(path, _MAX_BYTES) as source, np.errstate(all="ignore"):
        rows: list[list[float]] = _rows(source).tolist()
    return rows


def load_amplifier(path: streams.PathLike) -> Any:
    """The amplifier_model of a table in a CSV, .npy, .npz or .mat file.

    Picks may follow its name, as in 'pa.csv:freq_mhz=900' or 'pa.csv:input=2:output=4'.
    """
    return core.amplifier_model(amplifier_rows(path))
