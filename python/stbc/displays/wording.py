# SPDX-License-Identifier: GPL-3.0-or-later
"""The entries of a 'stats' or 'advice' message, in plain words."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

Entries = dict[str, Any]
_NOTHING = "none yet"
# With no error in n independent trials, the rate is under 3/n with 95% confidence.
_RULE_OF_THREE = 3
# The receiver's ceiling on a condition number, which one antenna always gives.
_RANK_ONE_DB = 100


@dataclass(frozen=True)
class Row:
    name: str
    text: str
    essential: bool


def _plain(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int):
        return f"{value:,}"
    if isinstance(value, float):
        return _NOTHING if math.isnan(value) else f"{value:.4g}"
    return str(value)


def _rate(key: str, bits_key: str) -> Callable[[Entries], str]:
    def text(entries: Entries) -> str:
        rate, bits = entries[key], entries.get(bits_key)
        if bits == 0:
            return _NOTHING
        if rate == 0 and bits:
            # A link's bits fail a frame at a time, and a burst that fails loses half of its own.
            frames = entries.get("frames_ok")
            burst = bits / frames if frames else entries.get("burst_bits", 0)
            bound = _RULE_OF_THREE * max(burst / 2, 1) / bits
            return f"below {bound:.1e}" if bound < 0.5 else "no errors yet"
        return f"{rate:.2e}" if rate else "no errors"

    return text


def _number(key: str, form: str) -> Callable[[Entries], str]:
    return lambda entries: _NOTHING if math.isnan(entries[key]) else form.format(entries[key])


def scheme_in_words(scheme: str) -> str:
    """From the form 'rgy qam16 3/4'."""
    if len(scheme.split()) != 3:
        return scheme
    code, points, fec = scheme.split()
    return f"{code}, {points}, " + ("uncoded" if fec == "none" else f"LDPC {fec}")


def _condition(entries: Entries) -> str:
    if entries["condition_db"] >= _RANK_ONE_DB:
        return "rank one"
    return _number("condition_db", "{:.1f} dB")(entries)


def _frames_missed(entries: Entries) -> str:
    missed = entries["frames_bad"] + entries["frames_lost"]
    sent = missed + entries["frames_ok"]
    return f"{missed:,} ({missed / sent:.1%})" if sent else "0"


# In the order shown: the key, its name, whether it is shown at first, and any form of its own.
_ROWS: tuple[tuple[str, str, bool, Callable[[Entries], str] | None], ...] = (
    ("frames_ok", "Frames received", True, None),
    ("frames_ok", "Frames missed", True, _frames_missed),
    ("ber", "Bit error rate", True, _rate("ber", "bits")),
    ("errors", "Wrong bits", True, None),
    ("bits", "Bits checked", True, None),
    ("locked", "Test sequence", True, lambda e: "found" if e["locked"] else "searching"),
    ("snr_db", "Last frame's SNR", True, _number("snr_db", "{:.1f} dB")),
    ("lost_codewords", "Codewords lost", True, None),
    ("scheme", "Scheme", True, lambda e: scheme_in_words(str(e["scheme"]))),
    ("code", "Code", True, None),
    ("constellation", "Constellation", True, None),
    ("fec", "LDPC rate", True, None),
    ("bits_per_sample", "Expected bits per sample", True, _number("bits_per_sample", "{:.2f}")),
    ("frame_loss", "Expected frame loss", True, _number("frame_loss", "{:.1%}")),
    ("window_ber", "Recent bit error rate", False, _rate("window_ber", "window_bits")),
    ("window_errors", "Recent wrong bits", False, None),
    ("window_bits", "Recent bits checked", False, None),
    ("burst_bits", "Bits that can fail together", False, None),
    ("slips", "Jumps in the sequence", False, None),
    ("uncounted_bits", "Bits not checked", False, None),
    ("lost_bits", "Bits lost on the air", False, None),
    ("codewords", "Codewords", False, None),
    ("frames_bad", "Frames with errors", False, None),
    ("frames_lost", "Frames never heard", False, None),
    ("bad_headers", "Unreadable headers", False, None),
    ("overflows", "Gaps in the samples", False, None),
    ("evm_db", "Error vector magnitude", False, _number("evm_db", "{:.1f} dB")),
    ("raw_ber", "Bit error rate before LDPC", False, _rate("raw_ber", "raw_bits")),
    ("raw_errors", "Wrong bits before LDPC", False, None),
    ("raw_bits", "Bits checked before LDPC", False, None),
    ("carrier_offset", "Carrier offset", False,
     _number("carrier_offset", "{:.2e} cycles/sample")),
    ("condition_db", "Channel's condition number", False, _condition),
    ("duplicates", "Frames heard twice", False, None),
    ("antenna_offset", "Samples between the antennas", False, None),
    ("frames_hopeless", "Bad frames not decoded", False, None),
    ("transmitter_changes", "Changes of transmitter", False, None),
    ("spur_frequency", "Spur's frequency", False,
     _number("spur_frequency", "{:.4f} cycles/sample")),
    ("spur_db", "Spur's power over the signal", False, _number("spur_db", "{:.1f} dB")),
    ("echo_db", "Echoes over the signal", False, _number("echo_db", "{:.1f} dB")),
    ("load", "Share of the time spent decoding", False, _number("load", "{:.0%}")),
    ("payload_bytes", "Bytes received", False, None),
    ("air_samples", "Samples since the first frame", False, None),
    ("samples", "Samples", False, None))


def rows_of(entries: Entries) -> list[Row]:
    """An entry of the user's own is shown under its key."""
    rows, known = [], set()
    for key, name, essential, form in _ROWS:
        if key in entries:
            try:
                rows.append(Row(name, form(entries) if form else _plain(entries[key]), essential))
                known.add(key)
            except (TypeError, ValueError, KeyError):
                continue  # It has one of our keys, but is not ours.
    return rows + [Row(key.replace("_", " "), _plain(value), True)
                   for key, value in entries.items() if key not in known]
