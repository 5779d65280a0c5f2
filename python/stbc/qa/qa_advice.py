# SPDX-License-Identifier: GPL-3.0-or-later
"""The link's advice, judged by following it."""

import sys

import numpy as np
import pytest
from gnuradio import stbc

from support import ROOT

sys.path.append(str(ROOT / "bench"))
from advice import FAULTS, follow_the_advice  # noqa: E402
from rooms import WELL_CONDITIONED as CLEAR  # noqa: E402
from rooms import (Rooms, Scheme, link_delivery, pattern, receiver_after,  # noqa: E402
                   through_rooms)

pytestmark = pytest.mark.filterwarnings("ignore:.*full diversity")
ROOMS = Rooms.rayleigh(100)
# Two antennas close together hear nearly the same.
NARROW = Rooms(ROOMS.gains[:40], ROOMS.delays).narrowed(0.12)
STURDY = Scheme("rgy", "grid-apsk16", "2/3")
RIVALS = [Scheme(code, points, rate) for rate in ("1/2", "2/3", "3/4", "5/6", "none")
          for code in ("alamouti", "rgy", "vblast")
          for points in ("qam4", "qam8", "qam16", "grid-apsk32", "qam64", "qam256")]


def advice_from(heard, rooms, snr_db):
    advice = through_rooms(heard, rooms, snr_db).advice(True)
    return Scheme(advice["code"], advice["constellation"], advice["fec"]), advice


@pytest.mark.parametrize("rooms, snr_db, winners", [
    (ROOMS, 6, {"alamouti", "vblast"}), (ROOMS, 16, {"alamouti", "rgy", "vblast"}),
    (ROOMS, 28, {"rgy", "vblast"}), (NARROW, 22, {"alamouti"}),
    (Rooms(np.ones((20, 1, 2, 2)), (0,)), 34, {"alamouti"})],
    ids=["low", "middle", "high", "narrow", "still"])
def test_following_the_advice_delivers_nearly_the_most(rooms, snr_db, winners):
    advised, advice = advice_from(Scheme("golden", "qam4", "none"), rooms, snr_db)
    delivered = link_delivery(advised, rooms, snr_db)
    assert advised.code in winners and delivered >= 0.9
    assert advice["frame_loss"] == pytest.approx(1 - delivered, abs=0.07)
    # No scheme does a sixth better. One that needs half as much again has no hope.
    goodput = delivered * advised.bits_per_sample()
    few = Rooms(rooms.gains[:40], rooms.delays)
    for rival in RIVALS:
        if goodput < 0.85 * (carried := rival.bits_per_sample()) < 1.3 * goodput:
            assert goodput >= 0.85 * carried * link_delivery(rival, few, snr_db), rival


def test_the_advice_is_the_same_from_any_scheme_and_honest_about_hopeless_links():
    assert len({advice_from(heard, ROOMS, 21)[0][1:] for heard in (
        STURDY, Scheme("alamouti", "qam16", "none"), Scheme("rgy", "qam256", "5/6"))}) == 1
    flat = Rooms(np.tile([[1, 1], [1, -1]], (100, 1, 1, 1)), (0,))
    advised, advice = advice_from(Scheme("alamouti", "qam4", "1/2"), flat, -1)
    assert advice["frame_loss"] == pytest.approx(1 - link_delivery(advised, flat, -1), abs=0.2)
    assert advice["frame_loss"] > 0.2 and stbc.link_rx().advice() is None


def frames_ok(scheme, air):
    rx = receiver_after(pattern(scheme, 200), stbc.radio_channel(30, seed=1, **air))
    return rx.stats()["frames_ok"]


@pytest.mark.parametrize("heard, air", [
    (Scheme("rgy", "qam64", "5/6"), {"doppler": 2e-4}),
    (Scheme("rgy", "qam64", "none"),
     {"gains": CLEAR, "burst_db": 10, "burst_length": 50, "burst_period": 10007})],
    ids=["motion", "bursts"])
def test_the_advice_backs_off_from_failures_that_the_training_does_not_explain(heard, air):
    rx = receiver_after(pattern(heard, 200), stbc.radio_channel(30, seed=1, **air))
    advised = Scheme(*map(rx.advice(True).get, Scheme._fields))
    assert rx.stats()["frames_ok"] < 170 and frames_ok(advised, air) >= 180


@pytest.mark.parametrize("air", [{"delays": [0, 30]}, {"delays": [0, 2, 5], "doppler": 1.5e-4}],
                         ids=["long echo", "motion"])
def test_the_advice_allows_for_noise_that_only_the_payload_shows(air):
    rx = receiver_after(pattern(Scheme("vblast", "qam4", "1/2"), 200),
                        stbc.radio_channel(30, seed=1, **air))
    advised = Scheme(*map(rx.advice(True).get, Scheme._fields))
    assert rx.stats()["frames_ok"] >= 180 and frames_ok(advised, air) >= 180


@pytest.mark.parametrize("fault", list(FAULTS)[1:])
def test_the_advice_holds_under_a_fault_and_is_not_timid(fault):
    _, lost, goodput = np.transpose([follow_the_advice(fault, number) for number in range(12)])
    assert lost.max() <= 0.2 and goodput.mean() > 2.2


def test_passes_raise_the_advice_only_as_far_as_they_deliver():
    room = Rooms(np.tile(CLEAR, (40, 1, 1, 1)), (0,))
    carried = {1: 0, 4: 0}
    for passes in carried:
        for snr_db in np.arange(9, 13, 0.5):
            advice = through_rooms(STURDY, room, snr_db, passes).advice(True)
            advised = Scheme(*map(advice.get, Scheme._fields))
            assert link_delivery(advised, room, snr_db, passes=passes) >= 0.85
            carried[passes] += advised.bits_per_sample()
    assert carried[4] > 1.01 * carried[1]
