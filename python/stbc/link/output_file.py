# SPDX-License-Identifier: GPL-3.0-or-later
"""Where a received file is put together, so that nothing is lost whatever ends the run."""

import itertools
import os
import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import IO

from ..files import streams
from ..files.reading import LOG


def _unused_beside(path: Path, ending: str) -> Path:
    names = (Path(f"{path}.{ending}{n if n > 1 else ''}") for n in itertools.count(1))
    return next(name for name in names if not os.path.lexists(name))


class OutputFile:
    """A draft, FILE.part, that takes the file's name only when the run ends in good order.

    For standard output the draft is a temporary file, since a repeat may fill an early gap.
    """

    def __init__(self, path: Path) -> None:
        self._to_stdout = path == streams.STANDARD
        self.name = "the temporary file for standard output" if self._to_stdout else str(path)
        self._path = self._draft = path.resolve()
        if not self._to_stdout and (not self._path.parent.is_dir()
                                    or (path.exists() and not path.is_file())):
            raise ValueError(f"--output {path} must be a regular file in a folder that exists")
        self._file: IO[bytes] | None = None
        self._is_written = False

    def create(self, size: int) -> None:
        if self._to_stdout:
            self._file = tempfile.TemporaryFile(buffering=0)
        else:
            self._draft = _unused_beside(self._path, "part")
            self._file = open(self._draft, "x+b", buffering=0)
            if self._path.exists():
                shutil.copymode(self._path, self._draft)
        self._file.truncate(size)

    def write(self, offset: int, data: bytes) -> None:
        while data and self._file:
            done = os.pwrite(self._file.fileno(), data, offset)
            offset, data, self._is_written = offset + done, data[done:], True

    def read(self, offset: int, count: int) -> bytes:
        return os.pread(self._file.fileno(), count, offset) if self._file else b""

    def parts(self) -> Iterator[bytes]:
        return itertools.takewhile(bool, (self.read(at, 1 << 20)
                                          for at in itertools.count(0, 1 << 20)))

    def earlier_copies(self, size: int) -> list[Path]:
        """The files of that size that other runs may have left under this name."""
        names = re.compile(re.escape(self._path.name) + r"(\.(part|old)\d*)?")
        with suppress(OSError):
            folder = [] if self._to_stdout else sorted(self._path.parent.iterdir())
            return [path for path in folder
                    if names.fullmatch(path.name) and path != self._draft and path.is_file()
                    and path.stat().st_size == size and os.access(path, os.R_OK)]
        return []

    def finish(self, is_whole: bool) -> Path | None:
        """Only a whole file discards an earlier one. Returns where any other has been kept."""
        if not self._file or self._to_stdout:
            return None
        os.fsync(self._file.fileno())
        kept = None
        if self._path.exists() and not self._path.stat().st_size:
            self._fill_empty_file()
        else:
            if self._path.exists() and not is_whole:
                kept = self._path.rename(_unused_beside(self._path, "old"))
                LOG.warning("the earlier file of that name is kept as %s", kept)
            self._draft.replace(self._path)
        self._file.close()
        return kept

    def _fill_empty_file(self) -> None:
        """Its maker may be holding it open, as with a temporary file, so it is not replaced."""
        try:
            shutil.copyfile(self._draft, self._path)
        except OSError:
            with suppress(OSError):
                os.truncate(self._path, 0)
            raise
        self._draft.unlink()

    def abandon(self) -> None:
        """In place of finish(), after a failure."""
        if not self._file:
            return
        self._file.close()
        if self._to_stdout:
            return
        if not self._is_written:
            self._draft.unlink(missing_ok=True)
        LOG.warning("%s is %s%s", self.name,
                    "left as it was" if self._path.exists() else "not written",
                    f"; what had arrived is in {self._draft}" * self._is_written)

    def pass_on(self) -> None:
        """After finish(), writes a file that is for standard output. That may have to wait."""
        if self._file and self._to_stdout:
            with self._file:
                for part in self.parts():
                    streams.write_out(part)
