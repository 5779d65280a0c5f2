# SPDX-License-Identifier: GPL-3.0-or-later
"""The named arrays of numbers in a .npy, .npz or .mat file."""

import io
import os
import re
import shutil
import subprocess
import sys
import tempfile
import zipfile
from dataclasses import replace
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from ..util.system import install_command
from . import mat_reader
from .array_file import read_array
from .columns import Column
from .headings import Heading
from .reading import Source, listed

Variables = dict[str, NDArray[Any]]
NPY, _ZIP, _MAT = b"\x93NUMPY", b"PK\3\4", (b"MATLAB 5.0 MAT", b"MATLAB 7.3 MAT", b"\x89HDF")
MOST_BYTES = 1 << 30
_KINDS = "biufcUV"  # U is text, and V a record, as numpy.genfromtxt makes


def holds_arrays(head: bytes) -> bool:
    return head.startswith((NPY, _ZIP, *_MAT)) or head[512:516] == _MAT[-1]


def _from_zip(file: IO[bytes]) -> Variables:
    found = {}
    try:
        with zipfile.ZipFile(file) as archive:
            members = [m for m in archive.infolist() if m.filename.endswith(".npy")]
            too_large = sum(member.file_size for member in members) > 2 * MOST_BYTES
            for member in [] if too_large else members:
                with archive.open(member) as content:
                    try:
                        found[member.filename[:-4]] = read_array(content, "it", _KINDS)
                    except ValueError:
                        found[member.filename[:-4]] = np.array("")
                    # The checksum, at the end, tells notes and objects from damage.
                    while content.read(1 << 20):
                        pass
    except Exception:
        # zipfile passes on the errors of each decompressor.
        raise ValueError("it is not a whole .npz file; a workbook must be saved as CSV") from None
    if too_large:
        raise ValueError("its arrays are over the limit of 2 GiB")
    return found


def _from_mat(source: Source) -> Variables:
    with tempfile.TemporaryFile() as copy, tempfile.TemporaryFile() as packed:
        given: IO[bytes] = source.file
        if isinstance(given, io.BytesIO):
            shutil.copyfileobj(given, copy)
            copy.flush()
            given = copy
        os.lseek(given.fileno(), 0, os.SEEK_SET)
        try:
            # The largest file takes under a minute, and so do the most cells.
            status = subprocess.run([sys.executable, mat_reader.__file__], stdin=given,
                                    stdout=packed, stderr=subprocess.DEVNULL,
                                    timeout=20 + min(source.size / 1e5, 200)).returncode
        except subprocess.TimeoutExpired:
            raise ValueError("it is not a whole .mat file: reading it never ended") from None
        if status:
            raise ValueError({
                mat_reader.TOO_LARGE: f"it has over {mat_reader.MOST_ARRAYS} arrays, or one of "
                                      f"over {mat_reader.MOST_VALUES} values",
                mat_reader.NO_LIBRARY: f".mat files need {install_command('scipy', 'h5py')}",
            }.get(status, "it is not a whole .mat file, or there is no room for a temporary copy"))
        return {name[1:]: value for name, value in _from_zip(packed).items()}


def variables_of(source: Source) -> list[Column]:
    """The array in a .npy file has the name ''. A record's fields are variables of their own."""
    if source.head.startswith(NPY):
        arrays = {"": read_array(source.file, "it", _KINDS)}
    else:
        arrays = _from_zip(source.file) if source.head.startswith(_ZIP) else _from_mat(source)
    for name, record in [*arrays.items()]:
        if record.dtype.names:
            del arrays[name]
            arrays |= {f"{name}.{field}".lstrip("."): record[field] for field in record.dtype.names}
    found = [Column(name, Heading(re.sub(r".*\.|\{\d+\}", "", name)), array)
             for name, array in arrays.items()]
    if not any(variable.is_numeric for variable in found):
        raise ValueError("it holds no array of numbers; a workbook, or a MATLAB table, must be "
                         "saved as CSV")
    return found


def shapes(variables: list[Column]) -> str:
    return listed(f"{v.key} {v.values.shape if v.is_numeric else '(no numbers)'}".strip()
                  for v in variables)


def whole_name(key: str) -> str:
    """That of the cell array or struct array that a variable is an element of."""
    return re.sub(r"\{\d+\}", "", key)


def by_whole_name(variables: list[Column]) -> dict[str, list[Column]]:
    groups: dict[str, list[Column]] = {}
    for variable in variables:
        groups.setdefault(whole_name(variable.key), []).append(variable)
    return groups


def _gathered(variables: list[Column]) -> list[Column]:
    """Elements that are single numbers make a vector."""
    found = []
    for name, cells in by_whole_name(variables).items():
        if len(cells) > 1 and all(cell.is_numeric and cell.values.size == 1 for cell in cells):
            cells = [Column(name, cells[0].heading, np.array([c.values.item() for c in cells]))]
        found += cells
    return found


def as_table(variables: list[Column], source: Source) -> tuple[list[Column], list[Column]]:
    """Each vector as a column and each matrix as several, and then the other variables.

    A bare pick keeps the variables, or the struct, of that name.
    """
    columns, others, names = [], [], [*source.variables]
    variables = _gathered(variables)
    source.variables.clear()
    for name in names:
        if not any(f"{v.key}.".startswith(f"{name}.") for v in variables):
            raise ValueError(f"it has no variable {name!r}; it holds {shapes(variables)}")
    lengths = {v.values.size for v in variables if np.squeeze(v.values).ndim == 1}
    for variable in variables:
        values = np.squeeze(variable.values)
        if (values.ndim not in (1, 1 + variable.is_numeric) or not values.size
                or names and not any(f"{variable.key}.".startswith(f"{n}.") for n in names)):
            others.append(variable)
            continue
        if variable.is_numeric:
            values = values.astype(np.result_type(values, float), copy=False)
        if values.ndim == 1:
            columns.append(replace(variable, values=values))
        else:
            values = values.T if values.shape[1] > max(len(values), 3) else values
            # Beside a vector of its length, it is one quantity. Alone, it is a whole table.
            heading = (variable.heading if len(values) in lengths and not names
                       else Heading("", variable.heading.unit or ""))
            columns += [Column(f"{variable.key}.{at}".lstrip("."), heading, column)
                        for at, column in enumerate(values.T, 1)]
    return columns, others
