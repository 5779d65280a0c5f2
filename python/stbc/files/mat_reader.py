# SPDX-License-Identifier: GPL-3.0-or-later
"""A program that turns a .mat file on standard input into .npz on standard output.

SciPy's reader and HDF5's can both crash on a damaged file, so they get a process of their own.
A struct's field is named a.b, and an element of a cell or of a struct array a{1}. Whatever holds
no numbers becomes empty text, so that its name is still known.
"""

import sys
from collections.abc import Iterator
from typing import Any, BinaryIO

import numpy as np

MOST_VALUES, MOST_ARRAYS = 1 << 27, 100_000
TOO_LARGE, NO_LIBRARY = 3, 4

Arrays = Iterator[tuple[str, Any]]


def _version_5(name: str, value: Any) -> Arrays:
    if not isinstance(value, np.ndarray) or not value.size:
        yield name, ""
    elif value.dtype.names and value.size == 1:
        for field in value.dtype.names:
            yield from _version_5(f"{name}.{field}", value.ravel()[0][field])
    elif value.dtype.names or value.dtype.kind == "O":
        for number, item in enumerate(value.ravel("F"), 1):
            yield from _version_5(f"{name}{{{number}}}", np.asarray(item))
    else:
        yield name, value if value.dtype.kind in "biufc" else ""


def _version_7_3(name: str, item: Any) -> Arrays:
    import h5py
    if isinstance(item, h5py.Group):
        for key in item:
            # A link could lead to another file.
            if not key.startswith("#") and isinstance(item.get(key, getlink=True), h5py.HardLink):
                yield from _version_7_3(f"{name}.{key}".lstrip("."), item[key])
    elif (not isinstance(item, h5py.Dataset) or item.external or item.attrs.get("MATLAB_empty")
          or item.attrs.get("MATLAB_class") in (b"char", "char")
          or item.attrs.get("MATLAB_object_decode")):
        yield name, ""
    elif item.size > MOST_VALUES:
        sys.exit(TOO_LARGE)
    elif h5py.check_ref_dtype(item.dtype):
        for number, reference in enumerate(np.ravel(item), 1):
            yield from _version_7_3(f"{name}{{{number}}}", item.file[reference])
    else:
        value = np.asarray(item)
        if value.dtype.names == ("real", "imag"):
            parts, value = value, 1j * value["imag"]
            value += parts["real"]
        # MATLAB stores its first axis last.
        yield name, value.T if value.dtype.kind in "biufc" else ""


def _arrays(file: BinaryIO) -> Arrays:
    head = file.read(516)
    file.seek(0)
    # MATLAB puts 512 bytes of its own before the HDF5 file.
    if b"\x89HDF" in (head[:4], head[512:]):
        import h5py
        with h5py.File(file, "r") as root:
            yield from _version_7_3("", root)
    else:
        from scipy.io import loadmat
        for name, value in loadmat(file).items():
            if not name.startswith("__"):
                yield from _version_5(name, value)


def main() -> None:
    found = {}
    try:
        for name, value in _arrays(sys.stdin.buffer):
            # The prefix keeps a variable from being taken for one of savez's own arguments.
            found[f"_{name}"] = value
            if len(found) > MOST_ARRAYS:
                sys.exit(TOO_LARGE)
    except ImportError:
        sys.exit(NO_LIBRARY)
    np.savez(sys.stdout.buffer, **found)


if __name__ == "__main__":
    main()
