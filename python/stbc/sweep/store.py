# SPDX-License-Identifier: GPL-3.0-or-later
"""A sweep's results on disk, which are also its checkpoint."""

import fcntl
from collections.abc import Collection
from pathlib import Path
from typing import Any

from ..files import streams
from ..files.atomic_file import write_atomically
from .results_file import as_text, brief, load_results


def _difference(name: str, old: Any, new: Any) -> str:
    """Of two values that differ. Where they are too long to show, it names a part that does."""
    if any(brief(value).endswith("...") for value in (old, new)):
        if isinstance(old, dict) and isinstance(new, dict):
            for key in {**old, **new}:
                if old.get(key) != new.get(key):
                    return _difference(f"{name}.{key}", old.get(key), new.get(key))
        if isinstance(old, list) and isinstance(new, list):
            if len(old) != len(new):
                return f"{name} has {len(old)} entries there and {len(new)} here"
            for number, (before, now) in enumerate(zip(old, new)):
                if before != now:
                    return _difference(f"{name}[{number}]", before, now)
    return f"{name} is {brief(old)} there and {brief(new)} here"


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

    def require_same(self, parameters: dict[str, Any], obstacles: Collection[str],
                     extend: bool, addable: str = "SNRs and schemes") -> None:
        """`obstacles` are the parameters that keep this from being an extension of the old."""
        old = self.earlier["parameters"] if self.earlier else parameters
        if old.get("live"):
            raise ValueError(f"{self.path} was measured in a flowgraph, so it cannot be resumed or "
                             "extended. Choose another --output.")
        changes = [_difference(key, old.get(key), parameters.get(key))
                   for key in (obstacles if extend else {**old, **parameters})
                   if old.get(key) != parameters.get(key)]
        if changes:
            advice = (f"--extend can only add {addable}, and make points run longer. Choose "
                      "another --output." if extend else "Choose another --output, or add --extend "
                      f"to give it more {addable}, or longer runs.")
            raise ValueError(f"{self.path} holds a sweep with different parameters, and is left "
                             f"as it is: {'; '.join(changes)}. {advice}")

    def save(self, results: dict[str, Any]) -> None:
        write_atomically(self.path, as_text(results, self._is_csv))

    def close(self) -> None:
        self._lock_path.unlink(missing_ok=True)
        self._lock.close()


class PipedStore(Store):
    """Keeps the latest results, and writes them to standard output when it is closed."""

    def __init__(self) -> None:
        self.path, self.earlier, self._text = streams.STANDARD, None, ""

    def save(self, results: dict[str, Any]) -> None:
        self._text = as_text(results, as_csv=False)

    def close(self) -> None:
        write_atomically(self.path, self._text)
