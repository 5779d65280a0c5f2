# SPDX-License-Identifier: GPL-3.0-or-later
"""Figures, drawn with matplotlib, which is imported only when one is wanted."""

import importlib.util
import io
import math
import os
import re
import signal
import textwrap
from pathlib import Path
from typing import Any

import numpy as np

from .. import stbc_python as core
from ..files import streams
from ..files.atomic_file import write_atomically
from ..util import interrupts
from ..util.system import install_command
from ..util.text import printable

FORMATS = (".png", ".svg", ".pdf")
# Okabe and Ito's colours, which stay apart for colour-blind readers.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")


def check_target(path: Path) -> None:
    """Raises now what would otherwise be raised after the work."""
    if path == streams.STANDARD:
        streams.require_no_terminal("a picture")
    elif path.suffix.lower() not in FORMATS:
        raise ValueError(f"{path}: a plot's name must end in {', '.join(FORMATS)}")
    if not path.resolve().parent.is_dir():
        raise ValueError(f"{path} is in a folder that does not exist")
    if importlib.util.find_spec("matplotlib") is None:
        raise ValueError(f"plots need matplotlib: {install_command('matplotlib')}")


def has_screen() -> bool:
    return bool(os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))


def _require_font(name: str) -> None:
    from matplotlib import font_manager
    try:
        font_manager.findfont(font_manager.FontProperties(family=[name]), fallback_to_default=False)
    except ValueError:
        known = sorted({font.name for font in font_manager.fontManager.ttflist
                        if not re.match("cm|STIX(Size|NonUni)|.* Display", font.name)})
        raise ValueError(f"the font {name!r} is not installed; choose from serif, sans-serif, "
                         f"{', '.join(known[:30])}. STIXGeneral is like Times") from None


def new_figure(width: float, height: float, on_screen: bool = False, font: str = "sans-serif",
               font_size: float = 9) -> Any:
    """A figure of this size in inches."""
    import matplotlib
    _require_font(font)
    mathematics = {"sans-serif": "dejavusans", "serif": "dejavuserif"}.get(
        font, "stix" if re.search("times|stix|serif|roman", font.lower()) else "stixsans")
    # Journals refuse Type 3 fonts.
    matplotlib.rcParams.update({"pdf.fonttype": 42, "font.family": [font], "font.size": font_size,
                                "mathtext.fontset": mathematics, "legend.fontsize": font_size - 1,
                                "savefig.dpi": 300 if width < 4 else 170, "axes.axisbelow": True})
    if on_screen:
        from matplotlib import pyplot
        return pyplot.figure(figsize=(width, height), layout="constrained")
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure
    # Placing a legend takes a canvas to measure text on.
    return FigureCanvasAgg(Figure(figsize=(width, height), layout="constrained")).figure


def save(figure: Any, path: Path) -> None:
    picture = io.BytesIO()
    figure.savefig(picture, format=path.suffix[1:].lower() or "png")
    write_atomically(path, picture.getvalue())


def show() -> None:
    from matplotlib import pyplot
    if pyplot.get_backend().lower() != "agg":
        # All is saved by now, and an exception inside the window's loop would abort.
        interrupts.set_handlers(signal.SIG_DFL)
        pyplot.show()


def literal(text: str) -> str:
    """The user's text, which matplotlib must not read as mathematics."""
    return printable(text).replace("$", r"\$")


def mathematical(text: str) -> str:
    """The user's text, with mathematics between dollars. Raises ValueError if that is bad."""
    from matplotlib.text import Text
    from matplotlib.textpath import TextPath
    try:
        for line in filter(str.strip, printable(text).split("\n")):
            TextPath((0, 0), line, prop=Text().get_fontproperties())
    except (ValueError, RecursionError):
        raise ValueError(f"the mathematics in {text!r} cannot be read") from None
    return printable(text)


def folded(text: str, width: int) -> str:
    """In lines of about `width` characters. Mathematics must stay on one."""
    if len(text) <= width or re.search(r"(?<!\\)\$", text):
        return text
    return textwrap.fill(text, width, break_long_words="$" not in text)


def draw_constellation(axes: Any, constellation: Any, title: str) -> None:
    points, bits = np.array(constellation.points()), constellation.bits_per_symbol()
    radii = np.unique(np.round(np.abs(points), 4))
    circle = np.exp(1j * np.linspace(0, 2 * math.pi, 200))
    for radius in radii if len(radii) <= max(len(points) / 4, 2) and bits < 7 else []:
        axes.plot(radius * circle.real, radius * circle.imag, color="0.85", linewidth=0.6)
    axes.plot(points.real, points.imag, "o", color=COLOURS[0], markersize=4 if bits < 7 else 2)
    for label, point in enumerate(points):
        axes.annotate(f"{label:0{bits}b}" if bits < 7 else f"{label:02x}",
                      (point.real, point.imag), (0, 3), textcoords="offset points", ha="center",
                      va="bottom", fontsize=7 if bits < 6 else 5)
    reach = 1.2 * radii[-1]
    axes.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal", title=literal(title),
             xlabel="In phase", ylabel="Quadrature")


def draw_gain(axes: Any, constellation: Any, r: complex, gain: float) -> None:
    """The gain of rgy against r's angle. Every other angle repeats one of these."""
    angle = math.degrees(math.acos(min(abs(r.real - r.imag) / math.sqrt(2), 1))) - 45
    count = 1200 if len(constellation) <= 16 else 300
    angles = np.sort(np.append(np.linspace(-45, 45, count), angle))
    t = math.sqrt(2) * np.abs(np.cos(np.radians(angles + 45)))
    axes.plot(angles, core.gain_curve(constellation, t), color=COLOURS[0], linewidth=0.7)
    axes.plot(angle, gain, "o", color=COLOURS[1], clip_on=False, label=f"r = {r:.6f}")
    axes.set(xlabel="Angle of r (degrees)", ylabel="Coding gain", xlim=(-45, 45),
             ylim=(0, 1.2 * axes.get_ylim()[1]), title="Gain against r, sampled")
    axes.legend(loc="upper left")
