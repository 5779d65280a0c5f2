# SPDX-License-Identifier: GPL-3.0-or-later
"""BER sweeps: what to run (settings), who runs it (team), and where it is kept (store)."""
