# SPDX-License-Identifier: GPL-3.0-or-later
"""2x2 space-time block codes for GNU Radio, with exact maximum-likelihood decoding."""

# The extension's blocks derive from classes that gnuradio.gr registers.
from gnuradio import gr  # noqa: F401

from .stbc_python import *  # noqa: F401, F403
from .stbc_python import __version__ as __version__  # noqa: F401
# A type checker takes only a name that is imported as itself to be public.
from . import bounds as bounds, link as link  # noqa: F401
from .files.array_file import load_array as load_array  # noqa: F401
from .files.amplifier_table import load_amplifier as load_amplifier  # noqa: F401
from .files.channels import load_channels as load_channels  # noqa: F401
from .files.points_file import load_points as load_points, save_points as save_points  # noqa: F401
