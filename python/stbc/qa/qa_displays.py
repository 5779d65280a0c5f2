# SPDX-License-Identifier: GPL-3.0-or-later
"""The Qt displays, apart from the examples."""

import gc
import json
import os
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, stbc
from gnuradio.stbc.displays import ber_curve, link_monitor, stats_display
from gnuradio.stbc.link.history import History
from gnuradio.stbc.sweep.live import Stepper
from PyQt5 import QtCore, QtWidgets

from support import command, flat_chain, refusal, wait_until

pytestmark = pytest.mark.system
os.environ["QT_QPA_PLATFORM"] = "offscreen"
APPLICATION = QtWidgets.QApplication([])
CODE = stbc.code("rgy", "qam16")


def until(condition):
    wait_until(lambda: APPLICATION.processEvents() or condition())


def visible_rows(display):
    texts = [label.text() for label in display.widget.findChildren(QtWidgets.QLabel)
             if label.isVisibleTo(display.widget)]
    return dict(zip(texts[::2], texts[1::2]))


def stats_of(**entries):
    display = stats_display()
    display.handle(pmt.to_pmt(entries))
    return display


def test_the_rate_comes_first_in_plain_words_and_the_rest_on_request():
    display = stats_of(slips=2, bits=2000000, errors=50, ber=2.5e-5)
    assert list(visible_rows(display).items()) == [
        ("Bit error rate", "2.50e-05"), ("Wrong bits", "50"), ("Bits checked", "2,000,000")]
    display.widget.findChild(QtWidgets.QCheckBox).setChecked(True)
    assert visible_rows(display)["Jumps in the sequence"] == "2"


@pytest.mark.parametrize("bits, text", [(3000000, "below 1.0e-06"), (0, "none yet")])
def test_no_errors_is_never_shown_as_a_rate_of_zero(bits, text):
    assert visible_rows(stats_of(bits=bits, errors=0, ber=0.0))["Bit error rate"] == text


@pytest.mark.parametrize("more, text", [
    ({"burst_bits": 2000}, "below 1.0e-03"), ({"burst_bits": 10**7}, "no errors yet"),
    ({"frames_ok": 300, "frames_bad": 0, "frames_lost": 0}, "below 5.0e-03")])
def test_the_bound_counts_bursts_and_not_bits(more, text):
    assert visible_rows(stats_of(bits=3000000, errors=0, ber=0.0, **more))["Bit error rate"] == text


def test_a_users_own_entries_are_shown_as_text():
    display = stats_of(my_note="<b>x</b>", ber="high")
    assert visible_rows(display) == {"my note": "<b>x</b>", "ber": "high"}
    assert {label.textFormat() for label in display.widget.findChildren(QtWidgets.QLabel)} == {
        QtCore.Qt.TextFormat.PlainText}


def test_no_text_is_cut_off_at_the_least_size():
    display = stats_of(frames_ok=10**15, frames_bad=1, frames_lost=1,
                       scheme="alamouti grid-apsk64 none")
    display.widget.resize(1, 1)
    display.widget.show()
    APPLICATION.processEvents()
    for label in display.widget.findChildren(QtWidgets.QLabel):
        if label.isVisible():
            assert label.width() >= label.fontMetrics().horizontalAdvance(label.text())


@pytest.mark.parametrize("make", [stats_display, lambda: link_monitor(1e6)])
def test_a_display_needs_no_reference_to_it(make):
    graph, checker = gr.top_block(), stbc.prbs_checker(4)
    graph.connect(stbc.prbs_source(4), blocks.head(1, 1000000), checker)
    graph.msg_connect(checker, "stats", make(), "stats")
    gc.collect()
    graph.run()
    APPLICATION.processEvents()
    assert checker.bits() > 3e6


def test_goodput_and_loss_are_of_each_step_and_survive_a_reset():
    history = History(1e6, 30)
    for samples, good, bad in ((0, 0, 0), (500000, 90, 10), (600000, 1, 0), (1100000, 51, 50)):
        history.add({"samples": samples, "payload_bytes": 1000 * good, "frames_ok": good,
                     "frames_bad": bad, "frames_lost": 0, "snr_db": samples / 1e5})
    assert [(r.seconds, r.goodput, r.frame_loss) for r in history.readings] == [
        (0.5, 1.44e6, pytest.approx(0.1)), (1.1, 0.8e6, 0.5)]


def test_the_monitor_shows_a_known_link():
    gains = np.array([[1, 0.5], [0.25, 1]])
    graph, tx = gr.top_block(), stbc.link_tx(CODE, "pattern", fec="3/4")
    air, rx, monitor = stbc.radio_channel(35, seed=1, gains=gains[None]), stbc.link_rx(), \
        link_monitor(1e6)
    for port in range(2):
        graph.connect((tx, port), (air, port), (rx, port))
    for port in ("stats", "advice", "channel"):
        graph.msg_connect(rx, port, monitor, port)
    graph.start()
    until(lambda: "none yet" not in monitor.summary().values() and monitor.widget.responses)
    summary, levels = monitor.summary(), [np.mean(line.yData) for line in monitor.widget.responses]
    air.set_snr_db(-30)
    until(lambda: monitor.summary()["SNR"] == "no frames")
    graph.stop()
    graph.wait()
    assert not monitor.widget.texts["Advice"].isEnabled()
    assert float(summary["Goodput"].split()[0]) == pytest.approx(
        8 * 1500 / tx.frame_length(1500), rel=0.03)
    # The noise fills 64 bins, and the signal 52.
    assert float(summary["EVM"].split()[0]) == pytest.approx(
        -35 - 10 * np.log10(np.mean(gains**2) * 64 / 52), abs=1.2)
    assert (summary["Frames missed"], summary["Scheme in use"]) == ("0.0%", "rgy, qam16, LDPC 3/4")
    assert np.subtract(levels, levels[0]) == pytest.approx(20 * np.log10(gains.ravel()), abs=0.5)


def measuring(snr_db, **options):
    graph, source = gr.top_block(), stbc.prbs_source(4)
    channel, decoder = stbc.rayleigh_channel(snr_db, seed=1), stbc.ml_decoder(CODE)
    flat_chain(graph, source, CODE, channel, decoder)
    curve = ber_curve([CODE], snr_db, set_snr=channel.set_snr_db, **options)
    graph.connect(source, (curve, 0))
    graph.connect(decoder, (curve, 1))
    return graph, curve


def test_the_slider_adds_a_point_and_one_with_no_errors_is_a_bound():
    graph, curve = measuring(20)
    graph.start()
    until(lambda: curve.results()["points"])
    slider = curve.widget.findChild(QtWidgets.QSlider)
    slider.setMaximum(160)
    slider.setValue(160)
    until(lambda: len(curve.results()["points"]) == 2)
    graph.stop()
    graph.wait()
    curve.widget.refresh()
    (trace, _, ceilings), = curve.widget._chart._items.values()
    assert (list(trace.xData), list(ceilings.xData)) == ([20], [80])
    low, high = curve.results()["points"]
    assert (low["snr_db"], high["snr_db"], high["bit_errors"]) == (20, 80, 0)
    assert high["ber_high"] > 0 and low["ber_low"] < low["ber"] < low["ber_high"]


def test_stepping_misses_no_snr_after_a_clear():
    graph, curve = measuring(10, levels=[10, 12, 14, 16], step=True)
    graph.start()
    until(lambda: len(curve.results()["points"]) == 3)
    curve.clear()
    until(lambda: not curve.stepping())
    graph.stop()
    graph.wait()
    assert [point["snr_db"] for point in curve.results()["points"]] == [10, 12, 14, 16]


def test_stepping_is_not_satisfied_by_an_earlier_codes_point():
    def point(name, codewords):
        code = stbc.code(name, "qam16")
        tally = stbc.coded_tally()
        stbc.error_tally.add(tally, stbc.simulation(code, 10, 1).run(0, codewords))
        return SimpleNamespace(code=code, snr_db=10, tally=tally)

    stepper, earlier = Stepper([10, 12], 200, 5), point("rgy", 1000)
    stepper.begin()
    assert [stepper.level([[earlier, *later]], 0)
            for later in ([], [], [point("golden", 10)], [point("golden", 1000)])] == [
        10, 10, 10, 12]


@pytest.mark.parametrize("at_once", [True, False])
def test_a_curve_says_when_its_snr_is_not_the_channels(at_once):
    graph, curve = measuring(20)
    if at_once:
        curve.set_snr_db(21.125)
    graph.start()
    if not at_once:
        until(lambda: curve.results()["points"])
        curve.widget.refresh()
        assert curve.widget.doubt.isHidden()
        curve.set_snr_db(21.125)
    until(lambda: not curve.widget.doubt.isHidden())
    curve.widget.findChild(QtWidgets.QSlider).setValue(30)
    until(curve.widget.doubt.isHidden)
    graph.stop()
    graph.wait()


def test_an_earlier_file_is_kept_and_a_live_one_cannot_be_extended():
    Path("live.json").write_text("mine")
    graph, curve = measuring(10, levels=[10, 14], step=True, output="live.json", names=["<i>$x"])
    graph.start()
    until(lambda: not curve.stepping())
    graph.stop()
    graph.wait()
    assert Path("live.json").read_text() == "mine"
    assert [p["snr_db"] for p in json.loads(Path("live-2.json").read_text())["points"]] == [10, 14]
    command("export live-2.json --output live.csv")
    for flag in ("--extend", ""):
        assert "flowgraph" in refusal(f"ber {flag} --output live-2.json --snr 18")
    assert "flowgraph" in refusal("plot live-2.json --bounds gaussian --output a.png")


@pytest.mark.parametrize("options, cause", [
    ({"sweep": "absent.json"}, "absent.json"), ({"output": "no/such/folder.json"}, "folder"),
    ({"step": True}, "needs SNRs"), ({"levels": [float("nan")]}, "SNRs to step through")])
def test_a_curve_refuses_bad_settings_before_it_runs(options, cause):
    with pytest.raises((ValueError, OSError), match=cause):
        measuring(10, **options)
