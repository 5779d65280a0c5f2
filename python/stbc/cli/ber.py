# SPDX-License-Identifier: GPL-3.0-or-later
"""Measure bit error rates by simulation, with 95% intervals."""

import argparse
import secrets
import sys
from contextlib import ExitStack, closing
from typing import Any, TextIO

from .. import stbc_python as core
from ..figures import plots
from ..figures.curves import curves_of
from ..figures.drawing import draw_curves
from ..files import streams
from ..sweep.console import CsvRows, Progress, Table
from ..sweep.extension import merged, saved_settings
from ..sweep.runner import Sweep
from ..sweep.settings import Settings, StopRule
from ..sweep.store import PipedStore, Store
from ..sweep.team import Ranks, assemble
from .channel_options import add_channel, add_profile, add_tones, channel_of, profile_of
from .figures import PlotTarget, add_plot
from .scheme_options import add_amplifiers, add_faults, add_fec, add_schemes, schemes_of
from .values import DEFAULT, MAX_LEVELS, file_path, levels, passes, real, report, whole

INPUTS, OUTPUTS = ("code", "constellation", "amplifier", "channel_file"), ("output", "plot")

_USUAL_SNR = "6:3:33"


class _Noted(argparse.Action):
    """Keeps a value that was given apart from a default, which --extend must not apply."""

    def __call__(self, parser: Any, options: Any, value: Any, flag: str | None = None) -> None:
        setattr(options, self.dest, value)
        options.noted = {**getattr(options, "noted", {}), self.dest: value}


def _clip(text: str) -> float:
    return 0 if text.lower() == "none" else real(0, 1e30)(text)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    what = parser.add_argument_group("what to measure")
    add_schemes(what)
    axis = what.add_mutually_exclusive_group()
    axis.add_argument("--snr", type=levels, action="extend", metavar="DB",
                      help="per receive antenna: a number, a list or start:step:stop "
                           f"(default: {_USUAL_SNR})")
    axis.add_argument("--ebn0", type=levels, action="extend", metavar="DB",
                      help="the same, as Eb/N0 of an information bit")

    coding = parser.add_argument_group("error correction, which is off unless asked for here")
    add_fec(coding)
    coding.add_argument("--fec-length", type=int, choices=core.ldpc.lengths(),
                        help=f"coded bits in a block (default: {core.ldpc.default_length})")
    coding.add_argument("--clip", type=_clip, metavar="LLR",
                        help="the largest LLR; 0 or none leaves them exact, which is slower "
                             f"(default: {Settings.clip:g})")

    coding.add_argument("--passes", type=passes, nargs="+", action="extend", metavar="N",
                        help="the most times that a block is detected, each after the first with "
                             "the LDPC decoder's priors; 4 gain about 1 dB (default: 1)")

    add_amplifiers(parser)
    add_faults(parser)

    channel = add_channel(parser)
    add_profile(channel)
    add_tones(channel)
    channel.add_argument("--coherence", type=whole(1), default=1, action=_Noted, metavar="N",
                         help="codewords per fade, or with --profile on each tone" + DEFAULT)
    channel.add_argument("--importance", action="store_true",
                         help="sample deep fades more often, to reach very low error rates")

    stop = parser.add_argument_group("when a point stops: at the first of these")
    stop.add_argument("--min-errors", type=whole(0), metavar="N",
                      help="codeword errors, or block errors with --fec; 0 turns this off "
                           "(default: 200, or 1000 effective errors with --importance, or off "
                           "with --precision)")
    stop.add_argument("--precision", type=real(1e-6, 1), metavar="X",
                      help="half the interval over the BER: 0.1 asks for about 10%%")
    stop.add_argument("--max-codewords", type=whole(1), default="1e8", action=_Noted, metavar="N",
                      help="codewords" + DEFAULT)
    stop.add_argument("--max-time", type=real(1e-3), metavar="SECONDS",
                      help="time for each point; the counts then depend on the machine")

    parser.add_argument("--seed", type=whole(0, 2**64 - 1), default=0, metavar="N",
                        help="0, the default, draws one, or takes that of the --output file")
    parser.add_argument("--jobs", type=whole(1, 4096), metavar="N",
                        help="threads (default: all cores, or one for each MPI rank)")
    parser.add_argument("--output", type=file_path, metavar="FILE.json",
                        help="save as it goes; the same command then resumes. A .csv file is "
                             "saved too, but cannot resume, and - prints JSON at the end")
    parser.add_argument("--extend", action="store_true",
                        help="add SNRs, schemes or tighter stop rules to the sweep in --output, "
                             "and keep its work; whatever is not given stays as it was saved")
    parser.add_argument("--csv", action="store_true", help="print CSV in place of the table")
    add_plot(parser, "ber.png")


def _settings(options: argparse.Namespace, earlier: dict[str, Any] | None) -> Settings:
    parameters = earlier["parameters"] if earlier else {}
    n_rx, fading = channel_of(options, parameters.get("fading", {}).get("matrices_sha256"))
    # What the options leave open.
    base = (saved_settings(parameters, fading.get("matrices")) if earlier and options.extend else
            Settings([], [], stop=StopRule(1000 if options.importance else 200)))
    noted = getattr(options, "noted", {})
    fading |= profile_of(options, base.fading)

    min_errors = options.min_errors
    if min_errors is None and (base.stop.precision or not options.precision):
        min_errors = base.stop.min_errors
    stop = StopRule(min_errors or None, options.precision or base.stop.precision,
                    noted.get("max_codewords", base.stop.max_codewords),
                    options.max_time or base.stop.max_time)

    swept = list(dict.fromkeys(options.ebn0 or options.snr or base.levels or levels(_USUAL_SNR)))
    if not set(swept) >= set(base.levels):
        swept = sorted({*swept, *base.levels})
    if len(swept) > MAX_LEVELS:
        raise ValueError(f"a sweep has at most {MAX_LEVELS} levels, not {len(swept)}")
    schemes = merged(base.schemes, schemes_of(options, base.schemes))
    if not any(s.fec for s in schemes) and (options.fec_length or options.clip is not None):
        raise ValueError("--fec-length and --clip are for a coded sweep; add a rate, as --fec 3/4")
    return Settings(
        schemes, swept, "ebn0_db" if options.ebn0 else "snr_db" if options.snr else base.axis,
        n_rx or base.n_rx, noted.get("coherence", base.coherence),
        options.importance or base.importance, {**base.fading, **fading}, stop,
        options.seed or parameters.get("seed") or 1 + secrets.randbelow(10**9),
        base.clip if options.clip is None else options.clip or None,
        base.backend if options.backend == "auto" and base.backend in core.backends() else None)


def _method(settings: Settings) -> str:
    methods = list(dict.fromkeys("exact ML" if s.detector == "ml" else s.detector.upper()
                                 for s in settings.schemes if not s.fec or s.detector != "ml"))
    if settings.coded:
        methods.append(f"LLRs clipped at {settings.clip:g}" if settings.clip else "exact LLRs")
    text = " and ".join(methods)
    return text[0].upper() + text[1:]


def run(options: argparse.Namespace, out: TextIO) -> int:
    team = assemble(options.jobs)
    if isinstance(team, Ranks) and not team.leads:
        team.follow()
        return 0
    with ExitStack() as stack:
        stack.enter_context(closing(team))
        if options.json and options.csv:
            raise ValueError("choose --json or --csv, not both")
        if options.output and options.output.suffix.lower() in plots.FORMATS:
            raise ValueError("--output saves results as .json or .csv; for a picture use "
                             f"--plot {options.output}")
        if options.extend and options.output in (None, streams.STANDARD):
            raise ValueError("--extend needs the saved sweep, as --output FILE.json")
        target = None if options.plot is None else PlotTarget(options)
        store = options.output and stack.enter_context(closing(
            PipedStore() if options.output == streams.STANDARD else Store(options.output)))
        settings = _settings(options, store.earlier if store else None)
        sweep = Sweep(settings, team, store, options.extend)
        if options.extend and not store.earlier:
            print(f"{store.path} holds no sweep yet, so this begins one", file=sys.stderr)
        if store and store.earlier:
            print(f"Continuing from {store.path}", file=sys.stderr)
        print(f"{_method(settings)} on the {core.backend()} back end; n_rx {settings.n_rx}, "
              f"workers {team.size}, seed {settings.seed}",
              file=sys.stderr if options.json or options.csv else out)
        results = sweep.run(Progress() if options.json else
                            CsvRows(out, settings.schemes) if options.csv else Table(out))
    if options.json:
        report(results, True, out)
    if target:
        figure = target.figure(5.5, 4)
        draw_curves(figure.subplots(), curves_of([results]), settings.axis)
        target.deliver(figure)
    return 0
