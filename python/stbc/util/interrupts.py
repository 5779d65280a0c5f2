# SPDX-License-Identifier: GPL-3.0-or-later
"""Ctrl-C and SIGTERM: holding them back where they would do harm, and obeying them elsewhere."""

import functools
import os
import signal
import sys
import threading
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

# SIGHUP comes when a terminal closes. Under nohup it is ignored, and must stay so.
SIGNALS = [signal.SIGINT, signal.SIGTERM] + [signal.SIGHUP] * (
    signal.getsignal(signal.SIGHUP) != signal.SIG_IGN)
STATUS = 130
# Seconds: for tidying up before a second signal is obeyed, and for a computation to end.
_GRACE = 2.0
# Seconds before a signal that came at a bad moment is tried again: too short to notice.
_RETRY = 0.01

_answered_at: float | None = None
_deferring = 0


@contextmanager
def deferred() -> Iterator[list[int]]:
    """Collects signals in a list, and acts on what is still in it at the end.

    Only those that Python handles are held back, and only in the main thread.
    """
    global _deferring
    pending: list[int] = []
    handlers: dict[int, Any] = {}
    in_main = threading.current_thread() is threading.main_thread()
    try:
        _deferring += in_main
        for number in SIGNALS:
            if in_main and callable(handler := signal.getsignal(number)):
                handlers[number] = handler
                signal.signal(number, lambda number, frame: pending.append(number))
        yield pending
    finally:
        for kept, handler in handlers.items():
            signal.signal(kept, handler)
        _deferring -= in_main
    if pending:
        signal.raise_signal(pending[0])


def was_interrupted() -> bool:
    return _answered_at is not None


@functools.cache
def announce() -> None:
    """Only the first call prints."""
    with suppress(OSError):  # The terminal may be gone.
        os.write(2, b"\ngr_stbc: interrupted\n")


def _signal_main_thread() -> None:
    if thread := threading.main_thread().ident:
        signal.pthread_kill(thread, signal.SIGINT)


def _is_importing(frame: Any) -> bool:
    return any(caller.f_code.co_filename == "<frozen importlib._bootstrap>"
               for caller, _ in traceback.walk_stack(frame))


def _interrupt(number: int, frame: Any) -> None:
    global _answered_at
    if _is_importing(frame):
        # A half-imported extension, such as Matplotlib's, aborts Python as it exits.
        threading.Timer(_RETRY, _signal_main_thread).start()
    elif _answered_at is None or time.monotonic() > _answered_at + _GRACE:
        _answered_at = time.monotonic()
        raise KeyboardInterrupt


def _send_again(unraisable: Any) -> None:
    """Python discards an exception that is raised in a destructor."""
    global _answered_at
    if not isinstance(unraisable.exc_value, KeyboardInterrupt):
        sys.__unraisablehook__(unraisable)
        return
    _answered_at = None
    threading.Timer(_RETRY, _signal_main_thread).start()


def _watch(alarm: int) -> None:
    """Sees that a signal ends the program.

    Python runs no handler during a long call into C++. A library can swallow the exception, and
    one that is raised while a lock is being taken can leave a thread stuck.
    """
    while os.read(alarm, 64):
        if _deferring:
            continue
        time.sleep(_GRACE)
        if (answered_at := _answered_at) is not None:
            time.sleep(max(answered_at + _GRACE - time.monotonic(), 0) + _RETRY)
            _signal_main_thread()
            time.sleep(_GRACE)
        if not _deferring:
            announce()
            os._exit(STATUS)


def obey() -> None:
    """Makes each signal raise KeyboardInterrupt, even one that came during start-up."""
    alarm, bell = os.pipe()
    os.set_blocking(bell, False)
    signal.set_wakeup_fd(bell, warn_on_full_buffer=False)
    threading.Thread(target=_watch, args=(alarm,), daemon=True).start()
    sys.unraisablehook = _send_again
    set_handlers(_interrupt)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, SIGNALS)


def set_handlers(handler: Any) -> None:
    for number in SIGNALS:
        signal.signal(number, handler)
