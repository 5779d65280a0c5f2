# SPDX-License-Identifier: GPL-3.0-or-later
"""How well the link's advice holds in random rooms, under each of several faults."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from rooms import Rooms, Scheme, interferer, link_delivery, through_rooms
from tools import heading, row

ROOMS, FRAMES = 200, 40
HEARD = (Scheme("alamouti", "qam16", "1/2"), Scheme("rgy", "qam16", "3/4"),
         Scheme("rgy", "qam4", "none"))
# Each gives radio_channel's keywords, for a severity from 0 to 1.
FAULTS: dict[str, Callable[[float], dict[str, Any]]] = {
    "None": lambda _: {},
    "A transmitter's error, 30 to 15 dB down": lambda x: {"tx_evm_db": -30 + 15 * x},
    "An amplifier, backed off 9 to 3 dB": lambda x: {"amplifier": "rapp:3",
                                                     "backoff_db": 9 - 6 * x},
    "Noise from one direction, -20 to 10 dB": lambda x: interferer(-20 + 30 * x),
    "An echo 24 samples late, 25 to 10 dB down": lambda x: {"echo_db": -25 + 15 * x}}


class Outcome(NamedTuple):
    promised: float
    lost: float
    goodput: float


def with_echo(room: Rooms, power_db: float, seed: int) -> Rooms:
    path = np.random.default_rng(seed).normal(size=(1, 1, 2, 4)).view(complex) / 2**0.5
    return Rooms(np.concatenate([room.gains, path * 10**(power_db / 20)], 1), (*room.delays, 24))


def follow_the_advice(fault: str, number: int) -> Outcome:
    """The room, the SNR, the severity and the scheme heard all follow from `number`."""
    random = np.random.default_rng(number)
    snr_db, faults = random.uniform(10, 38), FAULTS[fault](random.uniform())
    room = Rooms.rayleigh(1, number).narrowed(random.uniform(0.2, 1))
    if "echo_db" in faults:
        room = with_echo(room, faults.pop("echo_db"), ROOMS + number)
    still = Rooms(room.gains.repeat(FRAMES, 0), room.delays)
    heard = through_rooms(HEARD[number % len(HEARD)], still, snr_db, seed=number + 1, **faults)
    if (advice := heard.advice(True)) is None:
        return Outcome(1, 1, 0)
    scheme = Scheme(*map(advice.get, Scheme._fields))
    delivered = link_delivery(scheme, still, snr_db, seed=number + 1, **faults)
    return Outcome(advice["frame_loss"], 1 - delivered, delivered * scheme.bits_per_sample())


def table() -> None:
    heading(f"Following the advice in {ROOMS} rooms",
            ["Fault", "Rooms that lose over a fifth", "Of those, foretold", "Frames lost",
             "Promised", "Payload bits a sample"])
    for fault in FAULTS:
        promised, lost, goodput = np.transpose([follow_the_advice(fault, n) for n in range(ROOMS)])
        row(fault, (lost > 0.2).sum(), ((lost > 0.2) & (promised > 0.1)).sum(),
            f"{lost.mean():.1%}", f"{promised.mean():.1%}", f"{goodput.mean():.2f}")
