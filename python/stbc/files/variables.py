# SPDX-License-Identifier: GPL-3.0-or-later
"""The named arrays of numbers in a .npy, .npz or .mat file."""

import io
import subprocess
import sys
import zipfile
from typing import Any

from numpy.typing import NDArray

from ..array_file import read_array
from ..system import install_command
from ..text import printable
from . import mat_reader

Variables = dict[str, NDArray[Any]]
NPY, _ZIP, _MAT = b"\x93NUMPY", b"PK\3\4", (b"MATLAB 5.0 MAT", b"MATLAB 7.3 MAT", b"\x89HDF")
MOST_BYTES = 1 << 30


def holds_arrays(raw: bytes) -> bool:
    return raw.startswith((NPY, _ZIP, *_MAT)) or raw[512:516] == _MAT[-1]


def _from_zip(raw: bytes) -> Variables:
    found = {}
    try:
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            members = [m for m in archive.infolist() if m.filename.endswith(".npy")]
            too_large = sum(member.file_size for member in members) > 2 * MOST_BYTES
            for member in [] if too_large else members:
                content = archive.read(member)
                try:
                    found[member.filename[:-4]] = read_array(io.BytesIO(content), "it", "biufc")
                except ValueError:
                    continue  # Notes and objects may lie beside the numbers.
    except Exception:
        # zipfile passes on the errors of each decompressor.
        raise ValueError("it is not a whole .npz file; a workbook must be saved as CSV") from None
    if too_large:
        raise ValueError("its arrays are over the limit of 2 GiB")
    return found


def _from_mat(raw: bytes) -> Variables:
    try:
        # A whole file of the largest size takes under a minute.
        done = subprocess.run([sys.executable, mat_reader.__file__], input=raw, capture_output=True,
                              timeout=20 + len(raw) / 1e7)
    except subprocess.TimeoutExpired:
        raise ValueError("it is not a whole .mat file: reading it never ended") from None
    if done.returncode:
        raise ValueError({
            mat_reader.TOO_LARGE: f"a variable has over {mat_reader.MOST_VALUES} values",
            mat_reader.NO_LIBRARY: f".mat files need {install_command('scipy', 'h5py')}",
        }.get(done.returncode, "it is not a whole .mat file"))
    return {name[1:]: value for name, value in _from_zip(done.stdout).items()}


def read_variables(raw: bytes) -> Variables:
    """The array in a .npy file has the name ''."""
    if len(raw) > MOST_BYTES:
        raise ValueError("it is over the limit of 1 GiB")
    if raw.startswith(NPY):
        return {"": read_array(io.BytesIO(raw), "it")}
    found = _from_zip(raw) if raw.startswith(_ZIP) else _from_mat(raw)
    if not found:
        raise ValueError("it holds no array of numbers; a workbook must be saved as CSV")
    return found


def listing(variables: Variables) -> str:
    shown = [f"{printable(name[:63])} {value.shape}".strip() for name, value in variables.items()]
    return ", ".join(shown[:20]) + (", ..." if shown[20:] else "")


def choose(variables: Variables, fitting: Variables, name: str | None, what: str,
           how: str) -> NDArray[Any]:
    """The variable of that name, or else the only one that fits. `how` says how to name one.

    The name RE+IM joins two variables of real and imaginary parts.
    """
    def are_parts(arrays: list[NDArray[Any]]) -> bool:
        return (len(arrays) == 2 and arrays[0].shape == arrays[1].shape
                and all(array.dtype.kind != "c" for array in arrays))

    if name is not None and name not in variables and variables.keys() >= {*name.split("+")}:
        if not are_parts(parts := [variables[part] for part in name.split("+")]):
            raise ValueError(f"{name!r} must name two real arrays of one shape")
        whole: NDArray[Any] = parts[0] + 1j * parts[1]
        return whole
    if name is not None:
        if name not in variables:
            raise ValueError(f"it has no variable {name!r}; it holds {listing(variables)}")
        return variables[name]
    if len(fitting) > 1:
        joined = (". If they are real and imaginary parts, name both, as RE+IM"
                  * ("NAME" in how and are_parts(list(fitting.values()))))
        raise ValueError(f"several variables could be {what}: {listing(fitting)}. Pick one with "
                         f"{how}{joined}")
    if not fitting and len(variables) > 1:
        raise ValueError(f"no variable has the shape of {what}; it holds {listing(variables)}")
    return next(iter((fitting or variables).values()))
