# SPDX-License-Identifier: GPL-3.0-or-later
"""A sweep's results on disk, which are also its checkpoint."""

import csv
import fcntl
import io
import json
import textwrap
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from ..atomic_file import write_atomically
from .point import COUNTS, SUMS

FORMAT = "gr-stbc-ber"
FORMAT_VERSION = 1
CSV_COLUMNS = ("code", "constellation", "snr_db", "ebn0_db", "codewords", "codeword_errors",
               "bits", "bit_errors", "cer", "ber", "ber_low", "ber_high", "stopped")

_Kind = tuple[str, Callable[[Any], bool]]
_TEXT: _Kind = "text", lambda value: isinstance(value, str)
_NUMBER: _Kind = "a number", lambda value: isinstance(value, int | float)
_COUNT: _Kind = "a count in digits", lambda value: isinstance(value, int) and 0 <= value < 2**64


def csv_line(values: Iterable[Any]) -> str:
    """One row. Text that a spreadsheet would run as a formula gets a leading quote."""
    line = io.StringIO()
    csv.writer(line).writerow(
        f"'{v}" if isinstance(v, str) and v.startswith(tuple("=+-@\t\r")) else v for v in values)
    return line.getvalue().removesuffix("\r\n") + "\n"


def _brief(value: Any) -> str:
    return textwrap.shorten(json.dumps(value), 80, placeholder=" ...")


def _require(record: dict[str, Any], keys: Iterable[str], kind: _Kind) -> None:
    name, fits = kind
    for key in keys:
        if not fits(record[key]):
            raise ValueError(f"{key} is {_brief(record[key])}, and must be {name}")


def load_results(path: Path) -> dict[str, Any]:
    """Reads and checks what `gr_stbc ber` saved or printed as JSON."""
    raw = path.read_bytes()
    if raw.startswith(",".join(CSV_COLUMNS).encode()):
        raise ValueError(f"{path} is CSV, and this needs JSON, from gr_stbc ber --output FILE.json")
    try:
        results: dict[str, Any] = json.loads(raw)
        if results["format"] != FORMAT:
            raise KeyError("format")
        _require(results, ["format_version"], _COUNT)
        if results["format_version"] > FORMAT_VERSION:
            raise NotImplementedError
        for point, seconds in zip(results["points"], results["seconds"], strict=True):
            _require(point, ["code", "constellation"], _TEXT)
            _require(point, COUNTS, _COUNT)
            _require({**point, "seconds": seconds}, [*SUMS, *CSV_COLUMNS[2:-1], "seconds"], _NUMBER)
        _require(results["parameters"], ["seed"], _COUNT)
    except NotImplementedError:
        raise ValueError(f"{path} is of format version {results['format_version']}; upgrade "
                         "gr-stbc to read it") from None
    except (ValueError, LookupError, TypeError, RecursionError) as error:
        reason = f"it lacks {error}" if isinstance(error, KeyError) else str(error).split("\n")[0]
        raise ValueError(f"{path} is not a whole file of gr_stbc ber results: {reason}") from None
    return results


class Store:
    """Holds a path for one sweep at a time. A .csv file is written but cannot be resumed."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._is_csv = path.suffix.lower() == ".csv"
        real = path.resolve()
        if real.exists() and not real.is_file():
            raise ValueError(f"{path} is not a regular file")
        if not real.parent.is_dir():
            raise ValueError(f"{path} is in a folder that does not exist")
        self._lock_path = real.with_name(f".{real.name}.lock")
        self._lock = open(self._lock_path, "w")
        try:
            fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            self._lock.close()
            raise ValueError(f"another sweep is writing {path}") from None
        except OSError:
            pass  # Some cluster file systems have no locks.
        try:
            self.earlier = self._load()
        except BaseException:
            self.close()
            raise

    def _load(self) -> dict[str, Any] | None:
        if not self.path.exists() or self.path.stat().st_size == 0:
            return None
        if self._is_csv:
            raise ValueError(f"{self.path} exists, and only a .json file can be resumed")
        return load_results(self.path)

    def require_same(self, parameters: dict[str, Any]) -> None:
        old = self.earlier["parameters"] if self.earlier else parameters
        changes = [f"{key} is {_brief(old.get(key))} there and {_brief(parameters.get(key))} here"
                   for key in {**old, **parameters} if old.get(key) != parameters.get(key)]
        if changes:
            raise ValueError(f"{self.path} holds a sweep with different parameters, and is left "
                             f"as it is: {'; '.join(changes)}. Choose another --output.")

    def save(self, results: dict[str, Any]) -> None:
        if self._is_csv:
            rows = ([point[key] for key in CSV_COLUMNS] for point in results["points"])
            text = "".join(map(csv_line, [list(CSV_COLUMNS), *rows]))
        else:
            text = json.dumps(results, indent=1) + "\n"
        write_atomically(self.path, text)

    def close(self) -> None:
        self._lock_path.unlink(missing_ok=True)
        self._lock.close()
