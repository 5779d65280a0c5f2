# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes gr_stbc's man page, from its own option parser, to the path given."""

import argparse
import gzip
import sys

from gnuradio import stbc
from gnuradio.stbc.cli import build_parser


def roff(text: str) -> str:
    return "\\&" + " ".join(text.split()).replace("\\", "\\e").replace("-", "\\-")


def options_of(parser: argparse.ArgumentParser) -> list[str]:
    formatter = argparse.HelpFormatter(parser.prog)
    return [line for action in parser._actions if action.help and action.dest != "help"
            for line in (".TP", ".B " + roff(formatter._format_action_invocation(action)),
                         roff(formatter._expand_help(action)))]


def page() -> str:
    commands = next(action for action in build_parser()._actions
                    if isinstance(action, argparse._SubParsersAction))
    lines = [f'.TH GR_STBC 1 "" "gr-stbc {stbc.__version__}" "GNU Radio"', ".SH NAME",
             r"gr_stbc \- 2x2 space\-time block codes with exact ML decoding", ".SH SYNOPSIS",
             ".B gr_stbc", ".I COMMAND", ".RI [ OPTION ]...", ".SH COMMANDS"]
    for name, parser in commands.choices.items():
        lines += [f".SS {name}", roff(parser.description), *options_of(parser)]
    lines += [".SH FILES", roff("The name - means standard input or output."),
              ".SH ENVIRONMENT", ".TP", ".B STBC_BACKEND", "The SIMD back end to use.", ".TP",
              ".B VOLK_GENERIC", "If set, forces the scalar back end.", ".SH EXIT STATUS",
              "0 on success, 1 if rx did not receive what was sent, 2 for bad input or a failed "
              "read or write, and 130 if interrupted.", ".SH SEE ALSO",
              roff("The manual in share/doc/gr-stbc, and the flowgraphs in "
                   "share/gnuradio/examples/stbc.")]
    return "\n".join(lines) + "\n"


with gzip.GzipFile(sys.argv[1], "wb", mtime=0) as file:
    file.write(page().encode())
