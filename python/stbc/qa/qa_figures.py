# SPDX-License-Identifier: GPL-3.0-or-later
"""What gr_stbc plot draws, and what export writes."""

import warnings
from pathlib import Path

import numpy as np
import pytest
from gnuradio.stbc.figures import plots
from gnuradio.stbc.figures.curves import curves_of
from gnuradio.stbc.figures.drawing import Line, Look, draw_lines, rate_line
from gnuradio.stbc.files.own_curves import load_own_curves
from gnuradio.stbc.sweep.results_file import load_results
from scipy.io import loadmat

from support import FULL, RELEASED, answer, command, refusal

SWEEP = "ber --constellation qam4 --seed 1 --max-codewords 2e4"


def drawn(*arguments):
    result = answer("plot -o plot.png", *arguments)
    return dict(zip(result["curves"], result["points"], strict=True))


def test_each_vertical_axis_shows_its_own_figures():
    points = answer(SWEEP, "--fec none 1/2 --snr 3,4 --output run.json")["points"]
    uncoded, coded = points[:2], points[2:]
    names = "rgy, qam4, uncoded", "rgy, qam4, LDPC 1/2"
    assert drawn("run.json --y cer")[names[0]] == [[p["snr_db"], p["cer"]] for p in uncoded]
    assert [*drawn("run.json --y bler --x ebn0").values()] == [
        [[p["ebn0_db"], p["bler"]] for p in coded]]
    carried = drawn("run.json --y throughput")
    assert np.allclose(carried[names[0]], [[p["snr_db"], 4 * (1 - p["cer"])] for p in uncoded])
    assert np.allclose(carried[names[1]], [[p["snr_db"], 2 * (1 - p["bler"])] for p in coded])


def test_files_that_continue_each_other_give_one_curve():
    low = answer(SWEEP, "--snr 0,5 --output low.json")["points"]
    high = answer(SWEEP, "--snr 5,10 --min-errors 2000 --seed 2 --output high.json")["points"]
    command(SWEEP, "--snr 15 --n-rx 1 --output other.json")
    curves = drawn("high.json other.json low.json")
    assert curves["rgy, qam4, rx 2"] == [[p["snr_db"], p["ber"]] for p in (low[0], *high)]
    assert len(curves) == 2 and [*drawn("low.json high.json --label a --label b")] == ["a", "b"]
    assert len(answer("plot -o plot.png low.json high.json --separate")["curves"]) == 2


def test_own_curves_come_from_csv():
    command(SWEEP, "--snr 0,5 --output run.json")
    Path("mine.csv").write_text("SNR (dB);Smith $1;ours\n10;0,01;\n0;0,2;0,3\n5;1E-01;0\n")
    Path("bare.txt").write_text("0 0.4\n8 0.04\n")
    curves = drawn("run.json mine.csv bare.txt")
    assert [*curves] == ["rgy, qam4", "Smith $1", "ours", "bare"]
    assert curves["Smith $1"] == [[0, 0.2], [5, 0.1], [10, 0.01]] and curves["ours"] == [[0, 0.3]]
    assert "give --x snr" in refusal("plot run.json mine.csv --x ebn0")
    Path("mine.csv").write_text("snr,errs\n0,20\n")
    assert "no error rate" in refusal("plot mine.csv")


def own(text, picks="", x="snr_db", y="ber"):
    Path("mine.csv").write_text(text)
    return load_own_curves(Path("mine.csv" + picks), x, y, y != "throughput")


ONE, TWO = [(10, 0.5), (20, 0.25)], [(12, 0.5), (22, 0.125)]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("text, picks, wanted", [
    (",SNR,a\n0,10,0.5\n1,20,0.25\n", "", {"a": ONE}),
    (",0,1\n0,10,0.5\n1,20,0.25\n", "", {"mine": ONE}),
    ("a,,b,\nX,Y,X,Y\n10,0.5,12,0.5\n20,0.25,22,0.125\n", "", {"a": ONE, "b": TWO}),
    ("snr_a,a,snr_b,b\n10,.5,12,.5\n20,.25,22,.125\n,,30,\n", "", {"a": ONE, "b": TWO}),
    ("10,0.5,12,0.5\n20,0.25,22,0.125\n", ":x=1,3", {"mine 1": ONE, "mine 3": TWO}),
    ("BER,SNR\n0.5,10\n0.25,20\n", "", {"BER": ONE}),
    ("SNR,Eb/N0,BER,SER,bits\n10,4,.5,.9,100\n20,14,.25,.8,100\n", "", {"BER": ONE}),
    ("SNR,BER,SER\n10,.1,.5\n20,.1,.25\n", ":y=ser", {"SER": ONE}),
    ("SNR,High-SNR limit\n10,0.5\n20,0.25\n", "", {"High-SNR limit": ONE}),
    ("SNR (linear),BER (%)\n10,50\n100,25\n", "", {"BER (%)": ONE}),
    ("SNR,4,16\n10,0.5,\n12,,0.5\n20,0.25,\n22,,0.125\n", "", {"4": ONE, "16": TWO}),
    ("snr,code,ber\n10,a,.5\n20,a,.25\n10,b,.5\n20,b,.25\n", "", {"a, ber": ONE, "b, ber": ONE}),
    ("code,snr,ber\na,10,.5\na,20,.25\nb,12,.5\nb,22,.125\n", "", {"a, ber": ONE, "b, ber": TWO}),
    ("SNR (dB) of a linear receiver,5% error\n10,0.5\n20,0.25\n", "", {"5% error": ONE}),
], ids=range(14))
def test_own_columns_go_by_their_names(text, picks, wanted):
    assert {line.label: line.places for line in own(text, picks)} == wanted


def test_own_curves_keep_their_bounds_and_intervals():
    line, = own("snr,a_ber,a_ber_low,a_ber_high\n0,.2,.1,.3\n5,0,0,.01\n9,<1e-6,,\n")
    assert (line.places, line.intervals) == ([(0, 0.2)], [(0.1, 0.3)])
    assert line.ceilings == [(5, 0.01), (9, 1e-6)]
    with pytest.raises(ValueError, match="no column of ber.*mine.csv:y=FER"):
        own("snr,FER\n0,0.5\n")
    for name in ("Eb/N\u2080", "SNR per bit"):
        with pytest.raises(ValueError, match="give --x ebn0"):
            own(f"{name},BER\n0,0.5\n")
    assert own("snr,FER\n0,0.5\n", y="bler")[0].places == [(0, 0.5)]


def test_limits_labels_and_fonts_reach_the_figure():
    command(SWEEP, "--snr 0,5 --output run.json")
    command("plot run.json -o plot.svg --xlim -7 30 --ylim 1e-9 1 --xlabel $a$ --ylabel Pb",
            "--font STIXGeneral --font-size 8 --width 3.5 --height 2.5")
    svg = Path("plot.svg").read_text()
    for part in ('width="252pt" height="180pt"', "\u22125 -->", "<!-- 30 -->", "<!-- Pb -->",
                 "{-7}", "STIXGeneral-Regular-24", "scale(0.08 -0.08)"):
        assert part in svg, part
    assert "DejaVu" not in svg
    for options, cause in (("--ylim 0 1", "logarithmic"), ("--xlim 3 1", "lower end first"),
                           ("--font Nope", "not installed")):
        assert cause in refusal("plot run.json", options)


def canvas(figure):
    figure.canvas.draw()
    return np.array(figure.canvas.buffer_rgba())[..., :3].astype(int)


@pytest.mark.parametrize("count, label, slope", [
    (1, "rgy", -0.15), (3, "rgy, qam16", 0.15), (3, "rgy, grid-apsk16, LDPC 3/4", -0.15),
    (6, "alamouti, qam256, MMSE", -0.15), (12, "a very long name " * 5, -0.15)])
def test_the_legend_covers_no_curve_in_one_column(count, label, slope):
    lines = [Line(label, [(x, 10**(slope * (1 + k / 3) * (x - 30 * (slope > 0))))
                          for x in range(0, 31, 10)], k % 6) for k in range(count)]
    figure = plots.new_figure(3.5, 2.6)
    axes = figure.subplots()
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        draw_lines(axes, lines, "x", "y", True, Look())
        canvas(figure)
    box = axes.get_legend().get_window_extent()
    assert figure.get_figwidth() == 3.5 and figure.bbox.count_contains(box.corners()) == 4
    # With the legend hidden, only the curves have colour.
    figure.set_layout_engine("none")
    axes.get_legend().set_visible(False)
    pixels = canvas(figure)[::-1]
    coloured = np.ptp(pixels, axis=2) > 40
    assert coloured.any() and not coloured[int(box.y0):int(box.y1), int(box.x0):int(box.x1)].any()


def test_long_text_stays_in_the_figure():
    figure = plots.new_figure(3.5, 2.4)
    axes = figure.subplots()
    draw_lines(axes, [Line("a", [(0, 0), (1, 1)], 0)], "across " * 12, "upwards " * 7, False,
               Look("a title that costs $5 " * 4))
    canvas(figure)
    for text in (axes.title, axes.xaxis.label, axes.yaxis.label):
        assert figure.bbox.count_contains(text.get_window_extent().corners()) == 4


def test_mathematics_is_read_only_when_asked_for():
    command(SWEEP, "--snr 0,5 --output run.json")
    for option, dollars in (("", 4), ("--math", 0)):
        command("plot run.json -o plot.svg --ylabel $P_b$ --label $x^2$", option)
        assert Path("plot.svg").read_text().count('href="#DejaVuSans-24"') == dollars
    assert "cannot be read" in refusal("plot run.json --math --title $\\bad{$")
    assert "is unfinished" in command("plot -o plot.png", RELEASED / "half.json").stderr


def test_results_export_to_wide_csv_and_to_matlab():
    name = Path("=é,$ a.csv")
    name.write_text("1\n-1\n")
    points = answer(SWEEP, "--constellation", name, "--fec none 1/2 --snr 0,10",
                    "--output run.json")["points"]
    files = "run.json", RELEASED / "half.json"
    names = [*answer("export -o all.csv", *files)["curves"]]
    assert len(names) == 5 and all(name.isidentifier() and name.isascii() for name in names)
    table = np.genfromtxt("all.csv", delimiter=",", names=True)
    assert list(table["snr_db"]) == [0, 10, 16] and np.isnan(table[f"{names[0]}_ber"][2])
    command("export -o all.mat", *files)
    curves = loadmat("all.mat", simplify_cells=True)["curves"]
    assert [curve["name"] for curve in curves] == names and curves[2]["constellation"] == str(name)
    for number, point in enumerate(points):
        for key in point.keys() & {"ber", "ber_high", "cer", "cer_low", "bler"}:
            assert (table[f"{names[number // 2]}_{key}"][number % 2] == point[key]
                    == curves[number // 2][key][number % 2])
    assert [*drawn("all.csv --y cer").values()] == [*drawn(*files, "--y cer").values()]
    for line, curve in zip(load_own_curves(Path("all.csv"), "snr_db", "ber", True),
                           curves_of([load_results(Path(file)) for file in files]), strict=True):
        ours = rate_line(curve, "snr_db", "ber")
        assert (line.intervals, line.ceilings) == (ours.intervals, ours.ceilings)
    assert ".csv or .mat" in refusal("export run.json -o all.xlsx")


def test_total_degradation_is_the_extra_snr_plus_the_back_off():
    sweep = "ber --constellation qam16 --snr 20:2:32 --min-errors 3000 --seed 1"
    sweep += "" if FULL else " --max-codewords 4e5"
    points = answer(sweep, "--amplifier rapp:3 --backoff -5,4,6,30 --output run.json")["points"]
    options = "--y degradation --of cer --target 1e-2"
    assert "back-off -5 dB is left out: its CER stays above" in command(
        "plot run.json -o plot.png", options).stderr
    assert len(answer("plot run.json run.json -o plot.png --separate", options)["curves"]) == 2
    places, = drawn("run.json", options).values()
    peaks = drawn("run.json", options, "--y peak-snr")
    assert [x for x, _ in places] == [point["output_backoff_db"] for point in points[7::7]]
    # Far from saturation only the back-off is lost.
    assert places[2][1] == pytest.approx(30, abs=0.01) and places[0][1] > places[0][0] + 1
    at_4_db = points[7:14][::-1]
    needed = np.interp(-2, [np.log10(p["cer"]) for p in at_4_db], [p["snr_db"] for p in at_4_db])
    assert peaks["rgy, qam16"][0][1] == pytest.approx(needed + at_4_db[0]["output_backoff_db"])
    command("ber --extend --output run.json --amplifier none")
    assert "Measuring" not in command("plot run.json -o plot.png", options).stderr
    assert np.allclose(drawn("run.json", options)["rgy, qam16"], places)
