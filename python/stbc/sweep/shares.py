# SPDX-License-Identifier: GPL-3.0-or-later
"""Shares a round's batches among ranks of unequal speed, so that all end together."""

import heapq
import math
from collections.abc import Sequence

from .point import Batch

# A shorter round times the clock and the set-up more than the work.
_TELLING_SECONDS = 0.02


class Dealer:
    def __init__(self, threads: Sequence[int]) -> None:
        """`threads` is how many each rank has."""
        self._threads = threads
        # One thread's time for a codeword. Only the ratios between ranks mean anything.
        self._pace = [1.0] * len(threads)

    def deal(self, batches: Sequence[Batch]) -> list[list[Batch]]:
        """Gives each batch to the rank whose thread is expected to be free first."""
        shares: list[list[Batch]] = [[] for _ in self._threads]
        free = [(0.0, rank) for rank, count in enumerate(self._threads) for _ in range(count)]
        for batch in batches:
            when, rank = free[0]
            shares[rank].append(batch)
            heapq.heapreplace(free, (when + batch[1] * self._pace[rank], rank))
        return shares

    def learn(self, shares: Sequence[Sequence[Batch]], seconds: Sequence[float]) -> None:
        """Takes in how long each rank spent on its share."""
        if not all(shares) or max(seconds) < _TELLING_SECONDS:
            return
        for rank, (share, spent) in enumerate(zip(shares, seconds)):
            busy = min(self._threads[rank], len(share))
            pace = spent * busy / sum(count for _, count in share)
            # A geometric mean keeps the ratios when the next point costs more for all.
            self._pace[rank] = math.sqrt(self._pace[rank] * pace)
