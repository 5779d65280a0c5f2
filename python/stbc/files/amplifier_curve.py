# SPDX-License-Identifier: GPL-3.0-or-later
"""Whether rows of input dB, output dB and degrees are an amplifier's curve, and how to make one."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Rows = NDArray[np.float64]
MOST_ROWS = 10000  # amplifier_model's limit
# Fewer samples than this leave too few in each bin.
FEWEST_SAMPLES = 200
_BINS, _FEWEST_IN_BIN = 40, 5
# Noise that spreads a bin's gains this far, between quartiles, lifts their median by 0.1 dB.
_MOST_SPREAD_DB = 2
# A power meter repeats to a tenth of this.
NOISY_DB = 0.5


def zigzag_db(rows: Rows) -> tuple[float, int]:
    """The largest step of the gain that the next step takes back, and the row between them."""
    steps = np.diff(rows[:, 1] - rows[:, 0])
    undone = np.where(steps[:-1] * steps[1:] < 0, np.minimum(abs(steps[:-1]), abs(steps[1:])), 0)
    return (float(undone.max()), int(undone.argmax()) + 1) if len(undone) else (0, 0)


def is_one_curve(rows: Rows) -> bool:
    """They must be in the order of their inputs."""
    return (len(rows) <= MOST_ROWS and bool((np.diff(rows[:, 0]) > 0).all())
            and zigzag_db(rows)[0] < NOISY_DB)


def sweeps_in(inputs: NDArray[Any]) -> list[NDArray[Any]]:
    """The rows of each pass, if the input goes over most of its range several times."""
    steps, starts = np.sign(np.diff(inputs)).tolist(), [0]
    for at, step in enumerate(steps):
        if at > starts[-1] and step != steps[starts[-1]]:
            starts.append(at + 1)
    passes = np.split(np.arange(len(inputs)), starts[1:]) if 3 * len(starts) <= len(inputs) else []
    whole = all(len(rows) > 2 and np.ptp(inputs[rows]) > np.ptp(inputs) / 2 for rows in passes)
    return passes if whole and len(passes) > 1 else []


def binned(rows: Rows) -> Rows:
    """The median gain and the mean phase in each bin. The rows must be in order.

    Levels that repeat are the bins. Samples go in equal steps of amplitude, and bins that noise
    rules are left out, since the first bin sets the small-signal gain.
    """
    starts = np.unique(rows[:, 0], return_index=True)[1]
    repeated = len(starts) < FEWEST_SAMPLES
    if not repeated:
        edges = rows[-1, 0] + 20 * np.log10(np.arange(1, _BINS) / _BINS)
        starts = np.r_[0, np.searchsorted(rows[:, 0], edges)]
    curve, errors = [], []
    for part in np.split(rows, starts[1:]):
        if repeated or len(part) >= _FEWEST_IN_BIN:
            low, gain, high = np.percentile(part[:, 1] - part[:, 0], [25, 50, 75])
            if repeated or high - low < _MOST_SPREAD_DB:
                level, rotation = np.median(part[:, 0]), np.exp(1j * np.radians(part[:, 2])).sum()
                curve.append([level, level + gain, np.degrees(np.angle(rotation))])
                errors.append((high - low) / np.sqrt(len(part)))
    # Unrelated samples also keep a steady gain where the output is always saturated.
    if len(curve) < (2 if repeated else _BINS // 4) or not np.corrcoef(rows.T[:2])[0, 1] > 0.5:
        raise ValueError("its output does not follow its input closely enough to give a curve. "
                         "If they are samples, remove the delay between them")
    # The curve starts from a bin whose gain is known to 0.05 dB, or else from the best low one.
    first = 0 if repeated else int(np.maximum(errors[:_BINS // 5], 0.05).argmin())
    return np.array(curve[first:])


def doubts(rows: Rows) -> list[str]:
    """Raises ValueError for what no amplifier does, and returns what few do."""
    gains, found = rows[:, 1] - rows[:, 0] - (rows[0, 1] - rows[0, 0]), []
    # No amplifier goes from linear to saturated in 6 dB of input, or with 3 dB of output.
    if np.ptp(rows[:, 0]) > 6 and rows[:, 1].max() - rows[0, 1] < 3:
        raise ValueError("its output hardly rises with its input. It may be a gain, or a back-off")
    fifth = np.ptp(rows[:, 0]) / 5
    ends = np.interp(rows[0, 0] + fifth * np.array([0, 1, 4, 5]), rows[:, 0], rows[:, 1])
    first_slope, last_slope = (ends[1::2] - ends[::2]) / fifth
    # Class AB's gain rises by a dB or so before it falls, and noise tilts a slope by a tenth.
    if gains[-1] > 3 or last_slope > max(first_slope + 0.3, 0.9):
        raise ValueError("it expands where an amplifier would compress. Its columns may be "
                         "swapped, or be back-offs, or not be in dB")
    if first_slope < 0.8:
        found.append(f"its first rows rise by {first_slope:.2f} dB for each dB of input, so they "
                     "do not give the small-signal gain")
    if gains.max() > 1.5:
        found.append(f"its gain rises by {gains.max():.1f} dB from the first row, which sets the "
                     "small-signal gain")
    if gains.max() - gains[-1] < 1:
        found.append("its gain never falls by 1 dB, so its largest output, from which back-off is "
                     "counted, is short of saturation")
    return found
