# SPDX-License-Identifier: GPL-3.0-or-later
import os
import tempfile

import pytest

# GNU Radio and Qt keep caches and settings under the home folder.
_home = tempfile.TemporaryDirectory()
os.environ["HOME"] = _home.name
for _name in ("VOLK_GENERIC", "STBC_BACKEND", "DISPLAY", "WAYLAND_DISPLAY"):
    os.environ.pop(_name, None)

from gnuradio import stbc  # noqa: E402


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
