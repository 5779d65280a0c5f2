# SPDX-License-Identifier: GPL-3.0-or-later
"""What --plot does, for the commands that have it."""

import argparse
import sys
from typing import Any

from ..figures import plots
from ..files import streams
from ..util.text import printable


def add_plot(parser: Any, fallback: str) -> None:
    parser.add_argument("--plot", nargs="?", const="", metavar="FILE",
                        help="draw to a .png, .svg or .pdf file, or - for PNG on standard "
                             f"output. With no FILE, write {fallback} and open a window if "
                             "there is a screen")
    parser.set_defaults(plot_fallback=fallback)


class PlotTarget:
    def __init__(self, options: argparse.Namespace) -> None:
        self._path = streams.as_path(options.plot or options.plot_fallback)
        self._on_screen = not options.plot and plots.has_screen()
        plots.check_target(self._path)

    def figure(self, width: float, height: float, **text: Any) -> Any:
        return plots.new_figure(width, height, self._on_screen, **text)

    def deliver(self, figure: Any) -> None:
        plots.save(figure, self._path)
        if self._path != streams.STANDARD:
            print(printable(f"The plot is in {self._path}"), file=sys.stderr)
        if self._on_screen:
            plots.show()
