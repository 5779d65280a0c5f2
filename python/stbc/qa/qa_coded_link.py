# SPDX-License-Identifier: GPL-3.0-or-later
"""Coded frames in rooms, in motion and under interference."""

import sys
from math import erfc

import pytest
from gnuradio import blocks, gr, stbc

from support import ROOT

sys.path.append(str(ROOT / "bench"))
from rooms import WELL_CONDITIONED as CLEAR  # noqa: E402
from rooms import (DELAYS, FAULTS, POWERS_DB, Rooms, Scheme, ideal_delivery,  # noqa: E402
                   link_delivery, pattern, receiver_after, threshold)

ROOMS = Rooms.rayleigh(100)
# Two antennas close together hear nearly the same.
NARROW = Rooms(ROOMS.gains[:40], DELAYS).narrowed(0.12)
STURDY = Scheme("rgy", "grid-apsk16", "2/3")


def stats_after(scheme, frames, snr_db=30, **air):
    channel = stbc.radio_channel(snr_db, seed=1, **air)
    return receiver_after(pattern(scheme, frames), channel).stats()


@pytest.mark.parametrize("scheme, near", [
    (Scheme("alamouti", "qam16", "1/2"), 4), (Scheme("alamouti", "qam256", "3/4"), 19),
    (Scheme("rgy", "grid-apsk16", "3/4"), 18), (Scheme("rgy", "qam64", "5/6"), 26)], ids=str)
def test_the_link_is_within_1_5_db_of_an_ideal_receiver(scheme, near):
    ideal = threshold(lambda snr: ideal_delivery(scheme, ROOMS, snr), near - 3, near + 3)
    assert abs(ideal - near) < 2.5
    assert link_delivery(scheme, ROOMS, ideal + 1.5, passes=1) >= 0.9
    assert link_delivery(scheme, ROOMS, ideal - 1, passes=1) < 0.9


def test_further_passes_gain_a_db():
    scheme = Scheme("rgy", "qam16", "3/4")
    single = threshold(lambda snr: link_delivery(scheme, ROOMS, snr, passes=1), 15, 21)
    assert link_delivery(scheme, ROOMS, single - 0.9) >= 0.9


@pytest.mark.parametrize("paths", [{}, {"delays": DELAYS, "powers_db": POWERS_DB, **FAULTS}])
def test_a_moving_channel_is_followed(paths):
    moving = Scheme("rgy", "grid-apsk16", "3/4")
    assert stats_after(moving, 200, doppler=5e-5, **paths)["frames_ok"] >= 196
    assert stats_after(moving._replace(fec="none"), 50, doppler=5e-5, **paths)["frames_ok"] < 10


@pytest.mark.parametrize("step_db", [3, -3])
def test_a_gain_step_anywhere_in_a_frame_is_survived(step_db):
    # The step moves 29 samples through the frame each time.
    stats = stats_after(Scheme("rgy", "qam64", "3/4"), 125, gains=CLEAR, gain_step_db=step_db,
                        gain_step_period=3040 + 29)
    assert stats["frames_ok"] == 125


@pytest.mark.parametrize("power_db, tones", [
    (-10, [0, 0.02, 0.5, 1, 2.75, 7, 7.5, 9.75, -21, 26, -26.5]), (-20, [0.5, 7, 12.4]),
    (6, [27, 27.5, 30, 32, -28.3])])
def test_a_tone_costs_no_frame_and_is_named(power_db, tones):
    for tone in tones:
        stats = stats_after(STURDY, 12, gains=CLEAR, tones=[(tone / 64, power_db)], **FAULTS)
        assert stats["frames_ok"] == 12, tone
        if tone not in (0, 0.02):  # Those are DC.
            assert abs((stats["spur_frequency"] * 64 - tone + 32) % 64 - 32) < 0.5
            assert stats["spur_db"] == pytest.approx(power_db, abs=2)


@pytest.mark.parametrize("fill, size", [("idle", 1), ("pattern", 1), ("pattern", 1500)])
@pytest.mark.parametrize("snr_db", [5, 30, 100])
def test_the_links_own_frames_are_not_taken_for_a_spur(fill, size, snr_db):
    graph, rx = gr.top_block(), stbc.link_rx()
    tx = stbc.link_tx(stbc.code("rgy", "bpsk"), fill, pattern_bytes=size)
    air = stbc.radio_channel(snr_db, seed=size, delays=[0, 6, 12], **FAULTS)
    for port in range(2):
        graph.connect((tx, port), blocks.head(8, 300000), (air, port), (rx, port))
    graph.run()
    assert rx.stats()["snr_db"] is not None and rx.stats()["spur_frequency"] is None


def test_bursts_count_for_less():
    # Each is as strong as the signal, and wipes out a twelfth of the frame.
    stats = stats_after(STURDY, 100, gains=CLEAR, burst_db=0, burst_length=300, burst_period=4517)
    assert stats["frames_ok"] >= 85 and stats["raw_errors"] > 0.01 * stats["raw_bits"]


def test_the_pattern_gives_a_ber_before_and_after_decoding():
    # Alamouti on 4-QAM is BPSK on each bit, with both antennas' energy.
    stats = stats_after(Scheme("alamouti", "qam4", "1/2"), 20, 3, gains=[[1, 1], [1, -1]])
    ideal, worse = (erfc((10 ** (snr / 10) * 64 / 52) ** 0.5) / 2 for snr in (3, 2.3))
    assert ideal < stats["raw_errors"] / stats["raw_bits"] < worse
    assert (stats["errors"], stats["bits"]) == (0, 20 * 12000)
