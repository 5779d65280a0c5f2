# SPDX-License-Identifier: GPL-3.0-or-later
"""The one reader of tables, headers and units."""

from pathlib import Path

import numpy as np
import pytest
from gnuradio.stbc.files.columns import joined, picked_rows
from gnuradio.stbc.files.headings import Heading
from gnuradio.stbc.files.reading import reading
from gnuradio.stbc.files.text_table import read_table
from gnuradio.stbc.files.variables import shapes, variables_of
from scipy.io import savemat

BODY = "-1.5,2\n0,4.25\n"


def table(text, picks=""):
    Path("t.csv").write_text(text)
    with reading("t.csv" + picks, 1 << 20) as source:
        return picked_rows(joined(read_table(source, 1 << 20), source), source)


@pytest.mark.parametrize("text, words, unit", [
    ("Pin (dBm)", "pin dbm", "dB"), ("PoutdBm", "pout dbm", "dB"), ("PinDBm", "pin dbm", "dB"),
    ("outputPower_mW", "output power mw", "W"), ("S21 \xb0", "s s21 deg", "deg"),
    ("PAE [%]", "pae percent", "%"), ("forwardPower", "forward power", None),
    ("Pout_28V", "pout", None), ("BER 5% error", "ber error", None),
    ("Pout 25\xb0C Vdd=5V @ 2.4 GHz (dBm)", "pout dbm", "dB")])
def test_a_heading_gives_its_words_and_its_unit(text, words, unit):
    assert (Heading(text).words, Heading(text).unit) == ({*words.split()}, unit)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("text", [
    "a (dB),b (deg)\n" + BODY, "Title\na,b\n(dB),(deg)\n" + BODY,
    "Points,2\nFrequency,9e8\n\na (dB),b (deg)\n" + BODY,
    "!CSV A.01.01\nBEGIN DATA\na (dB),b (deg)\n" + BODY + "END\n",
    "a (dB) b (deg)\n" + BODY.replace(",", " "), "# a (dB), b (deg)\n" + BODY.replace(",", " "),
    "a (dB);b (deg);\n" + BODY.replace(",", ";").replace(".", ","),
    "a (dB),b (deg)\n-1.5,2\na (dB),b (deg)\n0,4.25\n",
    '"a (dB)","b (deg)"\n"-1.5","2"  # first\n"0","4.25"\n'], ids=range(9))
def test_names_and_units_stay_with_their_columns(text):
    assert [(str(c.heading), list(c.values)) for c in table(text)] == [("a (dB)", [-1.5, 0]),
                                                                       ("b (deg)", [2, 4.25])]


def test_cells_may_carry_a_unit_or_be_a_ceiling():
    a, b, notes = table("a,b,c\n1 dBm,50%,x\n2 dBm,<3%,y\n")
    assert (a.heading.unit, b.heading.unit, b.ceilings) == ("dB", "%", {1: 3})
    assert list(notes.values) == ["x", "y"]
    with pytest.raises(ValueError, match=r"line 3 is not finite, or is empty, in column 2 \(b"):
        b.complete()
    with pytest.raises(ValueError, match="line 2 has '2 dBW' where .* number of dBm"):
        table("1 dBm\n2 dBW\n")


@pytest.mark.parametrize("text", [",a\n0,5\n1,7\n", ",0\n0,5\n1,7\n", '"a"\n"1" 5\n"2" 7\n',
                                  "Unnamed: 0,a\n3,5\n9,7\n"], ids=range(4))
def test_row_numbers_are_known_for_what_they_are(text):
    index, other = table(text)
    assert index.is_index and not other.is_index and list(other.values) == [5, 7]


@pytest.mark.parametrize("header, row", [
    ("h_re,h_im", "0,10"), ("Qh,Ih", "10,0"), ("real(h),imag(h)", "0,10"), ("hr,hi", "0,10"),
    ("h_dB,h_deg", "20,90"), ("mag h,phase h (rad)", f"10,{np.pi / 2}")])
def test_parts_are_joined_by_their_names(header, row):
    column, = table(f"{header}\n{row}\n")
    assert column.heading.words == {"h"} and column.values == pytest.approx([10j])


def test_an_angle_needs_a_unit():
    with pytest.raises(ValueError, match="t.csv:angle=deg or rad"):
        table("mag,phase\n1,90\n")
    assert table("mag,phase\n1,90\n", ":angle=deg")[0].values == pytest.approx([1j])


def test_a_pick_keeps_the_rows_that_have_its_value():
    text = "freq_mhz,unit,v\n900,A,1\n1800,A,2\n900,B,3\n"
    assert list(table(text, ":freq=9e2")[2].values) == [1, 3]
    assert list(table(text, ":unit=b:freq_mhz=900")[2].lines) == [4]
    with pytest.raises(ValueError, match="t.csv:freq=900 or 1800"):
        table(text, ":freq=5")


@pytest.mark.parametrize("cell", ["#DIV/0!", "about 5", "5x"])
def test_a_spoilt_first_row_is_no_header(cell):
    with pytest.raises(ValueError, match=f"line 2 has '{cell}'"):
        table(f"a,b\n1,{cell}\n" + BODY)
    with pytest.warns(UserWarning, match="line 1, .* was taken as a header"):
        table(f"1,{cell}\n" + BODY)


def test_the_middle_of_a_long_table_is_read_as_closely_as_its_ends():
    rows = ["1,2"] * 1000
    assert table("\n".join([*rows, "1,2+3j", *rows]))[1].values.sum() == 4002 + 3j
    for odd, cause in (("1,2,3", "more cells"), ("1,x", "'x'"), ("1,1_0", "'1_0'")):
        with pytest.raises(ValueError, match=f"line 1001 has {cause}"):
            table("\n".join([*rows, odd, *rows]))


@pytest.mark.system
def test_cells_structs_and_records_are_variables_by_name():
    cells = np.array([np.ones(2), np.ones(3)], object)
    savemat("v.mat", {"c": cells, "s": np.array([(1.0,), (2.0,)], [("x", object)]), "note": "hi"})
    np.savez("v.npz", r=np.zeros(4, [("a", "f4"), ("b", "i2")]), cells=cells)
    for name, held in (("v.mat", "c{1} (1, 2), c{2} (1, 3), s{1}.x (1, 1), s{2}.x (1, 1), note "
                                 "(no numbers)"),
                       ("v.npz", "cells (no numbers), r.a (4,), r.b (4,)")):
        with reading(name, 1 << 20) as source:
            assert shapes(variables_of(source)) == held
