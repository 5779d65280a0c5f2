# SPDX-License-Identifier: GPL-3.0-or-later
"""A code, a constellation, and any LDPC code, detector and amplifier, as the user named them."""

import functools
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import stbc_python as core
from ..files.amplifier_table import amplifier_rows
from ..files.array_file import load_array
from ..files.points_file import load_points
from ..files.reading import names_a_file, say_read

# A scheme's fields that a simulation takes as they are. Results leave out any at its default.
END_KEYS = ("passes", "tx_evm_db", "whiten", "pilots")
# What tells one curve's points from the next's. All but the first two may be left out.
SCHEME_KEYS = ("code", "constellation", "fec", "fec_length", "detector", "amplifier", "backoff_db",
               "rolloff", *END_KEYS)


def key_of(facts: dict[str, Any]) -> tuple[Any, ...]:
    return tuple(map(facts.get, SCHEME_KEYS))


def ends_in_words(facts: dict[str, Any]) -> list[str]:
    """Whichever of END_KEYS are among the facts, for a heading or a legend."""
    phrases = {"passes": "{} passes", "tx_evm_db": "EVM {:g} dB", "whiten": "whitened",
               "pilots": "pilots {}"}
    return [phrases[key].format(facts[key]) for key in END_KEYS if key in facts]


def _named_or_file(text: str, lookup: Callable[[str], str]) -> str | None:
    """The usual spelling of a name, or None for a file. A name wins over a file."""
    try:
        # A file's name need not be valid Unicode.
        return lookup(text.encode(errors="replace").decode())
    except ValueError as error:
        if text == "-" or names_a_file(text):
            return None
        raise ValueError(f"{error}, or give a file that exists") from None


def find_points(text: str) -> str | list[complex]:
    """A constellation's usual name, or the points in the file at that path."""
    name = _named_or_file(text, lambda t: str(core.constellation(t).name()))
    return name or load_points(text)


def find_code(text: str) -> str | NDArray[Any]:
    """A code's usual name, or the dispersion matrices in the .npy file at that path."""
    if name := _named_or_file(text, core.code.usual_name):
        return name
    matrices = load_array(text)
    say_read(text, f"a code's dispersion matrices, of shape {matrices.shape}")
    return matrices


def find_amplifier(text: str) -> str | list[list[float]]:
    """An amplifier's usual name, or the table in the file at that path."""
    return _named_or_file(text, lambda t: core.amplifier_model(t).name()) or amplifier_rows(text)


def pairs(values: Any) -> Any:
    """Complex numbers as nested [re, im] lists, for JSON."""
    array = np.asarray(values, dtype=complex)
    return np.stack([array.real, array.imag], axis=-1).tolist()


@dataclass(frozen=True)
class Amplifier:
    label: str
    model: str | list[list[float]]
    backoff_db: float
    rolloff: float = 0  # 0 for no pulse shaping

    @staticmethod
    def find(text: str, backoff_db: float = 0, rolloff: float = 0) -> "Amplifier":
        model = find_amplifier(text)
        return Amplifier(model if isinstance(model, str) else text, model, backoff_db, rolloff)


@dataclass(frozen=True, eq=False)
class Scheme:
    """All that builds a code, in a form that can be saved or sent to another process."""

    code_label: str
    points_label: str
    code: str | NDArray[Any]
    points: str | list[complex]
    r: complex | None = None
    fec: str | None = None  # the LDPC code's rate
    fec_length: int = core.ldpc.default_length
    detector: str = "ml"
    amplifier: Amplifier | None = None
    passes: int = 1
    tx_evm_db: float | None = None
    whiten: bool = False
    pilots: int = 0  # 0 for a channel that is known

    @staticmethod
    def find(code: str, constellation: str, r: complex | None = None) -> "Scheme":
        source, points = find_code(code), find_points(constellation)
        return Scheme(source if isinstance(source, str) else code,
                      points if isinstance(points, str) else constellation, source, points, r)

    def with_parts_of(self, other: "Scheme", code: bool, points: bool) -> "Scheme":
        """With the other's code, its constellation or both. An r belongs to the old pair."""
        new = replace(self, code_label=other.code_label, code=other.code) if code else self
        new = replace(new, points_label=other.points_label, points=other.points) if points else new
        return new if new.key() == self.key() else replace(new, r=None)

    def build(self) -> Any:
        return core.code(self.code, self.points, self.r)

    @functools.cached_property
    def built(self) -> Any:
        """Its code, made only once."""
        return self.build()

    def build_fec(self) -> Any:
        """None for an uncoded scheme."""
        return core.ldpc(self.fec, self.fec_length) if self.fec else None

    def ends(self) -> dict[str, Any]:
        """A simulation's keywords for the transmitter and the receiver."""
        a = self.amplifier
        amplified = {"amplifier": a.model, "backoff_db": a.backoff_db,
                     "rolloff": a.rolloff} if a else {}
        return {"detector": self.detector, **amplified, **self._unusual_ends()}

    def _unusual_ends(self) -> dict[str, Any]:
        return {key: value for key in END_KEYS
                if (value := getattr(self, key)) != getattr(Scheme, key)}

    def labels(self) -> dict[str, Any]:
        """What names it in results."""
        found: dict[str, Any] = {"code": self.code_label, "constellation": self.points_label}
        if self.fec:
            found |= {"fec": self.fec, "fec_length": self.fec_length}
        if self.detector != "ml":
            found["detector"] = self.detector
        if a := self.amplifier:
            found |= {"amplifier": a.label, "backoff_db": a.backoff_db, "rolloff": a.rolloff}
        return found | self._unusual_ends()

    def key(self) -> tuple[Any, ...]:
        return key_of(self.labels())

    def describe(self) -> dict[str, Any]:
        """For JSON. A file's contents are included, since its name does not fix them."""
        facts = self.labels()
        for key, value in (("r", self.r), ("dispersion", self.code), ("points", self.points)):
            if value is not None and not isinstance(value, str):
                facts[key] = pairs(value)
        if self.amplifier and not isinstance(self.amplifier.model, str):
            facts["amplifier_table"] = self.amplifier.model
        return facts
