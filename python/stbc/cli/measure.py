# SPDX-License-Identifier: GPL-3.0-or-later
"""Measure error rates against SNR over the air, or from a recording, with 95% intervals."""

import argparse
import math
import secrets
import sys
import warnings
from collections.abc import Sequence
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any, TextIO

from .. import stbc_python as core
from ..figures.curves import curves_of
from ..figures.drawing import draw_curves
from ..files import streams
from ..files.atomic_file import require_writable, unused
from ..link import Medium, Recordings, channels_file, receiving, sending
from ..link.listening import USUAL_PASSES, Listener
from ..link.medium import Source, join
from ..link.radio import Radio
from ..link.transfer import require_apart
from ..measure import first_light, recording, two_radios
from ..measure.console import Console
from ..measure.frame_rows import FrameRows
from ..measure.measurement import GAIN, SNR, Measurement, Setup, Watcher
from ..measure.numbering import scheme_key
from ..measure.one_radio import on_the_air
from ..measure.plan import Plan, describe_radio
from ..measure.step import Rule
from ..measure.transmitter import Pattern
from ..sweep.scheme import Scheme
from ..sweep.store import PipedStore, Store
from ..util import interrupts
from ..util.text import printable
from .figures import PlotTarget
from .measure_options import add_arguments, require_fitting  # noqa: F401
from .radio_options import medium_of, waveform_of
from .scheme_options import turns_of
from .values import report

INPUTS, OUTPUTS = ("iq",), ("output", "plot")

# About 4 s of each scheme at 1 MS/s.
_USUAL_RULE = Rule(min_errors=200, max_codewords=1_000_000)


def _say(text: str) -> None:
    print(printable(text), file=sys.stderr)


class _Run:
    """What the three ways of measuring share: the options, the files and the signals."""

    def __init__(self, options: argparse.Namespace, out: TextIO, stack: ExitStack) -> None:
        self.options, self.out = options, out
        self.medium: Medium = medium_of(options, iq_rate=options.iq_rate, trim=options.trim)
        self.given = turns_of(options) if options.scheme else []
        self.problems: list[str] = []
        self.kept = self._files_to_keep()
        self.store = options.output and stack.enter_context(closing(
            PipedStore() if options.output == streams.STANDARD else Store(options.output)))
        earlier = self.store and self.store.earlier
        # A measurement goes on as it began.
        self.passes: int = options.passes or (
            earlier["parameters"].get("passes", 1) if earlier else USUAL_PASSES)
        self.watchers: list[Watcher] = [Console(None if options.json else out)]
        if "frames" in self.kept:
            self.watchers.append(stack.enter_context(closing(FrameRows(self.kept["frames"]))))
        self.signals = stack.enter_context(interrupts.deferred())

    def _files_to_keep(self) -> dict[str, Path]:
        output, kept = self.options.output, {}
        taken = [*self.medium.files(), *filter(None, [output])]
        if output:
            require_apart("--output", output, self.medium.files())
        for name in ("samples", "frames", "channels"):
            if path := getattr(self.options, f"save_{name}"):
                require_apart(f"--save-{name}", path, taken, "")
                kept[name] = unused(path)
                require_writable(kept[name], name)
                taken.append(path)
        return kept

    def rule(self, usual: Rule) -> Rule:
        o = self.options
        errors = usual.min_errors if o.min_errors is None and not o.precision else o.min_errors
        return Rule(errors or None, o.precision, o.max_codewords or usual.max_codewords, o.max_time,
                    o.frames)

    def set_up(self, schemes: Sequence[Scheme], axis: str, levels: Sequence[float], usual: Rule,
               antennas: int, rate: float, form: core.waveform,
               bench: dict[str, Any]) -> Measurement:
        earlier = self.store and self.store.earlier
        seed = (self.options.seed or (earlier and earlier["parameters"]["seed"])
                or 1 + secrets.randbelow(10**9))
        setup = Setup(schemes, axis, list(dict.fromkeys(levels)), self.rule(usual), antennas, rate,
                      seed, bench, self.passes, form)
        measurement = Measurement(setup, self.watchers, self.store, self.options.extend)
        if earlier:
            _say(f"Continuing from {self.store.path}" if measurement.pending() else
                 f"Every step in {self.store.path} is finished already")
        elif self.options.extend:
            _say(f"{self.store.path} holds no measurement yet, so this begins one")
        return measurement

    def tap(self, listener: Listener, stack: ExitStack) -> None:
        """Keeps the samples, if that was asked for."""
        if path := self.kept.get("samples"):
            source = listener.source
            kept = Recordings(path, rate=source.rate, freq=self.options.freq)
            sink = stack.enter_context(closing(kept.sink(antennas=source.antennas)))
            sink.note_waveform(source.waveform)
            stack.callback(sink.check)
            join(listener.graph, source.antennas, source, sink)

    def open_source(self) -> Source:
        return self.medium.source_of(waveform_of(self.options), self.options.n_rx,
                                     self.options.swap_iq)

    def describe_medium(self) -> dict[str, Any]:
        if isinstance(self.medium, Radio):
            return {"receiver": describe_radio(self.medium)}
        return {"recording": [path.name for path in self.options.iq]}


def _show_first_light(run: _Run, found: first_light.Report) -> None:
    o, heard = run.options, found.coupling_db is not None
    if o.terminated:
        facts: dict[str, Any] = {"leakage_db": found.coupling_db}
        _say(f"Connect the bench again, and add --leakage {found.coupling_db:.1f}" if heard else
             "No leakage is heard at these gains, so it cannot spoil a measurement at them")
    else:
        facts = {"tx_gain_db": found.gain_db, "snr_db": found.snr_db,
                 "level_dbfs": found.powers.level_db() if heard else None,
                 "coupling_db": found.coupling_db, "faults": [f.text for f in found.faults]}
        if found.spoilt():
            run.problems += [fault.text for fault in found.faults]
            run.problems += ["nothing was measured; --no-check measures anyway"] * (not o.check)
        else:
            _say(f"First light: the bench works at a transmit gain of {found.gain_db:g} dB."
                 + " Its leakage is unknown: see --terminated." * (o.leakage is None))
            for fault in found.faults:
                warnings.warn(fault.text)
    if o.json and (o.check or o.terminated):
        report(facts, True, run.out)
    elif (o.check or o.terminated) and heard:
        report({key: round(value, 1) for key, value in facts.items() if key != "faults"}, False,
               run.out)


def _with_one_radio(run: _Run, radio: Radio) -> Measurement | None:
    o, only_checks = run.options, run.options.check or run.options.terminated
    schemes, antennas = run.given or [Scheme.find("rgy", "grid-apsk16", o.r)], o.n_rx or 2
    pattern = Pattern(waveform_of(o).settle(), o.frame_bytes or sending.USUAL_FRAME_BYTES,
                      o.peak or sending.USUAL_PEAK)
    measurement = run.set_up(schemes, GAIN, o.tx_gain, _USUAL_RULE, antennas, radio.rate,
                             pattern.waveform,
                             {**run.describe_medium(),
                              "transmitter": {"antenna": o.tx_antenna, **pattern.describe()}})
    if not measurement.pending():
        return measurement
    with on_the_air(radio, o.tx_antenna, o.tx_gain, schemes, pattern, antennas, run.signals,
                    run.tap, run.passes, o.duration or math.inf) as bench:
        found = None if o.no_check else first_light.check(
            bench.run, bench.listener.source, o.tx_gain, radio.gain, o.leakage)
        if found:
            _show_first_light(run, found)
            measurement.remarks += [f.text for f in found.faults
                                    if f.text not in measurement.remarks]
        measures = o.no_check or (found and not found.spoilt() and not only_checks)
        if measures:
            bench.measure(measurement)
            measurement.remark(bench.listener.echoes)
        run.problems += bench.listener.stall()
    if not (measures or found or run.problems):
        run.problems.append("the check of the bench was cut short")
    return measurement if measures else None


def _with_two_radios(run: _Run) -> Measurement | None:
    def set_up(plan: Plan) -> Measurement:
        if not {scheme_key(s)[0] for s in run.given} <= {scheme_key(s)[0] for s in plan.schemes}:
            raise ValueError("the transmitter does not send that --scheme. It chooses the schemes, "
                             "and here one is needed only for your own points, r or matrices")
        return run.set_up(plan.schemes, GAIN, plan.gains, Rule(), source.antennas, source.rate,
                          source.waveform,
                          {**run.describe_medium(),
                           "transmitter": {**plan.transmitter, "frames": plan.frames}})

    o = run.options
    with ExitStack() as stack:
        source = stack.enter_context(closing(run.open_source()))
        listener = Listener(source, [scheme.built for scheme in run.given], passes=run.passes)
        listener.rx.keep_pdus()
        run.tap(listener, stack)
        if source.live:
            _say("Waiting for the plan of gr_stbc tx --pattern --tx-gain on another radio. To "
                 "transmit from this one, give --tx-gain here.")
        polls = stack.enter_context(closing(listener.play(
            run.signals, o.duration or math.inf, o.timeout or receiving.USUAL_TIMEOUT, True)))
        measurement = two_radios.follow(listener, polls, run.given, set_up)
        run.problems += listener.stall()
        if not run.signals:
            listener.examine()
        if measurement:
            measurement.remark(listener.echoes)
        else:
            run.problems += [] if run.problems or run.signals else listener.problems(False)
            run.problems.append("no plan was heard, which gr_stbc tx sends if it has --tx-gain"
                                + "; give this command --snr to add noise" * (not source.live))
    return measurement


def _from_recording(run: _Run) -> Measurement | None:
    with closing(run.open_source()) as source:
        reference = recording.read_reference(source, run.given, run.signals)
    if not reference:
        return None
    reference.noise_for(max(run.options.snr))
    measurement = run.set_up(reference.schemes, SNR, run.options.snr, Rule(), reference.antennas,
                             reference.rate, reference.waveform,
                             {**run.describe_medium(), **reference.facts})
    measurement.remark(reference.echoes)
    recording.measure(run.open_source, reference, measurement, run.signals)
    return measurement


def _finish(run: _Run, measurement: Measurement) -> dict[str, Any]:
    results = measurement.results()
    for text in results["warnings"]:
        warnings.warn(text)
    if "channels" in run.kept:
        run.problems += channels_file.save(run.kept["channels"], measurement.channels())
    for name, path in run.kept.items():
        if path.exists():
            _say(f"The {name} are in {path}")
    if left := measurement.pending():
        run.problems.append(f"the steps at {', '.join(f'{level:g}' for level in left)} dB are "
                            "unfinished" + "; the same command resumes" * bool(run.store))
    elif not any(point["bits"] for point in results["points"]):
        run.problems.append("no frame was heard at any step")
    return results


def run(options: argparse.Namespace, out: TextIO) -> int:
    require_fitting(options)
    warnings.filterwarnings("ignore", ".*full diversity")
    target = None if options.plot is None else PlotTarget(options)
    with ExitStack() as stack:
        own = _Run(options, out, stack)
        if options.snr:
            measurement = _from_recording(own)
        elif options.tx_gain and isinstance(own.medium, Radio):
            measurement = _with_one_radio(own, own.medium)
        else:
            measurement = _with_two_radios(own)
        results = measurement and _finish(own, measurement)
        interrupted = bool(own.signals)
        own.signals.clear()
    if results and options.json:
        report(results, True, out)
    for line in own.problems:
        _say(f"gr_stbc: {line}")
    if interrupted:
        interrupts.announce()
        return interrupts.STATUS
    if target and results and results["points"]:
        figure = target.figure(5.5, 4)
        draw_curves(figure.subplots(), curves_of([results]), predicted=options.predict)
        target.deliver(figure)
    return 1 if own.problems else 0
