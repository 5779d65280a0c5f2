# SPDX-License-Identifier: GPL-3.0-or-later
"""Sets up a two-channel USRP through gr-uhd."""

import argparse
import math
from typing import Any

from gnuradio import gr


def _each(text: str | None, count: int, flag: str) -> list[str]:
    """One value for all, or a comma list with one for each."""
    values = text.split(",") if text else []
    if len(values) not in (0, 1, count):
        raise ValueError(f"{flag} takes one value or {count}, not {text!r}")
    return [value.strip() for value in values * (count if len(values) == 1 else 1)]


def _align_clocks(uhd: Any, radio: Any, options: argparse.Namespace) -> None:
    boards = radio.get_num_mboards()
    # Two boards with nothing else said are taken to share a MIMO cable.
    cabled = boards == 2 and not options.clock_source and not options.time_source
    times = _each(options.time_source, boards, "--time-source")
    for board, source in enumerate(_each(options.clock_source, boards, "--clock-source")):
        radio.set_clock_source(source, board)
    for board, source in enumerate(times):
        radio.set_time_source(source, board)
    if cabled:
        radio.set_clock_source("mimo", 1)
        radio.set_time_source("mimo", 1)
    for board, spec in enumerate(_each(options.subdev, boards, "--subdev")):
        radio.set_subdev_spec(spec, board)
    radio.set_samp_rate(options.rate)
    sync = options.sync or ("now" if cabled or "mimo" in times else "pps")
    if sync == "pps":
        radio.set_time_unknown_pps(uhd.time_spec(0.0))
    elif sync == "now":
        radio.set_time_now(uhd.time_spec(0.0), 0)


def _tune(uhd: Any, radio: Any, options: argparse.Namespace, channels: int) -> None:
    if not math.isclose(radio.get_samp_rate(), options.rate, rel_tol=1e-6):
        raise ValueError(f"it cannot run at {options.rate:.9g} samples a second; the nearest "
                         f"--rate is {radio.get_samp_rate():.9g}")
    # This puts the oscillator's leakage outside the band, where the radio has room for it.
    usual = 0.6 * options.rate if options.rate <= 10e6 else 0
    offset = usual if options.lo_offset is None else options.lo_offset
    for channel, antenna in enumerate(_each(options.antenna, channels, "--antenna")):
        radio.set_antenna(antenna, channel)
    for channel in range(channels):
        radio.set_center_freq(uhd.tune_request(options.freq, offset), channel)
        if abs(radio.get_center_freq(channel) - options.freq) > 1e-3 * options.rate:
            raise ValueError(f"it tuned to {radio.get_center_freq(channel):.9g} Hz, not "
                             f"{options.freq:.9g}; check --freq and --lo-offset")
        limits = radio.get_gain_range(channel)
        if not limits.start() <= options.gain <= limits.stop():
            raise ValueError(f"its --gain runs from {limits.start():g} to {limits.stop():g} dB")
        radio.set_gain(options.gain, channel)


def open_usrp(options: argparse.Namespace, channels: int, transmit: bool) -> gr.sync_block:
    """One sink or source for all the channels, so that they start together."""
    if not options.usrp.strip(", "):
        raise ValueError("--usrp must name the radio, as in type=b200 or addr=192.168.10.2")
    from gnuradio import uhd
    stream = uhd.stream_args(cpu_format="fc32", channels=list(range(channels)))
    try:
        radio = (uhd.usrp_sink(options.usrp, stream, "") if transmit
                 else uhd.usrp_source(options.usrp, stream))
    except (RuntimeError, LookupError) as error:
        if "No devices found" in str(error):
            raise ValueError(f"no USRP was found for {options.usrp!r}: check its power, its "
                             "cable and those arguments") from None
        raise ValueError(f"the USRP {options.usrp!r} did not open: {error}") from None
    try:
        _align_clocks(uhd, radio, options)
        _tune(uhd, radio, options, channels)
    except (RuntimeError, LookupError, ValueError) as error:
        raise ValueError(f"the USRP {options.usrp!r} refused its settings: {error}") from None
    return radio
