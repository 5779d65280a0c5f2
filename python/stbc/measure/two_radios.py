# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures a transmitter that follows a plan of its own, and cannot be told anything."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence

from .. import stbc_python as core
from ..link.listening import Frames, Listener
from ..sweep.scheme import Scheme
from .measurement import Measurement
from .numbering import Numbering
from .plan import Plan, read_plan

# Frames are kept until the plan is heard. These take about 130 MB.
_MOST_WAITING = 1 << 16


class Follower:
    """Counts each frame towards the step that its number says."""

    def __init__(self, plan: Plan, measurement: Measurement, told_at: int) -> None:
        """`told_at` is the receiver's sample at which that telling of the plan began."""
        self._plan, self._measurement = plan, measurement
        self._numbering: Numbering | None = None
        self._index = self._latest = -1
        self.restarted = False
        if told_at >= plan.elapsed:
            self._enter(0)  # It has listened from the start, so what it did not hear was lost.

    def over(self) -> bool:
        return self.restarted or self._index >= len(self._plan.gains)

    def _enter(self, index: int, first: int = 0) -> None:
        self._index, self._numbering = index, None
        if not self.over() and (level := self._plan.gains[index]) in self._measurement.pending():
            start = self._plan.first(index)
            self._numbering = Numbering(self._measurement.begin(level), max(start, first),
                                        start + self._plan.frames)

    def take(self, frame: core.frame_record) -> None:
        number = frame.sequence
        # A late antenna's copy is behind too, but never by so much.
        self.restarted |= number + self._plan.frames < self._latest
        if self._index < 0:
            # Earlier frames may have been sent before anyone listened.
            self._enter(self._plan.step_of(number), number)
        self._latest = max(self._latest, number)
        while not self.over():
            if self._numbering:
                self._numbering.take(frame)
                if self._numbering.step.done():
                    self.leave()
            if self._plan.step_of(number) <= self._index:
                return
            self._enter(self._index + 1)

    def working(self) -> None:
        if self._numbering:
            self._measurement.working(self._numbering.step)

    def leave(self) -> None:
        if self._numbering:
            step, self._numbering = self._numbering.step, None
            self._measurement.leave(step)


def follow(listener: Listener, polls: Iterator[Frames], given: Sequence[Scheme],
           set_up: Callable[[Plan], Measurement]) -> Measurement | None:
    """Listens until the plan's end. None if no plan was heard."""
    waiting: deque[core.frame_record] = deque(maxlen=_MOST_WAITING)
    plan = follower = measurement = None
    try:
        for frames in polls:
            waiting += frames
            for payload in listener.rx.take_pdus():
                plan = plan or read_plan(payload, given)
            if plan and not follower:
                # Its frame's record may come a moment after it.
                whole = (f for f in waiting if (f.kind, f.outcome) == ("data", "ok"))
                if told := next(whole, None):
                    measurement = set_up(plan)
                    follower = Follower(plan, measurement, told.start)
            if not (follower and measurement):
                continue
            if listener.rx.stats()["transmitter_changes"]:
                raise ValueError("two transmitters are heard, so their frames cannot be counted")
            while waiting:
                follower.take(waiting.popleft())
            follower.working()
            if follower.over() or not measurement.pending():
                break
    finally:
        if follower:
            follower.leave()
    return measurement
