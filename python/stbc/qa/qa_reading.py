# SPDX-License-Identifier: GPL-3.0-or-later
"""What all the readers of people's files have in common."""

import os
from pathlib import Path

import pytest
from gnuradio import stbc

from support import command, refusal


def test_a_command_says_once_how_it_read_each_file():
    Path("p.csv").write_text("1,1\n1,-1\n-1,1\n-1,-1\n")
    said = command("ber --snr 0 --code rgy golden --constellation p.csv --output r.json").stderr
    assert said.count("read p.csv as 4 points") == 1
    assert "read r.json as a sweep's results, with 2 points" in command(
        "export r.json -o r.csv").stderr


@pytest.mark.parametrize("start", ["ber --constellation", "ber --channel-file", "export -o a.csv",
                                   "ber --backoff 3 --amplifier", "plot", "tx --iq a b --input"])
def test_an_oversized_file_is_refused_unread(start):
    """It is one hole, and reading it would outlast the test."""
    Path("huge.csv").touch()
    os.truncate("huge.csv", 1 << 40)
    assert "over the limit of" in refusal(start, "huge.csv")


def test_a_pick_that_means_nothing_is_refused():
    Path("p.csv").write_text("1\n-1\n")
    Path("p.csv:a=b").write_text("2\n-2\n")
    assert stbc.load_points("p.csv:a=b") == [2, -2]
    with pytest.raises(ValueError, match="colour"):
        stbc.load_points("p.csv:colour=red")
