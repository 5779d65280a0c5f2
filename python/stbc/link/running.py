# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a flowgraph so that no driver can hang the program."""

import threading
import time
from collections.abc import Callable
from typing import Any

_STOP_SECONDS = 10


def _await(condition: Callable[[], bool], seconds: float) -> bool:
    # Not Thread.join(): once interrupted, it takes the thread to have ended.
    deadline = time.monotonic() + seconds
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.002)
    return condition()


class Running:
    """Starts a flowgraph, and stops it on leaving a `with` block.

    If a block's start() throws, GNU Radio logs that and then waits for it for ever. So a
    thread of its own does the waiting, and is left behind if need be.
    """

    def __init__(self, graph: Any, start_timeout: float) -> None:
        self._graph, self._start_timeout = graph, start_timeout
        self._started = self._ended = self._abandoned = False
        self._error: Exception | None = None

    def _run(self) -> None:
        try:
            self._graph.start()
            self._started = True
            if self._abandoned:  # It must not go on transmitting with nobody to stop it.
                self._graph.stop()
            self._graph.wait()
        except (RuntimeError, ValueError) as error:
            self._error = error
        self._ended = True

    def __enter__(self) -> "Running":
        threading.Thread(target=self._run, daemon=True).start()
        _await(lambda: self._started or self._ended, self._start_timeout)
        self._abandoned = not self._started
        if self._abandoned:
            raise ValueError("the stream did not start: "
                             f"{self._error or 'the driver failed, as the log above says'}")
        return self

    def ended(self, timeout: float) -> bool:
        """Whether it has ended by itself, after waiting up to `timeout` seconds."""
        return _await(lambda: self._ended, timeout)

    def __exit__(self, *exception: object) -> None:
        self._graph.stop()
        self.ended(_STOP_SECONDS)
