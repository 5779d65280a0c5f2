# SPDX-License-Identifier: GPL-3.0-or-later
"""Error rates measured on the link, through radios or from a recording: gr_stbc measure."""
