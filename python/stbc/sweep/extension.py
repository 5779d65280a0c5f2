# SPDX-License-Identifier: GPL-3.0-or-later
"""Carries a saved sweep's work into a larger one, which then ends as a fresh run would."""

import math
import warnings
from dataclasses import fields, replace
from typing import Any

import numpy as np

from .point import BLOCK_COUNTS, COUNTS, Point, counts_of, tally_of
from .scheme import END_KEYS, Amplifier, Scheme
from .settings import Settings, StopRule, digest
from .team import Threads

_RULES = {"min_errors": "errors", "precision": "precision", "max_codewords": "codewords",
          "max_time": "time"}
# Each count of errors, and the sum and the squares that go with it.
_SUMS = {"codeword_errors": ("weighted_codeword_errors", "weighted_codeword_squares"),
         "bit_errors": ("weighted_bit_errors", "weighted_squares"),
         "block_errors": ("weighted_block_errors", "weighted_block_squares")}


def _scheme(facts: dict[str, Any]) -> Scheme:
    def numbers(key: str) -> Any:
        return np.array(facts[key], float).view(complex)[..., 0]

    amplifier = None
    if "amplifier" in facts:
        amplifier = Amplifier(facts["amplifier"], facts.get("amplifier_table", facts["amplifier"]),
                              facts["backoff_db"], facts["rolloff"])
    return Scheme(facts["code"], facts["constellation"],
                  numbers("dispersion") if "dispersion" in facts else facts["code"],
                  numbers("points").tolist() if "points" in facts else facts["constellation"],
                  complex(numbers("r")) if "r" in facts else None, facts.get("fec"),
                  facts.get("fec_length", Scheme.fec_length), facts.get("detector", "ml"),
                  amplifier, **{key: facts[key] for key in END_KEYS if key in facts})


def _number(value: Any, kind: type | Any = int | float) -> Any:
    if not isinstance(value, kind) or not abs(value) < 2**63:
        raise ValueError
    return value


def saved_settings(parameters: dict[str, Any], matrices: Any = None) -> Settings:
    """The inverse of Settings.describe(). Measured matrices are not saved, so must be given."""
    if parameters.get("live"):
        raise ValueError("those results were measured in a flowgraph, whose channel is not saved")
    if "air" in parameters:
        raise ValueError("those results are from gr_stbc measure, whose channel is no model's")
    fading = dict(parameters.get("fading", {}))
    wanted = fading.pop("matrices_sha256", None)
    if wanted and (matrices is None or digest(matrices) != wanted):
        raise ValueError("the saved sweep is of measured channels; give the same --channel-file "
                         "again, with the options that went with it")
    try:
        axis = "snr_db" if "snr_db" in parameters else "ebn0_db"
        rules = {f.name: parameters[f.name] and _number(parameters[f.name])
                 for f in fields(StopRule)}
        settings = Settings(
            [_scheme(facts) for facts in parameters["schemes"]],
            [_number(level) for level in parameters[axis]], axis, parameters["n_rx"],
            parameters["coherence"], bool(parameters["importance"]),
            {**fading, "matrices": matrices} if wanted else fading, StopRule(**rules),
            parameters["seed"], parameters.get("clip", Settings.clip), str(parameters["backend"]))
        if not (settings.schemes and settings.levels and _number(rules["max_codewords"], int) > 0):
            raise ValueError
    except (ValueError, LookupError, TypeError):
        raise ValueError("the saved sweep's parameters are not whole") from None
    return settings


def settings_of(parameters: dict[str, Any], scheme: dict[str, Any], matrices: Any) -> Settings:
    """Those of one saved scheme alone."""
    return replace(saved_settings({**parameters, "schemes": [scheme]}, matrices), backend=None)


def _strictness(rule: str, value: float | None) -> float:
    return math.inf if not value else 1 / value if rule == "precision" else value


def obstacles(old: dict[str, Any], new: dict[str, Any]) -> list[str]:
    """Those of the new parameters that are no extension of the old."""
    def extends(key: str) -> bool:
        before, now = old.get(key), new.get(key)
        if before == now or (key == "clip" and key not in old):
            return True
        if key in _RULES and isinstance(before, int | float | None):
            return not before or _strictness(key, now) >= _strictness(key, before)
        return (key in ("schemes", "snr_db", "ebn0_db") and isinstance(before, list)
                and isinstance(now, list) and all(item in now for item in before))

    return [key for key in {**old, **new} if not extends(key)]


def merged(saved: list[Scheme], given: list[Scheme]) -> list[Scheme]:
    """In the order given, if that has them all. A saved one is never replaced."""
    known = {scheme.key(): scheme for scheme in saved}
    for scheme in given:
        if known.get(scheme.key(), scheme).describe() != scheme.describe():
            raise ValueError(f"the saved sweep has {scheme.code_label} on {scheme.points_label} "
                             "with another r or other contents in a file; choose another --output")
    keys = {scheme.key() for scheme in given}
    return given if keys >= known.keys() else saved + [s for s in given if s.key() not in known]


def reopen(point: Point, team: Threads) -> None:
    """Takes back a last batch that a lower limit cut short, by running it again to subtract it.

    A fresh run would ask the stop rule only at that batch's true end.
    """
    done, first = point.tally.codewords, point.last_boundary()
    if first == done or point.seconds_left() <= 0:
        return
    counts = counts_of(point.tally)
    cut, = team.run(point.name, [(first, done - first)]) if first else [counts]
    left = {key: value - cut[key] for key, value in counts.items()}
    if any(left.get(key, 0) < 0 for key in COUNTS + BLOCK_COUNTS):
        raise ValueError("the saved counts are not those that their parameters give")
    left["heavy_cluster"] = counts["heavy_cluster"] if first else 0
    for errors, (total, squares) in _SUMS.items():
        if errors in left:
            # Rounding must not leave a sum that no errors could have made.
            left[total] = max(left[total], 0) if left[errors] else 0
            left[squares] = (max(left[squares], left[total]**2 / left["clusters"])
                             if left[total] else 0)
    point.tally, point.seconds = tally_of(left), point.seconds * first / done


def warn_of_new_rules(old: dict[str, Any], points: list[Point]) -> None:
    for option, rule in _RULES.items():
        past = sum(point.progress().get(rule, 0) >= 1
                   and point.tally.codewords > next(point.batches(0))[1] for point in points)
        if past and not old.get(option):
            warnings.warn(f"{past} of the saved points already meet --{option.replace('_', '-')}. "
                          "They keep their counts, though a fresh run might have stopped sooner")
