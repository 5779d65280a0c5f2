# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads measured channel matrices from .npy, .npz, .mat and CSV."""

import math
import re
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from . import streams
from .channel_axes import (OURS, Layout, arrange, deduce_layout, fitting_layouts, offer,
                           parse_layout)
from .channel_table import by_names, by_rows
from .columns import Column, find, joined, picked_rows
from .reading import Source, listed, reading
from .text_table import read_table
from .variables import MOST_BYTES, by_whole_name, holds_arrays, shapes, variables_of, whole_name

Matrices = NDArray[Any]
# Text takes about a tenth of a microsecond a byte to read.
_MOST_TEXT_BYTES = 1 << 26
_CHANNEL_WORDS = "h csi chan channel channels cfr hest gains"
_GAIN = re.compile(r"[h_ ]*\d_?\d[_ ]*")
# Matrices that are worked on at a time, so that no step doubles the memory.
_CHUNK = 1 << 16
# The matrices, how they were found, and what was not used: by name, so that its memory is freed.
Found = tuple[Matrices, str, list[str]]


def _unused(columns: list[Column], used: list[Column]) -> list[str]:
    return [str(column) for column in columns if column not in used]


def _from_text(source: Source, layout: Layout | None) -> Found:
    """A matrix to a row, unless the header says otherwise."""
    columns = read_table(source, _MOST_TEXT_BYTES)
    columns = picked_rows(columns if layout and "ri" in layout else joined(columns, source), source)
    if not layout and (named := by_rows(columns) or by_names(columns)):
        return named[0], f"from {listed(named[1])}", _unused(columns, named[1])
    used = [column for column in columns if column.is_numeric]
    # No matrix has an odd number of parts.
    used = used[1:] if len(used) % 2 and used[0].is_index else used
    values = np.column_stack([column.complete() for column in used])
    width, is_real = len(used), values.dtype.kind != "c"
    orders: list[Layout] = [OURS] if width == 2 else [OURS, ("n", "tx", "rx")]
    if is_real:
        orders = [*((*o, "ri") for o in orders), *(("n", "ri", *o[1:]) for o in orders), *orders]
    fitting = [o for o in orders if width / (4 if "ri" in o else 2) in (1, 2, 3, 4)]
    if not fitting:
        raise ValueError(f"it has {width} columns of numbers, and a row must be one matrix: two "
                         "gains for each of 1 to 4 receive antennas, complex or in two parts")
    if layout is None and (len(fitting) > 1 or any(
            c.heading.name and c.values.dtype.kind != "c" for c in used)):
        raise ValueError(f"the order of its {width} columns is in doubt. Head them as "
                         f"h11_re,h11_im,h12_re,... with the receive antenna first, or as "
                         "rx,tx,re,im. Or, if every column holds gains: "
                         f"{offer(fitting)}, and the last name changes fastest along a row")
    layout = layout or fitting[0]
    if layout[0] != "n" or layout.count("n") > 1 or width % (4 if "ri" in layout else 2):
        raise ValueError(f"the axes {','.join(layout)} do not fit its rows. {offer(fitting)}")
    sizes = {"n": len(values), "rx": -1}
    return (arrange(values.reshape([sizes.get(name, 2) for name in layout]), layout),
            f"from rows of {','.join(layout[1:])}", _unused(columns, used))


def _choose(groups: dict[str, list[Column]], layout: Layout | None) -> list[Column]:
    """The cells of the one variable that can hold channels."""
    largest = {name: max(cells, key=lambda c: c.values.size) for name, cells in groups.items()}
    fitting = {name: v for name, v in largest.items() if v.is_numeric and v.values.size > 2
               and fitting_layouts(v.values, True, layout)}
    # Beside a stack of matrices, a small real array is a setting.
    fitting = {name: v for name, v in fitting.items()
               if v.values.ndim > 2 or v.values.dtype.kind == "c"} or fitting
    called = [name for name, v in largest.items() if v.is_numeric and v.values.size > 2
              and v.heading.has(_CHANNEL_WORDS)]
    # A variable that is called a channel is one, even if its axes need explaining.
    names = [name for name in called if name in fitting or not fitting
             or largest[name].values.ndim > 2] or [*fitting]
    if len(names) > 1:
        raise ValueError("several variables could be channels: "
                         f"{shapes([largest[name] for name in names])}. Pick one with "
                         f"--channel-var {listed(names, ' or ')}. If two are real and imaginary "
                         "parts, name both, as RE+IM")
    if not names and len(names := [n for n, v in largest.items() if v.is_numeric]) > 1:
        raise ValueError(f"no variable has the shape of channels; it holds "
                         f"{shapes([*largest.values()])}")
    return groups[names[0]]


def _from_arrays(source: Source, name: str | None, layout: Layout | None) -> Found:
    variables = variables_of(source)
    if name is None or not any(name in (v.key, whole_name(v.key)) for v in variables):
        if name and "+" in name and (both := find(variables, name)):
            variables = [both, *(v for v in variables if v.key not in name.split("+"))]
            name = both.key
        else:
            variables = joined(variables, source)
    groups = by_whole_name(variables)
    firsts = [cells[0] for cells in groups.values()]
    if name is not None:
        if not (cells := groups.get(name) or [v for v in variables if v.key == name]):
            raise ValueError(f"it has no variable {name!r}; it holds {shapes(firsts)}")
    elif (len(gains := [v for v in variables if _GAIN.fullmatch(v.heading.text)]) > 1
          and not any(fitting_layouts(v.values, True) for v in firsts if v.values.ndim > 2)
          and (named := by_names(gains))):
        return named[0], f"from {listed(gains)}", _unused(firsts, gains)
    else:
        cells = _choose(groups, layout)
    if not (filled := [cell for cell in cells if cell.is_numeric]):
        raise ValueError(f"{cells[0]} does not hold numbers")
    largest = max(filled, key=lambda cell: cell.values.size)
    if not layout and {"Ntx", "perm"} <= {first.heading.name for first in firsts}:
        source.warn("the Intel 5300's tools put the transmit antenna first; if it is from those, "
                    "give --channel-axes tx,rx,n")
    layout = layout or deduce_layout(largest.values, source)
    parts = [arrange(cell.values, layout) for cell in filled]
    for cell, part in zip(filled, parts):
        if part.shape[1] != parts[0].shape[1]:
            raise ValueError(f"its cells differ in their antennas: {shapes([filled[0], cell])}. "
                             "Save those of one kind, or pick one with --channel-var")
    how = f"from {shapes([largest])} as {','.join(layout)}"
    if len(cells) > 1:
        how += f", and the like, in {len(filled)} of {len(cells)} cells"
    return (np.concatenate(parts) if len(parts) > 1 else parts[0], how,
            [str(first) for first in firsts if whole_name(first.key) != whole_name(largest.key)])


def _heard(matrices: Matrices, fewest_tx: int, source: Source) -> Matrices:
    """Those with at least that many transmit antennas whose gains are not all zero."""
    live = matrices != 0
    tx, rx = live.any(1).sum(1, np.uint8), live.any(2)
    if not tx.any():
        raise ValueError("every gain in it is zero")
    if source.picks.get("zeros") == "keep":
        del source.picks["zeros"]
        fewest_tx = 0
    if tx.max() < fewest_tx:
        source.warn("each matrix has a column of zeros, so only one transmit antenna is heard")
        fewest_tx = 1
    for count, what in enumerate(("are all zero, as unused tones are", "have a column of zeros, as "
                                  "packets from one transmit antenna do")[:fewest_tx]):
        if left_out := np.sum(tx == count):
            source.warn(f"{left_out} of the {len(tx)} matrices {what}, and are left out; the pick "
                        ":zeros=keep keeps them")
    if deaf := np.sum(~rx.all(1) & (tx > 0)):
        source.warn(f"{deaf} of the {len(tx)} matrices have a row of zeros, so a receive antenna "
                    "hears only noise in them")
    kept: Matrices = matrices if tx.min() >= fewest_tx else matrices[tx >= fewest_tx]
    return kept


def _scaled(matrices: Matrices, normalise: bool, dtype: DTypeLike, source: Source) -> Matrices:
    """The arithmetic is in double precision, and saved sweeps' digests depend on its order."""
    chunks = [slice(at, at + _CHUNK) for at in range(0, len(matrices), _CHUNK)]
    peak = max(np.abs(matrices[chunk].astype(complex)).max() for chunk in chunks)
    powers = np.empty_like(matrices, float)
    for chunk in chunks:
        powers[chunk] = np.abs(matrices[chunk].astype(complex) / peak)**2
    rms = np.sqrt(np.mean(powers))
    del powers
    if normalise:
        scaled = np.empty(matrices.shape, dtype)
        for chunk in chunks:
            scaled[chunk] = matrices[chunk].astype(complex) / peak / rms
        return scaled
    level_db = 20 * (math.log10(peak) + math.log10(rms))
    if not abs(level_db) < 600:
        raise ValueError("its gains are too large or small to use without --normalise")
    if not 0.9 <= (power := 10**(level_db / 10)) <= 1.1:
        source.warn(f"its gains have mean power {power:.3g} and are used as they are, so add "
                    f"{level_db:.1f} dB to each SNR for the true one, or normalise them "
                    "(--normalise)")
    return np.ascontiguousarray(matrices, dtype)


def _found(source: Source, variable: str | None, layout: Layout | None) -> Found:
    if holds_arrays(source.head):
        variable = variable or (source.variables.pop() if source.variables else None)
        matrices, how, unused = _from_arrays(source, variable, layout)
    elif variable is not None:
        raise ValueError("only a .mat or .npz file has variables")
    elif source.name.lower().endswith((".npy", ".npz", ".mat")):
        raise ValueError(f"it is not a whole {source.name[-4:]} file; in Octave, use save -v7")
    else:
        matrices, how, unused = _from_text(source, layout)
    if not (finite := np.isfinite(matrices).all((1, 2))).all():
        raise ValueError(f"matrix {finite.argmin()}, counting from 0, is not finite")
    if not matrices.imag.any():
        source.warn("its gains have no imaginary parts; if an axis holds those, name it ri in "
                    "--channel-axes")
    return matrices, how, unused


def read_channels(path: streams.PathLike, variable: str | None, axes: str | None, normalise: bool,
                  fewest_tx: int, dtype: DTypeLike) -> Matrices:
    layout = parse_layout(axes) if axes else None
    with reading(path, MOST_BYTES) as source:
        matrices, how, unused = _found(source, variable, layout)
        matrices = _heard(matrices, fewest_tx, source)
        matrices = _scaled(matrices, normalise, dtype, source)
        source.say(f"{len(matrices)} matrices of {matrices.shape[1]} rx by 2 tx, {how}", unused)
    return matrices


def load_channels(path: streams.PathLike, variable: str | None = None, axes: str | None = None,
                  normalise: bool = False, keep_null: bool = False,
                  dtype: DTypeLike = np.complex128) -> Matrices:
    """Measured matrices, as (n, rx, tx).

    `variable` picks one of a .mat or .npz file, and `axes` names its axes, as 'rx,tx,n' does.
    `normalise` scales all together to unit mean power. Matrices with a column of zeros, such as
    an OFDM symbol's unused tones, are left out with a warning unless `keep_null` is set. A `dtype`
    of complex64, which is what the blocks use, halves the memory.
    """
    if np.dtype(dtype).kind != "c":
        raise ValueError(f"dtype must be complex, not {np.dtype(dtype).name}")
    return read_channels(path, variable, axes, normalise, 0 if keep_null else 2, dtype)
