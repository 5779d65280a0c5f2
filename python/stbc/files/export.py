# SPDX-License-Identifier: GPL-3.0-or-later
"""Saved curves in the forms that pgfplots and MATLAB read."""

import io
import math
import re
from typing import Any

import numpy as np

from ..figures.curves import RATES, Curve
from ..figures.drawing import throughput_line
from ..sweep.results_file import FRAME_COUNTS
from ..sweep.scheme import END_KEYS, Scheme
from ..util.text import encodable

FORMAT_VERSION = 1
# MATLAB's limit on a name, less the longest ending.
_LONGEST_NAME = 48


def names_of(curves: list[Curve]) -> list[str]:
    """Plain names, all different, that need no quoting in TeX, MATLAB or a spreadsheet."""
    names: list[str] = []
    for curve in curves:
        spelt = re.sub(r"(?<= )-(?=\d)", "minus", curve.label.lower())
        plain = "_".join(re.findall("[a-z0-9]+", spelt))
        name = stem = (plain if plain[:1].isalpha() else f"curve_{plain}")[:_LONGEST_NAME]
        number = 1
        while name in names:
            number += 1
            name = f"{stem}_{number}"
        names.append(name)
    return names


def _measured_keys(curves: list[Curve]) -> list[str]:
    """Those that only gr_stbc measure gives, but for the frame error rate."""
    if not any("air" in curve.parameters for curve in curves):
        return []
    return [*FRAME_COUNTS, "tx_gain_db", "snr_deduced",
            *(f"predicted_{rate}" for rate in RATES)]


def _value(point: dict[str, Any], key: str) -> Any:
    """NaN if it is not known, as a BER is not where every frame was lost."""
    if "frames" in point and not point["bits"] and key.split("_")[0] in ("ber", "cer", "bler"):
        return math.nan
    if key.startswith("predicted_"):
        return point.get("predicted", {}).get(key.removeprefix("predicted_"), math.nan)
    value = point.get(key, math.nan)
    return int(value) if isinstance(value, bool) else value


def _columns(curve: Curve, x: str) -> dict[str, dict[float, float]]:
    """Each quantity, by level."""
    keys = [rate + end for rate in RATES if rate in curve.points[0]
            for end in ("", "_low", "_high")]
    found = {key: {round(p[x], 9): _value(p, key) for p in curve.points}
             for key in keys + _measured_keys([curve])}
    return {**found, "throughput": {round(a, 9): b for a, b in throughput_line(curve, x).places}}


def as_wide_csv(curves: list[Curve], x: str) -> str:
    """A row for each level, and nan where a curve has no point."""
    columns = {f"{name}_{key}": values for name, curve in zip(names_of(curves), curves)
               for key, values in _columns(curve, x).items()}
    levels = sorted({level for values in columns.values() for level in values})
    rows = [[str(level), *(str(values.get(level, math.nan)) for values in columns.values())]
            for level in levels]
    return "".join(",".join(row) + "\n" for row in [[x, *columns], *rows])


def as_mat(curves: list[Curve]) -> bytes:
    """The struct array `curves`. What varies along a curve is a column."""
    from scipy.io import savemat
    entries: list[dict[str, Any]] = []
    measured = _measured_keys(curves)
    for name, curve in zip(names_of(curves), curves):
        points = sorted(curve.points, key=lambda p: float(p["snr_db"]))
        first, p = points[0], curve.parameters
        entry = {"name": name, "label": curve.label, "bits_per_use": curve.bits_per_use(),
                 "n_rx": p.get("n_rx", math.nan), "coherence": p.get("coherence", math.nan),
                 **{key: first.get(key, usual) for key, usual in (
                     ("code", ""), ("constellation", ""), ("fec", "none"), ("fec_length", math.nan),
                     ("detector", "ml"), ("amplifier", "none"), ("backoff_db", math.nan),
                     ("output_backoff_db", math.nan), ("rolloff", math.nan))},
                 **{key: first.get(key, getattr(Scheme, key)) for key in END_KEYS
                    if any(key in other.points[0] for other in curves)},
                 **{key: [_value(point, key) for point in points] for key in (
                     "snr_db", "ebn0_db", "bits", "bit_errors", "codewords", "codeword_errors",
                     "blocks", "block_errors",
                     *(rate + end for rate in RATES if measured or rate != "fer"
                       for end in ("", "_low", "_high")), *measured)},
                 "throughput": [y for _, y in throughput_line(curve, "snr_db").places]}
        entries.append({key: encodable(value) if isinstance(value, str) else np.array(value, float)
                        for key, value in entry.items()})
    table = np.array([tuple(entry.values()) for entry in entries],
                     [(key, object) for key in entries[0]])
    file = io.BytesIO()
    savemat(file, {"format_version": float(FORMAT_VERSION), "curves": table}, oned_as="column")
    return file.getvalue()
