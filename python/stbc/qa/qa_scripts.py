# SPDX-License-Identifier: GPL-3.0-or-later
"""How the scripts install into a conda environment. Its managers are played here."""

import shutil
import subprocess
from pathlib import Path

import pytest

from support import ROOT


def in_conda(script, managers=(), installed=(), name="radio"):
    """Runs lines after common.sh, with no other programs than it needs and those managers."""
    tools, prefix = Path("tools").absolute(), Path("an env").absolute()
    for folder in (tools, prefix / "conda-meta"):
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
    for program in ("cksum", "cut", "dirname", "getconf", "readlink"):
        (tools / program).symlink_to(shutil.which(program))
    for manager in managers:
        (tools / manager).write_text(f'#!/bin/sh\nprintf "%s\\n" {manager} "$@"\n')
        (tools / manager).chmod(0o755)
    for package in installed:
        (prefix / "conda-meta" / f"{package}.json").touch()
    return subprocess.run([shutil.which("bash"), "-euc", f'source "$0"; {script}',
                           ROOT / "scripts/common.sh"], capture_output=True, text=True,
                          env={"PATH": tools, "CONDA_PREFIX": prefix, "CONDA_DEFAULT_ENV": name})


@pytest.mark.parametrize("manager", ["conda", "mamba", "micromamba"])
def test_whichever_manager_is_there_installs_only_what_is_missing(manager):
    done = in_conda("need gnuradio-core=3.10 pybind11 scipy", [manager],
                    ["gnuradio-core-3.10.12.0-py312_6", "pybind11-abi-11-h1_1"])
    words = done.stderr.splitlines()[1:]
    assert words[:2] == [manager, "install"] and not done.stdout
    assert words[-4:] == ["--prefix", str(Path("an env").absolute()), "pybind11", "scipy"]


def test_a_manager_is_needed_only_if_something_is_missing():
    assert in_conda("need scipy", installed=["scipy-1.15.2-py312_0"]).returncode == 0
    done = in_conda("need scipy")
    assert done.returncode == 2 and "cannot be installed: scipy" in done.stderr


def test_only_the_environments_own_compiler_is_kept():
    script = 'CXX={}; source "$0"; echo "${{CXX:-none}}"'
    assert in_conda(script.format("/bin/sh")).stdout == "none\n"
    Path("an env/own").symlink_to("/bin/sh")
    assert in_conda(script.format('"$CONDA_PREFIX/own"')).stdout.endswith("/own\n")


def test_base_is_left_alone_unless_it_has_gnu_radio():
    said = in_conda("need scipy", ["conda"], name="base").stderr
    assert "left alone" in said and "--prefix" not in said
    assert "--prefix" in in_conda("need scipy", ["conda"], ["gnuradio-core-3.10.12.0-py312_6"],
                                  "base").stderr
