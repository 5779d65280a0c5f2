# SPDX-License-Identifier: GPL-3.0-or-later
"""Amplifiers' tables, as benches, datasheets and predistortion experiments save them."""

from pathlib import Path

import numpy as np
import pytest
from gnuradio import stbc
from scipy.io import savemat

from support import command, gaussian, rows

DRIVE = np.linspace(0.05, 3, 60)
OUTPUT, TURN = 7 * DRIVE / (1 + DRIVE**4)**0.25, 0.1 * DRIVE
IN_DB = np.c_[20 * np.log10(DRIVE), 20 * np.log10(OUTPUT), np.degrees(TURN)]


@pytest.mark.parametrize("text", [
    rows(IN_DB), rows(IN_DB[::-1] + [40, 40, 0], "Pin (dBm),Pout (dBm),Phase (deg)\n"),
    rows(IN_DB[:, ::-1], "phase;output;input\ndeg;dBm;dBm\n", ";").replace(".", ","),
    rows(np.c_[DRIVE, OUTPUT, TURN], "Vin,Vout,phase_rad\n0,0,0\n"),
    rows(np.c_[DRIVE**2, OUTPUT**2, IN_DB[:, 2]], "# input_mW output_W AM/PM\n", " "),
    rows(IN_DB - np.c_[0 * DRIVE, IN_DB[:, 0], 0 * DRIVE], "Pin_dBm,Gain_dB,Phase\n")],
                         ids=range(6))
def test_an_amplifier_table_is_read_in_the_units_that_it_names(text):
    Path("pa.csv").write_text(text)
    savemat("pa.mat", {"table": IN_DB})
    unit = OUTPUT[-1] / 7
    for name in ("pa.csv", "pa.mat")[:2 if text == rows(IN_DB) else 1]:
        assert np.allclose(stbc.load_amplifier(name).response(DRIVE / unit),
                           OUTPUT / OUTPUT[-1] * np.exp(1j * TURN), atol=1e-4)


@pytest.mark.parametrize("text, cause", [
    (rows(np.c_[DRIVE, OUTPUT]), "unit of column 1"),
    ("-3,1\n-3,2\n", "line 1 and line 2 have the same input"),
    ("in_db,out_db\n1,2\n#DIV/0!,3\n3,4\n", "line 3"),
    ("in_db,out_db\n1,2\n2,x\n3,4\n", "line 3"), ("in_db,out_db\n1,2\n2,\n", "line 3"),
    ("a,b,c,d\n-1,2,3,4\n1,2,3,4\n", "which of its 4"), ("", "no columns")], ids=range(7))
def test_a_doubtful_amplifier_table_is_refused(text, cause):
    Path("pa.csv").write_text(text)
    with pytest.raises(ValueError, match=cause):
        stbc.load_amplifier("pa.csv")


def test_an_amplifiers_gain_or_slope_is_not_taken_for_its_output_or_phase():
    savemat("gain.mat", {"table": np.c_[IN_DB[:, 0], IN_DB[:, 1] - IN_DB[:, 0]]})
    Path("slope.csv").write_text(rows(IN_DB, "Pin dBm,Pout dBm,AM/PM (deg/dB)\n"))
    for name, cause in (("gain.mat", "hardly rises"), ("slope.csv", "degrees per dB")):
        with pytest.raises(ValueError, match=cause):
            stbc.load_amplifier(name)
    Path("more.csv").write_text(rows(IN_DB, "Pin dBm,Pout dBm,PAE\n"))
    with pytest.warns(UserWarning, match="column 3"):
        assert stbc.load_amplifier("more.csv").response(1).imag == 0
    savemat("apart.mat", dict(zip(("phase", "Pout", "Pin_dBm"), IN_DB.T[::-1])))
    assert stbc.load_amplifier("apart.mat").response(1) == stbc.amplifier_model(IN_DB).response(1)


def load(text, picks=""):
    Path("pa.csv").write_text(text)
    return stbc.load_amplifier("pa.csv" + picks)


def rapp(r):
    return r / (1 + abs(r)**4)**0.25


def is_rapp(model, tolerance=2e-3):
    r = np.linspace(0.1, 2, 20)
    return np.allclose(model.response(r), rapp(r), atol=tolerance)


LEVELS = np.arange(-30, 20.1, 0.5)
RAPP_DB = 20 * np.log10(rapp(10**(LEVELS / 20)))
RISING = 60 / (1 + 10**(-LEVELS / 10))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("header, columns, picks", [
    ("Input back-off (dB),Output back-off (dB)", [-LEVELS, -RAPP_DB], ""),
    ("Pout @ 2.4 GHz (dBm),Gain_5V", [RAPP_DB + 10, RAPP_DB - LEVELS + 10], ""),
    ("Pin,Gain (linear)", [LEVELS, 10**((RAPP_DB - LEVELS) / 10)], ":unit=W"),
    ("IBO,OBO", [LEVELS, RAPP_DB], ""), ("Pout_dBm,IBO", [RAPP_DB + 40, -LEVELS], ""),
    (",Pin,Pout", [range(101), LEVELS, RAPP_DB], ""), (",0,1", [range(101), LEVELS, RAPP_DB], ""),
    ("Pin,S21_re,S21_im", [LEVELS, 10**((RAPP_DB - LEVELS) / 20), 0 * LEVELS], ""),
    ("Pin,Pout_a,Pout_b,phase", [LEVELS, LEVELS, RAPP_DB, RISING], ":output=pout_b:phase=none"),
    ("", [10**(RAPP_DB / 10), 10**(LEVELS / 10)], ":input=2:output=1:unit=W")], ids=range(10))
def test_columns_go_by_their_names_or_by_picks(header, columns, picks):
    assert is_rapp(load(rows(np.column_stack(columns), header + "\n"), picks))


@pytest.mark.parametrize("name", ["Efficiency (%)", "Case (deg C)", "Case (\xb0C)", "Idd (mA)",
                                  "Input current", "Return loss in dB", "Unheard of"])
def test_another_quantity_is_named_and_is_no_phase(name):
    with pytest.warns(UserWarning, match="does not use column 3"):
        assert is_rapp(load(rows(np.c_[LEVELS, RAPP_DB, RISING], f"Pi_dBm,Po_dBm,{name}\n")))


@pytest.mark.system
def test_variables_go_by_their_names_and_units_too():
    volts = 10**(np.c_[LEVELS, RAPP_DB] / 20)
    np.savez("a.npz", Vout=volts[:, 1], Vin=volts[:, 0], fs=1e6)
    np.savez("b.npz", gain_dB=RAPP_DB - LEVELS, Pin_mW=volts[:, 0]**2)
    savemat("c.mat", {"Pin": LEVELS, "Pout": [LEVELS, RAPP_DB], "freq": [900, 1800]})
    savemat("d.mat", {"cold": np.c_[LEVELS, LEVELS], "hot": np.c_[LEVELS, RAPP_DB]})
    savemat("e.mat", {"m": np.array([*zip(LEVELS, RAPP_DB)], [("Pin", object), ("Pout", object)])})
    np.savez("f.npz", Pin=[*LEVELS] * 2, Pout=[*LEVELS, *RAPP_DB], dut=np.repeat(["a", "b"], 101))
    assert all(is_rapp(stbc.load_amplifier(name)) for name in (
        "a.npz", "b.npz", "c.mat:output=Pout.2", "d.mat:hot", "e.mat", "f.npz:dut=b"))
    with pytest.raises(ValueError, match="c.mat:output=Pout.1 or Pout.2"):
        stbc.load_amplifier("c.mat")


@pytest.mark.parametrize("shift", [0, 0.2])
def test_one_of_several_sweeps_is_picked(shift):
    both = np.r_[np.c_[0 * LEVELS + 900, LEVELS + shift, RAPP_DB + 3 * (LEVELS > 0)],
                 np.c_[0 * LEVELS + 1800, LEVELS, RAPP_DB]]
    for text, choices, pick in (
            (rows(both, "freq_mhz,Pin,Pout\n"), ":freq_mhz=900 or 1800", ":freq_mhz=1800"),
            (rows(both[both[:, 1].argsort()], "Bench,Pin,Pout\n"), ":Bench=900 or", ":bench=1800"),
            (rows(both[:, 1:]), ":sweep=all or 1 or 2", ":sweep=2")):
        with pytest.raises(ValueError, match=choices):
            load(text)
        assert is_rapp(load(text, pick))


def test_readings_that_repeat_a_level_can_be_averaged():
    text = rows(np.r_[[np.c_[LEVELS, RAPP_DB + error][::2] for error in (-0.3, 0.3)]]
                .swapaxes(0, 1).reshape(-1, 2))
    with pytest.raises(ValueError, match="same input.*sweep=all"):
        load(text)
    assert is_rapp(load(text, ":sweep=all"), 0.003)


@pytest.mark.parametrize("parts", [True, False])
def test_a_cloud_of_samples_is_binned_into_the_curve_that_made_it(parts):
    x, noise = gaussian(np.random.default_rng(1), 2, 20000)
    x = 2 * x
    y = 5 * (rapp(x) + 0.02 * noise)
    with pytest.warns(UserWarning, match="scattered samples"):
        model = load(rows(np.c_[x.real, x.imag, y.real, y.imag], "Iin,Qin,Iout,Qout\n") if parts
                     else rows(abs(np.c_[x, y]), "input_v,output_v\n"))
    assert is_rapp(model, 0.02)
    with pytest.raises(ValueError, match="remove the delay"):
        load(rows(abs(np.c_[x, np.roll(y, 1)]), "input_v,output_v\n"))


@pytest.mark.parametrize("header, columns, cause", [
    ("", [-LEVELS, -RAPP_DB], "it expands"), ("", [RAPP_DB, LEVELS], "it expands"),
    ("", [LEVELS, RAPP_DB + 5 * (LEVELS == -10)], "zigzags by 5.0 dB at line 42"),
    ("I,Q", [LEVELS, RAPP_DB], "which of its"), ("Time,Pout", [LEVELS, RAPP_DB], "which of its")])
def test_what_no_amplifier_does_is_refused(header, columns, cause):
    with pytest.raises(ValueError, match=cause):
        load(rows(np.column_stack(columns), header + "\n"))


def test_a_phase_or_a_gain_in_doubt_is_asked_about():
    table = np.c_[LEVELS, RAPP_DB, RISING / 600]
    with pytest.warns(UserWarning, match=":angle=rad"):
        load(rows(table, "Pin,Pout,Phase\n"))
    for model in (load(rows(table, "Pin,Pout,Phase\n"), ":angle=rad"),
                  load(rows(table * [1, 1, 1000], "Pin,Pout,Phase (mrad)\n"))):
        assert np.angle(model.response(1)) == pytest.approx(0.05, rel=1e-3)
    for header, choices in (("Pin,Gain (linear),x", "unit=dB or V"), ("Pin,Pout,Pin", "=1 or 3")):
        with pytest.raises(ValueError, match=choices):
            load(rows(table, header + "\n"))


def test_a_sweep_says_how_it_read_the_table():
    load(rows(np.c_[-LEVELS, RAPP_DB, RISING, RISING], "IBO,Pout,PAE (%),phase\n"))
    said = command("ber --snr 0 --backoff 9 --amplifier pa.csv").stderr
    assert ("read pa.csv as an amplifier's 101 rows: input back-off in dB from column 1 (IBO), "
            "output in dB from column 2 (Pout), phase in deg from column 4 (phase); not used: "
            "column 3 (PAE (%))\n") in said
