# SPDX-License-Identifier: GPL-3.0-or-later
"""Who runs a sweep's batches: threads, and under mpirun the other ranks' threads too."""

import math
import os
import signal
import sys
import time
import warnings
from concurrent.futures import ThreadPoolExecutor
from itertools import chain
from typing import Any

from .. import stbc_python as core
from ..util import interrupts
from ..util.system import install_command, usable_cores
from .point import Batch, Counts, PointId, Simulations, counts_of
from .settings import Settings
from .shares import Dealer


class Threads:
    """This process alone. Batches run in C++, without the GIL."""

    def __init__(self, jobs: int | None = None) -> None:
        self.size = jobs or usable_cores()
        self._pool = ThreadPoolExecutor(self.size)

    def prepare(self, settings: Settings) -> Simulations:
        self._simulations = Simulations(settings)
        return self._simulations

    def run(self, point: PointId, batches: list[Batch], seconds: float = math.inf) -> list[Counts]:
        """Any batch that is unfinished after that many seconds is cut short."""
        simulation, end = self._simulations.get(point), time.monotonic() + seconds
        try:
            return list(self._pool.map(
                lambda batch: counts_of(simulation.run(*batch, end - time.monotonic())), batches))
        except BaseException:
            simulation.cancel()
            raise

    def close(self) -> None:
        self._pool.shutdown(cancel_futures=True)


class Ranks(Threads):
    """Rank 0 leads, and alone reads and writes files. Every rank takes a share."""

    def __init__(self, world: Any, jobs: int | None) -> None:
        super().__init__(jobs or 1)
        self._world = world
        self._in_round = False
        self.leads: bool = world.rank == 0
        threads = world.allgather(self.size)
        self.size, self._dealer = sum(threads), Dealer(threads)
        # Counts repeat only on one back end, so all take the best that all have.
        offers = world.allgather(core.backends()[core.backends().index(core.backend()):])
        core.set_backend(next(name for name in offers[0] if all(name in o for o in offers)))

    def prepare(self, settings: Settings) -> Simulations:
        # The leader tries first, so that bad settings are reported once.
        simulations = super().prepare(settings)
        self._world.bcast(settings)
        return simulations

    def run(self, point: PointId, batches: list[Batch], seconds: float = math.inf) -> list[Counts]:
        shares = self._dealer.deal(batches)
        self._in_round = True
        self._world.bcast((point, shares, seconds))
        counts, taken = zip(*self._run_share(point, shares, seconds))
        self._in_round = False
        self._dealer.learn(shares, taken)
        done = dict(zip(chain(*shares), chain(*counts)))
        return [done[batch] for batch in batches]

    def _run_share(self, point: PointId, shares: list[list[Batch]], seconds: float) -> Any:
        start = time.perf_counter()
        counts = super().run(point, shares[self._world.rank], seconds)
        return self._world.gather((counts, time.perf_counter() - start))

    def follow(self) -> None:
        """Serves the leader until it closes."""
        # The leader needs a moment to save when the job is told to end.
        interrupts.set_handlers(signal.SIG_IGN)
        warnings.simplefilter("ignore")
        try:
            while (order := self._world.bcast(None)) is not None:
                if isinstance(order, Settings):
                    super().prepare(order)
                else:
                    self._run_share(*order)
        except Exception as error:
            print(f"rank {self._world.rank}: {error}", file=sys.stderr, flush=True)
            self._world.Abort(1)

    def close(self) -> None:
        super().close()
        if self._in_round:
            self._world.Abort(130)
        self._world.bcast(None)


def assemble(jobs: int | None) -> Threads:
    """Ranks if a launcher started several of this process, and otherwise Threads."""
    sizes = ("OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS")
    if all(os.environ.get(name, "1") == "1" for name in sizes):
        return Threads(jobs)
    try:
        from mpi4py import MPI
    except ImportError:
        raise ValueError("running on several ranks needs mpi4py: "
                         + install_command("mpi4py")) from None
    return Ranks(MPI.COMM_WORLD, jobs)
