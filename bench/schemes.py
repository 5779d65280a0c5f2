# SPDX-License-Identifier: GPL-3.0-or-later
"""Schemes of equal rate side by side: the SNR that each needs."""

from contextlib import closing
from dataclasses import replace
from typing import Any

import numpy as np
from gnuradio import stbc
from gnuradio.stbc.sweep.scheme import Scheme
from gnuradio.stbc.sweep.settings import Settings, StopRule
from gnuradio.stbc.sweep.team import Threads
from gnuradio.stbc.sweep.threshold import find_snr

from tools import heading, row

# Each is a code, a constellation, an LDPC rate and a detector.
UNCODED = ("alamouti qam16 none ml", "rgy qam4 none ml", "golden qam4 none ml",
           "vblast qam4 none ml",
           "alamouti qam256 none ml", "rgy qam16 none ml", "golden qam16 none ml",
           "vblast qam16 none ml", "rgy qam16 none mmse", "rgy qam16 none zf")
CODED = ("alamouti qam16 1/2 ml", "rgy qam4 1/2 ml", "vblast qam4 1/2 ml",
         "alamouti qam64 2/3 ml", "rgy qam16 1/2 ml", "vblast qam16 1/2 ml",
         "alamouti qam256 3/4 ml", "rgy qam16 3/4 ml", "golden qam16 3/4 ml",
         "vblast qam16 3/4 ml", "rgy qam16 3/4 mmse", "vblast qam16 3/4 mmse")
BER, BLER = 1e-4, 1e-2
# A slow curve falls a decade in about 4 dB, so these place it to about 0.1 dB.
ERRORS = 1000
# Independent fading has about the median condition number of a usual room, 10 dB. This
# correlation gives that of a poor one, 18 dB.
ROOMS: dict[str, dict[str, Any]] = {
    "well": {}, "badly": {"tx_correlation": 0.8, "rx_correlation": 0.8}}


def _scheme(text: str) -> Scheme:
    code, points, fec, detector = text.split()
    return replace(Scheme.find(code, points), fec=None if fec == "none" else fec,
                   detector=detector)


def _bits_per_use(scheme: Scheme) -> float:
    fec = scheme.build_fec()
    return float(scheme.build().bits_per_codeword() / 2 * (fec.k() / fec.n() if fec else 1))


def _needed_db(scheme: Scheme, fading: dict[str, Any], slow: bool, team: Threads) -> float:
    block = -(-scheme.fec_length // scheme.build().bits_per_codeword())
    settings = Settings([scheme], [], coherence=block if slow else 1, fading=fading,
                        stop=StopRule(max_codewords=10**9))
    rate, target = ("bler", BLER) if scheme.fec else ("ber", BER)
    errors = ERRORS // 5 if scheme.fec and not slow else ERRORS
    return find_snr(settings, team, rate, target, 3 * _bits_per_use(scheme), errors) or np.nan


def _cell(scheme: Scheme, needed: float, fading: dict[str, Any], slow: bool, team: Threads) -> str:
    """With one pass, and then with the link's four if they can be made."""
    if not scheme.fec or scheme.detector != "ml":
        return f"{needed:.1f}"
    return f"{needed:.1f} / {_needed_db(replace(scheme, passes=4), fading, slow, team):.1f}"


def table() -> None:
    for name, fading in ROOMS.items():
        condition = np.median(np.linalg.cond(stbc.draw_fades(100_000, 1, **fading)))
        print(f"Median condition number, {name} conditioned: {20 * np.log10(condition):.1f} dB")
    with closing(Threads()) as team:
        for title, texts, speeds in ((f"Uncoded: SNR for a BER of {BER:g}", UNCODED, ["any"]),
                                     (f"Coded: SNR for a BLER of {BLER:g}", CODED,
                                      ["fast", "slow"])):
            cases = [(speed, name) for speed in speeds for name in ROOMS]
            heading(title, ["Bits", "Scheme", *(f"{speed} fading, {name} conditioned"
                                                for speed, name in cases)])
            for scheme in map(_scheme, texts):
                needed = [_needed_db(scheme, ROOMS[name], speed == "slow", team)
                          for speed, name in cases]
                words = [f"`{scheme.code_label}`", f"`{scheme.points_label}`", scheme.fec,
                         scheme.detector.upper() * (scheme.detector != "ml")]
                row(f"{_bits_per_use(scheme):g}", " ".join(filter(None, words)),
                    *(_cell(scheme, db, ROOMS[name], speed == "slow", team)
                      for db, (speed, name) in zip(needed, cases)))
