# SPDX-License-Identifier: GPL-3.0-or-later
import os
from pathlib import Path

import gnuradio
import hypothesis
import pytest

# GNU Radio, Qt, Matplotlib and Hypothesis keep settings and caches under the home folder. The
# caches take seconds to fill, so the tests share one home, in the build.
_home = Path(gnuradio.__file__).parents[2] / "home"
assert _home.with_name("CMakeCache.txt").exists(), "this is no checkout's build; use scripts/with"
_home.mkdir(mode=0o700, exist_ok=True)
for _name in ("HOME", "HYPOTHESIS_STORAGE_DIRECTORY", "XDG_RUNTIME_DIR"):
    os.environ[_name] = str(_home)
for _name in ("VOLK_GENERIC", "STBC_BACKEND", "DISPLAY", "WAYLAND_DISPLAY"):
    os.environ.pop(_name, None)

from gnuradio import stbc  # noqa: E402

from support import FULL  # noqa: E402


# Seeded and quick, unless scripts/fuzz asks for more.
_examples = os.environ.get("STBC_FUZZ_EXAMPLES")
hypothesis.settings.register_profile(
    "stbc", max_examples=int(_examples or (300 if FULL else 100)), derandomize=not _examples,
    database=None, deadline=None, print_blob=True,
    suppress_health_check=list(hypothesis.HealthCheck))
hypothesis.settings.load_profile("stbc")


def pytest_configure(config):
    config.addinivalue_line("filterwarnings", "ignore:.*full diversity")


@pytest.fixture(params=stbc.backends())
def backend(request):
    stbc.set_backend(request.param)
    yield request.param
    stbc.set_backend("auto")


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
