# SPDX-License-Identifier: GPL-3.0-or-later
"""The gr_stbc command. Each subcommand is a module with add_arguments() and run().

Its INPUTS and OUTPUTS, if it has them, list the options for which '-' is a standard stream.
"""

import argparse
import logging
import re
import signal
import sys
import warnings
from collections.abc import Sequence
from typing import Any

from .. import stbc_python as core
from ..files import streams
from ..files.reading import LOG
from ..util import interrupts
from ..util.text import printable
from . import ber, bounds, channel, design, export, info, inspect, measure, paper, plot, rx, tx

_COMMANDS: dict[str, Any] = {
    "ber": ber, "bounds": bounds, "plot": plot, "export": export, "design": design, "paper": paper,
    "tx": tx, "rx": rx, "measure": measure, "channel": channel, "inspect": inspect, "info": info}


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
        takes_levels = re.match("--(snr|ebn0|backoff|tx-gain)(=|$)", last)
        if takes_levels and re.match(r"[-+\u2212]?[\d.]", argument):
            joined[-1] = last.rstrip(",") + ("," if "=" in last else "=") + argument
        elif last in ("--xlim", "--ylim"):
            joined.append(argument)
        elif re.fullmatch(r"--[\w-]+", last) and re.match(r"-[\d.]", argument):
            joined[-1] += f"={argument}"
        else:
            joined.append(argument)
    return joined


def _uses_standard(options: argparse.Namespace, names: Sequence[str], stream: str,
                   handle: object) -> bool:
    given = (getattr(options, name) for name in names)
    count = sum(str(item) == "-" for value in given
                for item in (value if isinstance(value, list) else [value]))
    if count > 1:
        raise ValueError(f"only one file can be -, since there is one standard {stream}")
    if count and handle is None:
        raise ValueError(f"standard {stream} is closed")
    return count == 1


def _say(kind: str, message: object) -> None:
    print(f"gr_stbc: {kind}: {printable(str(message))}", file=sys.stderr)


def _warn(message: Warning | str, *details: Any, **more: Any) -> None:
    LOG.warning("warning: %s", message)


class _Remarks(logging.Handler):
    """Prints each warning, and how each file was read: once, though schemes may share a file."""

    def __init__(self) -> None:
        super().__init__()
        self._said: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if (text := record.getMessage()) not in self._said:
            self._said.add(text)
            print(f"gr_stbc: {printable(text)}", file=sys.stderr)


def _run() -> int:
    warnings.showwarning = _warn
    LOG.addHandler(_Remarks())
    LOG.setLevel(logging.INFO)
    parser = build_parser()
    if len(sys.argv) == 1:
        parser.print_help(sys.stderr)
        return 2
    options = parser.parse_args(_attach_numbers(sys.argv[1:]))
    command = _COMMANDS[options.command]
    core.set_backend(options.backend)
    _uses_standard(options, getattr(command, "INPUTS", ()), "input", sys.stdin)
    out = streams.claim_stdout()
    # If a file goes to standard output, the report makes way for it.
    taken = _uses_standard(options, getattr(command, "OUTPUTS", ()), "output", sys.stdout)
    status: int = command.run(options, sys.stderr if taken else out)
    return status


def main() -> int:
    streams.fill_closed()
    try:
        try:
            # A batch system's notice is handled as Ctrl-C is.
            interrupts.obey()
            return _run()
        finally:
            # Python would restore the default, which kills it part-way through its exit.
            interrupts.set_handlers(signal.SIG_IGN)
    except (KeyboardInterrupt, Exception) as error:
        # A library may have turned the interruption into an error of its own.
        if interrupts.was_interrupted():
            interrupts.announce()
            return interrupts.STATUS
        if isinstance(error, BrokenPipeError):
            return 128 + signal.SIGPIPE
        if isinstance(error, OSError):
            _say("error", f"{error.filename}: {error.strerror}" if error.filename
                 else error.strerror or error)
        elif isinstance(error, ValueError):
            _say("error", error)
        else:
            raise
        return 2
