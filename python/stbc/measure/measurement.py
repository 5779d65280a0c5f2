# SPDX-License-Identifier: GPL-3.0-or-later
"""A whole measurement: its steps, its results, and what it takes up from an earlier run."""

import time
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, fields
from datetime import datetime, timezone
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import stbc_python as core
from ..link.listening import USUAL_PASSES
from ..link.waveforms import USUAL_WAVEFORM
from ..sweep.results_file import AIR_FORMAT, AIR_VERSION
from ..sweep.scheme import Scheme
from ..sweep.store import Store
from ..util import release
from . import overdrive
from .prediction import heard_channels, predict
from .step import Rule, Step

_SAVE_SECONDS = 2.0
# Of the frames. Fading alone leaves an antenna out of fewer.
_MOST_PARTIAL = 0.05
GAIN, SNR = "tx_gain_db", "snr_db"


@dataclass(frozen=True)
class Setup:
    """Everything that decides what is measured."""

    schemes: Sequence[Scheme]
    axis: str  # GAIN or SNR
    levels: Sequence[float]
    rule: Rule
    antennas: int
    rate: float
    seed: int  # of the added noise and of the prediction
    bench: dict[str, Any]  # the radios and their settings, or the recording, for JSON
    passes: int = USUAL_PASSES
    waveform: core.waveform = USUAL_WAVEFORM  # which `bench` describes

    def passes_of(self, *schemes: Scheme) -> dict[str, int]:
        """For JSON, which leaves out a single pass."""
        return {"passes": self.passes} if self.passes > 1 and any(s.fec for s in schemes) else {}

    def describe(self) -> dict[str, Any]:
        return {"air": self.bench, "schemes": [scheme.describe() for scheme in self.schemes],
                self.axis: list(self.levels), "n_rx": self.antennas, "rate": self.rate,
                **asdict(self.rule), "seed": self.seed, **self.passes_of(*self.schemes)}


class Watcher:
    """It is told how a measurement is going."""

    def attach(self, measurement: "Measurement", step: Step) -> None:
        """The step is about to be given frames."""

    def working(self, measurement: "Measurement", step: Step) -> None:
        """It is called often."""

    def finished(self, measurement: "Measurement", step: Step) -> None:
        """The step has enough."""


def _now() -> str:
    return datetime.now(timezone.utc).isoformat(timespec="seconds")


class Measurement:
    def __init__(self, setup: Setup, watchers: Sequence[Watcher] = (), store: Store | None = None,
                 extend: bool = False) -> None:
        """With `extend`, the store may hold other levels, and have had other rules."""
        self.setup, self._watchers, self._store = setup, watchers, store
        self._parameters, self._started, self._saved_at = setup.describe(), _now(), 0.0
        self.steps = {level: self._new_step(level) for level in setup.levels}
        #: What was found to be wrong with the bench.
        self.remarks: list[str] = []
        self._channels: list[NDArray[np.complex64]] = []
        if store and store.earlier:
            self._take_up(store, store.earlier, extend)

    def _new_step(self, level: float) -> Step:
        return Step(level, self.setup.schemes, self.setup.rule, self.setup.antennas,
                    self.setup.rate, self.setup.waveform)

    def _take_up(self, store: Store, earlier: dict[str, Any], extend: bool) -> None:
        old, axis, rules = earlier["parameters"], self.setup.axis, [f.name for f in fields(Rule)]
        store.require_same(self._parameters, {*old, *self._parameters} - {axis, *rules}, extend,
                           "levels")
        try:
            self._parameters[axis] = list(dict.fromkeys([*map(float, old[axis]), *self.steps]))
            self.steps = {level: self._new_step(level) for level in self._parameters[axis]}
            self._started, self.remarks = str(earlier["started"]), [*map(str, earlier["remarks"])]
            for state in earlier["steps"]:
                self.steps[state["level"]].restore(state)
            if len(self.results()["points"]) != len(earlier["points"]):
                raise ValueError
        except (ValueError, LookupError, TypeError, AttributeError, ArithmeticError, RuntimeError):
            raise ValueError(f"{store.path} is left as it is: its steps are not whole, so it "
                             "cannot be resumed. Choose another --output.") from None
        if any(old.get(rule) != self._parameters[rule] for rule in rules):
            for step in (self.steps[level] for level in self.setup.levels):
                for point in step.points:
                    point.stopped = point.stopped if point.stopped == "end" else None
                step.judge()
        for step in filter(Step.done, self.steps.values()):
            self._tell(lambda watcher: watcher.finished(self, step))

    def remark(self, text: str | None) -> None:
        """Keeps it with the results, if there is one."""
        if text and text not in self.remarks:
            self.remarks.append(text)
            self.save()

    def pending(self) -> list[float]:
        """Of the levels that were asked for this time."""
        return [level for level in self.setup.levels if not self.steps[level].done()]

    def begin(self, level: float, afresh: bool = False) -> Step:
        if afresh:
            self.steps[level] = self._new_step(level)
        self._tell(lambda watcher: watcher.attach(self, self.steps[level]))
        return self.steps[level]

    def _tell(self, call: Callable[[Watcher], None]) -> None:
        for watcher in self._watchers:
            call(watcher)

    def working(self, step: Step) -> None:
        self._tell(lambda watcher: watcher.working(self, step))
        if time.monotonic() > self._saved_at + _SAVE_SECONDS:
            self.save()

    def leave(self, step: Step) -> None:
        """Whether it is done or not."""
        heard = [heard_channels(step, point) for point in step.points if point.kept]
        if heard:
            gains = np.concatenate(heard)
            self._channels.append(gains / max(np.sqrt(np.mean(abs(gains)**2)), 1e-15))
        for point in step.points:
            predict(step, point, self.setup.seed, self.setup.passes)
            point.forget_frames()
        self.save()
        if step.done():
            self._tell(lambda watcher: watcher.finished(self, step))

    def channels(self) -> NDArray[np.complex64]:
        """This run's (frames, tones, rx, tx), with each step at unit mean power."""
        return np.concatenate(self._channels or [np.zeros(0, np.complex64)]).astype(np.complex64)

    def snr_db(self, step: Step) -> float | None:
        """If nothing was heard, it is deduced from the nearest gain at which something was."""
        known = [(abs(other.level - step.level), snr_db + step.level - other.level)
                 for other in self.steps.values() if (snr_db := other.snr_db()) is not None]
        return min(known)[1] if known else None

    def points(self, step: Step) -> list[dict[str, Any]]:
        """None until its SNR is known."""
        if (snr_db := self.snr_db(step)) is None:
            return []
        gain = {GAIN: step.level, "snr_deduced": step.snr_db() is None}
        return [step.describe(point, snr_db) | (gain if self.setup.axis == GAIN else {})
                | self.setup.passes_of(point.scheme)
                for point in step.points if point.tally.frames()]

    def warnings(self) -> list[str]:
        found = list(self.remarks)
        if self.setup.axis == GAIN:
            found += overdrive.findings(self.steps.values())
        if dropped := sum(p.tally.dropped for step in self.steps.values() for p in step.points):
            found.append(f"{dropped} frames were lost with samples that a computer dropped. They "
                         "count as lost, but not as frame errors. A lower --rate avoids that")
        share = max(s.powers.partial / max(s.powers.frames, 1) for s in self.steps.values())
        if share > _MOST_PARTIAL:
            found.append(f"up to {share:.0%} of a step's frames were heard on fewer antennas, "
                         "since one was silent or did not fit the rest")
        if slow := [f"{step.level:g}" for step in self.steps.values()
                    if step.powers.room_changes() and any(p.tally.drifts() for p in step.points)]:
            found.append(f"at {', '.join(slow)} dB the room changed only a few times, so the "
                         "intervals may be too narrow for its long-run mean; measure for longer")
        if late := [f"{step.level:g}" for step in self.steps.values() if step.underflows]:
            found.append(f"the transmitter ran short of samples at {', '.join(late)} dB, so the "
                         "frames of those moments are left out; try a lower --rate")
        return found

    def results(self) -> dict[str, Any]:
        begun = [step for step in self.steps.values() if step.begun()]
        points = [(point, step.seconds) for step in begun for point in self.points(step)]
        return {"format": AIR_FORMAT, "format_version": AIR_VERSION, **release.STAMP,
                "started": self._started, "saved": _now(), "parameters": self._parameters,
                "complete": all(step.done() for step in self.steps.values()),
                "warnings": self.warnings(), "points": [point for point, _ in points],
                "seconds": [seconds for _, seconds in points], "remarks": self.remarks,
                "steps": [step.state() for step in begun]}

    def save(self) -> None:
        if self._store:
            self._store.save(self.results())
        self._saved_at = time.monotonic()
