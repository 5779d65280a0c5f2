# SPDX-License-Identifier: GPL-3.0-or-later
"""Channel matrices whose gains are named one by one: columns or variables such as h12."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .columns import Column
from .reading import listed

# Columns that tell one matrix from the next.
_KEYS = "packet pkt frame snapshot sample time t tone subcarrier sc freq frequency k n"
Gains = dict[tuple[int, int], NDArray[Any]]  # by receive and transmit antenna


def _place(column: Column) -> tuple[int, int] | None:
    """The rx and tx that a name such as h12, H(1,2) or 'tx2 rx1' gives."""
    text = column.heading.text
    digits = [int(digit) for digit in re.findall(r"\d", text)]
    if len(digits) != 2 or not column.is_numeric:
        return None
    first, second, _ = re.split(r"\d", text)
    if re.search(r"tx|trans|ss|stream|t[\W_]*$", first.replace("ant", "")) and re.search(
            "[a-z]", second) or re.search(r"rx|rec|r[\W_]*$", second):
        digits.reverse()
    return digits[0], digits[1]


def _stacked(gains: Gains) -> NDArray[Any] | None:
    rxs, txs = (sorted({place[k] for place in gains}) for k in range(2))
    if (len(txs) != 2 or len(rxs) > 4 or len(gains) != 2 * len(rxs)
            or len({values.shape for values in gains.values()}) > 1):
        return None
    columns = [gains[rx, tx].ravel() for rx in rxs for tx in txs]
    matrices: NDArray[Any] = np.stack(columns, -1).reshape(-1, len(rxs), 2)
    return matrices


def by_names(columns: list[Column]) -> tuple[NDArray[Any], list[Column]] | None:
    """The matrices and their columns, if any column names a gain. Parts must be joined."""
    named = [(place, column) for column in columns if (place := _place(column))]
    # Beside complex gains, a real column such as rssi_11 is something else.
    stems = {c: re.sub(r"\d", "", c.heading.text) for _, c in named}
    complex_stems = {stem for c, stem in stems.items() if c.values.dtype.kind == "c"}
    named = [(place, c) for place, c in named if stems[c] in complex_stems] or named
    if not named:
        return None
    gains = {place: column.complete() for place, column in named}
    if (len(gains) < len(named) or (matrices := _stacked(gains)) is None
            or any(column.heading.has("re real im imag imaginary i q mag abs phase db deg rad")
                   for _, column in named)):
        raise ValueError("it must name each gain once, by receive and then transmit antenna, as "
                         "h11_re,h11_im,h12_re,... or, if complex, h11,h12,... It has "
                         + listed(column for _, column in named))
    # Digests of saved sweeps were taken with no negative zeros.
    matrices += 0
    return matrices, [column for _, column in named]


def _in_step(rows: Gains, keys: list[NDArray[Any]]) -> bool:
    return all(np.array_equal(key[at], key[rows[0, 0]]) for at in rows.values() for key in keys)


def by_rows(columns: list[Column]) -> tuple[NDArray[Any], list[Column]] | None:
    """The same, if each row holds one gain, beside columns that number its antennas."""
    rx, tx = ([c for c in columns if c.heading.has(words) and c.values.dtype.kind != "c"]
              for words in ("rx receive receiver", "tx transmit transmitter"))
    gain = [column for column in columns if column.values.dtype.kind == "c"]
    if not len(rx) == len(tx) == len(gain) == 1 or rx == tx:
        return None
    rxs, txs = (np.unique(found[0].values, return_inverse=True)[1] for found in (rx, tx))
    # A fifth antenna is enough to refuse it.
    rows = {(r, t): np.flatnonzero((rxs == r) & (txs == t))
            for r in range(min(rxs.max() + 1, 5)) for t in range(min(txs.max() + 1, 5))}
    keys = [c.values for c in columns if c.heading.has(_KEYS) and c.values.dtype.kind == "f"
            and c not in rx + tx and len(np.unique(c.values)) <= len(c.values) // 2]
    if not _in_step(rows, keys):
        rows = {place: at[np.lexsort([key[at] for key in keys[::-1]])]
                for place, at in rows.items()}
    values = gain[0].complete()
    matrices = _stacked({place: values[at] for place, at in rows.items()})
    if matrices is None or not _in_step(rows, keys):
        raise ValueError(f"{rx[0]} and {tx[0]} must number 1 to 4 receive antennas and 2 transmit "
                         "antennas, with a row for each pair in every matrix")
    return matrices, [*rx, *tx, *gain]
