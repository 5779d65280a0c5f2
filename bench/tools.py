# SPDX-License-Identifier: GPL-3.0-or-later
"""What the benchmarks share."""

import json
import os
import statistics
import subprocess
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from gnuradio import stbc

BUILD = Path(__file__).resolve().parents[1] / "build"
SHOWN = stbc.backends()[:2]


def json_from(*command: object) -> Any:
    return json.loads(subprocess.run(list(map(str, command)), check=True, stdout=subprocess.PIPE,
                                     stderr=subprocess.DEVNULL).stdout)


def decoder_case(kind: str, code: str, points: str, snr_db: float, channel: str = "rayleigh",
                 peer: str = "alike", rounds: int = 15) -> Any:
    return json_from(BUILD / "bench" / "bench_decoder", kind, code, points, snr_db, channel, peer,
                     rounds)


def unit_rate() -> float:
    """IT++'s sphere decoder on rgy and qam16 at 20 dB."""
    return float(decoder_case("hard", "rgy", "qam16", 20, rounds=5)["peer_rate"])


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def take_turns(ours: Callable[[], float], theirs: Callable[[], float],
               rounds: int = 7) -> tuple[float, float, float]:
    """The medians of our rate, of theirs, and of the ratio in each round."""
    pairs = [(ours(), theirs()) for _ in range(rounds)]
    return (statistics.median(a for a, _ in pairs), statistics.median(b for _, b in pairs),
            statistics.median(a / b for a, b in pairs))


@contextmanager
def one_core() -> Iterator[None]:
    """For this thread, and the threads and processes that it starts."""
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {max(allowed)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, allowed)


def cell(rate: float, ratio: float) -> str:
    return f"{ratio:,.{0 if ratio > 20 else 1}f}x, {rate / 1e6:,.{0 if rate > 1e8 else 1}f} M/s"


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def heading(title: str, columns: Sequence[str]) -> None:
    print(f"\n## {title}\n")
    row(*columns)
    row(*["---"] * len(columns))
