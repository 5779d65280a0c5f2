# SPDX-License-Identifier: GPL-3.0-or-later
"""'-' for standard input and output, and named pipes."""

import io
import json
import os
import threading
from pathlib import Path

import numpy as np
import pytest

from support import DATA, RELEASED, answer, command, launch, refusal

SWEEP = "ber --snr 10 --seed 1"


def piped(*arguments, given=b"", status=0):
    process = launch(*arguments, stdin=-1)
    out, log = process.communicate(given, 120)
    assert process.returncode == status, log
    return out, log.decode()


def finish(*processes):
    for process in processes:
        log = process.communicate(timeout=120)[1]
        assert process.returncode == 0, log


@pytest.fixture
def recording():
    """Longer than any pipe's buffer."""
    Path("in.bin").write_bytes(DATA * 4)
    command("tx --input in.bin --iq a.cf32 b.cf32")
    for name in "ab":
        os.mkfifo(name)
    return [Path(f"{name}.cf32").read_bytes() for name in "ab"]


@pytest.mark.parametrize("options", ["", "--datatype sc16"])
def test_a_file_goes_from_standard_input_to_standard_output(options):
    samples, log = piped("tx --input - --json --iq -", options, given=DATA)
    assert json.loads(log.splitlines()[-1])["frames"] == 40
    data, log = piped("rx --iq - --output /dev/stdout", options, given=samples)
    assert data == DATA and "frames ok" in log
    Path("both").write_bytes(samples)
    assert answer("rx --iq both", options)["condition_db"] < 1


def test_one_antenna_may_be_the_standard_stream(recording):
    assert piped("tx --input in.bin --iq - c.cf32")[0] == recording[0]
    assert piped("rx --output - --iq a.cf32 -", given=recording[1])[0] == DATA * 4
    command("tx --input in.bin --code alamouti --iq a.cf32 b.cf32")
    assert piped("rx --output - --iq -", given=Path("a.cf32").read_bytes())[0] == DATA * 4


def test_standard_output_gets_zeros_for_what_is_lost():
    samples = piped("tx --input - --iq -", given=DATA)[0]
    data, _ = piped("rx --iq - --output -", given=samples[16 * 3200:], status=1)
    assert data == bytes(1500) + DATA[1500:]


def test_a_pipe_gets_the_same_hints():
    samples = piped("tx --pattern --frames 50 --datatype sc16 --iq -")[0]
    assert "--datatype ci16_le" in piped("rx --iq -", given=samples, status=1)[1]


@pytest.mark.parametrize("order", ["a b", "b a"])
def test_tx_and_rx_share_two_named_pipes(recording, order):
    finish(launch("tx --input in.bin --iq a b"), launch("rx --output out.bin --iq", order))
    assert Path("out.bin").read_bytes() == DATA * 4


def test_another_program_may_serve_one_pipe_and_then_the_other(recording):
    rx = launch("rx --output out.bin --iq a b")
    Path("b").write_bytes(recording[1])
    Path("a").write_bytes(recording[0])
    finish(rx)
    assert Path("out.bin").read_bytes() == DATA * 4

    tx = launch("tx --input in.bin --iq a b")
    with open("b", "rb") as b, open("a", "rb") as a:
        assert [b.read(len(recording[1])), a.read()] == recording[::-1]
    finish(tx)


def test_pipes_of_unequal_length_get_a_warning(recording):
    writers = [threading.Thread(target=Path(name).write_bytes, args=(data,))
               for name, data in zip("ab", (recording[0] + bytes(3), recording[1]))]
    for writer in writers:
        writer.start()
    assert "unequal length" in command("rx --iq a b").stderr


def test_tx_ends_when_its_reader_does():
    tx = launch("tx --pattern --frames 1e9 --iq -")
    tx.stdout.read(100)
    tx.stdout.close()
    assert tx.wait(60) == 141 and not tx.stderr.read()


def test_results_points_arrays_and_plots_may_be_piped():
    results, log = piped(SWEEP, "--output -")
    assert json.loads(results)["points"] == answer(SWEEP)["points"] and "SNR dB" in log
    assert piped("plot - -o -", given=results)[0].startswith(b"\x89PNG")

    points = piped("design --save - --constellation", RELEASED / "points.csv")[0]
    swept = json.loads(piped(SWEEP, "--json --code rgy golden --constellation -", given=points)[0])
    assert [p["bit_errors"] for p in swept["points"]] == [p["bit_errors"] for p in answer(
        SWEEP, "--code rgy golden --constellation", RELEASED / "points.csv")["points"]]

    channels = io.BytesIO()
    np.save(channels, np.ones((3, 1, 2)))
    assert b"n_rx 1" in piped(SWEEP, "--channel-file -", given=channels.getvalue())[0]
    assert not Path("-").exists()


def test_a_stream_serves_one_file_and_a_dash_can_still_be_a_name():
    assert "one standard input" in refusal("tx --input - --constellation - --iq a b")
    assert "one standard output" in refusal(SWEEP, "--output - --plot -")
    assert "is a folder" in refusal("paper --output -")
    command("design --save ./-")
    assert answer("design --constellation ./-")["size"] == 16


def test_a_terminal_is_not_sent_samples():
    _, terminal = os.openpty()
    tx = launch("tx --pattern --iq -", stdout=terminal)
    assert tx.wait(60) == 2 and b"garble the terminal" in tx.stderr.read()


def test_a_closed_stream_is_named():
    for descriptor, arguments in ((0, "rx --iq -"), (0, "tx --input - --iq a b"),
                                  (1, "tx --pattern --iq -")):
        assert "is closed" in refusal(arguments, preexec_fn=lambda: os.close(descriptor))
    command("tx --pattern --frames 1 --iq a b", preexec_fn=lambda: os.close(1))
    assert Path("a").stat().st_size == 8 * (3200 + 512)
