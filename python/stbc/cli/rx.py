# SPDX-License-Identifier: GPL-3.0-or-later
"""Receive a file, or measure a test pattern's BER, from a USRP or from IQ files."""

import argparse
import sys
import time
from typing import Any, TextIO

from gnuradio import gr

from .. import stbc_python as core
from ..link.endpoints import PieceSink, RecordingSource, Running
from ..link.iq_files import Reader, Recording, require_distinct
from ..link.transfer import Assembler
from ..link.usrp import open_usrp
from ..scheme import Scheme
from .radio_options import add_radio_options
from .values import DEFAULT, add_scheme, file_path, real, report, whole

_STALL_SECONDS = 3


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--output", type=file_path, metavar="FILE",
                        help="where to put the file; without it, only count frames and errors")
    parser.add_argument("--trim", action="store_true",
                        help="read IQ files of unequal length as far as the shorter")
    parser.add_argument("--n-rx", type=whole(1, 2), metavar="N",
                        help="the USRP's channels (default: 2)")
    parser.add_argument("--timeout", type=real(1e-3), default=5, metavar="SECONDS",
                        help="on a USRP, once frames have come, stop this long after the last"
                             + DEFAULT)
    add_radio_options(parser, "one or two recordings: raw cf32, or SigMF (cf32_le, ci16_le)")
    add_scheme(parser.add_argument_group(
        "only if the transmitter uses its own points, r or matrices"))


def _heard(stats: dict[str, Any]) -> int:
    return int(stats["frames_ok"] + stats["frames_bad"] + stats["frames_lost"])


def _status(stats: dict[str, Any]) -> str:
    text = ("no frames yet" if stats["snr_db"] is None else
            f"{stats['frames_ok']} ok, {stats['frames_bad']} bad, {stats['frames_lost']} lost; "
            f"SNR {stats['snr_db']:.1f} dB, condition {stats['condition_db']:.0f} dB")
    return text + (f", BER {stats['errors'] / stats['bits']:.2e}" if stats["bits"] else "")


def _advice(stats: dict[str, Any]) -> str:
    """Why no frame was decoded."""
    if stats["frames_lost"] and stats["bad_headers"]:
        return "give rx the transmitter's --code, --constellation and --r"
    if stats["frames_lost"]:
        return "each was cut short by missing samples"
    if stats["snr_db"] is not None:
        return "the transmitter was heard, but sent only idle frames"
    return "check --fft-len, the frequency, the rate and the gains"


def _listen(rx: Any, running: Running, pieces: PieceSink | None,
            options: argparse.Namespace) -> str | None:
    """Until the stream ends or there is no reason to wait. Returns any fault of the radio."""
    last = rx.stats()
    sampled_at = heard_at = shown_at = time.monotonic()
    while not running.ended(0.05) and not (pieces and pieces.error):
        stats, now = rx.stats(), time.monotonic()
        sampled_at = now if stats["samples"] != last["samples"] else sampled_at
        heard_at = now if _heard(stats) != _heard(last) else heard_at
        last = stats
        if now > shown_at + 2:
            shown_at = now
            print(_status(stats), file=sys.stderr)
        if options.iq:
            continue
        if now > sampled_at + _STALL_SECONDS:
            return (f"no samples have come from the radio for {_STALL_SECONDS} s: check its "
                    "cable, and try a lower --rate")
        if ((pieces and pieces.assembler.complete)
                or (_heard(stats) and now > heard_at + options.timeout)
                or (options.duration and stats["samples"] >= options.duration * options.rate)):
            break
    return None


def _account(assembler: Assembler, facts: dict[str, Any]) -> list[str]:
    """Closes the file, puts its counts in the facts, and returns what is wrong with it."""
    intact, gaps = assembler.close(), assembler.missing()
    facts.update(complete=intact, bytes=assembler.size, missing=gaps)
    if assembler.foreign:
        print(f"gr_stbc: warning: {assembler.foreign} frames were no part of the first file "
              "heard, and were ignored", file=sys.stderr)
    if assembler.kept:
        print(f"gr_stbc: the earlier file of that name is kept as {assembler.kept}",
              file=sys.stderr)
    if not assembler.received:
        facts["frames_lost"] += facts["frames_bad"]
        return ["no part of a file arrived, so nothing was written"]
    facts.update(frames_ok=assembler.received, frames_lost=assembler.lacking)
    if gaps:
        listed = ", ".join(f"{first}-{last}" for first, last in gaps)
        return [f"{assembler.lacking} of {assembler.lacking + assembler.received} frames were "
                f"lost. The rest is saved, with zeros for the missing bytes {listed}"]
    return [] if intact else ["every frame arrived, but the file fails the sender's CRC"]


def run(options: argparse.Namespace, out: TextIO) -> int:
    codes = [Scheme.find(options.code, options.constellation, options.r).build()]
    if options.output and (options.output.is_dir() or not options.output.resolve().parent.is_dir()
                           or (options.output.exists() and not options.output.is_file())):
        raise ValueError(f"--output {options.output} must be a regular file in a folder that "
                         "exists")
    fft_len, antennas = options.fft_len, options.n_rx or 2
    if options.iq:
        if options.duration:
            raise ValueError("--duration is for --usrp; IQ files are read to their end")
        recordings = [Recording.at(path) for path in options.iq]
        for r in recordings:
            require_distinct([("--output", options.output), ("--iq", r.data), ("--iq", r.meta)])
        reader = Reader(recordings, options.trim)
        source, antennas = RecordingSource(reader), reader.antennas
        if options.n_rx not in (None, antennas):
            raise ValueError(f"--n-rx is {options.n_rx}, but the IQ files hold {antennas}")
        fft_len = fft_len or reader.fft_len
    else:
        # Its r takes long enough to find that the radio would overflow meanwhile.
        core.optimise_r(core.constellation("apsk32"))
        source = open_usrp(options, antennas, transmit=False)
    rx = core.link_rx(antennas, fft_len or 64, codes)
    graph = gr.top_block()
    for antenna in range(antennas):
        graph.connect((source, antenna), (rx, antenna))
    pieces = PieceSink(Assembler(options.output)) if options.output else None
    if pieces:
        graph.msg_connect(rx, "pdus", pieces, "pdus")

    with Running(graph) as running:
        try:
            fault = _listen(rx, running, pieces, options)
        except KeyboardInterrupt:
            fault = "interrupted" if options.iq else None
    if options.iq and source.error:
        raise source.error
    facts = rx.stats()
    problems = [fault] if fault else []
    if not facts["frames_ok"] + facts["frames_bad"]:
        problems.append(f"no frames were decoded: {_advice(facts)}")
    if pieces:
        pieces.drain()
        if pieces.error:
            raise pieces.error
        problems += _account(pieces.assembler, facts)
    if facts["bits"]:
        facts["ber"] = facts["errors"] / facts["bits"]
    hidden = [] if options.json else ["missing"] + ([] if facts["bits"] else ["bits", "errors"])
    report({key: value for key, value in facts.items() if key not in hidden}, options.json, out)
    for problem in problems:
        print(f"gr_stbc: {problem}", file=sys.stderr)
    return 1 if problems else 0
