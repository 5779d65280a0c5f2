# SPDX-License-Identifier: GPL-3.0-or-later
"""Regenerates the tables and figures of Ren, Guan, Yuen, Zhou and Zhang, arXiv:1103.2573."""
