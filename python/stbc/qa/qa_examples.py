# SPDX-License-Identifier: GPL-3.0-or-later
"""Each example shows the truth, in a window that hides none of it."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from gnuradio import stbc

from grc_support import ENVIRONMENT, EXAMPLES, compile_example, drive, edited
from support import SIMULATED_SOAPY, SIMULATED_USRP, command, settings_of

# The window has grown until nothing is scrolled out of sight, and is still within 1300 by 1000.
FITS = """
until(lambda: not graph.top_scroll.horizontalScrollBar().maximum()
      and not graph.top_scroll.verticalScrollBar().maximum())
assert graph.width() < 1300 and graph.height() < 1000, graph.size()
"""


def shown_by(example, *displays, **arguments):
    path = example if isinstance(example, Path) else EXAMPLES / f"{example}.grc"
    return drive(path, f"result = [counted(getattr(graph, d), 3e6) for d in {displays}]{FITS}",
                 **arguments)


def simulated_ber(code, points, snr_db, codewords=1000000, **more):
    return stbc.simulation(stbc.code(code, points), snr_db, 1, **more).run(0, codewords).ber()


@pytest.mark.system
def test_ber_live_shows_the_simulators_ber():
    shown, = shown_by("ber_live", "display")
    assert shown["ber"] == pytest.approx(simulated_ber("rgy", "grid-apsk16", 22), rel=0.12)


def test_the_choosers_switch_the_running_chain():
    meter = """
        def choose(box, name):
            box.setCurrentIndex(box.findText(name))
        def after_a_restart():
            before = counted(graph.display, 3e6)["bits"]
            yield
            until(lambda: graph.display.entries()["bits"] < before)
            yield counted(graph.display, 3e6)["ber"]
        result = []
        for box, name in ((graph._code_name_combo_box, "vblast"),
                          (graph._points_name_combo_box, "qam4")):
            steps = after_a_restart()
            next(steps)
            choose(box, name)
            result.append(next(steps))
        """
    assert drive(EXAMPLES / "ber_live.grc", meter) == pytest.approx(
        [simulated_ber("vblast", points, 22, 3000000) for points in ("grid-apsk16", "qam4")],
        rel=0.25)


def test_no_error_is_counted_for_a_switch():
    errors, bits = drive(edited("ber_live", snr_db={"value": "80", "stop": "80"},
                                ber={"restart": "False"}), """
        for code, points in (("alamouti", "psk8"), ("golden", "qam64"), ("rgy", "qam4")):
            bits = graph.ber.bits()
            graph.set_code_name(code)
            graph.set_points_name(points)
            until(lambda: graph.ber.bits() > bits + 2e6)
        result = graph.ber.errors(), graph.ber.bits()
        """)
    assert errors == 0 and bits > 6e6


def test_after_a_jump_from_5_db_two_codes_differ_as_they_should_despite_deep_buffers():
    deep = {"minoutbuf": "1000000"}
    path = edited("compare_codes", snr_db={"value": "5"}, channel_0=deep, channel_1=deep,
                  decoder_0=deep, decoder_1=deep, throttle={"samples_per_second": "1e9"})
    shown = drive(path, """
        until(lambda: min(graph.checker_0.bits(), graph.checker_1.bits()) > 0 or
              graph.channel_0.nitems_written(0) > 2e7)
        graph.set_snr_db(30)
        displays = graph.display_0, graph.display_1
        until(lambda: all(d.entries().get("bits", 0) > 1e8 for d in displays))
        result = [d.entries() for d in displays]
        """)
    for counts, code in zip(shown, ("rgy", "golden")):
        truth = simulated_ber(code, "psk8", 30, importance=True)
        assert counts["ber"] == pytest.approx(truth, rel=0.35) and counts["slips"] == 0


def test_two_codes_are_compared_in_lock():
    for shown in shown_by("compare_codes", "display_0", "display_1"):
        assert shown["slips"] == 0 and 2e-4 < shown["ber"] < 2e-3


def test_the_curves_step_by_themselves_over_a_sweep_and_save_what_plot_reads():
    command("ber --code rgy golden --constellation psk8 --snr 10:4:22 --min-errors 30000 --seed 1",
            "--output sweep.json")
    path = edited("ber_curves", curve={"levels": "[10, 14, 18, 22]", "sweep": "sweep.json",
                                       "output": "live.json"})
    points = drive(path, "until(lambda: not graph.curve.stepping())\n"
                         f"result = graph.curve.results()['points']{FITS}")
    assert {(p["code"], p["snr_db"]) for p in points} == {
        (code, snr_db) for code in ("rgy", "golden") for snr_db in (10, 14, 18, 22)}
    for point in points:
        margin = 1.5 * (point["ber_high"] - point["ber_low"]) + 0.04 * point["ber"]
        assert point["ber"] == pytest.approx(
            simulated_ber(point["code"], "psk8", point["snr_db"]), abs=margin)
    command("plot live.json --output live.svg")
    command("plot live.json sweep.json --y cer --output both.svg")
    assert "golden" in Path("live.svg").read_text()


@pytest.mark.system
def test_the_coded_curve_has_the_simulators_block_errors():
    path = edited("coded_curve", curve={"levels": "[14, 15.5]", "min_errors": "200"})
    _, point = drive(path, "until(lambda: not graph.curve.stepping())\n"
                           f"result = graph.curve.results()['points']{FITS}")
    chain = stbc.coded_simulation(stbc.code("rgy", "qam16"), stbc.ldpc("3/4"), 15.5, 1)
    assert point["bler"] == pytest.approx(chain.run(0, 300000).bler(), rel=0.3)


def test_each_detector_has_the_simulators_ber():
    names = "ml", "mmse", "zf"
    for name, shown in zip(names, shown_by("compare_detectors", *(f"{n}_display" for n in names))):
        assert shown["ber"] == pytest.approx(simulated_ber("rgy", "qam16", 24, detector=name),
                                             rel=0.12)


def test_the_amplified_chain_has_the_simulators_ber():
    displays = shown_by("amplifier", "apsk_display", "qam_display")
    for shown, points in zip(displays, ("grid-apsk16", "qam16")):
        assert shown["ber"] == pytest.approx(
            simulated_ber("rgy", points, 26, amplifier="rapp:2", backoff_db=4), rel=0.12)


def test_soft_decisions_beat_hard_ones():
    soft, hard = shown_by("soft_fec", "soft_display", "hard_display")
    assert soft["ber"] < hard["ber"] / 10


def test_the_coded_chain_has_the_simulators_ber():
    shown, = shown_by("ldpc_chain", "display")
    chain = stbc.coded_simulation(stbc.code("rgy", "grid-apsk16"), stbc.ldpc("3/4"), 16.5, 1)
    assert shown["ber"] == pytest.approx(chain.run(0, 1000000).ber(), rel=0.25)
    assert shown["slips"] == 0


def test_passes_can_be_turned_up_while_the_chain_runs():
    one, four = drive(edited("iterative", passes={"value": "1"}), """
one = counted(graph.display, 1e6)
graph.set_passes(4)
until(lambda: graph.display.entries()["bits"] < one["bits"])
result = one, counted(graph.display, 3e6)""" + FITS)
    chain = stbc.coded_simulation(stbc.code("rgy", "qam16"), stbc.ldpc("3/4"), 15.25, 1)
    assert one["ber"] == pytest.approx(chain.run(0, 300000).ber(), rel=0.15)
    assert four["ber"] < one["ber"] / 10


def test_a_file_comes_back_whole():
    compile_example(EXAMPLES / "whole_file.grc")
    for points, size in (("qam16", 1001), ("psk8", 1), ("apsk32", 100003), ("qam64", 2)):
        Path("sent").write_bytes(np.random.default_rng(size).bytes(size))
        subprocess.run([sys.executable, "whole_file.py", "--infile", "sent", "--points-name",
                        points], env=ENVIRONMENT, check=True, timeout=60)
        assert Path("received.bin").read_bytes() == Path("sent").read_bytes()


def test_the_simulated_link_counts_from_the_last_change_of_snr():
    poor, good, summary = drive(edited("link_loopback", snr_db={"value": "12"}), """
poor = counted(graph.display, 2e6)
graph.set_snr_db(45)
until(lambda: graph.display.entries()["bits"] < poor["bits"])
result = poor, counted(graph.display, 3e6), graph.monitor.summary()""" + FITS)
    assert poor["ber"] > 0.02 and good["frames_bad"] + good["frames_lost"] == 0
    assert summary["Scheme in use"] == "rgy, grid-apsk16, LDPC 3/4"


def test_a_slider_works_on_any_setting_of_the_radio_channel():
    # The slider has the name of one of the channel's keywords.
    flowgraph = edited("link_loopback", air={"carrier_offset": "level / 100"})
    flowgraph.write_text(flowgraph.read_text().replace("blocks:\n", """blocks:
- {name: level, id: variable_qtgui_range, parameters: {value: '1', start: '0', stop: '4'},
   states: {state: enabled}}
""", 1))
    drive(flowgraph, """
        for level in (3, 2):
            graph.set_level(level)
            until(lambda: abs((graph.rx.stats()["carrier_offset"] or 0) - level / 100) < 1e-3)
        result = None""")


@pytest.mark.system
def test_the_adaptive_link_leaves_the_scheme_that_it_began_with():
    link = drive(EXAMPLES / "link_adaptive.grc", """
until(lambda: "qam16" in graph.monitor.summary()["Scheme in use"])
result = counted(graph.display, 3e6)""" + FITS)
    assert link["frames_ok"] > 150


def test_the_modem_has_the_simulators_ber_and_follows_its_choosers():
    first, second = drive(EXAMPLES / "modem_live.grc", """
first = counted(graph.display, 2e6)
graph.set_code_name("alamouti")
graph.set_points_name("qam4")
until(lambda: graph.display.entries()["bits"] < first["bits"])
result = first, counted(graph.display, 3e5)""" + FITS)
    ideal, worse = (simulated_ber("rgy", "grid-apsk16", 18 - loss, matrices=np.array(
        [[[1.3, 0.6j], [0.5, 1.3]]])) for loss in (0, 0.6))
    assert 0.9 * ideal < first["ber"] < worse and second["errors"] == 0


def test_the_modem_runs_on_one_radio():
    shown = drive(edited("modem_radio", tx_gain={"value": "60"}),
                  "result = counted(graph.display, 1e6)" + FITS)
    assert shown["locked"] and shown["ber"] < 1e-4


def test_udp_packets_cross_the_link():
    assert drive(EXAMPLES / "udp_link.grc", """
import fcntl, socket, struct
with socket.socket(type=socket.SOCK_DGRAM) as own:
    # Where the network is cut off, even loopback starts down. So it gets the flag IFF_UP.
    flags = struct.unpack("16sH22x", fcntl.ioctl(own, 0x8913, struct.pack("40s", b"lo")))[1]
    if not flags & 1:
        fcntl.ioctl(own, 0x8914, struct.pack("16sH22x", b"lo", flags | 1))
    own.bind(("127.0.0.1", 52002))
    own.settimeout(60)
    for size in (1, 1400, 4096):
        own.sendto(b"x" * size, ("127.0.0.1", 52001))
    result = [len(own.recv(9999)) for _ in range(3)]""" + FITS) == [1, 1400, 4096]


def transmit(path, **arguments):
    drive(path, "result = until(lambda: graph.tx.frames() > 1000)", **arguments)


@pytest.mark.parametrize("driver, device, rate", [
    ("Usrp", SIMULATED_USRP, 10e6), ("Usrp", f"{SIMULATED_USRP},model=n210", 2e6),
    ("Soapy", f"{SIMULATED_SOAPY},model=bladerf", 2e6)])
def test_the_usrp_examples_talk_to_each_other(driver, device, rate):
    settings = {"args": f"{device},air=air", "samp_rate": rate}
    transmit(edited("usrp_tx", usrp={"driver": driver}), **settings)
    shown, = shown_by(edited("usrp_rx", usrp={"driver": driver}), "display", **settings)
    assert shown["frames_ok"] > 200 and shown["frames_lost"] == 0
    assert {settings_of(side)[f"carrier{n}"] for side in ("tx", "rx") for n in (0, 1)} == {2.45e9}


def test_an_example_gives_up_on_a_rate_that_the_radio_refuses():
    with pytest.raises(AssertionError, match="refused its settings.*master clock"):
        transmit(EXAMPLES / "usrp_tx.grc", args=SIMULATED_USRP, samp_rate=40e6)
