# SPDX-License-Identifier: GPL-3.0-or-later
"""Draws lines, with any intervals, on one pair of axes."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from .curves import RATES, Curve
from .legend import add_legend
from .plots import COLOURS, folded, literal, mathematical

_MARKERS = "osD^PX*h"
_LINES = ("-", "--", "-.", ":")
X_NAMES = {"snr_db": "SNR per receive antenna (dB)", "ebn0_db": "$E_b/N_0$ (dB)",
           "backoff_db": "Input back-off (dB)", "output_backoff_db": "Output back-off (dB)"}
Place = tuple[float, float]


@dataclass
class Line:
    label: str
    places: list[Place]
    colour: int | None = None  # None for a bound, which is grey and has no markers
    style: int = 0
    intervals: list[Place] = field(default_factory=list)  # one for each place, or none
    ceilings: list[Place] = field(default_factory=list)  # upper bounds, where nothing failed
    of_colour: int | None = None  # for a bound that is one curve's own
    losses: list[Place] = field(default_factory=list)  # the share of frames that were never heard


@dataclass(frozen=True)
class Look:
    """The user's choices. Their text is drawn as it is, unless they ask for `math`."""

    title: str = ""
    xlabel: str | None = None
    ylabel: str | None = None
    xlim: Sequence[float] | None = None
    ylim: Sequence[float] | None = None
    legend: str = "auto"
    math: bool = False

    def text(self, typed: str) -> str:
        return mathematical(typed) if self.math else literal(typed)


def _share_heard(point: dict[str, Any]) -> float:
    """Of a measured point's frames. Those that a computer dropped do not count."""
    dropped = point.get("frames_dropped", 0)
    lost, sent = point.get("frames_lost", 0) - dropped, point.get("frames", 1) - dropped
    return float(1 - lost / sent) if sent else 0


def rate_line(curve: Curve, x: str, y: str) -> Line:
    # In order of gain, a curve turns back where the radio is overdriven.
    every = sorted(curve.points, key=lambda p: float(p.get("tx_gain_db", p[x])))
    # A point whose frames were all lost has only a frame error rate.
    points = [p for p in every if y == "fer" or _share_heard(p)]
    seen = [p for p in points if p[RATES[y][0]]]
    return Line(curve.label, [(p[x], p[y]) for p in seen], curve.colour, curve.line,
                [(p[f"{y}_low"], p[f"{y}_high"]) for p in seen],
                [(p[x], p[f"{y}_high"]) for p in points if not p[RATES[y][0]]],
                losses=[(p[x], 1 - _share_heard(p)) for p in every
                        if y != "fer" and _share_heard(p) < 1])


def predicted_lines(curves: Sequence[Curve], x: str, y: str) -> list[Line]:
    """What the simulator gave on the channels of each curve that was measured."""
    measured = [curve for curve in curves if "air" in curve.parameters]
    if not measured:
        raise ValueError("only the results of gr_stbc measure hold a prediction")
    return [Line(f"{curve.label}: predicted",
                 sorted((p[x], p["predicted"][y]) for p in curve.points if p["predicted"].get(y)),
                 None, 3, of_colour=curve.colour) for curve in measured]


def throughput_line(curve: Curve, x: str) -> Line:
    """The information bits of a channel use, in the blocks or codewords that came right."""
    rate, bits = "bler" if "bler" in curve.points[0] else "cer", curve.bits_per_use()
    return Line(curve.label, sorted((p[x], bits * max(1 - p[rate], 0) * _share_heard(p))
                                    for p in curve.points), curve.colour, curve.line)


def _stroke(axes: Any, line: Line) -> Any:
    xs, ys = [x for x, _ in line.places], [y for _, y in line.places]
    dashes = _LINES[line.style % len(_LINES)]
    if line.colour is None:
        grey = str(0.25 + 0.3 * (line.style // len(_LINES) % 2))
        tint = grey if line.of_colour is None else COLOURS[line.of_colour % len(COLOURS)]
        return axes.plot(xs, ys, color=tint, linestyle=dashes, linewidth=0.9, zorder=1.9)[0]
    colour = COLOURS[line.colour % len(COLOURS)]
    if line.intervals:
        axes.errorbar(xs, ys, [[max(y - low, 0) for y, (low, _) in zip(ys, line.intervals)],
                               [max(high - y, 0) for y, (_, high) in zip(ys, line.intervals)]],
                      fmt="none", ecolor=colour, elinewidth=0.7, capsize=2, capthick=0.7)
    axes.plot([x for x, _ in line.ceilings], [y for _, y in line.ceilings], "v", color=colour)
    axes.plot([x for x, _ in line.losses], [y for _, y in line.losses], "x", color=colour,
              markersize=4.5, markeredgewidth=0.8)
    return axes.plot(xs, ys, color=colour, linestyle=dashes, linewidth=1.1, markersize=3.5,
                     marker=_MARKERS[line.colour % len(_MARKERS)], markerfacecolor="none",
                     markeredgewidth=0.8, markevery=len(xs) // 40 + 1)[0]


def _fold_long_text(axes: Any) -> None:
    """Layout makes room for a title's height, but would let its ends leave the figure."""
    texts = [(text, text.get_text(), side) for text, side in
             ((axes.title, 0), (axes.xaxis.label, 0), (axes.yaxis.label, 1))]
    # Each fold takes room from the others, so a second look may find more to do.
    for _ in range(3):
        axes.figure.draw_without_rendering()
        frame, before = axes.get_window_extent(), [text.get_text() for text, _, _ in texts]
        for text, whole, side in texts:
            for width in range(len(whole) - 1, 10, -2):
                if text.get_window_extent().size[side] <= frame.size[side]:
                    break
                text.set_text(folded(whole, width))
        if before == [text.get_text() for text, _, _ in texts]:
            return


def draw_lines(axes: Any, lines: Sequence[Line], xlabel: str, ylabel: str, logarithmic: bool,
               look: Look = Look()) -> None:
    handles, labels = [_stroke(axes, line) for line in lines], [line.label for line in lines]
    if any(line.ceilings for line in lines):
        handles += axes.plot([], [], "v", color="grey")
        labels.append("no errors: upper bound")
    if any(line.losses for line in lines):
        handles += axes.plot([], [], "x", color="grey", markersize=4.5)
        labels.append("share of frames lost")
    if logarithmic:
        axes.set_yscale("log")
        # A rate can reach 1, and its markers need a little room there.
        high = any(y > 0.7 for line in lines for _, y in line.places + line.losses)
        axes.set_ylim(top=min(axes.get_ylim()[1], 1.5 if high else 1))
    for limits, apply in ((look.xlim, axes.set_xlim), (look.ylim, axes.set_ylim)):
        if limits:
            apply(*limits)
    axes.set(title=look.text(look.title),
             xlabel=xlabel if look.xlabel is None else look.text(look.xlabel),
             ylabel=ylabel if look.ylabel is None else look.text(look.ylabel))
    _fold_long_text(axes)
    axes.grid(which="major", color="0.85", linewidth=0.6)
    axes.grid(which="minor", color="0.94", linewidth=0.4)
    add_legend(axes, handles, list(map(look.text, labels)), look.legend)


def draw_curves(axes: Any, curves: Sequence[Curve], x: str = "snr_db", y: str = "ber",
                predicted: bool = False) -> None:
    """A rate with its intervals. A point with no errors is an arrowhead at its upper bound."""
    lines = [rate_line(curve, x, y) for curve in curves]
    draw_lines(axes, lines + (predicted_lines(curves, x, y) if predicted else []), X_NAMES[x],
               f"{RATES[y][1]}, with 95% interval", True)
