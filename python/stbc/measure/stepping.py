# SPDX-License-Identifier: GPL-3.0-or-later
"""Steps the gain of a transmitter that is in the same flowgraph as its receiver."""

from collections import deque
from collections.abc import Callable
from typing import Any

from ..link.listening import Frames
from ..link.sending import LEAD_IN_SAMPLES
from .numbering import Numbering
from .step import Step

# For a new gain to reach the radio and settle.
_SETTLE_SECONDS = 0.02
# For samples to pass from the air through the radio's and GNU Radio's buffers, with room to spare.
_RECEIVE_SECONDS = 0.5


class GainStep:
    """One step, from the setting of its gain until it has enough.

    A gain acts at once, on samples that were queued long before. So only frames that were made
    after it was set are counted, and it stays until the last of those has been heard or given up.
    No clock is needed to tell which those are.
    """

    def __init__(self, step: Step, tx: Any, set_gain: Callable[[float], None], rate: float,
                 queue_seconds: float) -> None:
        set_gain(step.level)
        self.step, self._tx = step, tx
        self._settled_at = max(tx.samples() + _SETTLE_SECONDS * rate, LEAD_IN_SAMPLES)
        self._flight = (queue_seconds + _RECEIVE_SECONDS) * rate
        self._numbering: Numbering | None = None
        # Since a frame was last heard: the samples received, and the frames made by then.
        self._silence: deque[tuple[int, int]] = deque()

    def note_underflow(self) -> None:
        self.step.underflows += 1
        if self._numbering:
            self._numbering.doubted = self._tx.frames()

    def take(self, frames: Frames, samples: int) -> None:
        """`frames` are the receiver's newest, and `samples` all that it has had."""
        if self._numbering is None:
            if self._tx.samples() >= self._settled_at:
                self._numbering = Numbering(self.step, self._tx.frames())
            return
        for frame in frames:
            self._numbering.take(frame)
            self._silence.clear()
        if self._numbering.next > self._tx.frames():
            raise ValueError("frames are heard that this transmitter has not sent, so another "
                             "transmitter is on the air")
        self._silence.append((samples, self._tx.frames()))
        while self._silence[0][0] + self._flight < samples:
            # The last that was begun may not have been whole.
            self._numbering.lose_up_to(self._silence.popleft()[1] - 1)
