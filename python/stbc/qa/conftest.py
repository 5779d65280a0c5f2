# SPDX-License-Identifier: GPL-3.0-or-later
import os
import tempfile

import hypothesis
import pytest

# GNU Radio and Qt keep caches and settings under the home folder.
_home = tempfile.TemporaryDirectory()
os.environ["HOME"] = os.environ["HYPOTHESIS_STORAGE_DIRECTORY"] = _home.name
for _name in ("VOLK_GENERIC", "STBC_BACKEND", "DISPLAY", "WAYLAND_DISPLAY"):
    os.environ.pop(_name, None)

from gnuradio import stbc  # noqa: E402


# Seeded and quick, unless scripts/fuzz asks for more.
_examples = os.environ.get("STBC_FUZZ_EXAMPLES")
hypothesis.settings.register_profile(
    "stbc", max_examples=int(_examples or 300), derandomize=not _examples, database=None,
    deadline=None, print_blob=True, suppress_health_check=list(hypothesis.HealthCheck))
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
