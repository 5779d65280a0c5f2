# SPDX-License-Identifier: GPL-3.0-or-later
"""Send a file or a test pattern on two antennas, through a USRP or into IQ files."""

import argparse
import time
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any, TextIO

from gnuradio import gr

from .. import stbc_python as core
from ..link import transfer
from ..link.endpoints import RecordingSink, Running
from ..link.iq_files import DATATYPES, Recording, Writer, require_distinct
from ..link.usrp import open_usrp
from ..scheme import Scheme
from .radio_options import add_radio_options
from .values import DEFAULT, add_scheme, real, report, whole

# A radio's first samples are garbage, so idle frames go first.
_LEAD_IN_SAMPLES = 60_000
_STALL_SECONDS = 10


def add_arguments(parser: argparse.ArgumentParser) -> None:
    what = parser.add_mutually_exclusive_group(required=True)
    what.add_argument("--input", type=Path, metavar="FILE", help="the file to send, up to 1 GiB")
    what.add_argument("--pattern", action="store_true",
                      help="send the test pattern, for rx to measure BER")
    parser.add_argument("--repeat", type=whole(1), default=1, metavar="N",
                        help="send the file this often; rx fills its gaps from each" + DEFAULT)
    parser.add_argument("--frames", type=whole(1), metavar="N",
                        help="pattern frames (default: 1000 into IQ files, endless on a USRP)")
    parser.add_argument("--frame-bytes", default=1500, metavar="N",
                        type=whole(1, core.link_tx.max_pdu - transfer.HEADER_SIZE),
                        help="of the file or pattern in each frame" + DEFAULT)
    add_scheme(parser)
    parser.add_argument("--peak", type=real(1e-6, 1), default=0.7, metavar="X",
                        help="the largest magnitude of a sample" + DEFAULT)
    parser.add_argument("--datatype", choices=list(DATATYPES), default="cf32_le",
                        help="of SigMF files" + DEFAULT)
    add_radio_options(parser, "a file for each antenna: raw cf32, or SigMF if its name ends in "
                              ".sigmf-data. One SigMF file holds both")


def _recordings(options: argparse.Namespace) -> list[Recording]:
    recordings = [Recording.at(path) for path in options.iq]
    if len(recordings) != 2 and not (len(recordings) == 1 and recordings[0].meta):
        raise ValueError("--iq needs two files, one for each antenna, or one SigMF file")
    require_distinct([("--input", options.input)]
                     + [("--iq", path) for r in recordings for path in (r.data, r.meta)])
    for r in recordings:
        if r.meta is None and options.datatype != "cf32_le":
            raise ValueError(f"{r.data} would be raw, which is always cf32; for "
                             f"{options.datatype} end its name in .sigmf-data")
        r.datatype, r.channels = options.datatype, 2 // len(recordings)
        r.rate, r.fft_len = options.rate, options.fft_len or 64
    return recordings


def _feed(tx: Any, running: Running, pdus: Iterator[bytes] | None, lead_in: int) -> None:
    """Keeps the transmitter's queue full until the flowgraph ends."""
    written, moved_at = 0, time.monotonic()
    while not running.ended(0.002):
        if tx.samples() != written:
            written, moved_at = tx.samples(), time.monotonic()
        elif lead_in and time.monotonic() > moved_at + _STALL_SECONDS:
            raise ValueError(f"the radio has taken no samples for {_STALL_SECONDS} s")
        while pdus and written >= lead_in and tx.queued() < 512:
            if (pdu := next(pdus, None)) is None:
                tx.close()
                pdus = None
            else:
                tx.send(pdu)


def run(options: argparse.Namespace, out: TextIO) -> int:
    if options.frames and not options.pattern:
        raise ValueError("--frames is for --pattern; a file takes as many as it needs")
    if options.duration and not options.pattern:
        raise ValueError("--duration is for --pattern; a file takes as long as it needs")
    if options.repeat > 1 and options.pattern:
        raise ValueError("--repeat is for --input; for more of the pattern use --frames")
    warnings.filterwarnings("ignore", ".*full diversity")  # link_tx logs it.
    code = Scheme.find(options.code, options.constellation, options.r).build()
    pdus = None
    if options.input:
        data = transfer.read_file(options.input)
        pdus = (pdu for _ in range(options.repeat)
                for pdu in transfer.pieces(data, options.frame_bytes))
    fill = "pattern" if options.pattern else "none" if options.iq else "idle"
    tx = core.link_tx(code, fill, options.fft_len or 64, options.peak, options.frame_bytes)
    limits = [options.frames] if options.frames else []
    if options.duration:
        limits.append(max(int(options.duration * options.rate / tx.frame_length(
            options.frame_bytes)), 1))
    if options.pattern and (limits or options.iq):
        tx.close_after(min(limits, default=1000))
    sink = (RecordingSink(Writer(_recordings(options), options.freq)) if options.iq
            else open_usrp(options, 2, transmit=True))
    graph = gr.top_block()
    for antenna in range(2):
        graph.connect((tx, antenna), (sink, antenna))
    status = 0
    with Running(graph) as running:
        try:
            _feed(tx, running, pdus, 0 if options.iq else _LEAD_IN_SAMPLES)
        except KeyboardInterrupt:
            status = 0 if options.pattern else 130
    if options.iq and sink.error:
        raise sink.error
    report({"frames": tx.frames(), "samples": tx.samples(),
            "seconds": tx.samples() / options.rate}, options.json, out)
    return status
