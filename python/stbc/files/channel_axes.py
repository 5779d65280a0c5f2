# SPDX-License-Identifier: GPL-3.0-or-later
"""Which axis of an array of channels is which.

A layout names the axes in order: rx and tx are the antennas, ri is the real and imaginary parts,
and n counts the matrices, over any number of axes.
"""

import re
from itertools import permutations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .reading import Source, listed
from .variables import NPY

Layout = tuple[str, ...]
OURS, MATLAB = ("n", "rx", "tx"), ("rx", "tx", "n")
_WITH_PARTS = [(*OURS, "ri"), ("ri", *OURS), ("n", "ri", "rx", "tx"), (*MATLAB, "ri")]
_TRANSPOSED = [("n", "tx", "rx"), ("tx", "rx", "n")]
_SIZES = {"rx": range(1, 5), "tx": [2], "ri": [2]}
LEGEND = "n counts the matrices, and ri is the real and imaginary parts"


def parse_layout(text: str) -> Layout:
    layout = tuple(re.findall(r"[^\s,()]+", text.lower()))
    if sorted(name for name in layout if name != "n") not in (["rx", "tx"], ["ri", "rx", "tx"]):
        raise ValueError(f"the axes {text!r} must have rx and tx once each, as in rx,tx,n; "
                         + LEGEND)
    return layout


def _spread(layout: Layout, shape: tuple[int, ...]) -> Layout | None:
    """A name for each axis, or None if the shape does not fit."""
    if layout.count("n") == 1:
        at = layout.index("n")
        layout = layout[:at] + ("n",) * (len(shape) - len(layout) + 1) + layout[at + 1:]
    fits = len(layout) == len(shape) and all(size in _SIZES.get(name, [size])
                                             for name, size in zip(layout, shape))
    return layout if fits and 0 not in shape else None


def fitting_layouts(array: NDArray[Any], unusual_too: bool = False,
                    given: Layout | None = None) -> list[Layout]:
    layouts: list[Layout] = [OURS, MATLAB] if array.ndim > 2 else [OURS]
    if array.dtype.kind != "c" and array.ndim > 3:
        layouts = [*_WITH_PARTS, *layouts]
    return [layout for layout in (*layouts, *_TRANSPOSED * unusual_too, given)
            if layout and _spread(layout, array.shape)]


def _exact_layouts(shape: tuple[int, ...]) -> list[Layout]:
    """Wherever the antennas could be, with a name for each axis. The likelier come first."""
    places = [(rx, tx) for rx, tx in permutations(range(len(shape)), 2)
              if shape[rx] in _SIZES["rx"] and shape[tx] == 2]
    return [tuple("rx" if at == rx else "tx" if at == tx else "n" for at in range(len(shape)))
            for rx, tx in sorted(places, key=lambda p: (shape[p[0]] == 1, p[0] > p[1]))]


def offer(layouts: list[Layout]) -> str:
    choices = listed((",".join(layout) for layout in layouts), " or ")
    return f"Pick with --channel-axes {choices}, where {LEGEND}"


def deduce_layout(array: NDArray[Any], source: Source) -> Layout:
    usual, exact = fitting_layouts(array), _exact_layouts(array.shape)
    choices = fitting_layouts(array, True) or exact
    # A .npy file is in NumPy's order wherever it can be.
    if len(usual) == 1 or (source.head.startswith(NPY) and usual[:1] == [OURS]):
        names = _spread(usual[0], array.shape) or ()
        counts = [size for name, size in zip(names, array.shape) if name == "n"]
        one_rx = array.shape[names.index("rx")] == 1
        if array.ndim < 4 or not {*counts} & ({2, 3, 4} if one_rx else {2}):
            return usual[0]
        # A ray tracer keeps axes of size 1 for its receivers and its transmitters.
        if not (one_rx and 1 in counts):
            source.warn(f"of the shape {array.shape}, the axes are taken as {','.join(names)}, "
                        f"though others could be the antennas. {offer(exact)}")
            return usual[0]
        choices = exact
    if not choices:
        raise ValueError(f"its shape is {array.shape}, and channels need (..., rx, 2) or "
                         "(rx, 2, ...), with 1 to 4 receive antennas")
    kind = "complex" if array.dtype.kind == "c" else "real"
    raise ValueError(f"the axes of a {kind} array of shape {array.shape} are in doubt. "
                     + offer(choices))


def arrange(array: NDArray[Any], layout: Layout) -> NDArray[Any]:
    """To (n, rx, tx), in the least precision that holds it exactly."""
    names = _spread(layout, array.shape)
    if names is None or ("ri" in layout and array.dtype.kind == "c"):
        raise ValueError(f"the axes {','.join(layout)} do not fit an array of {array.dtype.name} "
                         f"of shape {array.shape}: tx is of size 2, rx of 1 to 4, and ri of 2 "
                         "real numbers")
    counted = [at for at, name in enumerate(names) if name == "n"]
    if names[0] in ("rx", "tx"):
        counted.reverse()  # as MATLAB's H(:, :, :) would number them
    array = array.transpose(counted + [names.index(name) for name in _SIZES if name in names])
    gains = (array[..., 1] if "ri" in names else array).astype(
        np.complex64 if np.can_cast(array.dtype, np.complex64) else complex, copy=False)
    if "ri" in names:
        with np.errstate(invalid="ignore"):
            gains *= 1j
            gains += array[..., 0]
    return gains.reshape(-1, *gains.shape[-2:])
