# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a sweep, in rounds of batches, saving as it goes."""

import time
from pathlib import Path
from typing import Any, Protocol

from .. import stbc_python as core
from ..util import release
from . import extension
from .point import Batch, Point, PointId, tally_of
from .results_file import FORMAT, version_for
from .scheme import key_of
from .settings import Settings
from .store import Store
from .team import Threads

_ROUND_SECONDS = 0.4
_SAVE_SECONDS = 1.0


class Watcher(Protocol):
    def working(self, point: Point, number: int, total: int) -> None:
        ...

    def finished(self, point: Point) -> None:
        ...


class Sweep:
    """Checks the settings, and takes up whatever the store holds of the same sweep."""

    def __init__(self, settings: Settings, team: Threads, store: Store | None = None,
                 extend: bool = False) -> None:
        """With `extend`, the store may hold a smaller sweep."""
        self._team, self._store = team, store
        simulations = team.prepare(settings)
        self._parameters: dict[str, Any] = {**settings.describe(), "backend": core.backend()}
        self._version = version_for(self._parameters["schemes"], self._parameters["fading"])
        self._saved_at = 0.0
        self.points = [Point(settings, simulations, PointId(scheme, level))
                       for scheme in range(len(settings.schemes)) for level in settings.levels]
        self._changed = False
        if store and store.earlier:
            old = store.earlier["parameters"]
            store.require_same(self._parameters, extension.obstacles(old, self._parameters), extend)
            self._take_up(store.path, store.earlier, settings.axis)
            if old != self._parameters:
                self._changed = True
                extension.warn_of_new_rules(old, self.points)
                if any(old.get(cap) != self._parameters[cap]
                       for cap in ("max_codewords", "max_time")):
                    for point in self.points:
                        extension.reopen(point, team)

    def _take_up(self, path: Path, earlier: dict[str, Any], axis: str) -> None:
        waiting = {(key_of(own), own[axis]): point for point in self.points
                   for own in [point.describe()]}
        for saved, seconds in zip(earlier["points"], earlier["seconds"]):
            point = waiting.pop((key_of(saved), saved[axis]), None)
            if point is None:
                raise ValueError(f"{path} is left as it is: its points are not those of its "
                                 "parameters. Choose another --output.")
            point.tally, point.seconds = tally_of(saved), seconds

    def results(self) -> dict[str, Any]:
        begun = [point for point in self.points if point.tally.codewords]
        return {"format": FORMAT, "format_version": self._version, **release.STAMP,
                "parameters": self._parameters,
                "complete": all(point.stopped() for point in self.points),
                "points": [point.describe() for point in begun],
                "seconds": [point.seconds for point in begun]}

    def run(self, watcher: Watcher) -> dict[str, Any]:
        if self._changed or not all(point.stopped() for point in self.points):
            self._save()
        fresh = False
        try:
            for number, point in enumerate(self.points, 1):
                budget = 0.0
                while not point.stopped():
                    fresh = True
                    budget = self._round(point, budget)
                    if time.monotonic() > self._saved_at + _SAVE_SECONDS:
                        self._save()
                    watcher.working(point, number, len(self.points))
                watcher.finished(point)
        finally:
            if fresh:
                self._save()
        return self.results()

    def _save(self) -> None:
        if self._store:
            self._store.save(self.results())
            self._saved_at = time.monotonic()

    def _round(self, point: Point, budget: float) -> float:
        """Runs about `budget` codewords, and returns how many the next round should."""
        batches: list[Batch] = []
        planned = 0
        for batch in point.batches(point.tally.codewords):
            batches.append(batch)
            planned += batch[1]
            if planned >= budget and len(batches) % self._team.size == 0:
                break
        start = time.monotonic()
        # A batch is a whole number of fades, so it can be long. Usual ones get time to finish.
        results = self._team.run(point.name, batches, point.seconds_left() + _ROUND_SECONDS)
        for (first, _), counts in zip(batches, results):
            # None may follow a batch that was cut short.
            if not point.stopped() and point.tally.codewords == first:
                point.tally.add(tally_of(counts))
        elapsed = time.monotonic() - start
        point.seconds += elapsed
        done: int = point.tally.codewords
        left = done * (1 / max(point.progress().values()) - 1)
        return min(planned * _ROUND_SECONDS / elapsed, left, 8.0 * done)
