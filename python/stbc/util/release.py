# SPDX-License-Identifier: GPL-3.0-or-later
"""Which gr-stbc this is."""

from pathlib import Path

from .. import stbc_python as core

VERSION = core.__version__
# The build writes it: git's hash, with "-dirty" if any file differed from it, or else "unknown".
COMMIT = Path(core.__file__).with_name("commit.txt").read_text().strip()
STAMP = {"version": VERSION, "commit": COMMIT}
