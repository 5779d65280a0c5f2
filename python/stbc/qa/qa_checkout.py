# SPDX-License-Identifier: GPL-3.0-or-later
"""A checkout runs its own build, whatever else is installed, and says which commit that is."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import gnuradio
import pytest
from gnuradio import stbc
from gnuradio.stbc.util import release
from gnuradio.stbc.sweep.live import live_results

from grc_support import ENVIRONMENT, EXAMPLES
from support import BUILD, GR_STBC, ROOT, answer, command, needs_proc

pytestmark = pytest.mark.system


def run(*words, env=None):
    done = subprocess.run(list(map(str, words)), env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture
def rival():
    """An environment in which GNU Radio has another gr-stbc, no part of which is of any use."""
    package = Path("site/gnuradio").absolute()
    (package / "stbc").mkdir(parents=True)
    (package / "stbc/__init__.py").write_text("raise SystemExit('the other package')")
    for part in Path(gnuradio.gr.__file__).parents[1].iterdir():
        if part.name not in ("stbc", "__pycache__"):
            (package / part.name).symlink_to(part)
    for library in (BUILD / "lib").glob("libgnuradio-stbc.*"):
        Path("site", library.name).write_text("the other library")
    Path("site/stbc_ml_decoder.block.yml").write_text(
        (ROOT / "grc/stbc_ml_decoder.block.yml").read_text().replace("stbc.ml_", "other.ml_"))
    site = str(package.parent)
    return {**ENVIRONMENT, "PYTHONPATH": os.pathsep.join([str(BUILD / "python"), site]),
            "LD_LIBRARY_PATH": site, "GR_CONF_GRC_LOCAL_BLOCKS_PATH": site}


def test_the_rival_wins_where_there_is_no_checkout(rival):
    """This is what it must do, for the other tests to mean anything."""
    with pytest.raises(AssertionError, match="the other package"):
        run(sys.executable, "-c", "from gnuradio import stbc", env={**rival, "PYTHONPATH": "site"})


def test_python_the_command_and_the_man_page_take_the_build(rival):
    assert run(sys.executable, "-c", "from gnuradio import stbc; print(stbc.__file__)",
               env=rival).startswith(str(BUILD))
    assert release.COMMIT in run(GR_STBC, "info", env={**rival, "PYTHONPATH": "site"})
    run(sys.executable, ROOT / "apps/make_man_page.py", "page.gz", env=rival)


def test_grc_takes_the_checkouts_blocks(rival):
    run("grcc", "-o", ".", EXAMPLES / "ber_live.grc", env=rival)
    assert "stbc.ml_decoder" in Path("ber_live.py").read_text()


def test_an_installed_command_takes_the_package_that_came_with_it(rival):
    run("cmake", "--install", BUILD, env={**os.environ, "DESTDIR": str(Path("root").absolute())})
    del rival["LD_LIBRARY_PATH"]
    assert release.COMMIT in run(next(Path("root").rglob("bin/gr_stbc")), "info",
                                 env={**rival, "PYTHONPATH": "site"})


@needs_proc
def test_these_tests_run_the_build_too():
    loaded = {line.split(None, 5)[5] for line in Path("/proc/self/maps").read_text().splitlines()
              if "libgnuradio-stbc" in line or "stbc_python" in line}
    assert len(loaded) == 2 and all(Path(path).is_relative_to(BUILD.resolve()) for path in loaded)


def test_info_and_all_that_is_saved_name_the_version_and_the_commit():
    assert re.fullmatch(r"[0-9a-f]{40}(-dirty)?", release.COMMIT) or not (ROOT / ".git").exists()
    command("ber --snr 0 --output ber.json")
    command("bounds --snr 0 --trials 100 --output bounds.json")
    for saved in (answer("info"), live_results([], [], None, 1),
                  *(json.loads(Path(f"{name}.json").read_text()) for name in ("ber", "bounds"))):
        assert (saved["version"], saved["commit"]) == (stbc.__version__, release.COMMIT)
    command("tx --pattern --frames 1 --iq both.sigmf-data")
    assert f"{stbc.__version__}, commit {release.COMMIT}" in Path("both.sigmf-meta").read_text()


@pytest.mark.skipif(not shutil.which("git"), reason="it needs git")
def test_the_commit_is_gits_in_a_clone_and_in_an_archive():
    def named(folder):
        run("cmake", "-DOUTPUT=named.txt", "-P", f"{folder}/cmake/name_commit.cmake")
        return Path("named.txt").read_text().strip()

    shutil.copytree(ROOT / "cmake", "clone/cmake")
    shutil.copy(ROOT / ".gitattributes", "clone")
    Path("clone/cmake/commit.txt").write_text("$Format:%H$\n")
    assert named("clone") == "unknown"
    git = "git", "-C", "clone", "-c", "user.name=test", "-c", "user.email=test@example.invalid"
    for words in ("init", "add .", "commit -m first", "tag -a -m tagged v9",
                  "archive --prefix inner/ -o ../inner.tar HEAD"):
        run(*git, *words.split())
    first = run(*git, "rev-parse", "HEAD").strip()
    assert named("clone") == first
    run(*git, "commit", "--allow-empty", "-m", "second")
    run("tar", "-C", "clone", "-xf", "inner.tar")
    assert named("clone/inner") == first
    Path("clone/.gitattributes").write_text("edited")
    assert named("clone") == run(*git, "rev-parse", "HEAD").strip() + "-dirty"
