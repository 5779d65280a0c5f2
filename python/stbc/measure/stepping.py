# SPDX-License-Identifier: GPL-3.0-or-later
"""Steps the gain of a transmitter that is in the same flowgraph as its receiver."""

from collections import deque
from collections.abc import Callable
from typing import Any

from ..link.listening import Frames
from ..link.sending import LEAD_IN_SAMPLES
from .numbering import Numbering
from .step import Step

# For a new gain to reach the radio and settle, or a late burst to end, and for GNU Radio's buffers.
_SETTLE_SECONDS, _SETTLE_SAMPLES = 0.02, 1 << 15
# gr-uhd can take 0.2 s to report an underflow, so a frame waits this long to be counted.
_REPORT_SECONDS = 0.25
# In a row, with no frame counted between them.
_MOST_UNDERFLOWS = 10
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
        self.step, self._tx, self._rate = step, tx, rate
        self._flight = (queue_seconds + _RECEIVE_SECONDS) * rate
        self._fruitless = 0
        self._begin_afresh()

    def _begin_afresh(self) -> None:
        self._settled_at = max(self._tx.samples() + _SETTLE_SECONDS * self._rate + _SETTLE_SAMPLES,
                               LEAD_IN_SAMPLES)
        self._numbering: Numbering | None = None
        # Each of these has the samples that had been received at the time: frames that are not
        # counted yet, and since the last frame was heard, the number that had been made.
        self._held: deque[tuple[int, Frames]] = deque()
        self._silence: deque[tuple[int, int]] = deque()

    def note_underflow(self) -> None:
        """Every frame that it could have spoilt is left out, whether it did or not."""
        self.step.underflows += 1
        self._fruitless += 1
        if self._fruitless > _MOST_UNDERFLOWS:
            raise ValueError("the transmitter keeps running short of samples; try a lower --rate")
        self._begin_afresh()

    def take(self, frames: Frames, samples: int) -> None:
        """`frames` are the receiver's newest, and `samples` all that it has had."""
        if self._numbering is None:
            if self._tx.samples() >= self._settled_at:
                self._numbering = Numbering(self.step, self._tx.frames())
            return
        first = self._numbering.next
        if frames:
            self._held.append((samples, frames))
            self._silence.clear()
        while self._held and self._held[0][0] + _REPORT_SECONDS * self._rate < samples:
            for frame in self._held.popleft()[1]:
                self._numbering.take(frame)
        if self._numbering.next > self._tx.frames():
            raise ValueError("frames are heard that this transmitter has not sent, so another "
                             "transmitter is on the air")
        self._silence.append((samples, self._tx.frames()))
        while self._silence[0][0] + self._flight < samples:
            # The last that was begun may not have been whole.
            self._numbering.lose_up_to(self._silence.popleft()[1] - 1)
        self._fruitless *= self._numbering.next == first
