# SPDX-License-Identifier: GPL-3.0-or-later
"""The format of a sweep's results, as JSON and as CSV."""

import csv
import io
import json
import textwrap
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from ..files import streams
from ..files.reading import say_read
from ..util.text import encodable
from .point import BLOCK_COUNTS, BLOCK_SUMS, COUNTS, SUMS, rates_of, tally_of
from .scheme import END_KEYS

FORMAT = "gr-stbc-ber"
FORMAT_VERSION = 4
# That of gr_stbc measure. Its points have the same keys, and more.
AIR_FORMAT, AIR_VERSION = "gr-stbc-air", 1
FRAME_COUNTS = ("frames", "frames_lost", "frames_dropped", "frame_errors")
_CSV_COLUMNS = ("code", "constellation", "snr_db", "ebn0_db", "codewords", "codeword_errors",
                "bits", "bit_errors", "cer", "ber", "ber_low", "ber_high", "stopped")
_BLOCK_RATES = ("bler", "bler_low", "bler_high")
_AMPLIFIED = ("backoff_db", "rolloff", "output_backoff_db")
# A point takes about 600 bytes, so this is hundreds of curves of the most levels allowed.
_MAX_BYTES = 1 << 28

_Kind = tuple[str, Callable[[Any], bool]]


def _within(low: float, high: float) -> _Kind:
    return (f"a number from {low:g} to {high:g}",
            lambda value: isinstance(value, int | float) and low <= value <= high)


_TEXT: _Kind = "text", lambda value: isinstance(value, str)
_OBJECT: _Kind = "an object", lambda value: isinstance(value, dict)
_LIST: _Kind = "a list", lambda value: isinstance(value, list)
_COUNT: _Kind = "a count in digits", lambda value: isinstance(value, int) and 0 <= value < 2**64
# These bounds are far beyond any result, and keep what is computed from them finite.
_LEVEL, _AMOUNT, _SETTING = _within(-1000, 1000), _within(0, 1e100), _within(-1e300, 1e300)
_PAIR: _Kind = "two numbers", lambda value: (isinstance(value, list) and len(value) == 2
                                             and all(map(_SETTING[1], value)))


def version_for(schemes: list[dict[str, Any]], fading: Iterable[str] = ()) -> int:
    """The lowest whose reader would not mistake these schemes for others."""
    keys = {key for scheme in schemes for key in scheme}
    if keys & {*END_KEYS} or "profile" in fading:
        return 4
    return 3 if keys & {"detector", "amplifier"} else 2 if "fec" in keys else 1


def csv_columns(schemes: list[dict[str, Any]]) -> tuple[str, ...]:
    extras = {"fec": ("fec", "fec_length", *BLOCK_COUNTS, *_BLOCK_RATES), "detector": ("detector",),
              "amplifier": ("amplifier", *_AMPLIFIED), **{key: (key,) for key in END_KEYS}}
    return (*_CSV_COLUMNS, *(column for key, columns in extras.items() for column in columns
                             if any(key in scheme for scheme in schemes)), "cer_low", "cer_high")


def csv_line(values: Iterable[Any]) -> str:
    """One row. Text that a spreadsheet would run as a formula gets a leading quote."""
    line = io.StringIO()
    csv.writer(line).writerow(
        f"'{v}" if isinstance(v, str) and v.startswith(tuple("=+-@\t\r")) else v for v in values)
    return encodable(line.getvalue()).removesuffix("\r\n") + "\n"


def as_text(results: dict[str, Any], as_csv: bool) -> str:
    if not as_csv:
        return json.dumps(results, indent=1) + "\n"
    columns = csv_columns(results["parameters"]["schemes"])
    rows = (map(point.get, columns) for point in results["points"])
    return "".join(map(csv_line, [columns, *rows]))


def brief(value: Any) -> str:
    return textwrap.shorten(json.dumps(value), 80, placeholder=" ...")


def _require(record: Any, keys: Iterable[str], kind: _Kind, optional: bool = False) -> None:
    name, fits = kind
    if not isinstance(record, dict):
        raise ValueError(f"{brief(record)} must be an object")
    for key in keys:
        if not (optional and key not in record) and not fits(record[key]):
            raise ValueError(f"{key} is {brief(record[key])}, and must be {name}")


def _check_ends(facts: dict[str, Any]) -> None:
    _require(facts, ["passes", "pilots"], _COUNT, optional=True)
    _require(facts, ["tx_evm_db"], _LEVEL, optional=True)
    _require(facts, ["whiten"], ("true", lambda value: value is True), optional=True)


def _check_parameters(parameters: dict[str, Any]) -> None:
    _require(parameters, ["seed"], _COUNT)
    _require(parameters, ["n_rx", "coherence", "passes"], _COUNT, optional=True)
    _require(parameters, ["clip"], ("a number or null", lambda v: v is None or _SETTING[1](v)),
             optional=True)
    _require(parameters, ["fading"], _OBJECT, optional=True)
    _require(parameters, ["schemes"], _LIST, optional=True)
    fading = parameters.get("fading", {})
    names = {"matrices_sha256", "profile"}
    _require(fading, names, _TEXT, optional=True)
    _require(fading, fading.keys() - names, _within(-float("inf"), float("inf")))
    for scheme in parameters.get("schemes", []):
        _require(scheme, ["code", "constellation"], _TEXT)
        _require(scheme, ["r"], _PAIR, optional=True)
        _require(scheme, ["fec", "detector", "amplifier"], _TEXT, optional=True)
        _require(scheme, ["fec_length"], _COUNT, optional=True)
        _require(scheme, _AMPLIFIED, _LEVEL, optional=True)
        _check_ends(scheme)


def _deduced_codeword_squares(point: dict[str, Any]) -> float:
    """For a file from before that sum was kept."""
    errors, bit_errors = point["weighted_codeword_errors"], point["weighted_bit_errors"]
    if not errors:
        return 0.0
    if "fec" in point or (point["clusters"] == point["codewords"]
                          and errors == point["codeword_errors"]):
        # This is exact for clusters of one codeword, and otherwise the most that it can be.
        return float(errors * min(errors, point["codewords"] / point["clusters"]))
    # Codeword errors scatter about as much as bit errors do, for their size.
    return float(point["weighted_squares"] * (errors / bit_errors)**2)


def _check_frames(point: dict[str, Any]) -> None:
    _require(point, FRAME_COUNTS, _COUNT)
    _require(point, ["fer", "fer_low", "fer_high", "cer_low", "cer_high"], _AMOUNT)
    _require(point, ["tx_gain_db"], _LEVEL, optional=True)
    _require(point, ["predicted"], _OBJECT)
    _require(point["predicted"], point["predicted"], _AMOUNT)
    if not point["frames_dropped"] <= point["frames_lost"] <= point["frames"] > 0:
        raise ValueError("a point's counts of frames disagree")


def _check_point(point: dict[str, Any], seconds: Any, of_air: bool) -> None:
    _require(point, ["code", "constellation"], _TEXT)
    _require(point, COUNTS, _COUNT)
    _require(point, ["snr_db", "ebn0_db"], _LEVEL)
    _require(point, ["detector", "amplifier"], _TEXT, optional=True)
    _require(point, _AMPLIFIED, _LEVEL, optional="amplifier" not in point)
    _check_ends(point)
    _require({"weighted_codeword_squares": 0, **point, "seconds": seconds},
             [*SUMS, "cer", "ber", "ber_low", "ber_high", "seconds"], _AMOUNT)
    shares = [("codeword_errors", "codewords"), ("bit_errors", "bits"), ("clusters", "codewords")]
    coded = not point.keys().isdisjoint({"fec", "fec_length", *BLOCK_COUNTS, *_BLOCK_RATES})
    if coded:
        _require(point, ["fec"], _TEXT)
        _require(point, ["fec_length", *BLOCK_COUNTS], _COUNT)
        _require(point, BLOCK_SUMS + _BLOCK_RATES, _AMOUNT)
        shares += [("block_errors", "blocks"), ("clusters", "blocks")]
    for part, whole in shares:
        if point[part] > point[whole]:
            raise ValueError(f"a point has more {part} than {whole}")
    if of_air:
        return _check_frames(point)
    try:
        if "weighted_codeword_squares" not in point:
            point["weighted_codeword_squares"] = _deduced_codeword_squares(point)
        point |= {key: value for key, value in rates_of(tally_of(point)).items()
                  if key in ("cer_low", "cer_high")}
    except (ValueError, ArithmeticError, RuntimeError):
        raise ValueError("a point's weighted sums do not agree with its counts") from None


def read_json(path: Path) -> bytes:
    try:
        return streams.read_up_to(path, _MAX_BYTES)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def load_results(path: Path, raw: bytes | None = None) -> dict[str, Any]:
    """Reads and checks what `gr_stbc ber` or `measure` gave as JSON, unless `raw` is that."""
    raw = read_json(path) if raw is None else raw
    if raw.startswith(",".join(_CSV_COLUMNS).encode()):
        raise ValueError(f"{path} is CSV, and this needs JSON, from gr_stbc ber --output FILE.json")
    of_air = False
    try:
        results: dict[str, Any] = json.loads(raw)
        of_air = results["format"] == AIR_FORMAT
        if results["format"] != FORMAT and not of_air:
            raise KeyError("format")
        _require(results, ["format_version"], _COUNT)
        if results["format_version"] > (AIR_VERSION if of_air else FORMAT_VERSION):
            raise NotImplementedError
        _require(results, ["points", "seconds"], _LIST)
        if len(results["points"]) != len(results["seconds"]):
            raise ValueError("its points and its seconds are not equally many")
        for point, seconds in zip(results["points"], results["seconds"]):
            _check_point(point, seconds, of_air)
        _check_parameters(results["parameters"])
        _require(results["parameters"], ["air"] * of_air, _OBJECT)
        for point in results["points"] if results["parameters"].get("live") else ():
            # After an LDPC decoder, a stream does not show which codewords were wrong.
            for key in ("cer", "cer_low", "cer_high", "codeword_errors") if "fec" in point else ():
                del point[key]
    except NotImplementedError:
        raise ValueError(f"{path} is of format version {results['format_version']}; upgrade "
                         "gr-stbc to read it") from None
    except (ValueError, LookupError, TypeError, RecursionError) as error:
        reason = f"it lacks {error}" if isinstance(error, KeyError) else str(error).split("\n")[0]
        raise ValueError(f"{path} is not a whole file of gr_stbc {'measure' if of_air else 'ber'} "
                         f"results: {reason}") from None
    say_read(path, f"a {'measurement' if of_air else 'sweep'}'s results, with "
                   f"{len(results['points'])} points")
    return results
