# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper's motive: how much APSK's lower peaks are worth through a real amplifier."""

import math
from typing import Any

from ..figures.curves import Curve
from ..figures.degradation import Family, families_of
from ..figures.drawing import X_NAMES, Line, draw_lines
from ..sweep.scheme import Amplifier, Scheme
from ..sweep.settings import Settings, StopRule

# A solid-state amplifier, and a roll-off in the middle of DVB-S2's.
MODEL, ROLLOFF = "rapp:3", 0.25
# Of codewords, since no choice of bit labels affects that.
TARGET = 1e-3
# Each size's constellations, the grid's first; its least back-off; and SNRs around the target.
_SIZES = {8: (("grid-apsk8", "apsk8", "qam8"), 3.5, range(22, 29, 2)),
          16: (("grid-apsk16", "apsk16", "qam16"), 4.5, range(26, 33, 2))}
# The best back-off is near a cliff, and whole dB would miss the least sum by up to 0.3 dB.
_BACKOFF_STEPS = (0, 0.5, 1, 1.5, 2, 2.5, 3)
_ERRORS = {"quick": 30, "normal": 3_000, "deep": 30_000}


def sweeps(depth: str) -> dict[str, Settings]:
    errors, found = _ERRORS[depth], {}
    for size, (names, least, levels) in _SIZES.items():
        backoffs = [least + step for step in _BACKOFF_STEPS]
        for kind, rolloff in (("symbols", 0), ("shaped", ROLLOFF)):
            schemes = [Scheme("rgy", name, "rgy", name,
                              amplifier=Amplifier(MODEL, MODEL, db, rolloff))
                       for name in names for db in backoffs[::2 if depth == "quick" else 1]]
            found[f"amplifier{size}-{kind}"] = Settings(
                schemes, list(map(float, levels)),
                stop=StopRule(errors, max_codewords=int(errors / TARGET)))
    return found


def _families(curves: list[Curve]) -> list[Family]:
    # The least back-offs are expected to leave an error floor above the target.
    return families_of(curves, "cer", TARGET, lambda _: None)


def _deviation_db(family: Family, curves: list[Curve]) -> float:
    """Of the best row's SNR, from the intervals of the two points around it."""
    best = family.best()
    points = next(c.points for c in curves if c.points[0]["backoff_db"] == best["backoff_db"]
                  and c.points[0]["constellation"] == family.curve.points[0]["constellation"])
    before = max((p for p in points if p["snr_db"] <= best["snr_db"]),
                 key=lambda p: float(p["snr_db"]))
    after = points[points.index(before) + 1]
    step = after["snr_db"] - before["snr_db"]
    share = (best["snr_db"] - before["snr_db"]) / step
    spread = math.hypot((1 - share) / math.sqrt(before["codeword_errors"]),
                        share / math.sqrt(after["codeword_errors"]))
    return float(spread * step / math.log(before["cer"] / after["cer"]))


def verdict(panels: dict[str, list[Curve]]) -> list[dict[str, Any]]:
    """Each constellation at its best back-off, and how far it trails its panel's first."""
    rows = []
    for curves in panels.values():
        families = _families(curves)
        for family in families:
            first, best = family.curve.points[0], family.best()
            rows.append({"constellation": first["constellation"], "rolloff": first["rolloff"],
                         **best, "margin_db": 1.96 * _deviation_db(family, curves),
                         "behind_grid_db": best["peak_snr_db"] - families[0].best()["peak_snr_db"]})
    return rows


def draw(figure: Any, panels: dict[str, list[Curve]]) -> None:
    for axes, size in zip(figure.subplots(1, len(_SIZES)), _SIZES):
        lines = []
        for style, (kind, text) in enumerate((("symbols", "symbols"), ("shaped", "pulse-shaped"))):
            for colour, family in enumerate(_families(panels[f"amplifier{size}-{kind}"])):
                places = [(row["output_backoff_db"], row["peak_snr_db"]) for row in family.rows]
                lines.append(Line(f"{family.curve.points[0]['constellation']}, {text}", places,
                                  colour, style))
        draw_lines(axes, lines, X_NAMES["output_backoff_db"],
                   f"SNR + output back-off (dB), for a CER of {TARGET:g}", False)
