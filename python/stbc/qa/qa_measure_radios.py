# SPDX-License-Identifier: GPL-3.0-or-later
"""gr_stbc measure on the simulated radios."""

import csv
import json
import signal
import time
from pathlib import Path

import numpy as np
import pytest

from grc_support import compile_example, drive, edited
from support import RADIO, answer, command, launch, radio, refusal, settings_of, wait_until

# The transmit gain at which each has an SNR of 0 dB over the band, which is 0.9 dB on a tone.
GAIN_AT_0_DB = {"b210": 30, "x310": -5, "lime": 15, "bladerf": 15}


def device(model, *arguments, rate=5e6):
    option = radio(model, *arguments)
    return f"{option} --rate {rate:g}" + " --sync now" * ("--usrp" in option)


def gains_set():
    """Each transmit gain, after how many samples had been played."""
    return np.loadtxt("air.gains", ndmin=2)


@pytest.mark.system
@pytest.mark.parametrize("model", GAIN_AT_0_DB)
def test_one_radio_counts_only_frames_that_were_sent_wholly_at_their_steps_gain(model):
    # It jumps both ways, so a frame of the wrong step would stand out.
    gains = [GAIN_AT_0_DB[model] + snr_db for snr_db in (20, 8, 16)]
    # The air waits for a busy machine, but a LimeSDR is restarted if it falls behind the clock.
    rate = 1e6 if model == "lime" else 5e6
    results = answer("measure --scheme rgy qam16 --scheme alamouti qam16 3/4",
                     device(model, rate=rate), "--tx-gain", ",".join(map(str, gains)),
                     "--frames 40 --save-frames f.csv", **RADIO)
    assert results["complete"] and len(results["points"]) == 6
    assert all(model == "lime" and "ran short" in warning for warning in results["warnings"])
    assert results["parameters"]["air"]["receiver"]["rate"] == rate
    for point in results["points"]:
        assert (point["frames"], point["frames_lost"]) == (20, 0)
        assert point["snr_db"] == pytest.approx(point["tx_gain_db"] - GAIN_AT_0_DB[model] + 0.9,
                                                abs=0.4)
        assert point["cer"] == pytest.approx(point["predicted"]["cer"], rel=0.5, abs=0.005)
    for row in csv.DictReader(open("f.csv")):
        assert float(row["frame_snr_db"]) == pytest.approx(
            float(row["tx_gain_db"]) - GAIN_AT_0_DB[model] + 0.9, abs=1.5)
    assert set(gains_set()[:, 1]) == set(gains) and gains_set()[-1, 1] == min(gains)


@pytest.mark.parametrize("options, cause", [
    ("--tx-gain 10,66,72,82,88", "The transmitter is overdriven"),
    ("--tx-gain 40,50,60 --gain 60 --no-check", "The receiver is overdriven")])
def test_it_says_which_end_is_overdriven_and_counts_a_silent_step(options, cause):
    done = command("measure --scheme rgy qam4 --frames 12 --json", device("b210"), options, **RADIO)
    assert cause in done.stderr and done.stderr.count("is overdriven,") == 1
    first = json.loads(done.stdout)["points"][0]
    assert first["tx_gain_db"] > 10 or (first["frames_lost"], first["snr_deduced"]) == (12, True)


@pytest.mark.parametrize("fault, options, finding", [
    ("dead_tx=1", "", "transmit antenna 1 is dead"), ("dead_rx=0", "", "receive antenna 0 is dead"),
    ("mirrored=1", "", "antenna 1 is mirrored"), ("mistuned=0.002", "", "carrier is +10 kHz"),
    ("misaligned=510", "", "antenna 1 is 510 samples behind"), ("loss=-20", "--gain 50", "clipped"),
    ("room=none leakage=-99", "", "nothing is heard"),
    ("loss=20 leakage=-10", "--leakage -110", "leakage inside the radio is stronger")])
def test_first_light_names_a_fault_and_measures_nothing(fault, options, finding):
    said = command("measure --tx-gain 45 --output m.json", device("bladerf", *fault.split()),
                   options, status=1, **RADIO).stderr
    assert finding in said and said.count("gr_stbc: ") == 2 and not Path("m.json").exists()


def test_a_check_passes_swapped_cables_and_terminated_ports_give_the_leakage():
    found = answer("measure --tx-gain 45 --check", device("lime", "room=cables", "swapped=1"),
                   **RADIO)
    assert len(found["faults"]) == 1 and "swapped" in found["faults"][0]
    leakage = answer("measure --tx-gain 55 --terminated",
                     device("lime", "room=none", "leakage=-25"), **RADIO)["leakage_db"]
    assert leakage == pytest.approx(found["coupling_db"] - 25, abs=0.5)


def test_a_gain_that_the_radio_lacks_is_refused_before_anything_is_sent():
    assert "runs from 0 to 31.5" in refusal("measure --tx-gain 20,40", device("x310"), **RADIO)
    assert "only on RX2" in refusal("measure --tx-gain 40 --antenna TX/RX", device("b210"), **RADIO)
    assert not Path("air").exists()


def test_a_signal_turns_the_transmitter_off_and_the_same_command_resumes():
    options = ("measure --scheme rgy qam16 --tx-gain 50,44 --min-errors 0 --max-time 2.5",
               radio("b210"), "--sync now --no-check --output m.json")

    def saved():
        return json.loads(Path("m.json").read_text())

    with launch(*options, "--save-samples s.sigmf-data", **RADIO) as process:
        wait_until(lambda: Path("m.json").exists() and saved()["points"])
        process.send_signal(signal.SIGTERM)
        said = process.communicate(timeout=60)[1].decode()
    size, before = Path("air").stat().st_size, saved()
    time.sleep(0.1)
    assert process.returncode == 130 and "did not confirm" not in said and not before["complete"]
    assert Path("air").stat().st_size == size and gains_set()[-1, 1] == 44
    assert answer("rx --iq s.sigmf-data")["frames_bad"] > 0
    after = answer(*options, **RADIO)
    assert after["complete"] and after["started"] == before["started"]
    assert [point["frames"] for point in after["points"]] == [782, 782]


@pytest.mark.parametrize("model", ["b210", "x310"])
def test_an_underflow_is_told_and_makes_no_error(model):
    results = answer("measure --scheme rgy qam4 --frames 600 --no-check --tx-gain",
                     str(GAIN_AT_0_DB[model] + 25), device(model, "underflow_at=3000000"), **RADIO)
    point, = results["points"]
    assert (point["frames"], point["frames_lost"], point["frame_errors"]) == (600, 0, 0)
    assert "ran short of samples" in results["warnings"][0]


def test_frames_that_the_host_dropped_are_lost_but_are_no_frame_errors():
    results = answer("measure --scheme rgy qam4 --tx-gain 60 --frames 300 --no-check",
                     device("b210", "overflow_at=2200000", "overflow_length=30000"),
                     "--frame-bytes 4000", **RADIO)
    point, = results["points"]
    assert point["frames_lost"] == point["frames_dropped"] > 1 and point["frame_errors"] == 0
    assert "a computer dropped" in results["warnings"][0]


@pytest.mark.parametrize("sender, listener", [("b210", "lime"), ("bladerf", "x310")])
def test_two_radios_follow_a_plan_that_is_told_over_the_air(sender, listener):
    snrs = [-20, 20, -15, 8]
    gains = [GAIN_AT_0_DB[sender] + snr_db for snr_db in snrs]
    command("tx --pattern --scheme rgy qam16 --scheme golden qam4 1/2 --frames 20 --tx-gain",
            ",".join(map(str, gains)), device(sender, "room=indoor"), **RADIO)
    results = answer("measure --save-samples s.sigmf-data", device(listener, "room=indoor"),
                     **RADIO)
    assert results["complete"] and results["parameters"]["tx_gain_db"] == gains
    for point, snr_db in zip(results["points"], np.repeat(snrs, 2), strict=True):
        assert (point["frames"], point["frames_lost"]) == (10, 10 * (snr_db < 0))
        assert point["snr_db"] == pytest.approx(snr_db + 0.9, abs=0.5)
    third_step = next(at for at, gain in gains_set() if gain == gains[2])
    np.fromfile("air", "c8")[2 * int(third_step):].tofile("air")
    late = command("measure", device(listener, "room=indoor"), status=1, **RADIO).stderr
    assert f"the steps at {gains[0]}, {gains[1]}, {gains[2]} dB are unfinished" in late
    again = answer("measure --iq s.sigmf-data")["points"]
    assert [p["bit_errors"] for p in again] == [p["bit_errors"] for p in results["points"]]


@pytest.mark.parametrize("driver, model", [("Usrp", "b210"), ("Soapy", "lime")])
def test_the_one_radio_example_steps_its_own_gain(driver, model):
    gains = [GAIN_AT_0_DB[model] + snr_db for snr_db in (10, 18)]
    path = edited("one_radio", sink={"driver": driver}, source={"driver": driver},
                  tx_gain={"value": str(gains[0])},
                  curve={"gains": str(gains), "max_seconds": "0.1", "output": "live.json"})
    points, restarts = drive(path, "until(lambda: not graph.curve.stepping())\n"
                             "result = graph.curve.results()['points'], graph.sink.underflows()",
                             args=radio(model).split()[1], samp_rate=2e6)
    assert [round(p["snr_db"]) for p in points] == 3 * [11] + 3 * [19]
    assert settings_of("rx")["gain1"] == 35
    # A LimeSDR is restarted, and loses its queue, if a busy machine falls behind the clock.
    assert not any(p["frames_lost"] for p in points) or (model == "lime" and restarts > 0)
    assert len(answer("plot live.json --predict")["curves"]) == 6


def test_one_radio_cannot_have_two_rates_in_a_flowgraph():
    with pytest.raises(AssertionError, match="are one radio, so they need the same Sample Rate"):
        compile_example(edited("one_radio", sink={"rate": "2e6"}))
