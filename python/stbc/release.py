# SPDX-License-Identifier: GPL-3.0-or-later
"""Which gr-stbc this is."""

from pathlib import Path

from .stbc_python import __version__ as VERSION

# The build writes it: git's hash, with "-dirty" if any file differed from it, or else "unknown".
COMMIT = Path(__file__).with_name("commit.txt").read_text().strip()
STAMP = {"version": VERSION, "commit": COMMIT}
