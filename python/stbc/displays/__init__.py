# SPDX-License-Identifier: GPL-3.0-or-later
"""Qt widgets for a flowgraph. Each block's `widget` goes in a layout."""

from .air_curve import air_curve as air_curve  # noqa: F401
from .curve import ber_curve as ber_curve  # noqa: F401
from .monitor import link_monitor as link_monitor  # noqa: F401
from .stats import stats_display as stats_display  # noqa: F401
