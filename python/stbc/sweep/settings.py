# SPDX-License-Identifier: GPL-3.0-or-later
"""Everything that decides a sweep's counts."""

import hashlib
import math
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from .. import stbc_python as core
from .scheme import Scheme


def digest(matrices: Any) -> str:
    with np.errstate(over="ignore"):
        return hashlib.sha256(np.ascontiguousarray(matrices, dtype="<c8").data).hexdigest()


def described_fading(fading: dict[str, Any]) -> dict[str, Any]:
    """For JSON. Measured matrices appear as their digest."""
    found = dict(fading)
    if "matrices" in found:
        found["matrices_sha256"] = digest(found.pop("matrices"))
    return found


@dataclass(frozen=True)
class StopRule:
    """A point ends when it meets any of these. None turns one off."""

    min_errors: int | None = 200
    precision: float | None = None  # half the interval, over the BER
    max_codewords: int = 100_000_000
    max_time: float | None = None


@dataclass(frozen=True)
class Settings:
    schemes: list[Scheme]
    levels: list[float]
    axis: str = "snr_db"  # or "ebn0_db"
    n_rx: int = 2
    coherence: int = 1
    importance: bool = False
    fading: dict[str, Any] = field(default_factory=dict)  # rayleigh_channel's keywords
    stop: StopRule = StopRule()
    seed: int = 1
    clip: float | None = core.coded_simulation.default_clip  # of the coded schemes' LLRs
    backend: str | None = None  # to switch to, since counts repeat only on one

    @property
    def coded(self) -> bool:
        return any(scheme.fec for scheme in self.schemes)

    def snr_and_ebn0(self, level: float, bits_per_use: float) -> tuple[float, float]:
        """`bits_per_use` counts information bits in one use of the channel."""
        rate_db = 10 * math.log10(bits_per_use)
        return (level, level - rate_db) if self.axis == "snr_db" else (level + rate_db, level)

    def describe(self) -> dict[str, Any]:
        """For JSON."""
        return {"schemes": [scheme.describe() for scheme in self.schemes],
                self.axis: self.levels, "n_rx": self.n_rx, "coherence": self.coherence,
                "importance": self.importance, "fading": described_fading(self.fading),
                **asdict(self.stop), "seed": self.seed,
                **({"clip": self.clip} if self.coded else {})}
