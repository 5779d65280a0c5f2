# SPDX-License-Identifier: GPL-3.0-or-later
"""What every reader of a user's file does: keep a limit, take picks, and say how it read.

A pick follows the file's name, as in pa.csv:output=Pout2. It settles what the file leaves open.
"""

import logging
import os
import re
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import BinaryIO

from ..util.text import printable
from . import streams

LOG = logging.getLogger("gnuradio.stbc")
# Enough to tell a file's kind, and the encoding of text.
_HEAD_BYTES = 4096
_MOST_LISTED = 12


def listed(items: Iterable[object], joint: str = ", ") -> str:
    """Short enough for a message."""
    shown = [printable(str(item)[:120]) for item in items]
    more = len(shown) - _MOST_LISTED
    return joint.join(shown[:_MOST_LISTED]) + f" and {more} more" * (more > 0)


def say_read(name: object, how: str) -> None:
    """gr_stbc prints this line. Another program sees it by turning on logging at INFO."""
    LOG.info("read %s as %s", name, how)


def split_picks(text: str) -> tuple[str, list[str]]:
    """The file's name and its picks. Only variables may be picked by a bare name, as a.mat:X."""
    for colon in [] if os.path.exists(text) else reversed([*re.finditer(":", text)]):
        name, picks = text[:colon.start()], text[colon.end():].split(":")
        if os.path.exists(name) and (name.lower().endswith((".mat", ".npz"))
                                     or all("=" in pick for pick in picks)):
            return name, picks
    return text, []


def names_a_file(text: str) -> bool:
    return os.path.exists(split_picks(text)[0])


@dataclass
class Source:
    """An open file. A reader removes each pick that it acts on."""

    name: str
    file: BinaryIO  # it can seek
    size: int
    head: bytes
    variables: list[str]  # the picks that are bare names
    picks: dict[str, str]

    def warn(self, text: str) -> None:
        # warn() would quote our source, which tells a flowgraph's user nothing.
        warnings.warn_explicit(f"{self.name}: {text}", UserWarning, "gr-stbc", 0)

    def choices(self, key: str, values: Iterable[object]) -> str:
        """The end of a message."""
        return f"Pick one with {self.name}:{key}={listed(values, ' or ')}"

    def say(self, how: str, unused: Iterable[object] = ()) -> None:
        """Ends a reading."""
        if spare := [*self.variables, *(f"{key}={value}" for key, value in self.picks.items())]:
            raise ValueError(f"the pick :{spare[0]} has no meaning for this file")
        rest = listed(unused)
        say_read(self.name, how + f"; not used: {rest}" * bool(rest))


@contextmanager
def reading(given: streams.PathLike, limit: int) -> Iterator[Source]:
    """Puts the file's name before any ValueError."""
    name, picks = split_picks(os.fspath(given))
    path = streams.as_path(name)
    try:
        with streams.open_seekable(path, limit) as file:
            head, size = file.read(_HEAD_BYTES), file.seek(0, os.SEEK_END)
            streams.require_within(size, limit)
            file.seek(0)
            pairs = (pick.split("=", 1) for pick in picks if "=" in pick)
            yield Source(name, file, size, head, [pick for pick in picks if "=" not in pick],
                         {key.strip().lower(): value.strip() for key, value in pairs})
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None
