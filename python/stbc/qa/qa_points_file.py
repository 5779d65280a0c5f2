# SPDX-License-Identifier: GPL-3.0-or-later
import re

import numpy as np
import pytest
from gnuradio import stbc

POINTS = [0.5 + 0.25j, -1.5 + 1j, -2j, 3]
PLAIN = "0.5,0.25\n-1.5,1\n0,-2\n3,0\n"


def load(content):
    with open("points.csv", "wb") as file:
        file.write(content.encode() if isinstance(content, str) else content)
    return stbc.load_points("points.csv")


@pytest.mark.parametrize("content", [
    PLAIN, PLAIN.strip(), PLAIN.replace(",", "\t"), PLAIN.replace(",", "   "),
    PLAIN.replace(",", " , "), PLAIN.replace("\n", ",,\r\n"), PLAIN.replace("\n", "\r"),
    PLAIN.replace(",", ";").replace(".", ","), PLAIN.replace(",", " ").replace(".", ","),
    PLAIN.replace("-", "\u2212"), PLAIN.encode("utf-8-sig"), PLAIN.encode("utf-16"),
    PLAIN.encode("utf-16-be"), ("Mod\xe8le 4\n" + PLAIN).encode("cp1252"),
    "4-APSK, version 2\n\nI,Q\n" + PLAIN.replace("\n", " # note\n,\n"), "sep=,\nre,im\n" + PLAIN,
    '"0,5","0,25"\n"-1,5","1"\n"0","-2"\n"3","0"\n', "Q,I\n0.25,0.5\n1,-1.5\n-2,0\n0,3\n",
    "0.5+0.25i\n-1.5+i\n-2i\n3\n", "(5e-1+2.5E-01j)\n(-1.5+1j)\n(0-2j)\n(3+0j)\n",
    "% MATLAB\n  0.5000 + 0.2500i\n -1.5000 + 1.0000i\n  0.0000 - 2.0000i\n  3.0000 + 0.0000i\n",
    "(0.5, 0.25)\n(-1.5, 1)\n(0, -2)\n(3, 0)\n",
    "0,5+0,25i\n-1,5+1i\n-2i\n3\n", "0.5+j0.25\n-1.5+j1\n-j2\n3\n",
    ",re,im\n3,3,0\n0,0.5,0.25\n1,-1.5,1\n2,0,-2\n", "0,0.5+0.25j\n1,-1.5+1j\n2,-2j\n3,3\n",
    ",0,1\n0,0.5,0.25\n1,-1.5,1\n2,0,-2\n3,3,0\n", ",0\n0,(0.5+0.25j)\n1,(-1.5+1j)\n2,-2j\n3,3\n",
    "I,Q,label\n3,0,3\n0.5,0.25,0\n-1.5,1,1\n0,-2,2\n", "# Q I\n0.25 0.5\n1 -1.5\n-2 0\n0 3\n",
    "# y is not x here\n" + PLAIN, "0.5+0.25i,-1.5+i,-2i,3", "0.5+0.25j -1.5+1j -2j 3\n",
    "0.5,-1.5,0,3\n0.25,1,-2,0\n", "Q;0,25;1;-2;0\nI;0,5;-1,5;0;3\n",
    "Q,I\nV,V\n0.25,0.5\n1,-1.5\n-2,0\n0,3\n", "re,im\n-,-\n" + PLAIN,
    PLAIN.replace("\n", ",inner\n"), "name,im,re\n,(V),(V)\na,.25,.5\nb,1,-1.5\nc,-2,0\nd,0,3\n",
    're,im,note\n0.5,0.25,"moved, twice"\n-1.5,1\n0,-2,\n3,0,ring 2\n',
    "3,0,1,1\n0.5,0.25,0,0\n-1.5,1,0,1\n0,-2,1,0\n",
    "bits,I,Q\n1 1,3,0\n0 0,0.5,0.25\n0b01,-1.5,1\n0x2,0,-2\n",
    "symbol,I,Q,lsb,msb\n0,3,0,1,1\n1,0.5,0.25,0,0\n2,-1.5,1,1,0\n3,0,-2,0,1\n",
    "bits,I,Q\n11,3,0\n00,0.5,0.25\n01,-1.5,1\n10,0,-2\n",
])
def test_every_way_of_saving_reads_alike(content):
    assert load(content) == POINTS


@pytest.mark.parametrize("content, text", [
    ("", "no columns"), ("re,im\n", "no columns"), (PLAIN + "total,2\n", "line 5"),
    (PLAIN.replace("0,-2", "0,-2x"), "line 3"), (PLAIN.replace("0,-2", "0"), "line 3"),
    ("0.5..,1\n" + PLAIN, "line 1"), (PLAIN.replace("3,0", "-1.5,1"), "line 4.*line 2"),
    (PLAIN.replace("3,0", "NaN,0"), "line 4 is not finite"), (PLAIN + "7,7\n", "5 points"),
    (PLAIN.replace("-1.5", "(1.5)"), "line 2"),
    (PLAIN.replace("0.25", "NA"), "line 1 is not finite"),
    (PLAIN.replace("\n", ",a\n").replace("-2", "?"), "line 3 has '\\?'"),
    ("r,theta\n" + PLAIN, "polar"), ("# mag phase\n" + PLAIN, "polar"),
    ("ring radius,angle\n" + PLAIN, "polar"), ("1,2x\n3,4x\n", "not clear"),
    ("radius,angle\n" + PLAIN, "polar"), ("1,2,3\n4,5,6\n", "labels"), (b"PK\3\4", "CSV"),
    ("# gr-stbc points, version 2\n" + PLAIN, "version 2"),
])
def test_what_cannot_be_read_is_named(content, text):
    with pytest.raises(ValueError, match=text):
        load(content)


def test_points_go_by_the_names_of_their_columns():
    assert load("angle_deg,radius\n90,2\n180,1\n") == pytest.approx([2j, -1])
    assert load(",Q,I,symbol\n0,1,0,1\n1,0,1,0\n") == [1, 1j]
    with pytest.warns(UserWarning, match=r"do not use column 1 \(weight\)"):
        assert load("weight,re,im\n1,1,0\n0,0,1\n") == [1, 1j]
    with pytest.warns(UserWarning, match=r"column 2, 'im', is empty"):
        assert load("re,im\n1,\n2,\n") == [1, 2]


def test_a_column_headed_label_is_no_coordinate():
    assert load("label,value\n1,-3\n0,3\n") == [3, -3]


def test_a_header_that_may_be_a_mistyped_point_gets_a_warning(recwarn):
    assert load("16 QAM\nI,Q\n" + PLAIN) == POINTS and not recwarn
    with pytest.warns(UserWarning, match="line 1, '1,l'"):
        assert load("1,l\n" + PLAIN) == POINTS


def test_saved_points_come_back_exactly():
    points = stbc.constellation("apsk32").points()
    stbc.save_points("saved.csv", points)
    assert stbc.load_points("saved.csv") == points


@pytest.mark.parametrize("line, count", [
    ("1" * 495 + "+" + "1" * 495 + "x", 999), ("(" + ".," * 495, 999), ('"",' * 330, 999),
    ("1" + " " * 990 + "1", 999), ("\r" * 1000000 + "x", 1)], ids=range(5))
def test_no_text_makes_a_pattern_backtrack(line, count):
    """Each of these would outlast the test's time limit if a pattern were ambiguous."""
    with pytest.raises(ValueError, match="no columns|too long|power of two"):
        load(f"{line}\n" * count)


@pytest.mark.parametrize("start", [b"", b"\xff\xfe", b"\x89PNG\r\n", b"\x93NUMPY\1\0\x20\0"])
def test_a_binary_file_puts_no_garbage_in_a_message(start):
    for seed in range(50):
        for content in (np.random.default_rng(seed).bytes(256),
                        np.random.default_rng(seed).normal(size=32).astype("f4").tobytes()):
            with pytest.raises(ValueError) as raised:
                load(start + content)
            assert re.fullmatch(r"[\w ,.:;]+", str(raised.value), re.ASCII)
