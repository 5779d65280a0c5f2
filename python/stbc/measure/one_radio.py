# SPDX-License-Identifier: GPL-3.0-or-later
"""A radio that transmits and receives at once, and is stepped through its gains."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace

from .. import stbc_python as core
from ..link.listening import Frames, Listener
from ..link.medium import join
from ..link.radio import Radio, RadioSink
from ..link.running import Running
from ..link.sending import stall_watch
from ..sweep.scheme import Scheme
from .measurement import Measurement
from .step import Step
from .stepping import GainStep
from .transmitter import Pattern, gain_setter, take_turns


class OneRadio:
    """It is on the air."""

    def __init__(self, tx: core.link_tx, sink: RadioSink, listener: Listener,
                 polls: Iterator[Frames], set_gain: Callable[[float], None]) -> None:
        self._tx, self._sink, self._polls, self._set_gain = tx, sink, polls, set_gain
        self.listener, self._check = listener, stall_watch(tx, sink)

    def run(self, step: Step, on_poll: Callable[[Step], None] | None = None) -> bool:
        """Returns whether the step got enough, before a signal, a stall or the duration's end."""
        take_turns(self._tx, [point.scheme for point in step.points])
        stepping = GainStep(step, self._tx, self._set_gain, self._sink.rate,
                            self._sink.queue_seconds)
        underflows = self._sink.underflows()
        for frames in self._polls:
            self._check()
            if underflows != (underflows := self._sink.underflows()):
                stepping.note_underflow()
            stepping.take(frames, self.listener.rx.stats()["samples"])
            if step.done():
                return True
            if on_poll:
                on_poll(step)
        return False

    def measure(self, measurement: Measurement) -> None:
        for level in measurement.pending():
            step = measurement.begin(level)
            try:
                if not self.run(step, measurement.working):
                    return
            finally:
                measurement.leave(step)


@contextmanager
def on_the_air(receiver: Radio, antenna: str | None, gains: Sequence[float],
               schemes: Sequence[Scheme], pattern: Pattern, antennas: int, signals: list[int],
               tap: Callable[[Listener, ExitStack], None], passes: int,
               duration: float = math.inf) -> Iterator[OneRadio]:
    """`antenna` is the transmitter's connector. `tap` may add to the listener's flowgraph.

    However it is left, the transmitter is then off.
    """
    tx = pattern.transmitter(schemes[0], "pattern")
    transmitter = replace(receiver, gain=min(gains), antenna=antenna)
    sink, source = transmitter.both_ends(receiver, antennas, pattern.waveform.fft_len())
    source.waveform = pattern.waveform
    set_gain = gain_setter(transmitter, sink, gains)
    listener = Listener(source, [scheme.built for scheme in schemes], examines=False, passes=passes)
    join(listener.graph, 2, tx, sink)
    with ExitStack() as stack:
        tap(listener, stack)
        running = stack.enter_context(
            Running(listener.graph, sink.start_patience + source.start_patience))
        # What is still queued then goes out as quietly as it may.
        stack.callback(sink.set_gain, min(gains))
        yield OneRadio(tx, sink, listener, listener.polls(running, signals, duration), set_gain)
