# SPDX-License-Identifier: GPL-3.0-or-later
"""Pass IQ files through simulated radios and a room, to try the link with no hardware."""

import argparse
from pathlib import Path
from typing import Any, TextIO

import numpy as np

from .. import stbc_python as core
from ..link import Recordings, through_channel
from ..link.medium import MOST_ANTENNAS
from ..link.recordings.loading import load_samples
from ..link.recordings.track import USUAL_DATATYPE
from ..link.taps_file import MOST_TAPS, load_taps
from ..link.transfer import require_apart
from ..sweep.scheme import find_amplifier
from ..util import interrupts
from .channel_options import add_profile, profile_of
from .radio_options import DATATYPE_HELP, add_waveform_options, datatype, waveform_of
from .values import AMPLIFIER_HELP, DEFAULT, coefficient, file_path, real, report, whole

INPUTS, OUTPUTS = ("iq", "taps"), ("output",)

# radio_channel's keywords that an option gives as they are: a group, a type, a unit and help.
_FAULTS: dict[str, tuple[str, Any, str, str]] = {
    "doppler": ("the room", real(), "CYCLES",
                "the Rayleigh paths' greatest Doppler shift a sample, to 0.001. At 1 MS/s and "
                "2.4 GHz, a walker makes 1e-5"),
    "room_length": ("the room", whole(1), "N",
                    "every N samples, draw the paths anew, or move to the next room of --taps"),
    "carrier_offset": ("the radios", real(), "CYCLES", "a sample, within 0.5"),
    "clock_ppm": ("the radios", real(), "PPM", "how much faster the receiver samples, within 200"),
    "tx_skew": ("the radios", real(), "N", "the second antenna's extra delay, within 16 samples"),
    "rx_skew": ("the radios", real(), "N", "the same, of all receive antennas but the first"),
    "phase_noise_deg": ("the radios", real(), "DEG", "rms, over a path"),
    "dc": ("the radios", coefficient, "A+Bj", "the receiver's offset"),
    "iq_gain_db": ("the radios", real(), "DB", "of the receiver's Q over its I"),
    "iq_phase_deg": ("the radios", real(), "DEG", "the error in their right angle"),
    "level": ("the radios", real(), "X", "a scale on signal and noise alike"),
    "gain_step_db": ("the radios", real(), "DB",
                     "the receiver's gain rises by this and falls back, by turns"),
    "gain_step_period": ("the radios", whole(1), "N", "samples from one step to the next"),
    "burst_db": ("interference", real(), "DB", "the power of white noise while a burst lasts"),
    "burst_length": ("interference", whole(1), "N", "in samples"),
    "burst_period": ("interference", whole(1), "N", "from the start of one to that of the next"),
    "interference_db": ("interference", real(), "DB", "the mean power of --interference"),
}


def _numbers(text: str) -> list[float]:
    return [real()(item) for item in text.split(",")]


def _tone(text: str) -> tuple[float, float]:
    if text.count(":") != 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a frequency and a power, like 0.1:-10")
    frequency, power_db = map(real(), text.split(":"))
    return frequency, power_db


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--iq", nargs="+", type=file_path, required=True, metavar="FILE",
                        help="what tx wrote: a file for each antenna, or one that holds both; - "
                             "is standard input")
    parser.add_argument("--output", nargs="+", type=file_path, required=True, metavar="FILE",
                        help="the same for rx to read; - is standard output")
    parser.add_argument("--n-rx", type=whole(1, MOST_ANTENNAS), metavar="N",
                        help="receive antennas (default: as in --taps, or as many as --output "
                             "has files, or 2 if it has one)")
    parser.add_argument("--snr", type=real(-200, 300), default=30, metavar="DB",
                        help="the mean at each receive antenna, over the whole band" + DEFAULT)
    parser.add_argument("--seed", type=whole(0, 2**64 - 1), default=0, metavar="N",
                        help="of the fades and the noise (default: a new one, which is printed)")
    parser.add_argument("--input-power", type=real(1e-30, 1e18), metavar="X",
                        help="of both antennas together, which the SNR refers to (default: "
                             "measured)")
    parser.add_argument("--datatype", type=datatype, metavar="TYPE",
                        help=f"of the input: {DATATYPE_HELP} (default: what the files say, or "
                             f"{USUAL_DATATYPE})")
    parser.add_argument("--trim", action="store_true",
                        help="read files of unequal length as far as the shorter")
    parser.add_argument("--output-datatype", type=datatype, metavar="TYPE",
                        help=f"(default: as --datatype, or {USUAL_DATATYPE})")
    add_waveform_options(parser)

    groups = {title: parser.add_argument_group(title, text) for title, text in (
        ("the room", "By default it is one Rayleigh path, drawn once from the seed."),
        ("the radios", "Each fault is off by default."),
        ("interference", "Its powers are in dB above the signal."))}
    room = groups["the room"]
    room.add_argument("--delays", type=_numbers, metavar="N,...",
                      help="of up to 32 Rayleigh paths, in samples")
    room.add_argument("--powers-db", type=_numbers, metavar="DB,...",
                      help="one for each path (default: equal)")
    add_profile(room)
    room.add_argument("--rate", type=real(1), metavar="HZ",
                      help="the samples a second, which turn a profile's delays into samples "
                           "(default: 1e6, or a recording's own)")
    room.add_argument("--taps", type=file_path, metavar="FILE.npy",
                      help=f"in place of those, up to {MOST_TAPS} taps one sample apart, of shape "
                           "(taps, rx, tx) or (rooms, taps, rx, tx)")
    room.add_argument("--room", type=whole(0), metavar="K",
                      help="which room of --taps, counting from 0 (default: 0)")
    noise = groups["interference"]
    noise.add_argument("--tone", type=_tone, action="append", metavar="CYCLES:DB",
                       help="a steady tone, such as 0.1:-10, in cycles a sample; up to 16")
    noise.add_argument("--interference", type=file_path, metavar="FILE",
                       help="one antenna's recording, or a .npy array, to play in a loop")
    noise.add_argument("--interference-datatype", type=datatype, metavar="TYPE",
                       help=f"(default: what the file or its ending says, or {USUAL_DATATYPE})")
    groups["the radios"].add_argument("--amplifier", metavar="MODEL",
                                      help=f"on each transmit antenna: {AMPLIFIER_HELP}")
    groups["the radios"].add_argument("--backoff", type=real(), metavar="DB",
                                      help="its input's saturation power over the mean")
    groups["the radios"].add_argument("--tx-evm", type=real(), metavar="DB",
                                      help="the power of Gaussian error that each transmit "
                                           "antenna adds, over its signal's, such as -25")
    for name, (group, kind, unit, text) in _FAULTS.items():
        groups[group].add_argument(f"--{name.replace('_', '-')}", type=kind, metavar=unit,
                                   help=text)


def _room(options: argparse.Namespace) -> dict[str, Any]:
    if options.room is not None and not options.taps:
        raise ValueError("--room is for --taps")
    if profile := profile_of(options):
        if options.taps or options.delays or options.powers_db:
            raise ValueError("--profile is in place of --taps, --delays and --powers-db")
        return {"profile": core.delay_profile(profile["profile"], profile["delay_spread"])}
    if not options.taps:
        return {"delays": options.delays or [0], "powers_db": options.powers_db or []}
    if options.delays or options.powers_db or options.doppler:
        raise ValueError("--taps is in place of --delays, --powers-db and --doppler")
    rooms, first = load_taps(options.taps), options.room or 0
    if first >= len(rooms):
        raise ValueError(f"--room is {first}, but {options.taps} has rooms 0 to {len(rooms) - 1}")
    return {"delays": range(rooms.shape[1]),
            "gains": np.roll(rooms, -first, 0) if options.room_length else rooms[first]}


def run(options: argparse.Namespace, out: TextIO) -> int:
    heard = Recordings(options.output, datatype=options.output_datatype or options.datatype)
    for file in heard.files():
        for name in ("taps", "interference", "amplifier"):
            require_apart("--output", file, map(Path, filter(None, [getattr(options, name)])),
                          f"--{name}")
    faults = {name: value for name in _FAULTS if (value := getattr(options, name)) is not None}
    if (options.amplifier is None) != (options.backoff is None):
        raise ValueError("--amplifier and --backoff go together")
    if options.amplifier is not None:
        faults |= {"amplifier": find_amplifier(options.amplifier), "backoff_db": options.backoff}
    if options.interference:
        faults["interference"] = load_samples(options.interference, options.interference_datatype)
    room = _room(options)
    antennas = options.n_rx or max(len(options.output), 2)
    if options.taps:
        antennas = room["gains"].shape[-2]
        if options.n_rx not in (None, antennas):
            raise ValueError(f"--n-rx is {options.n_rx}, but {options.taps} is for {antennas}")
    done = through_channel(
        Recordings(options.iq, datatype=options.datatype, rate=options.rate, trim=options.trim),
        heard, options.snr, seed=options.seed, input_power=options.input_power,
        tones=options.tone or [], tx_evm_db=options.tx_evm, antennas=antennas, **room, **faults,
        **vars(waveform_of(options)))
    report({"samples": done.samples, "seed": done.seed, "input_power": done.input_power},
           options.json, out)
    if done.interrupted:
        interrupts.announce()
        return interrupts.STATUS
    return 0
