# SPDX-License-Identifier: GPL-3.0-or-later
"""gr_stbc tx and rx, through IQ files."""

import json
import re
import resource
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from gnuradio import stbc
from gnuradio.stbc.link import transfer

from support import (DATA, FULL, answer, check_partial, command, gaussian, launch, needs_proc,
                     refusal)

RAW = "--iq a.cf32 b.cf32"


@pytest.fixture(autouse=True)
def sent_file(in_a_scratch_folder):
    Path("in.bin").write_bytes(DATA)


def received():
    return Path("out.bin").read_bytes()


def cut(where):
    for name in ("a.cf32", "b.cf32"):
        np.delete(np.fromfile(name, "c8"), where).tofile(name)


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
    command("tx --input in.bin --fec none", RAW)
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
    got = answer("rx --output out.bin", RAW)
    assert got["frames_lost"] == 0 and received() == DATA
    assert got["goodput"] == pytest.approx(8 * len(DATA) / (got["air_samples"] / 1e6))
    assert got["payload_rate"] > 1.5 * got["goodput"]


def assembled(numbers, data=DATA):
    """Whether it is whole, and how many pieces came from earlier runs."""
    assembler, pdus = transfer.Assembler(Path("out.bin")), list(transfer.pieces(data, 1500))
    for number in numbers:
        assembler.take(pdus[number])
    return assembler.close(), assembler.borrowed


def test_later_runs_fill_the_gaps_that_earlier_ones_left():
    data = DATA[:30000] + bytes(3000) + DATA[33000:]
    assert assembled(range(10), data) == (False, 0)
    assert assembled(range(5, 15), data) == (False, 5) and received()[:22500] == data[:22500]
    # This one shares nothing with them, so only the CRC can show that they belong together.
    assert assembled(range(30, 40), data) == (False, 0)
    assert assembled([*range(15, 20), *range(22, 30)], data) == (True, 27) and received() == data


def test_another_version_of_the_file_fills_no_gaps():
    assembled(range(30), b"changed" + DATA[7:])
    assert assembled(range(1, 40)) == (False, 0) and received() == bytes(1500) + DATA[1500:]
    assert assembled(range(5)) == (True, 35) and received() == DATA


def test_a_second_rx_completes_the_file_and_a_long_list_of_gaps_is_cut():
    command("tx --input in.bin --frame-bytes 300", RAW)
    sent = [np.fromfile(name, "c8") for name in RAW.split()[1:]]
    cut(np.r_[tuple(np.s_[at:at + 300] for at in range(2000, 150000, 5000))])
    done = command("rx --output out.bin --json", RAW, status=1)
    assert f"and {len(json.loads(done.stdout)['missing']) - 20} more gaps" in done.stderr
    for name, samples in zip(RAW.split()[1:], sent):
        samples[:160000].tofile(name)
    got = answer("rx --output out.bin", RAW)
    assert received() == DATA and got["pieces_earlier"] == got["frames_lost"] > 0


def test_an_empty_file_that_its_maker_holds_open_is_filled():
    with open("out.bin", "w+b") as held:
        assert assembled(range(40)) == (True, 0) and held.read() == DATA


def test_a_failed_or_killed_run_leaves_the_earlier_file_in_place():
    command("tx --input in.bin", RAW)
    Path("out.bin").write_text("earlier")
    said = refusal("rx --output out.bin", RAW,
                   preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (50000, 50000)))
    assert "out.bin is left as it was" in said and [*Path().glob("out.*")] == [Path("out.bin")]
    for name in ("out.bin", "new.bin"):
        # An assembler that is never closed leaves what kill -9 would.
        transfer.Assembler(Path(name)).take(next(transfer.pieces(DATA, 1500)))
    assert received() == b"earlier" and not Path("new.bin").exists()
    assert assembled(range(1, 40)) == (True, 1) and received() == DATA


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
    assert "name a file" in refusal("rx --output /dev/stderr", RAW)
    assert "not the name of a file" in refusal("rx --output new/", RAW)
    assert "files hold 2" in refusal("rx --n-rx 1", RAW)
    assert "two antennas are read" in command("rx --iq a.cf32 a.cf32").stderr
    assert "each of the 2 antennas" in refusal("tx --input in.bin --iq a.cf32")
    if sys.platform == "linux":
        assert "No space left" in refusal("tx --input in.bin --iq /dev/full c.cf32")
    assert "nope: No such file" in refusal("tx --input nope", RAW)
    np.fromfile("b.cf32", "c8")[:-100].tofile("b.cf32")
    assert "unequal length" in refusal("rx --output out.bin", RAW)
    command("rx --output out.bin --trim", RAW)
    assert received() == DATA == Path("in.bin").read_bytes()

    Path("x.sigmf-meta").write_text('{"global": {"core:datatype": "ru8"}}')
    assert "'ru8' is real" in refusal("rx --iq x.sigmf-meta")
    Path("x.sigmf-meta").write_text("[")
    assert "not SigMF" in refusal("rx --iq x.sigmf-meta")
    assert "no frames" in command("rx --output out.bin --iq in.bin", status=1).stderr
    assert received() == DATA


@pytest.mark.parametrize("output", ["", "--output out.bin"])
def test_a_file_of_which_every_frame_fails_is_an_error_and_each_is_counted_once(output):
    command("tx --input in.bin --constellation qam64", RAW)
    for seed, name in enumerate(RAW.split()[1:]):
        x = np.fromfile(name, "c8")
        (x + 0.05 * gaussian(np.random.default_rng(seed), len(x))).tofile(name)
    done = command("rx", RAW, output, status=1)
    table = dict(line.rsplit(None, 1) for line in done.stdout.splitlines())
    assert [table[f"frames {kind}"] for kind in ("ok", "bad", "lost")] == ["0", "40", "0"]
    assert "every frame failed its CRC" in done.stderr


def test_the_table_parts_bad_frames_from_lost_ones():
    command("tx --input in.bin --fec none", RAW)
    x = np.fromfile("a.cf32", "c8")
    x[11000:11500] = x[21000:21500] = 0
    x.tofile("a.cf32")
    cut(np.r_[:3000])
    table = command("rx --output out.bin", RAW, status=1).stdout
    for row in ("frames ok 37", "frames bad 2", "frames lost 1", "pieces missing 3"):
        assert row in " ".join(table.split())


@needs_proc
def test_memory_does_not_grow_with_the_file():
    def peak_megabytes(size):
        Path("in.bin").write_bytes(np.random.default_rng(size).bytes(size))
        tx = launch("tx --input in.bin --frame-bytes 100 --iq -")
        # A child's peak starts at its parent's size, so it is read from the program itself.
        rx = launch("rx --output out.bin --iq -", stdin=tx.stdout)
        peak = 0
        while rx.poll() is None:
            status = Path(f"/proc/{rx.pid}/status").read_text()
            peak = max([peak, *map(int, re.findall(r"VmHWM:\s*(\d+)", status))])
            time.sleep(0.02)
        assert (tx.wait(), rx.returncode) == (0, 0) and received() == Path("in.bin").read_bytes()
        return peak / 1000

    size = 8_000_000 if FULL else 4_000_000
    assert peak_megabytes(size) - peak_megabytes(500_000) < size / 2e6


def test_an_output_that_cannot_be_written_is_named_and_the_earlier_one_kept():
    Path("out.bin").write_text("earlier")
    # GNU Radio's buffers are files too, so the limit must leave room for them.
    Path("in.bin").write_bytes(DATA * 100)
    tx = launch("tx --input in.bin --iq -")
    limit = (4_000_000, 4_000_000)
    assert "out.bin: File too large" in refusal(
        "rx --output out.bin --iq -", stdin=tx.stdout,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, limit))
    tx.kill()
    assert "earlier" in [path.read_text() for path in Path().glob("out.bin*")]
