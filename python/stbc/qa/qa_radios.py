# SPDX-License-Identifier: GPL-3.0-or-later
"""gr_stbc tx and rx through the real gr-uhd and gr-soapy, on simulated radios."""

import json
from pathlib import Path

import numpy as np
import pytest

from support import (DATA, RADIO, SIMULATED_SOAPY, SIMULATED_USRP, answer, check_partial, command,
                     radio, refusal, run_python, settings_of)

# Setting the time at a PPS edge takes two seconds.
NOW = "--sync now"


@pytest.fixture(autouse=True)
def sent_file(in_a_scratch_folder):
    Path("in.bin").write_bytes(DATA)


def samples_on_air():
    return Path("air").stat().st_size // 16


@pytest.mark.system
@pytest.mark.parametrize("model, antenna", [("b210", "TX/RX"), ("x310", "TX/RX"), ("n210", "TX/RX"),
                                            ("lime", None), ("bladerf", None)])
def test_a_file_goes_through_each_radio_whole(model, antenna):
    settings = "--freq 915e6 --rate 2e6 --gain 20" + (f" --antenna {antenna}" if antenna else "")
    sent = answer("tx --input in.bin", radio(model), settings, **RADIO)
    assert sent["frames"] == 40 and samples_on_air() >= sent["samples"]
    result = answer("rx --output out.bin", radio(model), settings, **RADIO)
    assert Path("out.bin").read_bytes() == DATA
    assert result["carrier_offset"] == pytest.approx(0.01, abs=1e-4)
    for found in map(settings_of, ("tx", "rx")):
        assert found["rate"] == 2e6
        for n in (0, 1):
            assert (found[f"carrier{n}"], found[f"gain{n}"]) == (915e6, 20)
            if antenna:
                assert (found[f"antenna{n}"], found[f"oscillator{n}"]) == (antenna, 916.2e6)
                assert found["timed"]
            else:
                assert found[f"bandwidth{n}"] >= 2e6 and not found[f"agc{n}"]
    assert model != "n210" or (found["clock0"], found["clock1"]) == ("internal", "mimo")


@pytest.mark.parametrize("model", ["b210", "x310"])
def test_a_stock_usrp_sink_loses_the_end_or_the_band(model):
    """This is what the simulation must show, for the other tests to mean anything."""
    run_python("""if True:
        import os, sys
        from gnuradio import blocks, gr, uhd
        sink = uhd.usrp_sink(sys.argv[1], uhd.stream_args("fc32", channels=[0, 1]), "")
        sink.set_samp_rate(10e6)
        graph = gr.top_block()
        for port in range(2):
            sink.set_center_freq(uhd.tune_request(2.45e9, 6e6), port)
            graph.connect(blocks.null_source(8), blocks.head(8, 300000), (sink, port))
        graph.run()
        os._exit(0)""", radio(model).split()[1])
    assert (settings_of("tx")["carrier0"] == 2.46e9 if model == "b210"
            else samples_on_air() < 300000)


DOCUMENTED = [1e6, 2e6, 5e6, 10e6]


@pytest.mark.parametrize("model, rates", [("b210", DOCUMENTED + [7.68e6, 8e6, 15.36e6, 30.72e6]),
                                          ("x310", DOCUMENTED + [25e6]),
                                          ("n210", DOCUMENTED + [25e6])])
def test_every_rate_stays_in_band(model, rates):
    for rate in rates:
        options = radio(model), NOW, f"--rate {rate}"
        command("tx --pattern --frames 12", *options, **RADIO)
        assert answer("rx --duration 0.05", *options, **RADIO)["frames_ok"] >= 5
        for found in map(settings_of, ("tx", "rx")):
            for n in (0, 1):
                shift = abs(found[f"oscillator{n}"] - 2.45e9)
                assert (found["rate"], found[f"carrier{n}"]) == (rate, 2.45e9)
                assert shift + 26 / 64 * rate < found[f"master_clock{n}"] / 2
                assert shift in (0, 0.6 * rate) and (shift > 0 or rate > 7.68e6)


@pytest.mark.parametrize("model, arguments, options, cause", [
    ("b210", "", "--rate 40e6", "master clock rate exceeds"),
    ("b210", "", "--rate 1e9", "exceeds maximum"),
    ("b210", "master_clock_rate=16e6", "--rate 3e6", "nearest --rate is 3200000"),
    ("b210", "", "--rate 10e6 --lo-offset 6e6", "out of band"),
    ("b210", "", "--freq 1e6", "check --freq"),
    ("b210", "", "--gain 99", "--gain runs from 0 to"),
    ("b210", "", "--antenna J9", "J9"),
    ("b210", "", "--subdev A:A", "out of range"),
    ("b210", "no_reference=1", "--clock-source external", "10 MHz reference"),
    ("b210", "no_fpga_image=1", "", "uhd_images_downloader"),
    ("b210", "absent=1", "", "no USRP was found"),
    ("b210", "fail_start=1", "", "control channel"),
    ("b210", "fail_start=2", "", "did not start"),
    ("x310", "", "--rate 3e6", "nearest --rate"),
    ("x310", "", "--rate 8e6", "nearest good --rate is 10000000"),
    ("n210", "", "--rate 4e6", "nearest good --rate is 5000000"),
    ("n310", "", "", "nearest good --rate is 1250000"),
    ("x410", "", "", "in whole hertz is 983040. With master_clock_rate=250e6"),
    ("b210", "usb=2", "--rate 8e6", "USB 2, which carries 2 channels at up to 6.66e+06"),
    ("n210", "no_cable=1", "", "check the MIMO cable"),
    ("n210", "no_cable=1", "--clock-source external", "would be misaligned"),
    ("n210", "", "--clock-source internal --sync pps", "no PPS"),
    ("n210", "boards=1", "", "out of range"),
    ("lime", "", "--freq 5e9", "check --freq"),
    ("lime", "", "--gain 70", "--gain runs from -12 to"),
    ("lime", "", "--antenna J9", "Available antennas"),
    ("lime", "", "--lo-offset 1e6", "is for --usrp"),
    ("lime", "absent=1", "", "check its power"),
    ("bladerf", "", "--rate 2e5", "Unsupported sample rate"),
    ("bladerf", "fail_start=1", "", "setupStream"),
    ("bladerf", "fail_start=2", "", "did not start"),
    ("bladerf", "old_software=1", "--clock-source ref_in", "SoapyBladeRF 0.4.1 has no"),
    ("pluto", "", "", "lacks 2 channels"),
])
def test_a_refusal_is_an_error_that_names_its_cause(model, arguments, options, cause):
    device = radio(model, *arguments.split())
    usual = NOW if "--usrp" in device else ""
    for side in ("tx --pattern", "rx"):
        # A hang would meet the test's own time limit.
        assert cause in refusal(side, device, usual, options, **RADIO)


def test_arguments_that_would_search_the_network_are_refused():
    assert "must name the radio" in refusal("rx --usrp=,", **RADIO)
    assert "must name the driver" in refusal("rx --soapy serial=1", **RADIO)


def test_two_boards_can_share_a_pps_and_one_needs_none():
    shared = radio("n210", "no_cable=1"), "--clock-source external --time-source external"
    command("tx --input in.bin", *shared, **RADIO)
    command("rx --output out.bin", *shared, **RADIO)
    assert Path("out.bin").read_bytes() == DATA
    command("tx --input in.bin --code alamouti --constellation qam64", radio("n210"), **RADIO)
    for one in (radio("n210", "boards=1"), radio("pluto")):
        assert answer("rx --output out.bin --n-rx 1", one, **RADIO)["complete"]


@pytest.mark.parametrize("model, small", [("b210", "num_recv_frames=16"), ("x310", ""),
                                          ("n210", ""), ("lime", ""), ("bladerf", "")])
def test_a_stall_of_50_ms_at_10_million_samples_a_second_loses_nothing(model, small):
    options = "--rate 10e6", NOW if "--usrp" in radio(model) else ""
    command("tx --pattern --frames 300", radio(model), *options, **RADIO)
    for arguments in [[]] + [[small]] * bool(small):
        result = answer("rx --duration 0.12", radio(model, "pause_at=100000", *arguments),
                        *options, **RADIO)
        assert (result["frames_lost"] > 100) if arguments else (
            result["frames_ok"] > 290 and result["frames_lost"] + result["frames_bad"] == 0)


def test_gnu_radios_own_buffer_holds_a_stall_too():
    printed = run_python(f"""if True:
        import time
        from gnuradio import blocks, gr, stbc
        for medium in (stbc.link.Usrp({SIMULATED_USRP!r}, rate=10e6, sync="now"),
                       stbc.link.Soapy({SIMULATED_SOAPY!r}, rate=10e6)):
            # The silent block's samples never come, so the sink takes none of the radio's.
            graph, source, stuck = gr.top_block(), medium.source(), blocks.null_sink(8)
            silent = stbc.link_tx(stbc.code("rgy", "qam4"), "none")
            for port in range(2):
                graph.connect((source, port), (stuck, port))
                graph.connect((silent, port), (stuck, 2 + port))
            graph.start()
            deadline = time.monotonic() + 20
            while source.block.nitems_written(0) < 900000 and time.monotonic() < deadline:
                time.sleep(0.05)
            print("held", source.block.nitems_written(0) - stuck.nitems_read(0) >= 900000)
            graph.stop()
            graph.wait()""")
    assert printed.count("held True") == 2


@pytest.mark.parametrize("model, overflows", [("b210", 1), ("lime", 0), ("bladerf", 0)])
def test_dropped_samples_lose_only_their_frames_and_make_no_errors(model, overflows):
    now = NOW if overflows else ""
    command("tx --input in.bin", radio(model), now, **RADIO)
    air = np.fromfile("air", "c8")[::2]
    # In the middle of a frame, since the code would mend the loss of its last symbols.
    at = np.flatnonzero(air)[-1] - 51500
    dropping = radio(model, f"overflow_at={at}", "overflow_length=5000"), now, "--timeout 0.5"
    result = check_partial(command("rx --output out.bin --json", *dropping, status=1, **RADIO))
    assert (result["overflows"], result["frames_bad"]) == (overflows, 0)
    assert result["frames_lost"] in (2, 3)

    command("tx --pattern --frames", str(at // 3200 + 20), radio(model), now, **RADIO)
    result = answer("rx", *dropping, **RADIO)
    assert (result["errors"], result["frames_bad"]) == (0, 0) and result["frames_lost"] in (2, 3)


def test_a_transmitters_troubles_are_told():
    done = command("tx --input in.bin --json", radio("b210", "underflow_at=90000"), NOW, **RADIO)
    assert json.loads(done.stdout)["underflows"] >= 1 and "ran short of samples" in done.stderr
    done = command("tx --input in.bin", radio("x310", "no_ack=1"), NOW, **RADIO)
    assert "did not confirm" in done.stderr and f"{samples_on_air()}\n" in done.stdout
    assert "taken no samples" in refusal("tx --pattern --rate 5e6", radio("b210", "stall_at=5000"),
                                         NOW, **RADIO)


@pytest.mark.parametrize("model, now", [("b210", NOW), ("lime", "")])
def test_a_receivers_troubles_are_told(model, now):
    def complaint(*options):
        return command("rx", *options, now, status=1, **RADIO).stderr

    assert "no samples have come" in complaint(radio(model, "stall_at=5000"))
    assert "check the frequency" in complaint(radio(model), "--duration 0.2")
    command("tx --pattern --frames 300 --fft-len 128", radio(model), now, **RADIO)
    np.fromfile("air", "c8").conj().tofile("air")
    said = complaint(radio(model), "--duration 0.6")
    assert "add --swap-iq" in said and "add --fft-len 128" in said
    assert answer("rx --duration 0.3 --swap-iq --fft-len 128", radio(model), now,
                  **RADIO)["frames_ok"] > 50


def test_python_calls_each_medium_alike():
    printed = run_python(f"""if True:
        import sys
        from gnuradio import stbc
        for medium in (stbc.link.Recordings(["a", "b"]),
                       stbc.link.Usrp({SIMULATED_USRP!r} + ",model=x310,air=air", sync="now"),
                       stbc.link.Soapy({SIMULATED_SOAPY!r} + ",model=bladerf,air=air")):
            for data in (b"first" * 999, b"second" * 999):
                sent = stbc.link.send_file(medium, data, stbc.code("rgy", "qam16"))
                got = stbc.link.receive(medium, "out.bin")
                print(isinstance(medium, stbc.link.Medium), sent.frames, got.file.complete,
                      got.problems, open("out.bin", "rb").read() == data)""")
    assert printed.splitlines().count("True 4 True [] True") == 6


@pytest.mark.parametrize("model, driver, gain", [("x310", "uhd.usrp_", 7), ("lime", "soapy.", 20)])
def test_one_device_lends_both_ends_and_each_has_the_drivers_own_block(model, driver, gain):
    kind, arguments = radio(model).split()
    run_python(f"""if True:
        import dataclasses
        from gnuradio import soapy, stbc, uhd
        from gnuradio.stbc.link import _radio
        out = stbc.link.{kind[2:].title()}({arguments!r}, gain=20)
        back = dataclasses.replace(out, gain={gain})
        device = _radio.radio_device(out._settings(), back._settings(), 2, print)
        for end, kind in ((device.sink(), {driver}sink), (device.source(), {driver}source)):
            assert type(end.block()) is kind
            end.block().start()
            end.block().stop()""")
    assert (settings_of("tx")["gain1"], settings_of("rx")["gain1"]) == (20, gain)


@pytest.mark.system
@pytest.mark.parametrize("model", ["b210", "x310", "n210", "lime", "bladerf"])
def test_gain_and_carrier_can_be_changed(model):
    kind, arguments = radio(model).split()
    run_python("""if True:
        import sys, warnings
        from gnuradio import stbc
        source = getattr(stbc.link, sys.argv[1])(sys.argv[2], freq=915e6).source()
        source.set_freq(917e6)
        source.set_gain(12)
        with warnings.catch_warnings(record=True) as caught:
            source.set_gain(99)
        assert "gain runs from" in str(caught[0].message)
        source.block.start()
        source.block.stop()""", kind[2:].title(), arguments)
    found = settings_of("rx")
    assert [found[key] for key in ("carrier0", "carrier1", "gain0", "gain1")] == [
        917e6, 917e6, 12, 12]


@pytest.mark.parametrize("model", ["x310", "lime"])
def test_a_medium_sets_the_drivers_block_and_raises_if_refused(model):
    kind, arguments = radio(model).split()
    run_python("""if True:
        import dataclasses, sys, pytest
        from gnuradio import stbc
        medium = getattr(stbc.link, sys.argv[1])(sys.argv[2], freq=915e6)
        block = medium.source().block
        dataclasses.replace(medium, freq=917e6).tune(block, 2)
        medium.set_gain(block, 12, 2)
        with pytest.raises(ValueError, match="gain runs from"):
            medium.set_gain(block, 99, 2)
        block.start()
        block.stop()""", kind[2:].title(), arguments)
    assert (settings_of("rx")["carrier1"], settings_of("rx")["gain1"]) == (917e6, 12)


def test_two_boards_on_their_own_crystals_get_a_warning():
    said = command("tx --pattern --frames 1 --time-source external", radio("n210"), **RADIO).stderr
    assert "add --clock-source external" in said


def test_a_clean_transmission_reports_no_trouble():
    # At this rate the FIFO outlasts any pause of a busy machine.
    done = command("tx --pattern --frames 20 --rate 2e5", radio("n210"), **RADIO)
    assert "underflows" not in done.stdout and "warning" not in done.stderr


@pytest.mark.parametrize("model, fault, gaps", [("b210", "", 0), ("b210", "overflow_at=30000", 1),
                                                ("lime", "", 0)])
def test_a_retune_is_no_overflow(model, fault, gaps):
    kind, arguments = radio(model, *fault.split()).split()
    printed = run_python("""if True:
        import sys, time
        from gnuradio import gr, stbc
        more = {"sync": "now"} if sys.argv[1] == "Usrp" else {}
        source, rx = getattr(stbc.link, sys.argv[1])(sys.argv[2], **more).source(), stbc.link_rx()
        graph = gr.top_block()
        for port in range(2):
            graph.connect((source, port), (rx, port))
        graph.start()
        for freq in (915e6, 916e6, 917e6):
            wanted = source.block.nitems_written(0) + 50000
            while rx.stats()["samples"] < wanted:
                time.sleep(0.01)
            source.set_freq(freq)
        graph.stop()
        graph.wait()
        print("gaps", rx.stats()["overflows"])""", kind[2:].title(), arguments)
    assert f"gaps {gaps}" in printed


def send_through_a_stock_usrp_sink(device, rate):
    """Returns the air of 200 frames."""
    run_python("""if True:
        import os, sys, time
        from gnuradio import gr, stbc, uhd
        sink = uhd.usrp_sink(sys.argv[1], uhd.stream_args("fc32", channels=[0, 1]), "")
        sink.set_samp_rate(float(sys.argv[2]))
        graph, tx = gr.top_block(), stbc.link_tx(stbc.code("rgy", "qam16"), "pattern")
        tx.close_after(200)
        for port in range(2):
            graph.connect((tx, port), (sink, port))
        graph.run()
        time.sleep(0.3)
        os._exit(0)""", device.split()[1], str(rate))
    return np.fromfile("air", "c8")[::2]


@pytest.mark.parametrize("model", ["x310", "b210"])
def test_one_underflow_silences_a_stock_x310_and_costs_a_b210_the_late_samples(model):
    air = send_through_a_stock_usrp_sink(radio(model, "underflow_at=100000"), 5e6)
    late = 200 * 3200 - 100000 if model == "x310" else 0.02 * 5e6
    assert np.count_nonzero(air) == pytest.approx(200 * 3200 - late, rel=0.001)


@pytest.mark.parametrize("model, rate", [("x310", 1e6), ("n310", 1.25e6), ("x410", 1.92e6),
                                         ("b210", 1e6)])
def test_after_an_underflow_the_frames_come_again(model, rate):
    options = NOW, f"--rate {rate}"
    sent = answer("tx --pattern --frames 600", radio(model, "underflow_at=100000"), *options,
                  **RADIO)
    assert sent["underflows"] >= 1
    # The air's last frames are there, and in step.
    np.fromfile("air", "c8")[-2 * 100 * 3200:].tofile("air")
    assert answer("rx --timeout 0.3", radio(model), *options, **RADIO)["frames_ok"] > 85


@pytest.mark.parametrize("rate, droop_db", [(8e6, 10), (10e6, 0)])
def test_an_odd_ratio_makes_a_stock_x310_droop(rate, droop_db):
    air = send_through_a_stock_usrp_sink(radio("x310"), rate)
    power = np.mean(abs(np.fft.fft(air[:640000].reshape(-1, 64)))**2, axis=0)
    assert 10 * np.log10(power[3] / power[25]) == pytest.approx(droop_db, abs=1)


@pytest.mark.parametrize("stock, offset", [(True, 510), (False, 0)])
def test_a_pause_before_the_first_write_parts_only_a_stock_limes_antennas(stock, offset):
    run_python(f"""if True:
        import sys, time
        from gnuradio import gr, soapy, stbc
        sink = stbc.link.Soapy(sys.argv[1], rate=2e5).sink()
        if {stock}:
            sink = soapy.sink(sys.argv[1], "fc32", 2, "", "", [""], [""])
        graph, tx = gr.top_block(), stbc.link_tx(stbc.code("alamouti", "qam4"), "none")
        for port in range(2):
            graph.connect((tx, port), (sink, port))
        graph.start()
        time.sleep(0.3)
        tx.send_pattern(4)
        time.sleep(0.4)
        graph.stop()
        graph.wait()""", radio("lime", "realtime=1").split()[1])
    first, second = np.argmax(np.fromfile("air", "c8").reshape(-1, 2) != 0, axis=0)
    assert second - first == offset


def test_an_old_bladerfs_stall_is_put_down_to_its_versions():
    said = command("rx --rate 5e6", radio("bladerf", "old_software=1"), status=1, **RADIO).stderr
    assert "for 3 s: with SoapyBladeRF 0.4.1 and the FPGA image 0.14.0" in said
    assert "lower --rate" not in said


@pytest.mark.parametrize("model, duplex", [("b210", True), ("lime", True), ("b210", False)])
def test_a_sink_and_a_source_share_one_radio_if_they_say_so(model, duplex):
    kind, arguments = radio(model).split()
    printed = run_python(f"""if True:
        import time
        from gnuradio import gr, stbc
        medium = stbc.link.{kind[2:].title()}({arguments!r}, gain=45, duplex={duplex},
                                              **{dict(sync="now") if model == "b210" else {}})
        sink = medium.sink()
        try:
            source = medium.source(1)
        except ValueError as error:
            raise SystemExit(print(error))
        graph, rx = gr.top_block(), stbc.link_rx(1)
        tx = stbc.link_tx(stbc.code("alamouti", "qam4"), "pattern")
        graph.connect(source, rx)
        for port in range(2):
            graph.connect((tx, port), (sink, port))
        graph.start()
        while rx.stats()["samples"] < 900000:
            time.sleep(0.01)
        graph.stop()
        graph.wait()
        print("heard", rx.stats()["frames_ok"] > 20)""")
    assert ("heard True" if duplex else "1 RX 2 TX") in printed
    assert model != "lime" or settings_of("rx")["calibrated1"]


def test_a_lime_that_does_not_calibrate_gets_a_warning_and_still_opens():
    assert "did not calibrate" in run_python(f"""if True:
        import warnings
        from gnuradio import stbc
        with warnings.catch_warnings(record=True) as caught:
            stbc.link.Soapy({SIMULATED_SOAPY!r}, gain=-5, duplex=True).sink()
        print(caught[0].message)""")
