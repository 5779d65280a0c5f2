# SPDX-License-Identifier: GPL-3.0-or-later
"""SIGINT or SIGTERM at any moment ends any subcommand cleanly, and leaves usable files."""

import json
import os
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from gnuradio import stbc

from support import RADIO, RELEASED, answer, launch, radio, wait_until

SIGNALS = [signal.SIGINT, signal.SIGTERM]


def has_begun(process):
    """Until the script's first lines block or catch SIGTERM, only Python itself is running."""
    status = Path(f"/proc/{process.pid}/status").read_text()
    blocked, caught = (int(re.search(rf"Sig{kind}:\s*(\w+)", status)[1], 16)
                       for kind in ("Blk", "Cgt"))
    # As Python starts, every signal can be blocked for an instant, which is not the script.
    by_the_script = 0 if blocked >> signal.SIGUSR1 - 1 & 1 else blocked
    return bool((by_the_script | caught) >> signal.SIGTERM - 1 & 1)


def interrupt(process, number, times=1):
    for _ in range(times):
        process.send_signal(number)
        time.sleep(0.003)
    out, log = process.communicate(timeout=60)
    assert process.returncode in (0, 1, 130), log
    assert not re.search(rb"Traceback|xception|Fatal", log), log
    return out


def size(name):
    return Path(name).stat().st_size if Path(name).exists() else 0


def check_files():
    for path in Path().rglob("*"):
        assert not path.name.endswith((".tmp", ".part")), path
        if path.suffix == ".json":
            assert json.loads(path.read_text())["format"] == "gr-stbc-ber"
        elif path.suffix == ".png":
            assert path.read_bytes().endswith(b"IEND\xaeB`\x82")
    assert size("x") == size("y") and size("x") % 8 == 0


@pytest.mark.parametrize("arguments", [
    "info", "design --constellation apsk32 --plot --save points.csv", "plot done -o plot.png",
    "ber --snr 10,40 --output run.json --plot", "paper --quick",
    "tx --pattern --frames 2000 --iq x y", "rx --iq a b --output out.bin"])
def test_at_any_moment(arguments):
    Path("done").write_bytes((RELEASED / "done.json").read_bytes())
    stbc.link.send_file(stbc.link.Recordings(["a", "b"]), bytes(3_000_000),
                        stbc.code("rgy", "qam16"))
    for turn, delay in enumerate(np.geomspace(0.002, 1.5, 12)):
        process = launch(arguments)
        wait_until(lambda: process.poll() is not None or has_begun(process))
        try:
            process.wait(delay)
        except subprocess.TimeoutExpired:
            pass
        interrupt(process, SIGNALS[turn % 2], times=1 + turn % 3)
        check_files()


@pytest.mark.parametrize("number", [*SIGNALS, signal.SIGHUP])
def test_an_interrupted_file_keeps_what_was_sent_and_what_arrived(number):
    data = np.random.default_rng(1).bytes(30_000_000)
    Path("in.bin").write_bytes(data)
    tx = launch("tx --input in.bin --json --iq x y")
    wait_until(lambda: size("x") > 1e8)
    sent = json.loads(interrupt(tx, number))
    assert tx.returncode == 130 and size("x") == size("y") == 8 * sent["samples"]
    got = answer("rx --iq x y")
    assert (got["frames_ok"], got["frames_lost"]) == (sent["frames"], 0)

    Path("out.bin").write_text("earlier")
    os.mkfifo("never ends")
    rx = launch("rx --json --output out.bin --iq x", Path("never ends"))
    with open("never ends", "wb") as pipe, open("y", "rb") as samples:
        pipe.write(samples.read(8_000_000))
        wait_until(lambda: size("out.bin.part"))
        got = json.loads(interrupt(rx, number))
    kept = got["missing"][0][0]
    assert kept > 0 and Path("out.bin").read_bytes()[:kept] == data[:kept]
    assert rx.returncode == 1 and Path("out.bin.old").read_text() == "earlier"


@pytest.mark.parametrize("arguments", ["tx --pattern --iq p q", "rx --iq p q", "rx --iq -",
                                       "tx --input - --iq x y", "tx --pattern --iq -", "plot -"])
def test_while_waiting_for_a_pipe(arguments):
    for name in "pq":
        os.mkfifo(name)
    process = launch(arguments, stdin=-1)
    wait_until(lambda: has_begun(process))
    time.sleep(1.5)
    process.send_signal(signal.SIGTERM)
    assert process.wait(30) in (0, 130) and b"Traceback" not in process.stderr.read()


def test_within_a_long_computation():
    stbc.save_points("points.csv", np.random.default_rng(1).normal(size=64).view(complex))
    process = launch("design --constellation points.csv")
    wait_until(lambda: has_begun(process))
    time.sleep(1.5)
    interrupt(process, signal.SIGINT)
    assert process.returncode == 130


def run_as_a_command(*lines):
    """Runs lines of Python where a subcommand would run, and returns what they print."""
    script = "\n    ".join(["import os, signal, sys, threading, time\n"
                            "from gnuradio.stbc import cli, link, code\n"
                            "def run():", *lines])
    done = subprocess.run([sys.executable, "-c", f"{script}\ncli._run = run; sys.exit(cli.main())"],
                          capture_output=True, text=True, timeout=60)
    assert (done.returncode, done.stderr.count("gr_stbc: interrupted")) == (130, 1), done.stderr
    assert "Traceback" not in done.stderr
    return done.stdout


def test_an_import_is_left_to_finish():
    Path("library.py").write_text("import signal\n"
                                  "signal.raise_signal(signal.SIGINT)\n"
                                  "print('whole', flush=True)")
    assert run_as_a_command("import library", "time.sleep(99)") == "whole\n"


def test_one_that_a_library_swallows_comes_again():
    assert run_as_a_command("try: signal.raise_signal(signal.SIGTERM)",
                            "except BaseException: pass",
                            "try: time.sleep(99)",
                            "finally: print('tidied', flush=True)") == "tidied\n"


def test_a_stuck_thread_cannot_hold_up_the_exit():
    run_as_a_command("threading.Thread(target=time.sleep, args=[99]).start()",
                     "signal.raise_signal(signal.SIGTERM)")


def test_both_recordings_are_emptied_or_neither():
    for name in "xy":
        Path(name).write_bytes(bytes(80))
    run_as_a_command("empty = os.ftruncate",
                     "os.ftruncate = lambda *a: (empty(*a), signal.raise_signal(signal.SIGINT))",
                     "link.send_pattern(link.Recordings(['x', 'y']), code('rgy', 'qam16'))")
    assert size("x") == size("y") == 0


@pytest.mark.parametrize("model", ["n210", "bladerf"])
def test_on_a_radio(model):
    for delay in (0.3, 0.6):
        for side in ("tx --pattern", "rx"):
            process = launch(side, radio(model), **RADIO)
            wait_until(lambda: has_begun(process))
            time.sleep(delay)
            interrupt(process, signal.SIGTERM)
    Path("air").unlink(missing_ok=True)
    tx = launch("tx --pattern --json", radio(model), **RADIO)
    wait_until(lambda: size("air") > 4e6)
    sent = json.loads(interrupt(tx, signal.SIGINT))
    assert tx.returncode == 0 and size("air") >= 16 * sent["samples"]
    rx = launch("rx --json --timeout 999", radio(model), **RADIO)
    assert any(b" ok, " in line for line in rx.stderr)
    assert json.loads(interrupt(rx, signal.SIGINT))["frames_ok"] > 50 and rx.returncode == 0
