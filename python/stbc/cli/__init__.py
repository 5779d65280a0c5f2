# SPDX-License-Identifier: GPL-3.0-or-later
"""The gr_stbc command. Each subcommand is a module with add_arguments() and run()."""

import argparse
import os
import re
import signal
import sys
import warnings
from collections.abc import Sequence
from typing import Any, TextIO

from .. import stbc_python as core
from . import ber, design, info, paper, plot, rx, tx

_COMMANDS: dict[str, Any] = {"ber": ber, "plot": plot, "design": design, "paper": paper,
                             "tx": tx, "rx": rx, "info": info}


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="gr_stbc", description="2x2 space-time block codes with exact ML decoding.",
        epilog="gr_stbc COMMAND --help lists a command's options.", allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"gr_stbc {core.__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, module in _COMMANDS.items():
        command = commands.add_parser(name, help=module.__doc__.replace("%", "%%"),
                                      description=module.__doc__, allow_abbrev=False)
        module.add_arguments(command)
        command.add_argument("--json", action="store_true",
                             help="print one JSON object, and nothing else, on standard output")
        command.add_argument("--backend", default="auto", metavar="NAME",
                             help="force a SIMD back end; gr_stbc info lists them")
    return parser


def _attach_numbers(arguments: Sequence[str]) -> list[str]:
    """argparse would take the value in '--snr -5:5:20' for an option, and not '--snr -5 0'."""
    joined: list[str] = []
    for argument in arguments:
        last = joined[-1] if joined else ""
        if re.match("--(snr|ebn0)(=|$)", last) and re.match(r"[-+\u2212]?[\d.]", argument):
            joined[-1] = last.rstrip(",") + ("," if "=" in last else "=") + argument
        elif re.fullmatch(r"--[\w-]+", last) and re.match(r"-[\d.]", argument):
            joined[-1] += f"={argument}"
        else:
            joined.append(argument)
    return joined


def _claim_stdout() -> TextIO:
    """Keeps standard output for results. GNU Radio's log, which goes there, joins stderr."""
    out = open(os.dup(1), "w", buffering=1, errors="backslashreplace")
    os.dup2(2, 1)
    return out


def _warn(message: Warning | str, *details: Any, **more: Any) -> None:
    print(f"gr_stbc: warning: {message}", file=sys.stderr)


def main() -> int:
    warnings.showwarning = _warn
    parser = build_parser()
    if len(sys.argv) == 1:
        parser.print_help(sys.stderr)
        return 2
    options = parser.parse_args(_attach_numbers(sys.argv[1:]))
    # A batch system's notice is handled as Ctrl-C is.
    for notice in (signal.SIGINT, signal.SIGTERM):
        signal.signal(notice, signal.default_int_handler)
    try:
        core.set_backend(options.backend)
        status: int = _COMMANDS[options.command].run(options, _claim_stdout())
        return status
    except KeyboardInterrupt:
        print("\ngr_stbc: interrupted", file=sys.stderr)
        return 130
    except BrokenPipeError:
        return 141
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        print(f"gr_stbc: error: {where}{error.strerror or error}", file=sys.stderr)
        return 2
    except ValueError as error:
        print(f"gr_stbc: error: {error}", file=sys.stderr)
        return 2
