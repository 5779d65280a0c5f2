# SPDX-License-Identifier: GPL-3.0-or-later
"""Send a file or a test pattern on two antennas, through a radio or into IQ files."""

import argparse
import sys
import warnings
from dataclasses import replace
from typing import Any, TextIO

from .. import stbc_python as core
from ..link import Medium, sending
from ..link.radio import Radio
from ..link.recordings.track import USUAL_DATATYPE
from ..measure.plan import send_plan
from ..measure.transmitter import Pattern
from ..sweep.scheme import Scheme
from ..util import interrupts
from .radio_options import DATATYPE_HELP, add_radio_options, datatype, medium_of, waveform_of
from .scheme_options import add_turns, turns_of
from .values import DEFAULT, add_scheme, file_path, levels, real, report, whole

INPUTS, OUTPUTS = ("input", "code", "constellation"), ("iq",)

_USUAL_FILE_FEC = "3/4"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    what = parser.add_mutually_exclusive_group(required=True)
    what.add_argument("--input", type=file_path, metavar="FILE",
                      help="the file to send, up to 1 GiB; - is standard input")
    what.add_argument("--pattern", action="store_true",
                      help="send the test pattern, for rx to measure BER")
    parser.add_argument("--repeat", type=whole(1), default=1, metavar="N",
                        help="send the file this often; rx fills its gaps from each" + DEFAULT)
    parser.add_argument("--frames", type=whole(1), metavar="N",
                        help=f"pattern frames of all schemes (default: {sending.USUAL_FRAMES} into "
                             "IQ files, endless on a radio)")
    parser.add_argument("--frame-bytes", default=sending.USUAL_FRAME_BYTES, metavar="N",
                        type=whole(1, sending.MAX_FRAME_BYTES),
                        help="of the file or pattern in each frame" + DEFAULT)
    parser.add_argument("--tx-gain", type=levels, action="extend", metavar="DB",
                        help="step the radio through these gains, with --frames of the pattern at "
                             f"each (default: {sending.USUAL_FRAMES}), for gr_stbc measure on "
                             "another radio")
    add_scheme(parser)
    add_turns(parser)
    parser.add_argument("--fec", metavar="RATE",
                        help=f"the LDPC code's rate: {', '.join(core.ldpc.rates())} or none "
                             f"(default: {_USUAL_FILE_FEC} for a file, and none for the "
                             "pattern)")
    parser.add_argument("--peak", type=real(1e-6, 1), default=sending.USUAL_PEAK, metavar="X",
                        help="the largest magnitude of a sample" + DEFAULT)
    parser.add_argument("--datatype", type=datatype, default=USUAL_DATATYPE, metavar="TYPE",
                        help=f"of the IQ files: {DATATYPE_HELP}" + DEFAULT)
    add_radio_options(parser, "a file for each antenna: raw, or SigMF if its name ends in "
                              ".sigmf-data. One SigMF file holds both, and so does - for "
                              "standard output")


def _send_pattern(options: argparse.Namespace, medium: Medium, usual: Scheme,
                  frame: dict[str, Any]) -> sending.Transmission:
    def show(number: int, gain: float) -> None:
        print(f"step {number + 1}/{len(gains)}, gain {gain:g} dB", file=sys.stderr)

    schemes = turns_of(options) if options.scheme else [replace(usual, fec=options.fec)]
    if not options.tx_gain:
        (code, fec), *others = [(scheme.build(), scheme.fec) for scheme in schemes]
        return sending.send_pattern(medium, code, frames=options.frames, duration=options.duration,
                                    fec=fec, others=others, **frame)
    if not isinstance(medium, Radio) or options.gain or options.duration:
        raise ValueError("--tx-gain is for a radio, and takes the place of --gain and --duration")
    gains = list(dict.fromkeys(options.tx_gain))
    return send_plan(medium, gains, options.frames or sending.USUAL_FRAMES, schemes,
                     Pattern(**frame), show)


def run(options: argparse.Namespace, out: TextIO) -> int:
    if options.frames and not options.pattern:
        raise ValueError("--frames is for --pattern; a file takes as many as it needs")
    if options.duration and not options.pattern:
        raise ValueError("--duration is for --pattern; a file takes as long as it needs")
    if options.repeat > 1 and options.pattern:
        raise ValueError("--repeat is for --input; for more of the pattern use --frames")
    if (options.scheme or options.tx_gain) and not options.pattern:
        raise ValueError("--scheme and --tx-gain are for --pattern; a file has one of each")
    if options.scheme and (options.code, options.constellation) != ("rgy", "grid-apsk16"):
        raise ValueError("give --scheme, or --code and --constellation, but not both")
    warnings.filterwarnings("ignore", ".*full diversity")  # link_tx logs it.
    medium = medium_of(options)
    frame = {"frame_bytes": options.frame_bytes, "waveform": waveform_of(options).settle(),
             "peak": options.peak}
    scheme = Scheme.find(options.code, options.constellation, options.r)
    if options.pattern:
        sent = _send_pattern(options, medium, scheme, frame)
    else:
        sent = sending.send_file(medium, options.input, scheme.build(), repeat=options.repeat,
                                 fec=_USUAL_FILE_FEC if options.fec is None else options.fec,
                                 **frame)
    facts = {"frames": sent.frames, "samples": sent.samples, "seconds": sent.seconds}
    if sent.underflows:
        facts["underflows"] = sent.underflows
        warnings.warn("the radio ran short of samples, which spoils the frames on the air just "
                      "then; try a lower --rate, or --repeat")
    report(facts, options.json, out)
    # Ctrl-C is the usual way to end the pattern.
    if sent.interrupted and (options.tx_gain or not options.pattern):
        interrupts.announce()
        return interrupts.STATUS
    return 0
