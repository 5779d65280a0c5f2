# SPDX-License-Identifier: GPL-3.0-or-later
"""List the version, the codes, the constellations and the SIMD back ends."""

import argparse
from typing import TextIO

from .. import stbc_python as core
from ..util import release
from .values import report


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It has none of its own."""


def run(options: argparse.Namespace, out: TextIO) -> int:
    report({**release.STAMP, "backend": core.backend(), "backends": core.backends(),
            "codes": core.code.names(), "constellations": core.constellation.names()},
           options.json, out)
    return 0
