# SPDX-License-Identifier: GPL-3.0-or-later
"""Receive a file, or measure a test pattern's BER, from a radio or from IQ files."""

import argparse
import sys
from typing import Any, TextIO

from ..link import Reception, receiving
from ..link.listening import USUAL_PASSES
from ..sweep.scheme import Scheme
from ..util.text import printable
from .radio_options import add_radio_options, add_reading_options, medium_of, waveform_of
from .values import DEFAULT, add_scheme, file_path, real, report

INPUTS, OUTPUTS = ("iq", "code", "constellation"), ("output", "save_channels")

_ADVISED = ("code", "constellation", "fec")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--output", type=file_path, metavar="FILE",
                        help="where to put the file, or - for standard output; without it, only "
                             "count frames and errors")
    parser.add_argument("--save-channels", type=file_path, metavar="FILE.npy",
                        help="save the channels that were heard, for ber --channel-file")
    parser.add_argument("--timeout", type=real(1e-3), default=receiving.USUAL_TIMEOUT,
                        metavar="SECONDS", help="on a radio, once frames have come, stop this "
                                                "long after the last" + DEFAULT)
    add_radio_options(parser, "one to four recordings: raw, SigMF, NumPy's or file_meta_sink's; "
                              "- is standard input")
    add_reading_options(parser)
    add_scheme(parser.add_argument_group(
        "only if the transmitter uses its own points, r or matrices"))


def _speed(bits_a_second: float) -> str:
    return (f"{bits_a_second / 1e6:.2f} Mbit/s" if bits_a_second >= 1e6
            else f"{bits_a_second / 1e3:.1f} kbit/s")


def _show_status(stats: dict[str, Any]) -> None:
    text = ("no frames yet" if stats["snr_db"] is None else
            f"{stats['frames_ok']} ok, {stats['frames_bad']} bad, {stats['frames_lost']} lost, "
            f"{_speed(stats['goodput'])}; SNR {stats['snr_db']:.1f} dB, "
            f"condition {stats['condition_db']:.0f} dB")
    ber = f", BER {stats['errors'] / stats['bits']:.2e}" if stats["bits"] else ""
    print(text + ber, file=sys.stderr)


def _facts(got: Reception) -> dict[str, Any]:
    facts = dict(got.stats)
    if facts["raw_bits"]:
        facts["raw_ber"] = facts["raw_errors"] / facts["raw_bits"]
    if facts["bits"]:
        facts["ber"] = facts["errors"] / facts["bits"]
    if got.file:
        facts.update(complete=got.file.complete, bytes=got.file.size,
                     pieces_received=got.file.pieces_received,
                     pieces_earlier=got.file.pieces_earlier,
                     pieces_missing=got.file.pieces_missing)
    return facts


def _for_json(got: Reception) -> dict[str, Any]:
    """With a file, frames_ok and frames_lost count its pieces, as programs expect."""
    facts = _facts(got)
    facts["schemes"] = got.schemes
    if got.file:
        facts["missing"] = got.file.missing
        if got.file.pieces_received:
            facts.update(frames_ok=got.file.pieces_received,
                         frames_lost=got.file.pieces_missing + got.file.pieces_earlier)
        else:
            facts["frames_lost"] += facts["frames_bad"]
    facts["advice"] = got.advice and {flag: got.advice[flag] for flag in _ADVISED}
    if got.advice:
        facts.update(advised_goodput=got.advice["bits_per_sample"] * got.rate,
                     advised_frame_loss=got.advice["frame_loss"])
    return facts


def _scheme_line(row: dict[str, Any]) -> tuple[str, str]:
    ber = f"; BER {row['ber']:.3e} of {row['bits']} bits" if row["bits"] else ""
    return (f"{row['code']} {row['constellation']} {row['fec']}".removesuffix(" none"),
            f"{row['frames_ok']} ok, {row['frames_bad']} bad, {row['frames_lost']} lost{ber}")


def _for_table(got: Reception) -> dict[str, Any]:
    """Each frame is ok, bad or lost, and what does not apply is left out."""
    facts = _facts(got)
    if got.file:
        # The numbering does not show frames lost before the first or after the last.
        unheard = got.file.pieces_missing + got.file.pieces_earlier
        facts["frames_lost"] = max(facts["frames_lost"], unheard - facts["frames_bad"])
    hidden = [key for key in ("duplicates", "antenna_offset", "pieces_earlier",
                              "transmitter_changes", "frames_hopeless") if not facts.get(key)]
    # Without repeats, the two differ only by the pieces' headers.
    hidden += ["payload_rate"] * (facts["payload_rate"] <= 1.1 * facts["goodput"])
    hidden += [] if facts["bits"] else ["bits", "errors"]
    hidden += [] if facts.get("pieces_received") else ["pieces_received", "pieces_missing"]
    hidden += ["raw_bits", "raw_errors", "payload_bytes", "air_samples", "spur_frequency",
               "spur_db"]
    if len(got.schemes) > 1:
        hidden += ["bits", "errors", "ber", "raw_ber"]
        facts |= dict(map(_scheme_line, got.schemes))
    for key in ("goodput", "payload_rate"):
        facts[key] = _speed(facts.pop(key))
    if facts["load"] is not None:
        facts["highest_load"] = f"{facts.pop('load'):.0%}"
    if got.advice:
        facts["advice"] = " ".join(f"--{flag} {got.advice[flag]}" for flag in _ADVISED)
        facts["it_should_give"] = (f"{_speed(got.advice['bits_per_sample'] * got.rate)}, with "
                                   f"{got.advice['frame_loss']:.0%} of frames lost")
    names = {"raw_ber": "ber before decoding", "ber": "ber after decoding"} if (
        "raw_ber" in facts) else {}
    return {names.get(key, key): value for key, value in facts.items()
            if key not in hidden and value is not None}


def run(options: argparse.Namespace, out: TextIO) -> int:
    if not options.iq and (options.datatype or options.iq_rate):
        raise ValueError("--datatype and --iq-rate are for --iq, and not for a radio")
    got = receiving.receive(
        medium_of(options, iq_rate=options.iq_rate, trim=options.trim), options.output,
        codes=[Scheme.find(options.code, options.constellation, options.r).build()],
        antennas=options.n_rx, swap_iq=options.swap_iq, **vars(waveform_of(options)),
        duration=options.duration, timeout=options.timeout, on_status=_show_status,
        save_channels=options.save_channels, passes=options.passes or USUAL_PASSES)
    report(_for_json(got) if options.json else _for_table(got), options.json, out)
    for line in got.problems:
        print(f"gr_stbc: {printable(line)}", file=sys.stderr)
    return 1 if got.problems else 0
