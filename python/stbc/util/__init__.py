# SPDX-License-Identifier: GPL-3.0-or-later
"""What every part needs of the system: signals, cores, safe text and our own version."""
