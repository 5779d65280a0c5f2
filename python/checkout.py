# SPDX-License-Identifier: GPL-3.0-or-later
"""Makes a checkout run its own build, though another gr-stbc is installed.

The build links this file as build/python/gnuradio/__init__.py, so it stands in for GNU Radio's
own wherever build/python is on PYTHONPATH. It is never installed.
"""

import ctypes
from contextlib import suppress
from pathlib import Path
from pkgutil import extend_path

_BUILD = Path(__file__).absolute().parents[2]
_BLOCKS = str(Path(__file__).resolve().parents[1] / "grc")

# GNU Radio's file does the same, but there its own folder comes first, with any stbc in it.
__path__: list[str] = extend_path([str(Path(__file__).parent)], __name__)

# LD_LIBRARY_PATH, and the folder that conda's compilers add, are searched before the build's.
# But a library that is already loaded is not searched for.
for _library in (_BUILD / "lib" / f"libgnuradio-stbc.{ending}" for ending in ("so", "dylib")):
    if _library.exists():
        ctypes.CDLL(str(_library))

# Of two blocks with one id, GRC keeps the later. GNU Radio 3.10.12 always reads the installed
# ones last, and has no setting for it.
with suppress(ImportError):  # GRC is a package of its own in conda.
    from gnuradio.grc.core.Config import Config

    _usual_paths = Config.block_paths.fget
    Config.block_paths = property(
        lambda config: [*(path for path in _usual_paths(config) if path != _BLOCKS), _BLOCKS])
