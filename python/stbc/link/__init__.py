# SPDX-License-Identifier: GPL-3.0-or-later
"""What gr_stbc tx and rx put around the link's blocks: files, recordings and radios."""
