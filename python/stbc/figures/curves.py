# SPDX-License-Identifier: GPL-3.0-or-later
"""Groups saved points into curves, and names each by what sets it apart."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from ..sweep.scheme import ends_in_words, key_of
from .plots import COLOURS

Points = list[dict[str, Any]]
# Each error rate: the count behind it, and its name.
RATES = {"ber": ("bit_errors", "Bit error rate"), "cer": ("codeword_errors", "Codeword error rate"),
         "bler": ("block_errors", "Block error rate"), "fer": ("frame_errors", "Frame error rate")}
_RECONSTRUCTED = ("mtd", "mcc")
# The traits of curves whose channel is not known.
_SOURCES = {"live", "from a recording", "over the air"}
# A curve that lacks one of these is not set apart by that from one that has it.
_OF_SOME_SCHEMES = ("length", "clip", "amplifier", "back-off", "roll-off", "tones",
                    "tone_spacing")


@dataclass
class Curve:
    points: Points
    parameters: dict[str, Any]  # of its sweep
    scheme: dict[str, Any]  # its entry among those
    traits: dict[str, Any] = field(default_factory=dict)  # what a label may have to mention
    label: str = ""
    colour: int = 0
    line: int = 0

    def bits_per_use(self) -> float:
        return float(round(10**((self.points[0]["snr_db"] - self.points[0]["ebn0_db"]) / 10), 9))

    def identity(self, *ignored: str) -> str:
        """The same for two curves that measure the same thing."""
        first, p = self.points[0], self.parameters
        facts = {**self.scheme, **{key: first[key] for key in ("code", "constellation")},
                 "channel": [p.get("n_rx"), p.get("coherence"),
                             sorted(p.get("fading", {}).items())],
                 "clip": p.get("clip") if "fec" in first else None}
        return repr(sorted((key, value) for key, value in facts.items() if key not in ignored))


def _traits(p: dict[str, Any], scheme: dict[str, Any], first: dict[str, Any]) -> dict[str, Any]:
    found: dict[str, Any] = {"rx": p.get("n_rx"), "coherence": p.get("coherence"),
                             **p.get("fading", {})}
    if p.get("live"):
        # Its channel is not known.
        found = {"live": ""}
    if "air" in p:
        found = {"from a recording" if "recording" in p["air"] else "over the air": ""}
    if "matrices_sha256" in found:
        found["measured"] = found.pop("matrices_sha256")[:6]
    if "profile" in found:
        found["profile"] = f"{found['profile']} at {found.pop('delay_spread', 0) * 1e9:g} ns"
    if "r" in scheme:
        found["r"] = f"{complex(*scheme['r']):.4g}"
    if "fec" in first and not (p.get("live") or "air" in p):
        found |= {"length": first["fec_length"],
                  "clip": f"{p['clip']:g}" if p.get("clip") else "none"}
    if "amplifier" in first:
        found |= {"amplifier": first["amplifier"], "back-off": f"{first['backoff_db']:g} dB",
                  "roll-off": f"{first['rolloff']:g}" if first["rolloff"] else "none"}
    return found


def _join(curve: Curve, more: Curve) -> bool:
    """Takes in a curve that continues it. Of two points at one SNR, the surer is kept."""
    own, other = ({round(p["snr_db"], 6): p for p in c.points} for c in (curve, more))
    # No two measurements are known to be of one room.
    if (curve.identity() != more.identity() or own.keys() == other.keys()
            or "air" in curve.parameters or "air" in more.parameters):
        return False
    for level, point in other.items():
        own[level] = min(own.get(level, point), point,
                         key=lambda p: float(p["ber_high"] - p["ber_low"]))
    curve.points = [own[level] for level in sorted(own)]
    return True


def name_curves(curves: list[Curve]) -> list[Curve]:
    """Gives each its label and its style."""
    def differ(key: str) -> bool:
        return len({curve.points[0].get(key) for curve in curves}) > 1

    def sets_apart(key: str, value: Any) -> bool:
        return any(other.traits.get(key, value if key in _OF_SOME_SCHEMES else None) != value
                   for other in curves if key in _SOURCES or not other.traits.keys() & _SOURCES)

    codes = list(dict.fromkeys(curve.points[0]["code"] for curve in curves))
    for number, curve in enumerate(curves):
        first = curve.points[0]
        code = first["code"]
        parts = [f"{code} (reconstructed)" if code in _RECONSTRUCTED else code,
                 first["constellation"]]
        parts += [f"LDPC {first['fec']}"] if "fec" in first else ["uncoded"] * differ("fec")
        parts += [first.get("detector", "ml").upper()] * ("detector" in first or differ("detector"))
        parts += [first.get("amplifier", "linear")] * differ("amplifier")
        parts += [words for words in ends_in_words(first)
                  if any(words not in ends_in_words(other.points[0]) for other in curves)]
        parts += [f"{key} {value}".strip() for key, value in curve.traits.items()
                  if key != "amplifier" and sets_apart(key, value)]
        nth = sum(other.points[0]["code"] == code for other in curves[:number])
        curve.label = ", ".join(parts)
        # Nothing that is saved tells one measured room from another.
        twins = sum(other.label.split(" #")[0] == curve.label for other in curves[:number])
        curve.label += f" #{twins + 1}" * (twins > 0 and "air" in curve.parameters)
        # Once the colours run out, a code's curves share one.
        colour = number if len(curves) <= len(COLOURS) else codes.index(code)
        curve.colour, curve.line = (colour, nth) if len(codes) > 1 else (nth, 0)
    return curves


def curves_of(results: Iterable[dict[str, Any]], join: bool = True) -> list[Curve]:
    """A curve for each scheme of each file. With `join`, files may continue each other's."""
    curves: list[Curve] = []
    for result in results:
        p = result["parameters"]
        schemes = {key_of(scheme): scheme for scheme in p.get("schemes", [])}
        groups: dict[tuple[Any, ...], Points] = {}
        for point in result["points"]:
            groups.setdefault(key_of(point), []).append(point)
        for key, points in groups.items():
            scheme = schemes.get(key, {"key": key})
            curve = Curve(points, p, scheme, _traits(p, scheme, points[0]))
            if not (join and any(_join(earlier, curve) for earlier in curves)):
                curves.append(curve)
    return name_curves(curves)
