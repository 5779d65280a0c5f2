# SPDX-License-Identifier: GPL-3.0-or-later
"""The options that tx, rx and measure share, and the medium that they name."""

import argparse
from typing import Any

from .. import stbc_python as core
from ..link import Medium, Recordings, Soapy, Usrp
from ..link.listening import USUAL_PASSES
from ..link.medium import MOST_ANTENNAS
from ..link.recordings.track import SAMPLE_BYTES, usual_datatype
from ..link.waveforms import Wanted
from .values import DEFAULT, file_path, passes, real, whole

DATATYPE_HELP = f"{', '.join(SAMPLE_BYTES)}, or UHD's fc32, sc16 and sc8"


class _Rate(argparse.Action):
    """Recordings have a rate of their own, which only a --rate that is given can override."""

    def __call__(self, parser: Any, options: Any, value: Any, flag: str | None = None) -> None:
        options.rate = options.given_rate = value


def datatype(text: str) -> str:
    try:
        return usual_datatype(text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def add_waveform_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group(
        "the waveform", "These are the same at both ends. A SigMF file that tx wrote has them.")
    group.add_argument("--waveform", choices=core.waveform.names(),
                       help="a single carrier has lower peaks, and needs a channel with no echoes "
                            "(default: ofdm)")
    group.add_argument("--oversample", type=whole(1, 16), metavar="N",
                       help="a single carrier's samples in a symbol (default: 2), or a "
                            "factor on OFDM's samples, whose spectrum is clean from 2 (default: 1)")
    group.add_argument("--fft-len", type=int, choices=[64, 128],
                       help="OFDM's tones; 128 suits high rates (default: 64)")
    group.add_argument("--rolloff", type=real(0.1, 1), metavar="X",
                       help="of a single carrier's root-raised-cosine pulses (default: 0.25)")


def waveform_of(options: argparse.Namespace) -> Wanted:
    return Wanted(options.waveform, options.oversample, options.fft_len, options.rolloff)


def add_radio_options(parser: argparse.ArgumentParser, iq_help: str) -> None:
    medium = parser.add_mutually_exclusive_group(required=True)
    medium.add_argument("--iq", nargs="+", type=file_path, metavar="FILE", help=iq_help)
    medium.add_argument("--usrp", metavar="ARGS",
                        help="UHD's device arguments, such as type=b200; type=stbc_sim is a "
                             "simulated radio")
    medium.add_argument("--soapy", metavar="ARGS",
                        help="SoapySDR's device arguments, such as driver=lime or driver=bladerf")
    add_waveform_options(parser)
    parser.add_argument("--duration", type=real(1e-3), metavar="SECONDS",
                        help="stop after this long on the air")
    parser.add_argument("--rate", type=real(1), default="1e6", action=_Rate, metavar="HZ",
                        help="the link's samples a second (default: 1e6, or a recording's own)")
    parser.set_defaults(given_rate=None)
    radio = parser.add_argument_group("the radio")
    radio.add_argument("--freq", type=real(0), default="2.45e9", metavar="HZ",
                       help="carrier frequency" + DEFAULT)
    radio.add_argument("--gain", type=real(), default=0, metavar="DB",
                       help="of every channel" + DEFAULT)
    radio.add_argument("--antenna", metavar="NAME[,NAME]",
                       help="the connector, such as TX/RX or RX2")
    radio.add_argument("--clock-source", metavar="NAME[,NAME]",
                       help="for each board: internal, external, gpsdo or mimo (default: the "
                            "radio's own, and mimo on a second board)")
    radio.add_argument("--time-source", metavar="NAME[,NAME]", help="likewise")
    usrp = parser.add_argument_group("only for a USRP")
    usrp.add_argument("--subdev", metavar="SPEC[,SPEC]",
                      help="for each board, such as 'A:A A:B' on a B210 or 'A:0 B:0' on an X310")
    usrp.add_argument("--sync", choices=["pps", "now", "none"],
                      help="how to set the time (default: now over a MIMO cable, else pps)")
    usrp.add_argument("--lo-offset", type=real(), metavar="HZ",
                      help="of the oscillator from the carrier (default: 0.6 of the rate if the "
                           "radio has room for that, else 0)")


def add_reading_options(parser: argparse.ArgumentParser) -> None:
    """Those of a command that receives."""
    parser.add_argument("--n-rx", type=whole(1, MOST_ANTENNAS), metavar="N",
                        help="the radio's channels, or the antennas interleaved in one raw "
                             "stream (default: 2, or what the recordings hold)")
    parser.add_argument("--swap-iq", action="store_true",
                        help="for samples with I and Q swapped, or a mirrored spectrum")
    parser.add_argument("--passes", type=passes, metavar="N",
                        help="the most times that a coded frame is detected, while a block of it "
                             f"fails (default: {USUAL_PASSES})")
    files = parser.add_argument_group("only for IQ files")
    files.add_argument("--datatype", type=datatype, metavar="TYPE",
                       help=f"{DATATYPE_HELP} (default: what the files say, or cf32_le)")
    files.add_argument("--iq-rate", type=real(1), metavar="HZ",
                       help="their samples a second, if they do not say; they are resampled to "
                            "--rate")
    files.add_argument("--trim", action="store_true",
                       help="read files of unequal length as far as the shorter")


def medium_of(options: argparse.Namespace, **for_recordings: Any) -> Medium:
    if options.iq:
        return Recordings(options.iq, datatype=options.datatype, rate=options.given_rate,
                          freq=options.freq, **for_recordings)
    shared = {name: getattr(options, name)
              for name in ("freq", "rate", "gain", "antenna", "clock_source", "time_source")}
    own = {name: getattr(options, name) for name in ("subdev", "sync", "lo_offset")}
    if options.usrp is not None:
        return Usrp(options.usrp, **shared, **own)
    for name, value in own.items():
        if value:
            raise ValueError(f"--{name.replace('_', '-')} is for --usrp, and not for --soapy")
    return Soapy(options.soapy, **shared)
