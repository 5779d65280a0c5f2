# SPDX-License-Identifier: GPL-3.0-or-later
"""SIGINT or SIGTERM at any moment ends any subcommand cleanly, and leaves usable files."""

import json
import os
import re
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from gnuradio import stbc

from support import FULL, RADIO, RELEASED, answer, launch, needs_proc, radio, wait_until

pytestmark = needs_proc
SIGNALS = [signal.SIGINT, signal.SIGTERM]


def has_begun(process):
    """Until the script's first lines block or catch SIGTERM, only Python itself is running."""
    status = Path(f"/proc/{process.pid}/status").read_text()
    blocked, caught = (int(re.search(rf"Sig{kind}:\s*(\w+)", status)[1], 16)
                       for kind in ("Blk", "Cgt"))
    # As Python starts, every signal can be blocked for an instant, which is not the script.
    by_the_script = 0 if blocked >> signal.SIGUSR1 - 1 & 1 else blocked
    return bool((by_the_script | caught) >> signal.SIGTERM - 1 & 1)


def is_waiting(process):
    """Whether it has begun, and then lets a fifth of a second pass with little work."""
    def ticks():
        state, *fields = Path(f"/proc/{process.pid}/stat").read_text().rpartition(")")[2].split()
        assert state != "Z", "it ended by itself"
        # One that only lacks a core, or awaits the disk, is in another state.
        return int(fields[10]) + int(fields[11]) if state == "S" else np.nan

    before = ticks()
    time.sleep(0.2)
    return has_begun(process) and ticks() - before < 3


def send(process, number, times=1):
    assert process.poll() is None, "it ended before its signal"
    for _ in range(times):
        process.send_signal(number)
        time.sleep(0.003)


def ending(process, *statuses):
    """What it prints, as it ends cleanly with one of these."""
    out, log = process.communicate(timeout=60)
    assert process.returncode in statuses and not re.search(rb"Traceback|xception|Fatal", log), log
    assert process.returncode != 130 or log.count(b"gr_stbc: interrupted") == 1, log
    return out


def full_pipe():
    """Its two ends. A command that must report into it cannot end until it is read."""
    reader, writer = os.pipe()
    os.set_blocking(writer, False)
    with suppress(BlockingIOError):
        while True:
            os.write(writer, bytes(4096))
    os.set_blocking(writer, True)
    return reader, writer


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


# Once they have begun, rx ends as it does when a file is not whole, and the pattern with success.
@pytest.mark.parametrize("arguments, statuses", [
    ("info", [130]), ("design --constellation apsk32 --plot --save points.csv", [130]),
    ("plot done -o plot.png", [130]), ("ber --snr 10,40 --output run.json --plot", [130]),
    ("paper --quick", [130]), ("tx --pattern --frames 2000 --iq x y", [0, 130]),
    ("rx --iq a b --output out.bin", [1, 130])])
def test_at_any_moment(arguments, statuses):
    Path("done").write_bytes((RELEASED / "done.json").read_bytes())
    stbc.link.send_file(stbc.link.Recordings(["a", "b"]), bytes(3_000_000),
                        stbc.code("rgy", "qam16"))
    seen = set()
    for turn, delay in enumerate(np.geomspace(0.002, 1.5, 12) if FULL else (0.002, 0.15, 0.4, 1)):
        reader, writer = full_pipe()
        process = launch(arguments, "--json", stdout=writer)
        os.close(writer)
        wait_until(lambda: has_begun(process))
        time.sleep(delay)
        send(process, SIGNALS[turn % 2], times=1 + turn % 3)
        with open(reader, "rb") as report:
            report.read()
        ending(process, *statuses)
        seen.add(process.returncode)
        check_files()
    assert 130 in seen


@pytest.mark.parametrize("number", [*SIGNALS, signal.SIGHUP])
def test_an_interrupted_file_keeps_what_was_sent_and_what_arrived(number):
    data = np.random.default_rng(1).bytes(30_000_000)
    Path("in.bin").write_bytes(data)
    tx = launch("tx --input in.bin --json --iq x y")
    wait_until(lambda: size("x") > (1e8 if FULL else 2e7))
    send(tx, number)
    sent = json.loads(ending(tx, 130))
    assert size("x") == size("y") == 8 * sent["samples"]
    got = answer("rx --iq x y")
    assert (got["frames_ok"], got["frames_lost"]) == (sent["frames"], 0)

    Path("out.bin").write_text("earlier")
    os.mkfifo("never ends")
    rx = launch("rx --json --output out.bin --iq x", Path("never ends"))
    with open("never ends", "wb") as pipe, open("y", "rb") as samples:
        pipe.write(samples.read(8_000_000))
        wait_until(lambda: size("out.bin.part"))
        send(rx, number)
        got = json.loads(ending(rx, 1))
    kept = got["missing"][0][0]
    assert kept > 0 and Path("out.bin").read_bytes()[:kept] == data[:kept]
    assert Path("out.bin.old").read_text() == "earlier"


@pytest.mark.system
@pytest.mark.parametrize("arguments, status", [
    ("tx --pattern --iq p q", 130), ("rx --iq p q", 130), ("rx --iq -", 130),
    ("tx --input - --iq x y", 130), ("tx --pattern --iq -", 0), ("plot -", 130)])
def test_while_waiting_for_a_pipe(arguments, status):
    for name in "pq":
        os.mkfifo(name)
    process = launch(arguments, stdin=-1)
    wait_until(lambda: is_waiting(process))
    send(process, signal.SIGTERM)
    # No pipe is read or closed until it has ended.
    process.wait(30)
    ending(process, status)


@pytest.mark.parametrize("call", [
    lambda: stbc.optimise_r("apsk16"), lambda: stbc.code("rgy", "apsk16").coding_gain(),
    lambda: stbc.search_labels("psk8"), lambda: stbc.gain_curve("apsk16", [0.5])])
def test_the_designer_lets_another_thread_watch_for_signals(call):
    go, ran = threading.Event(), threading.Event()
    threading.Thread(target=lambda: go.wait() and ran.set()).start()
    usual, deadline = sys.getswitchinterval(), time.monotonic() + 20
    # Python then never takes its lock from this thread, so only the call can give it up.
    sys.setswitchinterval(1000)
    try:
        go.set()
        while not ran.is_set():
            assert time.monotonic() < deadline
            call()
    finally:
        sys.setswitchinterval(usual)


def run_as_a_command(*lines):
    """Runs lines of Python where a subcommand would run, and returns what they print."""
    script = "\n    ".join(["import os, signal, sys, threading, time\n"
                            "from gnuradio.stbc import cli, link, code, simulation\n"
                            "def run():", *lines])
    done = subprocess.run([sys.executable, "-c", f"{script}\ncli._run = run; sys.exit(cli.main())"],
                          capture_output=True, text=True, timeout=60)
    assert (done.returncode, done.stderr.count("gr_stbc: interrupted")) == (130, 1), done.stderr
    assert "Traceback" not in done.stderr
    return done.stdout


@pytest.mark.system
def test_a_computation_that_would_never_end_is_abandoned():
    assert run_as_a_command("point = simulation(code('rgy', 'qam16'), 10, 1)",
                            "threading.Timer(0.2, os.kill, [os.getpid(), signal.SIGINT]).start()",
                            "try: point.run(0, 10**15)",
                            "finally: print('it returned', flush=True)") == ""


@pytest.mark.system
def test_an_import_is_left_to_finish():
    Path("library.py").write_text("import signal\n"
                                  "signal.raise_signal(signal.SIGINT)\n"
                                  "print('whole', flush=True)")
    assert run_as_a_command("import library", "time.sleep(99)") == "whole\n"


@pytest.mark.system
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
        for side, statuses in (("tx --pattern", [0]), ("rx", [0, 1])):
            process = launch(side, radio(model), **RADIO)
            wait_until(lambda: has_begun(process))
            time.sleep(delay)
            send(process, signal.SIGTERM)
            ending(process, 130, *statuses)
    Path("air").unlink(missing_ok=True)
    tx = launch("tx --pattern --json", radio(model), **RADIO)
    wait_until(lambda: size("air") > 4e6)
    send(tx, signal.SIGINT)
    sent = json.loads(ending(tx, 0))
    assert size("air") >= 16 * sent["samples"]
    rx = launch("rx --json --timeout 999", radio(model), **RADIO)
    assert any(b" ok, " in line for line in rx.stderr)
    send(rx, signal.SIGINT)
    assert json.loads(ending(rx, 0))["frames_ok"] > 50
