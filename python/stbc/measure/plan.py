# SPDX-License-Identifier: GPL-3.0-or-later
"""A transmitter's plan of gains and schemes, which it follows and tells over the air.

Every step begins with a few frames that hold the whole plan, and then has a fixed number of the
pattern's. Idle frames, which use up no numbers, cover each change of gain. So a frame's number
alone says which step it is of, and a receiver needs to hear the plan only once.
"""

import json
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

from .. import stbc_python as core
from ..link.frame_totals import NUMBERS
from ..link.radio import Radio, RadioSink
from ..link.sending import LEAD_IN_SAMPLES, Transmission, transmit
from ..sweep.scheme import Scheme
from .first_light import SCHEME
from .numbering import scheme_heard, scheme_key
from .transmitter import Pattern, gain_setter, take_turns

_MAGIC, _VERSION = b"STM", 1
ANNOUNCEMENTS = 4
# So that a plan fits one frame.
MOST_GAINS = 200
# Idle frames last this long after a change of gain. Before one they fill the transmitter's queue,
# and last this much more for the buffers on either side of it.
_SETTLE_SECONDS = _MARGIN_SECONDS = 0.05
# More samples than 4,096 bytes take in the slowest scheme, with GNU Radio's buffers, before
# any oversampling.
_LONGEST_FRAME = 1 << 18


@dataclass(frozen=True)
class Plan:
    gains: list[float]
    frames: int  # of the pattern in each step, for all the schemes
    schemes: list[Scheme]
    transmitter: dict[str, Any]  # its settings, for the results
    elapsed: int = 0  # samples from its first frame to this telling of it

    def __post_init__(self) -> None:
        if not 1 <= len(self.gains) <= MOST_GAINS or len(set(self.gains)) < len(self.gains):
            raise ValueError(f"a plan has 1 to {MOST_GAINS} gains, all different")
        if not 1 <= len(self.schemes) <= min(self.frames, core.link_tx.max_turns):
            raise ValueError("a plan needs a frame of each scheme at each gain; give more --frames")
        if self.first(len(self.gains)) >= NUMBERS // 2:
            raise ValueError(f"a plan has under {NUMBERS // 2} frames in all")

    def first(self, step: int) -> int:
        """The number of its first frame of the pattern."""
        return step * (ANNOUNCEMENTS + self.frames) + ANNOUNCEMENTS

    def step_of(self, number: int) -> int:
        return number // (ANNOUNCEMENTS + self.frames)

    def announcement(self) -> bytes:
        schemes = [[*scheme_key(s), s.built.name(), s.built.constellation().name()]
                   for s in self.schemes]
        text = json.dumps({"gains": self.gains, "frames": self.frames, "schemes": schemes,
                           "transmitter": self.transmitter, "elapsed": self.elapsed},
                          separators=(",", ":"))
        return _MAGIC + bytes([_VERSION]) + text.encode()


def read_plan(payload: bytes, given: Sequence[Scheme]) -> Plan | None:
    """None if it is no plan. `given` are the schemes that the receiver's user named."""
    if payload[:3] != _MAGIC or len(payload) < 4:
        return None
    if payload[3] > _VERSION:
        raise ValueError(f"the transmitter's plan is of version {payload[3]}; upgrade gr-stbc")
    try:
        told = json.loads(payload[4:])
        gains, frames = [float(gain) for gain in told["gains"]], int(told["frames"])
        names = [((int(number), str(fec)), str(code), str(points))
                 for number, fec, code, points in told["schemes"]]
        transmitter, elapsed = dict(told["transmitter"]), int(told["elapsed"])
        if not all(abs(gain) < 500 for gain in gains):
            return None
    except (ValueError, LookupError, TypeError, ArithmeticError, RecursionError):
        return None
    return Plan(gains, frames, [scheme_heard(*name, given) for name in names], transmitter, elapsed)


def describe_radio(radio: Radio) -> dict[str, Any]:
    """For JSON."""
    return {"driver": type(radio).__name__.lower(),
            **{key: value for key, value in asdict(radio).items()
               if value is not None and key != "duplex"}}


def _follow(plan: Plan, tx: core.link_tx, sink: RadioSink, set_gain: Callable[[float], None],
            on_step: Callable[[int, float], None], longest: int) -> Iterator[None]:
    def wait(samples: float) -> Iterator[None]:
        end = tx.samples() + samples
        while tx.samples() < end:
            yield

    yield from wait(LEAD_IN_SAMPLES)
    began = tx.samples()
    for number, gain in enumerate(plan.gains):
        set_gain(gain)
        on_step(number, gain)
        yield from wait(_SETTLE_SECONDS * sink.rate)
        for _ in range(ANNOUNCEMENTS):
            tx.send(replace(plan, elapsed=tx.samples() - began).announcement())
        tx.send_pattern(plan.frames)
        while tx.frames() < plan.first(number) + plan.frames:
            yield
        # The last frame has only begun.
        yield from wait(longest + (sink.queue_seconds + _MARGIN_SECONDS) * sink.rate)
    tx.close()


def send_plan(radio: Radio, gains: Sequence[float], frames: int, schemes: Sequence[Scheme],
              pattern: Pattern, on_step: Callable[[int, float], None]) -> Transmission:
    """Returns once the last step is out."""
    radio = replace(radio, gain=min(gains))
    settings = {**describe_radio(radio), **pattern.describe()}
    del settings["gain"]
    # The block checks each rate, and gives its usual spelling.
    rates = [pattern.transmitter(scheme, "idle").fec() for scheme in schemes]
    plan = Plan(list(gains), frames, [replace(s, fec=rate) for s, rate in zip(schemes, rates)],
                settings)
    if len(replace(plan, elapsed=2**63).announcement()) > core.link_tx.max_pdu:
        raise ValueError("the plan and the radio's arguments are too long to fit a frame")
    tx = pattern.transmitter(replace(SCHEME, fec="1/2"), "idle")
    take_turns(tx, schemes)
    sink = radio.sink()
    return transmit(tx, sink, _follow(plan, tx, sink, gain_setter(radio, sink, gains), on_step,
                                      _LONGEST_FRAME * pattern.waveform.oversample()))
