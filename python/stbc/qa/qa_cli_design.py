# SPDX-License-Identifier: GPL-3.0-or-later
"""gr_stbc design and paper."""

from pathlib import Path

import numpy as np
import pytest
from gnuradio import stbc

from support import answer, command, refusal


def test_a_name_and_its_points_in_a_file_give_the_papers_design():
    stbc.save_points("own.csv", 3 * np.array(stbc.constellation("apsk16").points()))
    for source in ("16APSK", "own.csv"):
        found = answer("design --constellation", source)
        assert found["r"] == pytest.approx([0.829362, 0.558712], abs=1e-6)
        assert [found[key] for key in ("coding_gain", "min_distance", "papr", "code_papr")] == (
            pytest.approx([0.00042549, 0.5848, 1.2763, 2.550], rel=2e-4))


def test_the_papers_four_digits_lose_four_percent():
    found = answer("design --constellation apsk16 --r 0.8294+0.5587i")
    assert found["coding_gain"] / 0.00042549 == pytest.approx(0.96, abs=0.015)


def test_rings_are_labelled_saved_and_drawn():
    found = answer("design --rings 2,4,5 --save rings.csv --plot rings.png")
    assert (found["method"], found["coding_gain"]) == ("grid", pytest.approx(0.03125))
    assert np.allclose(stbc.load_points("rings.csv"), stbc.constellation("grid-apsk16").points())
    assert Path("rings.png").stat().st_size > 10000


def test_any_code_is_measured():
    done = command("design --code vblast --constellation qam4 --plot")
    assert "full diversity    False" in done.stdout and "warning" in done.stderr
    assert answer("design --code silver --constellation qam4")["coding_gain"] == (
        pytest.approx(16 / 7))


def test_too_many_points_are_refused_with_the_way_out():
    stbc.save_points("many.csv", np.random.default_rng(1).normal(size=128).view(complex))
    assert "--r 0.8+0.6j" in refusal("design --constellation many.csv")
    assert answer("design --constellation many.csv --r 0.8+0.6j --plot")["coding_gain"] is None
    assert "not both" in refusal("design --rings 1 --constellation grid-apsk16")


def test_paper_reproduces_the_tables_and_draws_the_figures():
    results = answer("paper --quick")
    assert [sum(row["printed"] is not None for row in results[table])
            for table in ("table_1", "table_2")] == [13, 4]
    for row in results["table_1"]:
        if row["printed"] is not None:
            assert row["coding_gain"] == pytest.approx(row["printed"], rel=0.007)
    for row in results["table_2"]:
        for key, printed in (row["printed"] or {}).items():
            assert row[key] == pytest.approx(printed, abs=5e-5)
    at_1e_3 = {row["curve"]: row["snr_db"][0] for row in results["curves"]}
    assert 5 < at_1e_3["rgy, qam16"] - at_1e_3["rgy, qam4"] < 11
    assert {path.name for path in Path("paper").glob("*.png")} == {
        "constellations.png", "ber-qam.png", "ber-psk.png", "ber-apsk.png", "amplifier.png"}
    amplified = {(row["constellation"], row["rolloff"]): row for row in results["amplifier"]}
    assert len(amplified) == 12
    # From an independent NumPy model, with each at its best whole-dB back-off.
    for name, db in (("grid-apsk16", 33.5), ("qam16", 33.8), ("apsk16", 34.0)):
        assert amplified[name, 0]["peak_snr_db"] == pytest.approx(db, abs=1)
