# SPDX-License-Identifier: GPL-3.0-or-later
"""What a column's header, or a variable's name, says of its numbers."""

import re
from dataclasses import dataclass
from functools import cached_property

# Each kind of unit, and how people spell it. The first kind that a heading has is its unit.
_UNITS = {"dB": "db dbm dbw dbv dbmv dbuv dbc dbfs", "deg": "deg degs degree degrees",
          "rad": "rad rads radian radians", "mrad": "mrad", "%": "percent pct",
          "W": "w mw uw kw watt watts", "V": "v mv uv volt volts vrms vpk vpp"}
_UNIT_WORDS = " ".join(_UNITS.values()).split()
_ANY_UNIT = re.compile(rf"(?<![a-z])({'|'.join(_UNIT_WORDS)})(?![a-z])")
_SIGNS: dict[str, str | int | None] = {
    "%": " percent ", "\xb0": " deg ", "\xb5": "u", "\u03bc": "u", "\u03c6": " phi ",
    "\u03b8": " theta ", "\u03b7": " efficiency ", "\u2080": "0"}
# A number with a unit is a condition of the test, as in 'Pout at 25 C' or 'BER, 5% error'.
_CONDITION = re.compile(r"([a-z]+ ?= ?)?(?<![a-z\d.])\d[\d.]* *"
                        r"(deg *c|percent|[kmg]?hz|m?[vwa]|c)(?![a-z])")
# Where words run together, as in outputPower and PinDBm, but not within dBm.
_JOINS = re.compile("(?<=[a-z])(?<![dD])(?=[A-Z][a-z])|(?<=[a-z])(?=[dD]B)|(?<=d)(?=[AC-Z][a-z])")


@dataclass(frozen=True)
class Heading:
    name: str = ""
    below: str = ""  # a second row of the header, or a unit that the cells carry

    def __str__(self) -> str:
        return f"{self.name} {self.below}".strip()

    @cached_property
    def text(self) -> str:
        """In lower case, with its words apart, and without any conditions."""
        text = _JOINS.sub(" ", self.name[:200]), _JOINS.sub(" ", self.below[:200])
        return " ".join(_CONDITION.sub(" ", row.lower().translate(str.maketrans(_SIGNS)))
                        for row in text).strip()

    @cached_property
    def words(self) -> set[str]:
        """Of 'S21', both s and s21."""
        return {*re.findall("[a-z]+", self.text), *re.findall(r"[a-z]+\d+", self.text)}

    def has(self, words: str) -> bool:
        """Whether it has any of them."""
        return not self.words.isdisjoint(words.split())

    @cached_property
    def unit(self) -> str | None:
        """dB, deg, rad, mrad, %, W or V, whatever the prefix or the reference."""
        return next((unit for unit, words in _UNITS.items() if self.has(words)), None)

    @property
    def without_unit(self) -> str:
        return _ANY_UNIT.sub(" ", self.text)
