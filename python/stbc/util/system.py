# SPDX-License-Identifier: GPL-3.0-or-later
"""What differs between the systems that we run on."""

import os
import sys
from pathlib import Path


def usable_cores() -> int:
    """A batch system may allow fewer than there are. macOS has no such setting."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def is_conda() -> bool:
    return Path(sys.prefix, "conda-meta").is_dir()


def install_command(*modules: str) -> str:
    """For Python's modules, as the user would type it."""
    if is_conda():
        return f"conda install -c conda-forge {' '.join(modules)}"
    return f"apt install {' '.join(f'python3-{module}' for module in modules)}"
