# SPDX-License-Identifier: GPL-3.0-or-later
"""The options of gr_stbc measure, and which of them go together."""

import argparse

from ..files import streams
from ..link import receiving, sending
from ..link.recordings import sigmf
from .figures import add_plot
from .radio_options import add_radio_options, add_reading_options
from .scheme_options import add_turns
from .values import add_r, file_path, levels, real, whole

_OF_ONE_RADIO = ("tx_antenna", "frame_bytes", "peak", "check", "no_check", "terminated", "leakage")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    what = parser.add_argument_group(
        "what to measure", "With neither --tx-gain nor --snr, it follows the plan of a gr_stbc tx "
        "--pattern --tx-gain on another radio. --usrp type=stbc_sim is a simulated radio.")
    add_turns(what)
    what.add_argument("--fec", metavar="RATE", help="for each scheme that names no rate")
    add_r(what)
    axis = what.add_mutually_exclusive_group()
    axis.add_argument("--tx-gain", type=levels, action="extend", metavar="DB",
                      help="transmit on the same radio, at each of these gains: a number, a list "
                           "or start:step:stop. --gain is then the receiver's")
    axis.add_argument("--snr", type=levels, action="extend", metavar="DB",
                      help="add noise to --iq, to reach each of these SNRs")
    add_radio_options(parser, "one to four recordings of tx --pattern, in any form that rx reads")
    add_reading_options(parser)
    parser.add_argument("--timeout", type=real(1e-3), metavar="SECONDS",
                        help="with two radios, stop this long after the last frame (default: "
                             f"{receiving.USUAL_TIMEOUT})")

    one = parser.add_argument_group("only with --tx-gain")
    one.add_argument("--tx-antenna", metavar="NAME[,NAME]", help="the transmitter's connector")
    one.add_argument("--frame-bytes", type=whole(1, sending.MAX_FRAME_BYTES), metavar="N",
                     help=f"of the pattern in each frame (default: {sending.USUAL_FRAME_BYTES})")
    one.add_argument("--peak", type=real(1e-6, 1), metavar="X",
                     help=f"the largest magnitude of a sample (default: {sending.USUAL_PEAK})")
    checks = one.add_mutually_exclusive_group()
    checks.add_argument("--check", action="store_true",
                        help="only check the bench, as is done before every measurement")
    checks.add_argument("--no-check", action="store_true", help="measure without that check")
    checks.add_argument("--terminated", action="store_true",
                        help="only measure the radio's own leakage, with a load on every port")
    one.add_argument("--leakage", type=real(-500, 500), metavar="DB",
                     help="what --terminated gave, for the check to compare with the path")

    stop = parser.add_argument_group(
        "when a step stops: once each scheme has met one of these",
        "The defaults are for --tx-gain. A recording or a plan is otherwise used to its end.")
    stop.add_argument("--min-errors", type=whole(0), metavar="N",
                      help="codeword errors, or block errors with a rate, in as many frames up to "
                           "100; 0 turns this off (default: 200, or off with --precision)")
    stop.add_argument("--precision", type=real(1e-6, 1), metavar="X",
                      help="half the interval over the BER: 0.1 asks for about 10%%")
    stop.add_argument("--max-codewords", type=whole(1), metavar="N",
                      help="codewords (default: 1e6)")
    stop.add_argument("--max-time", type=real(1e-3), metavar="SECONDS", help="time on the air")
    stop.add_argument("--frames", type=whole(1), metavar="N", help="frames of all the schemes")

    keep = parser.add_argument_group("what to keep", "No --save option replaces an earlier file.")
    keep.add_argument("--output", type=file_path, metavar="FILE.json",
                      help="save as it goes; the same command then resumes")
    keep.add_argument("--extend", action="store_true",
                      help="resume with other levels or stop rules, and keep what is there")
    keep.add_argument("--seed", type=whole(0, 2**63), default=0, metavar="N",
                      help="of added noise and the prediction; 0, the default, draws one")
    keep.add_argument("--save-samples", type=file_path, metavar=f"FILE{sigmf.DATA}",
                      help="all that the radio heard: 8 bytes a sample on each antenna")
    keep.add_argument("--save-frames", type=file_path, metavar="FILE.csv",
                      help="a row for each frame, with its SNR and its errors")
    keep.add_argument("--save-channels", type=file_path, metavar="FILE.npy",
                      help="the channels that were heard, for ber --channel-file")
    add_plot(keep, "ber.png")
    keep.add_argument("--predict", action="store_true",
                      help="lay over the plot what the simulator gives on the same channels")


def require_fitting(o: argparse.Namespace) -> None:
    """Raises ValueError for an option that would otherwise do nothing, or the wrong thing."""
    saves = [o.save_samples, o.save_frames, o.save_channels]
    for wrong, text in [
        *((getattr(o, name) and not o.tx_gain,
           f"--{name.replace('_', '-')} is for one radio, with --tx-gain")
          for name in _OF_ONE_RADIO),
        (o.tx_gain and o.iq, "--tx-gain is for a radio; a recording takes --snr"),
        (o.snr and not o.iq, "--snr is for a recording; a radio takes --tx-gain"),
        (any(abs(level) > 200 for level in o.snr or o.tx_gain or []),
         "an SNR or a gain must be from -200 to 200 dB"),
        (o.iq and (o.duration or o.timeout or o.save_samples),
         "--duration, --timeout and --save-samples are for a radio, and not for --iq"),
        (not o.iq and (o.datatype or o.iq_rate or o.trim),
         "--datatype, --iq-rate and --trim are for --iq, and not for a radio"),
        (o.tx_gain and (o.swap_iq or o.timeout), "--swap-iq and --timeout are not for one radio"),
        (o.snr and any(path == streams.STANDARD or path.is_fifo() for path in o.iq or []),
         "the recording is read once for each SNR, so it must be a file and not a pipe"),
        (o.fec and not o.scheme, "--fec needs a --scheme"),
        (o.leakage is not None and (o.no_check or o.terminated),
         "--leakage is for the check of a bench that is connected"),
        ((o.check or o.terminated) and (o.output or o.plot is not None or any(saves[1:])),
         "a check measures no curve, so it takes no --output, --plot, --save-frames or "
         "--save-channels"),
        (o.predict and o.plot is None, "--predict needs --plot; gr_stbc plot takes it too"),
        (o.extend and not o.output, "--extend needs the saved measurement, as --output FILE.json"),
        (o.output and o.output != streams.STANDARD and o.output.suffix.lower() != ".json",
         "--output must end in .json; gr_stbc export then makes CSV, and gr_stbc plot a picture"),
        (streams.STANDARD in saves, "a --save option needs a file, and not -"),
        (o.save_samples and o.save_samples.suffix != sigmf.DATA,
         f"--save-samples needs a name that ends in {sigmf.DATA}"),
    ]:
        if wrong:
            raise ValueError(text)
