# SPDX-License-Identifier: GPL-3.0-or-later
"""Blocks that join a flowgraph to recordings and to a file being received.

An exception in the scheduler's threads would only be logged, so each block keeps its first
one in `error` and stops.
"""

import threading
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from .iq_files import Reader, Writer
from .transfer import Assembler

_DONE = -1


class RecordingSource(gr.sync_block):
    def __init__(self, reader: Reader) -> None:
        gr.sync_block.__init__(self, "recording_source", None, [np.complex64] * reader.antennas)
        self._reader = reader
        self.error: Exception | None = None
        for port in range(reader.antennas):
            self.set_min_output_buffer(port, 1 << 17)

    def work(self, inputs: Any, outputs: Any) -> int:
        try:
            antennas = self._reader.read(len(outputs[0]))
        except OSError as error:
            self.error = error
            return _DONE
        for output, samples in zip(outputs, antennas):
            output[:len(samples)] = samples
        return len(antennas[0]) or _DONE


class RecordingSink(gr.sync_block):
    def __init__(self, writer: Writer) -> None:
        gr.sync_block.__init__(self, "recording_sink", [np.complex64] * 2, None)
        self._writer = writer
        self.error: Exception | None = None

    def work(self, inputs: Any, outputs: Any) -> int:
        try:
            self._writer.write(inputs)
        except OSError as error:
            self.error = error
            return _DONE
        return len(inputs[0])


class PieceSink(gr.basic_block):
    """Hands the PDUs on its port 'pdus' to an Assembler."""

    def __init__(self, assembler: Assembler) -> None:
        gr.basic_block.__init__(self, "piece_sink", None, None)
        self.assembler = assembler
        self._port = pmt.intern("pdus")
        self.error: Exception | None = None
        self.message_port_register_in(self._port)
        self.set_msg_handler(self._port, self.handle)

    def handle(self, pdu: Any) -> None:
        try:
            if self.error is None:
                self.assembler.take(bytes(pmt.u8vector_elements(pmt.cdr(pdu))))
        except (OSError, ValueError) as error:
            self.error = error

    def drain(self) -> None:
        """Takes what the scheduler left queued when the flowgraph ended."""
        block = self.to_basic_block()
        while block.nmsgs(self._port):
            self.handle(block.delete_head_nowait(self._port))


class Running:
    """Starts a flowgraph, and stops it on leaving a `with` block."""

    def __init__(self, graph: Any) -> None:
        self._graph = graph
        self._waiter = threading.Thread(target=graph.wait)

    def __enter__(self) -> "Running":
        self._graph.start()
        self._waiter.start()
        return self

    def ended(self, patience: float) -> bool:
        """Whether it has ended by itself, after waiting up to `patience` seconds."""
        self._waiter.join(patience)
        return not self._waiter.is_alive()

    def __exit__(self, *exception: object) -> None:
        self._graph.stop()
        self._waiter.join()
