# SPDX-License-Identifier: GPL-3.0-or-later
"""gr_stbc tx and rx, through IQ files and through gr-uhd on a simulated device."""

import json
from pathlib import Path

import numpy as np
import pytest
from gnuradio import stbc

from support import SIMULATED_USRP, UHD_ENVIRONMENT, answer, command, refusal, without_network

DATA = np.random.default_rng(1).bytes(60000)
RAW = "--iq a.cf32 b.cf32"
RADIO = {"prefix": without_network(), "env": UHD_ENVIRONMENT}


@pytest.fixture(autouse=True)
def sent_file(in_a_scratch_folder):
    Path("in.bin").write_bytes(DATA)


def received():
    return Path("out.bin").read_bytes()


def cut(where):
    for name in ("a.cf32", "b.cf32"):
        np.delete(np.fromfile(name, "c8"), where).tofile(name)


def check_partial(done):
    result = json.loads(done.stdout)
    expected = bytearray(DATA)
    for first, last in result["missing"]:
        expected[first:last + 1] = bytes(last + 1 - first)
        assert f"{first}-{last}" in done.stderr
    assert received() == expected and result["frames_ok"] + result["frames_lost"] == 40
    return result


@pytest.mark.parametrize("size", [0, 1, 1500, 1501, 60000])
def test_a_file_comes_out_identical(size):
    Path("in.bin").write_bytes(DATA[:size])
    frames = answer("tx --input in.bin --code golden --constellation qam64", RAW)["frames"]
    result = answer("rx --output out.bin", RAW)
    assert received() == DATA[:size]
    assert (result["frames_ok"], result["frames_lost"]) == (frames, 0)
    assert frames == max(-(-size // 1500), 1)


@pytest.mark.parametrize("files", ["a.sigmf-data b.sigmf-meta", "both.sigmf-data"])
@pytest.mark.parametrize("datatype", ["cf32_le", "ci16_le"])
def test_sigmf_carries_its_own_settings(files, datatype):
    command("tx --input in.bin --fft-len 128 --rate 5e6 --datatype", datatype, "--iq", files)
    meta = json.loads(Path(files.split()[0]).with_suffix(".sigmf-meta").read_text())["global"]
    assert (meta["core:datatype"], meta["core:sample_rate"]) == (datatype, 5e6)
    command("rx --output out.bin --iq", files)
    assert received() == DATA


def test_version_1_recordings_still_open():
    command("rx --output out.bin --iq", Path(__file__).parent / "data" / "version-1.sigmf-meta")
    assert received() == b"gr-stbc frame format 1\n" * 8


def test_one_antenna_is_enough_and_own_points_must_be_given():
    stbc.save_points("own.csv", [1, 1j, -1, -2j])
    command("tx --input in.bin --constellation own.csv", RAW)
    log = command("rx --output out.bin", RAW, status=1).stderr
    assert "not given" in log and "give rx the transmitter's --code" in log
    assert not Path("out.bin").exists()
    command("rx --output out.bin --constellation own.csv --iq b.cf32")
    assert received() == DATA


def test_lost_frames_are_listed_and_the_rest_kept():
    command("tx --input in.bin", RAW)
    cut(np.r_[:1000, 33000:39000, -1000:0])
    result = check_partial(command("rx --output out.bin --json", RAW, status=1))
    assert result["missing"] == [[0, 1499], [15000, 19499], [58500, 59999]]


def test_only_a_whole_file_replaces_an_earlier_one():
    command("tx --input in.bin", RAW)
    Path("out.bin").write_text("replaced")
    command("rx --output out.bin", RAW)
    assert received() == DATA and not list(Path().glob("out.bin.*"))
    cut(np.r_[33000:39000])
    for kept in ("out.bin.old", "out.bin.old2"):
        earlier = received()
        done = command("rx --output out.bin --json", RAW, status=1)
        check_partial(done)
        assert kept in done.stderr and Path(kept).read_bytes() == earlier
    assert Path("out.bin.old").read_bytes() == DATA and not list(Path().glob("*.part*"))


def test_a_repeat_fills_the_gaps():
    command("tx --input in.bin --repeat 2", RAW)
    cut(np.r_[:50000])
    assert answer("rx --output out.bin", RAW)["frames_lost"] == 0 and received() == DATA


def test_the_pattern_gives_a_ber():
    assert answer("tx --pattern --frames 20", RAW)["frames"] == 20
    result = answer("rx", RAW)
    assert (result["frames_ok"], result["bits"], result["ber"]) == (20, 240000, 0)


def test_bad_files_are_explained_and_nothing_is_overwritten():
    command("tx --input in.bin", RAW)
    assert "same file" in refusal("tx --input in.bin --iq in.bin b.cf32")
    assert "--output a.cf32 and --iq a.cf32 are the same" in refusal("rx --output a.cf32", RAW)
    assert "--repeat is for --input" in refusal("tx --pattern --repeat 2", RAW)
    assert "No such file" in refusal("tx --input in.bin --iq a.cf32 no/b.cf32")
    for arguments in ("rx --output /dev/stdout " + RAW, "tx --pattern --iq - c.cf32"):
        assert "name a file" in refusal(arguments)
    assert "not the name of a file" in refusal("rx --output new/", RAW)
    assert "files hold 2" in refusal("rx --n-rx 1", RAW)
    assert "both antennas" in command("rx --iq a.cf32 a.cf32").stderr
    assert "two files" in refusal("tx --input in.bin --iq a.cf32")
    assert "No space left" in refusal("tx --input in.bin --iq /dev/full c.cf32")
    assert "nope: No such file" in refusal("tx --input nope", RAW)
    np.fromfile("b.cf32", "c8")[:-100].tofile("b.cf32")
    assert "unequal length" in refusal("rx --output out.bin", RAW)
    command("rx --output out.bin --trim", RAW)
    assert received() == DATA == Path("in.bin").read_bytes()

    Path("x.sigmf-meta").write_text('{"global": {"core:datatype": "cu8"}}')
    assert "'cu8' is not supported" in refusal("rx --iq x.sigmf-meta")
    Path("x.sigmf-meta").write_text("[")
    assert "not SigMF" in refusal("rx --iq x.sigmf-meta")
    assert "no frames" in command("rx --output out.bin --iq in.bin", status=1).stderr
    assert received() == DATA


def test_a_file_passes_through_gr_uhd_and_an_overflow_loses_only_its_frames():
    usrp = f"--usrp {SIMULATED_USRP},air=air"
    settings = "--freq 915e6 --rate 2e6 --gain 20 --antenna TX/RX --clock-source external"
    assert answer("tx --input in.bin", usrp, settings, **RADIO)["frames"] == 40
    result = answer("rx --output out.bin", usrp, settings, **RADIO)
    assert received() == DATA and result["carrier_offset"] == pytest.approx(0.01, abs=1e-4)
    for side in ("tx", "rx"):
        assert Path(f"air.{side}").read_text().splitlines() == [
            "timed 1", "rate 2000000", "clock external", "subdev A:A A:B",
            "A 916200000 20 TX/RX", "B 916200000 20 TX/RX"]

    at = Path("air").stat().st_size // 16 - 50000
    result = check_partial(command(
        "rx --output out.bin --json --timeout 0.5 --sync none",
        f"{usrp},overflow_at={at},overflow_length=5000", status=1, **RADIO))
    assert result["overflows"] == 1 and result["frames_lost"] in (2, 3)


def test_a_radios_faults_are_explained():
    usrp = f"--sync none --usrp {SIMULATED_USRP}"
    assert "no USRP was found" in refusal("rx", usrp + ",absent=1", **RADIO)
    assert "no USRP was found" in refusal("tx --pattern", usrp + ",absent=1", **RADIO)
    assert "nearest --rate" in refusal("rx --rate 1e9", usrp, **RADIO)
    assert "check --freq" in refusal("rx --freq 1e6", usrp, **RADIO)
    assert "0 to 76" in refusal("rx --gain 99", usrp, **RADIO)
    assert "no samples" in command("rx", usrp + ",stall_at=5000", status=1, **RADIO).stderr
    assert "no frames" in command("rx --duration 0.2", usrp, status=1, **RADIO).stderr
