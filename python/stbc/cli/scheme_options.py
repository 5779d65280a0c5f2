# SPDX-License-Identifier: GPL-3.0-or-later
"""The options that choose a sweep's schemes."""

import argparse
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any

from .. import stbc_python as core
from ..files.reading import names_a_file
from ..sweep.scheme import END_KEYS, Amplifier, Scheme, find_code
from .values import AMPLIFIER_HELP, CODE_HELP, POINTS_HELP, add_r, levels, real, whole

# Far beyond a readable plot, and it keeps a slip in a range from filling the memory.
_MOST_SCHEMES = 2000
_CHOOSING = ("code", "constellation", "r", "scheme", "fec", "fec_length", "detector", "amplifier",
             "backoff", "rolloff", *END_KEYS)
_WHITENINGS = {"yes": [True], "no": [False], "both": [False, True]}


def add_schemes(group: Any, defaults: bool = True) -> None:
    group.add_argument("--code", nargs="+", action="extend",
                       help=f"one or more of {CODE_HELP}" + " (default: rgy)" * defaults)
    group.add_argument("--constellation", nargs="+", action="extend",
                       help=f"one or more of {POINTS_HELP}" + " (default: grid-apsk16)" * defaults)
    add_r(group)
    group.add_argument("--scheme", nargs="+", action="append", metavar="WORD",
                       help="one code and one constellation, and if you like a rate and a "
                            "detector, as in --scheme rgy qam16 3/4; repeat it for each")
    group.add_argument("--detector", nargs="+", action="extend",
                       help="one or more of ml, zf (zero forcing) and mmse (default: ml)")


def add_turns(group: Any) -> None:
    group.add_argument("--scheme", nargs="+", action="append", metavar="WORD",
                       help="a code, a constellation and any rate, as in --scheme rgy qam16 3/4; "
                            "repeat it, and the schemes take turns frame by frame")


def turns_of(options: argparse.Namespace) -> list[Scheme]:
    """The link's schemes, from --scheme and any --fec and --r."""
    schemes = schemes_of(argparse.Namespace(scheme=options.scheme, r=options.r,
                                            fec=options.fec and [options.fec]))
    if any(scheme.detector != "ml" for scheme in schemes):
        raise ValueError("the link's receiver is always ml, so --scheme takes no detector here")
    if len(schemes) > core.link_tx.max_turns:
        raise ValueError(f"at most {core.link_tx.max_turns} schemes can take turns, not "
                         f"{len(schemes)}")
    return schemes


def add_fec(group: Any) -> None:
    group.add_argument("--fec", nargs="+", action="extend", metavar="RATE",
                       help=f"one or more LDPC rates of {', '.join(core.ldpc.rates())}, or none")


def add_amplifiers(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("a power amplifier on each transmit antenna")
    group.add_argument("--amplifier", nargs="+", action="extend", metavar="MODEL",
                       help=f"one or more of {AMPLIFIER_HELP}, or none")
    group.add_argument("--backoff", type=levels, action="extend", metavar="DB",
                       help="its input's saturation power over the mean: a number, a list or "
                            "start:step:stop")
    group.add_argument("--rolloff", nargs="+", action="extend", metavar="X",
                       help="amplify the root-raised-cosine waveform, of roll-off 0.05 to 1; "
                            "none, the default, amplifies the symbols")


def add_faults(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("a transmitter's error, and what the receiver knows")
    group.add_argument("--tx-evm", dest="tx_evm_db", type=levels, action="extend", metavar="DB",
                       help="the power of Gaussian error that each antenna adds, over its "
                            "signal's, such as -25: a number, a list or start:step:stop")
    group.add_argument("--whiten", nargs="?", const="yes", choices=_WHITENINGS,
                       help="let the detector allow for that error, and an amplifier's "
                            "distortion, coming through the channel (default: no, so it takes "
                            "them for white noise)")
    group.add_argument("--pilots", type=whole(0, 10**6), nargs="+", action="extend", metavar="N",
                       help="estimate each fade from this many pilot codewords at the point's "
                            "SNR; 0, the default, gives the channel exactly")


def _split(items: list[str] | None, separators: str = ",") -> list[str]:
    """Names may be joined by commas, but a file's name may hold one too."""
    return [part.strip() for item in items or []
            for part in ([item] if names_a_file(item) else re.split(f"[{separators}]", item))]


def _fec_rate(text: str) -> str | None:
    if text.lower() == "none":
        return None
    if text not in core.ldpc.rates():
        raise ValueError(f"--fec takes {', '.join(core.ldpc.rates())} or none, not {text!r}")
    return text


def _detector(text: str) -> str:
    if text.lower() not in core.code.detectors():
        raise ValueError(f"--detector takes {', '.join(core.code.detectors())}, not {text!r}")
    return text.lower()


def _rolloff(text: str) -> float:
    try:
        return 0 if text.lower() == "none" else real(0.05, 1)(text)
    except argparse.ArgumentTypeError as error:
        raise ValueError(f"--rolloff, unless it is none, {error}") from None


def _spelt_out(words: list[str]) -> list[list[str]]:
    """The schemes after one --scheme: 'rgy qam16', or 'rgy:qam16 alamouti:qam256'."""
    joined = [_split([word], ":,") for word in words]
    found = joined if all(len(parts) > 1 for parts in joined) else [_split(words)]
    for parts in found:
        if not 2 <= len(parts) <= 4:
            raise ValueError("--scheme takes a code and a constellation, and then any rate and "
                             f"detector, not {' '.join(parts)!r}; repeat it for each scheme")
    return found


def _vary(schemes: Iterable[Scheme], name: str, values: Sequence[Any]) -> list[Scheme]:
    """Each scheme with each value, or as it is if there are none."""
    return [replace(s, **{name: value}) for s in schemes for value in values or [getattr(s, name)]]


def _amplified(scheme: Scheme, models: list[Amplifier | None],
               given: dict[str, Any]) -> list[Scheme]:
    own, found = scheme.amplifier, []
    for model in models or [own]:
        if model is None:
            found.append(replace(scheme, amplifier=None))
            continue
        if not (given["backoff"] or own):
            raise ValueError("--amplifier needs --backoff, such as 4 or 2:1:8")
        start = own or model
        found += [replace(scheme, amplifier=replace(model, backoff_db=db, rolloff=rolloff))
                  for rolloff in [*map(_rolloff, _split(given["rolloff"]))] or [start.rolloff]
                  for db in given["backoff"] or [start.backoff_db]]
    return found


def _distinct(schemes: list[Scheme]) -> list[Scheme]:
    schemes = list({scheme.key(): scheme for scheme in schemes}.values())
    if len(schemes) > _MOST_SCHEMES:
        raise ValueError(f"a sweep has at most {_MOST_SCHEMES} schemes, not {len(schemes)}")
    return schemes


def _with_ends(schemes: list[Scheme], given: dict[str, Any]) -> list[Scheme]:
    """Each setting goes to the schemes that it means something for."""
    given = {**given, "whiten": _WHITENINGS.get(given["whiten"])}
    for key in END_KEYS:
        schemes = _vary(_distinct(schemes), key, given[key] or [])
    rules: list[tuple[str, Callable[[Scheme], object], str]] = [
        ("passes", lambda s: s.fec and s.detector == "ml",
         "an LDPC rate, as --fec 3/4, and the detector ml"),
        ("whiten", lambda s: s.amplifier or s.tx_evm_db is not None, "--tx-evm or --amplifier")]
    for key, applies, needs in rules:
        usual = getattr(Scheme, key)
        if set(given[key] or []) - {usual} and not any(map(applies, schemes)):
            raise ValueError(f"--{key} needs {needs}")
        schemes = [s if applies(s) else replace(s, **{key: usual}) for s in schemes]
    return schemes


def any_chosen(options: argparse.Namespace) -> bool:
    return any(getattr(options, name, None) for name in _CHOOSING)


def schemes_of(options: argparse.Namespace, saved: Sequence[Scheme] = ()) -> list[Scheme]:
    """Every combination of the options. What they leave open is as in each of `saved`."""
    given = {name: getattr(options, name, None) for name in _CHOOSING}
    rates = [_fec_rate(text) for text in _split(given["fec"])]
    detectors = [_detector(text) for text in _split(given["detector"])]
    # Each a code and a constellation, either of which may be open, and more of its own.
    wanted: list[tuple[str, str, list[str]]] = []
    if given["code"] or given["constellation"] or not given["scheme"]:
        wanted = [(code, points, []) for points in _split(given["constellation"]) or [""]
                  for code in _split(given["code"]) or [""]]
    wanted += [(code, points, more) for words in given["scheme"] or []
               for code, points, *more in _spelt_out(words)]
    # Among several codes, r is for the one that has it.
    has_rgy = any(str(find_code(code or "rgy")) == "rgy" for code, _, _ in wanted)

    schemes: list[Scheme] = []
    for code, points, more in wanted:
        named = Scheme.find(code or "rgy", points or "grid-apsk16")
        group = [s.with_parts_of(named, bool(code), bool(points)) for s in saved] or [named]
        if given["r"] is not None:
            group = [replace(s, r=given["r"]) if s.code_label == "rgy" or not has_rgy else s
                     for s in group]
        own = [word for word in more if "/" in word or word.lower() == "none"]
        group = _vary(group, "fec", [*map(_fec_rate, own)] or rates)
        schemes += _vary(group, "detector",
                         [_detector(w) for w in more if w not in own] or detectors)
    if given["fec_length"]:
        schemes = _vary(schemes, "fec_length", [given["fec_length"]])

    models = [None if text.lower() == "none" else Amplifier.find(text)
              for text in _split(given["amplifier"])]
    schemes = [each for scheme in schemes for each in _amplified(scheme, models, given)]
    if (given["backoff"] or given["rolloff"]) and not any(s.amplifier for s in schemes):
        raise ValueError("--backoff and --rolloff need an --amplifier, such as rapp:3")
    return _distinct(_with_ends(schemes, given))
