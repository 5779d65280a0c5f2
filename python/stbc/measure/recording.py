# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures whole curves from one recording, by adding noise to it."""

import warnings
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from gnuradio import gr

from .. import stbc_python as core
from ..link import waveforms
from ..link.frame_totals import NUMBERS, SchemeKey, decibels, key_of, mean_ratio
from ..link.listening import Listener
from ..link.medium import Source
from ..sweep.scheme import Scheme
from ..sweep.settings import digest
from .measurement import Measurement
from .numbering import scheme_heard, scheme_key
from .step import Step, tone_gain_db

# Noise can move the estimate of a frame's start by this many times the delay that the receiver
# allows between antennas. That is still under the shortest frame.
_START_TOLERANCE = 16
# A longer gap in the numbers is no loss that a measurement should count.
_MOST_SKIPPED = 1 << 16
# Four paths of flat Rayleigh fading give 2.3 dB, and two give 3.5.
_MOST_DEVIATION_DB = 3.8


class _Sent(NamedTuple):
    """A frame of the recording. One that was not heard there has no powers."""

    number: int
    start: int  # its own, or that of the next that was heard
    scheme: SchemeKey | None
    dropped: bool
    signal: Sequence[float] = ()
    noise: Sequence[float] = ()


class _AddNoise(gr.sync_block):
    """White and Gaussian, with true tails. It does not depend on how the stream is cut."""

    def __init__(self, antennas: int, power: float, seed: Sequence[int]) -> None:
        gr.sync_block.__init__(self, "add_noise", [np.complex64] * antennas,
                               [np.complex64] * antennas)
        self.set_tag_propagation_policy(gr.TPP_ONE_TO_ONE)
        self._sources = [np.random.default_rng([*seed, rx]) for rx in range(antennas)]
        self._deviation = np.float32(np.sqrt(power / 2))

    def work(self, inputs: Any, outputs: Any) -> int:
        for source, given, out in zip(self._sources, inputs, outputs):
            source.standard_normal(dtype=np.float32, out=out.view(np.float32))
            out *= self._deviation
            out += given[:len(out)]
        return len(outputs[0])


@dataclass
class Reference:
    """What a recording holds, as it is heard with no noise added."""

    frames: list[_Sent]
    schemes: list[Scheme]
    antennas: int
    rate: float
    waveform: core.waveform
    echoes: str | None  # as the listener has it
    facts: dict[str, Any]  # for the results

    def snr_db(self, added: float, count: int | None = None) -> float | None:
        """Of its first frames, with that much noise on each antenna."""
        heard = [(f.signal, f.noise) for f in self.frames[:count] if f.signal]
        if not heard:
            return None
        signal, noise = np.mean(heard, axis=0)
        return decibels(mean_ratio(signal, noise + added)) + tone_gain_db(self.waveform)

    def noise_for(self, snr_db: float) -> float:
        from scipy.optimize import brentq
        own = self.snr_db(0) or 0
        if snr_db > own:
            raise ValueError(f"the recording's own SNR is {own:.2f} dB, so no noise can bring it "
                             f"to {snr_db:g} dB; ask for less, or record again with more signal")
        signal, noise = np.mean([(f.signal, f.noise) for f in self.frames if f.signal], axis=0)
        ratio = 10**((snr_db - tone_gain_db(self.waveform)) / 10)
        most = 2 * signal.max() / ratio
        share = brentq(lambda x: mean_ratio(signal, noise + x * most) * (1 + 1e-12) - ratio, 0, 1,
                       xtol=1e-14)
        return float(share * most)


def _name_the_lost(frames: list[_Sent], turns: list[SchemeKey | None]) -> None:
    """Each has the scheme of its turn, or if there are no turns that of the next frame."""
    key = None
    for i, sent in reversed(list(enumerate(frames))):
        key = sent.scheme or (turns[sent.number % len(turns)] if turns else key)
        frames[i] = sent._replace(scheme=key)


def read_reference(source: Source, given: Sequence[Scheme], signals: list[int]) -> Reference | None:
    """Of the `given` schemes, or with none of all. It is None if a signal came."""
    listener = Listener(source, [scheme.built for scheme in given])
    frames: list[_Sent] = []
    found: dict[SchemeKey, Scheme] = {}
    for frame in (frame for batch in listener.play(signals) for frame in batch):
        if frame.lost_before > _MOST_SKIPPED:
            raise ValueError(f"the recording's frame numbers leap by {frame.lost_before}")
        frames += [_Sent((frame.sequence - back) % NUMBERS, frame.start, None, frame.after_gap)
                   for back in range(frame.lost_before, 0, -1)]
        if frame.kind == "pattern":
            key = key_of(frame)
            if key not in found:
                found[key] = scheme_heard(key, frame.code, frame.constellation, given)
            powers = () if frame.outcome == "lost" else (frame.signal, frame.noise)
            frames.append(_Sent(frame.sequence, frame.start, key, not powers, *powers))
    if signals:
        return None
    problems, stats = listener.problems(False), listener.rx.stats()
    if stats["transmitter_changes"]:
        raise ValueError("the recording holds two transmitters, whose frames cannot be counted")
    if not stats["bits"]:
        raise ValueError(problems[0] if problems else "the recording holds no test pattern, whose "
                         "bits are known; make it with tx --pattern")
    for scheme in given:
        if scheme_key(scheme) not in found:
            raise ValueError(f"the recording has no frame of {scheme.code_label} on "
                             f"{scheme.points_label} with the rate {scheme.fec or 'none'}"
                             + " and that --r" * (scheme.r is not None))
    if (deviation := listener.powers.deviations_db()[0]) > _MOST_DEVIATION_DB:
        warnings.warn(f"the recording's power has a deviation of {deviation:.1f} dB from frame to "
                      "frame. If its gain was changed, each point here mixes those gains")
    _name_the_lost(frames, listener.schemes.turns())
    # The recording's ends may cut a frame, which is no loss.
    whole = [i for i, frame in enumerate(frames) if frame.signal]
    schemes = list(given or found.values())
    wanted = set(map(scheme_key, schemes))
    frames = [frame for frame in frames[whole[0]:whole[-1] + 1] if frame.scheme in wanted]
    return Reference(frames, schemes, source.antennas, source.rate, source.waveform,
                     listener.echoes,
                     {**waveforms.describe(source.waveform), "samples": stats["samples"],
                      "freq": source.freq, "excerpt_sha256": digest(np.hstack(source.excerpts()))})


class _Pass:
    """Matches what is heard through the added noise with what the recording is known to hold."""

    def __init__(self, reference: Reference, step: Step) -> None:
        self._sent, self._step, self.counted = reference.frames, step, 0
        self._tolerance = _START_TOLERANCE * waveforms.delay_allowed(reference.waveform)
        self._places = {scheme_key(scheme): i for i, scheme in enumerate(reference.schemes)}

    def _next(self) -> _Sent | None:
        over = self._step.done() or self.counted == len(self._sent)
        return None if over else self._sent[self.counted]

    def _count(self, sent: _Sent, frame: Any) -> None:
        assert sent.scheme
        self._step.count(self._places[sent.scheme], sent.number, frame, sent.dropped)
        self.counted += 1

    def take(self, frame: Any) -> None:
        while (sent := self._next()) and sent.start < frame.start + self._tolerance:
            near = sent.start > frame.start - self._tolerance
            if near and frame.kind == "pattern" and (sent.number, sent.scheme) == (
                    frame.sequence, key_of(frame)):
                return self._count(sent, frame)
            self._count(sent, None)

    def finish(self) -> None:
        while sent := self._next():
            self._count(sent, None)
        self._step.end()


def measure(open_source: Callable[[], Source], reference: Reference, measurement: Measurement,
            signals: list[int]) -> None:
    """The recording is played once for each SNR, or until that step has enough."""
    setup = measurement.setup
    noises = {level: reference.noise_for(level) for level in measurement.pending()}
    for level, power in noises.items():
        step = measurement.begin(level, afresh=True)
        step.known_snr_db, counting = level, _Pass(reference, step)
        noise = _AddNoise(setup.antennas, power, [setup.seed, round(level * 1e6) % 2**64])
        with closing(open_source()) as source:
            listener = Listener(source, [scheme.built for scheme in setup.schemes], [noise],
                                passes=setup.passes)
            with closing(listener.play(signals)) as batches:
                for batch in batches:
                    for frame in batch:
                        counting.take(frame)
                    if step.done():
                        break
                    measurement.working(step)
        if not signals:
            counting.finish()
        if counting.counted < len(reference.frames):
            step.known_snr_db = reference.snr_db(power, counting.counted)
        measurement.leave(step)
        if signals:
            return
