# SPDX-License-Identifier: GPL-3.0-or-later
"""Tells from their numbers which frames belong to a step, and which of those were lost."""

from collections.abc import Sequence
from dataclasses import replace

from .. import stbc_python as core
from ..link.frame_totals import NUMBERS, SchemeKey, key_of
from ..stbc_python import _media
from ..sweep.scheme import Scheme
from .step import Step


def scheme_key(scheme: Scheme) -> SchemeKey:
    return _media.scheme_id(scheme.built), scheme.fec or "none"


def scheme_heard(key: SchemeKey, code: str, constellation: str, given: Sequence[Scheme]) -> Scheme:
    """The user's own if it has that key, and otherwise the named one."""
    known = list(given)
    if code in core.code.names() and constellation in core.constellation.names():
        known.append(Scheme.find(code, constellation))
    for scheme in known:
        if scheme_key(scheme)[0] == key[0]:
            return replace(scheme, fec=None if key[1] == "none" else key[1])
    raise ValueError("the transmitter uses its own points, r or matrices: give the same --scheme "
                     "here")


class Numbering:
    """Counts the frames from number `first` up to `end` into a step, until that has enough.

    These numbers go on past the 24 bits of a header's.
    """

    def __init__(self, step: Step, first: int, end: float = float("inf")) -> None:
        self.step, self.next, self._end = step, first, end
        self._keys = [scheme_key(point.scheme) for point in step.points]

    def take(self, frame: core.frame_record) -> None:
        number = self.next + (frame.sequence - self.next + NUMBERS // 2) % NUMBERS - NUMBERS // 2
        self.lose_up_to(number, frame.after_gap)
        if number != self.next or frame.kind == "idle" or self.step.done():
            return
        if frame.kind != "pattern" or key_of(frame) != self._keys[self._turn()]:
            raise ValueError(f"frame {frame.sequence} is not of the scheme whose turn it is, so "
                             "another transmitter is being heard")
        self._count(frame, False)

    def lose_up_to(self, number: int, dropped: bool = False) -> None:
        while self.next < number and not self.step.done():
            self._count(None, dropped)

    def _turn(self) -> int:
        return self.next % NUMBERS % len(self._keys)

    def _count(self, frame: core.frame_record | None, dropped: bool) -> None:
        self.step.count(self._turn(), self.next % NUMBERS, frame, dropped)
        self.next += 1
        if self.next >= self._end:
            self.step.end()
