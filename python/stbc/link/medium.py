# SPDX-License-Identifier: GPL-3.0-or-later
"""What the link's samples go into and come out of."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from gnuradio import gr

from .. import stbc_python as core
from .diagnosis import Excerpt, Reading, antenna_offset
from .waveforms import USUAL_FFT_LEN, Wanted

MOST_ANTENNAS = 4
USUAL_FREQ = 2.45e9
USUAL_RATE = 1e6


def join(graph: Any, antennas: int, *path: Any) -> None:
    """Connects blocks in a row, antenna to antenna."""
    for port in range(antennas):
        graph.connect(*[(block, port) for block in path])


class _End(gr.hier_block2):
    #: As its medium's.
    live = False
    #: Samples a second, at its ports.
    rate = USUAL_RATE
    #: Seconds that a flowgraph may take to start with it.
    start_patience = 5.0

    def __init__(self, name: str, inputs: int, outputs: int) -> None:
        gr.hier_block2.__init__(self, name, *(gr.io_signature(n, n, gr.sizeof_gr_complex * (n > 0))
                                              for n in (inputs, outputs)))

    def check(self) -> None:
        """Raises any error that it has met in the flowgraph's threads."""

    def close(self) -> None:
        """Call it once the flowgraph has ended."""


class Sink(_End):
    """A block with an input for each antenna. A transmitter has two."""

    #: The most that it can hold back, in seconds on the air.
    queue_seconds = 0.0

    def __init__(self, name: str, antennas: int = 2) -> None:
        super().__init__(name, antennas, 0)

    def note_waveform(self, form: core.waveform) -> None:
        """Says which the samples will be of, for a sink that records that."""

    def note_frame_version(self, version: int) -> None:
        """Says which format the frames will have, for a sink that records that."""

    def underflows(self) -> int:
        """How often the radio has said that samples came too late."""
        return 0


class Source(_End):
    """A block with an output for each antenna."""

    #: The carrier in Hz, if a recording says what it was.
    freq: float | None = None
    #: What to tell the user if its samples stop.
    stall_advice = "check its cable, and try a lower --rate"

    def __init__(self, name: str, antennas: int, fft_len: int, swap_iq: bool) -> None:
        super().__init__(name, 0, antennas)
        self.antennas, self.fft_len, self.swap_iq = antennas, fft_len, swap_iq
        #: That of the frames to be heard.
        self.waveform = core.waveform(fft_len=fft_len)

    def _deliver(self, port: int, *path: Any) -> None:
        """Connects a row of blocks to one of the outputs."""
        if self.swap_iq:
            from gnuradio import blocks
            # Swapping I and Q is conjugating and a quarter turn, which the channel absorbs.
            path = (*path, blocks.conjugate_cc())
        self.connect(*path, (self, port))

    def misalignment(self, antenna: int = 1) -> int:
        """Samples by which that antenna lags the first, as far as it can tell."""
        if self.antennas <= antenna:
            return 0
        return next(filter(None, (antenna_offset([e[0]], [e[antenna]], self.waveform, self.swap_iq)
                                  for e in self.excerpts())), 0)

    def excerpts(self) -> list[Excerpt]:
        """Some of its samples, before any swap, to find out what is wrong with them."""
        return []

    def other_readings(self) -> Iterator[Reading]:
        """The excerpts as they would be if its bytes were meant another way."""
        return iter(())


class Medium(ABC):
    """Recordings, Usrp or Soapy. Each call opens it, and raises ValueError or OSError."""

    #: Whether it is a radio, which keeps time and needs an unbroken stream.
    live = False

    @abstractmethod
    def sink(self, fft_len: int = USUAL_FFT_LEN) -> Sink:
        """For a link_tx of this `fft_len` to feed."""

    @abstractmethod
    def source(self, antennas: int | None = None, fft_len: int | None = None,
               swap_iq: bool = False) -> Source:
        """For a link_rx. What is left as None is the medium's own, or else the usual."""

    def source_of(self, wanted: Wanted, antennas: int | None = None,
                  swap_iq: bool = False) -> Source:
        """The same for any waveform."""
        form = wanted.settle()
        source = self.source(antennas, form.fft_len(), swap_iq)
        source.waveform = form
        return source

    def files(self) -> list[Path]:
        """Those that it reads or writes, and which nothing else may overwrite."""
        return []
