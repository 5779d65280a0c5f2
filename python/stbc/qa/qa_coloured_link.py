# SPDX-License-Identifier: GPL-3.0-or-later
"""The link in noise that is not white: distortion, and interference from one direction."""

import sys

import numpy as np
import pytest

from support import ROOT

sys.path.append(str(ROOT / "bench"))
from rooms import Rooms, Scheme, interferer, link_delivery, through_rooms  # noqa: E402

ROOMS = Rooms.rayleigh(60)
FAST = Scheme("rgy", "qam16", "3/4")


@pytest.mark.parametrize("scheme, snr_db, tx_evm_db", [
    (FAST, 33, -16), (FAST._replace(fec="none"), 55, -29)], ids=str)
def test_a_transmitters_error_is_told_from_white_noise(scheme, snr_db, tx_evm_db):
    narrow = ROOMS.narrowed(0.12)
    assert link_delivery(scheme, narrow, snr_db, tx_evm_db=tx_evm_db) >= 0.9
    # White noise of the same power is far worse.
    assert link_delivery(scheme, narrow, -tx_evm_db) < 0.4


@pytest.mark.parametrize("power_db", [-10, -3, 3, 10, 25])
@pytest.mark.parametrize("scheme, n_rx", [(Scheme("alamouti", "qam16", "1/2"), 2), (FAST, 3),
                                          (FAST, 4)], ids=str)
def test_an_interferer_costs_only_one_antenna(scheme, n_rx, power_db):
    rooms = Rooms.rayleigh(60, n_rx=n_rx)
    assert link_delivery(scheme, rooms, 30, **interferer(power_db), seed=power_db + 20) >= 0.95


@pytest.mark.parametrize("power_db", [-12, 7])
def test_an_interferer_does_not_spoil_the_carrier_for_a_dense_constellation(power_db):
    room = Rooms(np.tile([[1, 0.5j], [0.4, 1]], (60, 1, 1, 1)), (0,))
    dense = Scheme("alamouti", "qam256", "5/6")
    assert link_delivery(dense, room, 36, **interferer(power_db)) >= 0.95


def test_under_an_interferer_the_readings_are_still_those_of_the_antennas():
    room = Rooms(np.tile([[1, 0.5j], [0.4, 1]], (40, 1, 1, 1)), (0,))
    rx = through_rooms(Scheme("alamouti", "qam4", "1/2"), room, 30, **interferer(0))
    assert abs(rx.channels()).mean((0, 1)) == pytest.approx(abs(room.gains[0, 0]) / 0.6025**0.5,
                                                            abs=0.08)
    assert rx.stats()["snr_db"] == pytest.approx(10 * np.log10(0.6025), abs=1)


def test_four_antennas_gain_over_two_and_a_dead_one_does_no_harm():
    four = Rooms.rayleigh(60, n_rx=4)
    assert link_delivery(FAST, four, 11) >= 0.9 and link_delivery(FAST, ROOMS, 11) < 0.1
    for dead in range(4):
        three = Rooms(four.gains * (np.arange(4) != dead)[:, None], four.delays)
        assert link_delivery(FAST, three, 15) >= 0.9
