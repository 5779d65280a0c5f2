# SPDX-License-Identifier: GPL-3.0-or-later
"""The amplifier, against its formulas, NumPy models of the chain and reference figures."""

import itertools
from math import erfc, exp, pi

import numpy as np
import pytest
from gnuradio import stbc

from support import gaussian, run_block

INPUTS = np.linspace(0, 4, 81)


def rapp(x, smoothness):
    return x / (1 + np.abs(x)**(2 * smoothness))**(1 / (2 * smoothness))


def saleh(x, a=2.1587, b=1.1517, c=4.0033, d=9.1040):
    r = np.abs(x) / b**0.5
    return a * r / (1 + b * r**2) / (a / 2 / b**0.5) * np.exp(
        1j * (np.angle(x) + c * r**2 / (1 + d * r**2)))


CURVES = {"rapp:2": lambda x: rapp(x, 2), "rapp:0.7": lambda x: rapp(x, 0.7), "saleh": saleh,
          "saleh:2:1:-1:3": lambda x: saleh(x, 2, 1, -1, 3)}


def amplified(x, name, backoff_db):
    """The output, at the input's power and phase; its gain; and the output back-off."""
    power = np.mean(np.abs(x)**2)
    y = CURVES[name](x / (power * 10**(backoff_db / 10))**0.5)
    output_power = np.mean(np.abs(y)**2)
    y *= (power / output_power)**0.5 * np.exp(-1j * np.angle(np.vdot(x, y)))
    return y, np.vdot(x, y).real / np.vdot(x, x).real, -10 * np.log10(output_power)


@pytest.mark.parametrize("name", CURVES)
def test_the_models_follow_their_formulas(name):
    assert np.allclose(stbc.amplifier_model(name).response(INPUTS), CURVES[name](INPUTS))
    assert stbc.amplifier_model(f" {name.upper()}".replace(":2", ":2.0")).name() == name


def test_a_table_of_any_gain_is_the_amplifier_that_it_was_measured_on():
    input_db = np.arange(-40, 20, 0.25)
    r = 10**(input_db / 20)
    wrapped = (170 + 20 * r + 180) % 360 - 180
    model = stbc.amplifier_model(np.c_[input_db - 7, 20 * np.log10(rapp(r, 2)) + 33, wrapped])
    assert np.allclose(model.response(INPUTS),
                       rapp(INPUTS, 2) * np.exp(1j * np.radians(170 + 20 * INPUTS)), atol=1e-3)
    assert model.response(1e9) == model.response(100)
    assert stbc.amplifier_model("rapp:100").response(1e50) == 1


@pytest.mark.parametrize("name", CURVES)
@pytest.mark.parametrize("backoff_db", [-3, 4, 30])
def test_the_block_amplifies_every_codeword(name, backoff_db):
    code = stbc.code("rgy", "grid-apsk8")
    x = code.encode(list(itertools.product(range(8), repeat=4))).swapaxes(0, 1).reshape(2, -1)
    expected, gain, output_backoff_db = amplified(x.astype(complex), name, backoff_db)
    block = stbc.amplifier(name, 10, code)
    block.set_backoff_db(backoff_db)
    assert np.allclose([s.data() for s in run_block(block, x, [("c", 1)] * 2)], expected, atol=1e-4)
    assert (block.gain(), block.output_backoff_db()) == pytest.approx((gain, output_backoff_db),
                                                                      abs=1e-4)


def test_a_limiter_has_bussgangs_gain_on_a_gaussian_signal():
    block, clip = stbc.amplifier("rapp:100", 3, input_power=0.03), 10**0.15
    power = 1 - exp(-clip**2)
    assert block.output_backoff_db() == pytest.approx(3 - 10 * np.log10(power), abs=0.002)
    assert block.gain() == pytest.approx((power + pi**0.5 / 2 * clip * erfc(clip)) / power**0.5,
                                         abs=2e-4)
    x = gaussian(np.random.default_rng(1), 100000) * 0.03**0.5
    x[:3] = np.nan, np.inf, 3e38
    y = np.array(run_block(block, [x], [("c", 1)])[0].data())
    assert np.mean(np.abs(y[3:])**2) == pytest.approx(0.03, rel=0.01)


def test_the_radio_channel_amplifies_what_it_is_sent():
    x = gaussian(np.random.default_rng(1), 2, 50000) * 0.1
    air = stbc.radio_channel(200, gains=np.eye(2), input_power=0.02, amplifier="saleh",
                             backoff_db=5)
    y = np.array([sink.data() for sink in run_block(air, x, [("c", 1)] * 2, most=77)])
    assert np.allclose(y[:, 16:], amplified(x, "saleh", 5)[0][:, :-16], atol=1e-3)


def pulse(count, rolloff, phases=8):
    """The spectrum of a root-raised-cosine pulse, for a cyclic run of `count` symbols."""
    beyond = np.abs(np.fft.fftfreq(count * phases, 1 / phases)) - (1 - rolloff) / 2
    return np.cos(np.pi / 2 * np.clip(beyond / rolloff, 0, 1))


def through_pulses(x, name, backoff_db, rolloff, phases=8):
    """As amplified(), on the waveform of the symbols along the last axis."""
    spectrum = pulse(x.shape[-1], rolloff, phases)
    waveform = phases * np.fft.ifft(np.tile(np.fft.fft(x), phases) * spectrum)
    y, gain, output_backoff_db = amplified(waveform, name, backoff_db)
    return np.fft.ifft(np.fft.fft(y) * spectrum)[..., ::phases], gain, output_backoff_db


@pytest.mark.parametrize("rolloff", [0.05, 0.25, 1])
def test_the_operating_point_of_a_shaped_signal(rolloff):
    code = stbc.code("rgy", "qam16")
    x = code.encode(np.random.default_rng(1).integers(16, size=(1 << 15, 4)))
    _, gain, obo = through_pulses(x.swapaxes(0, 1).reshape(2, -1), "saleh", 7, rolloff)
    point = stbc.amplifier_model("saleh").operating_point(code, 7, rolloff)
    assert point.gain == pytest.approx(gain, abs=5e-4)
    assert point.output_backoff_db == pytest.approx(obo, abs=0.015)


@pytest.mark.parametrize("typed, saved", [
    ("Rapp: 3.0", "rapp:3"), ("rapp:.70", "rapp:0.7"), ("rapp:1e2", "rapp:100"),
    ("saleh:1e5:0.0001:-0:123456", "saleh:1e+05:1e-04:-0:123456"),
    ("saleh:1e4:1e-3:-1.25e-7:.30000000000000004",
     "saleh:10000:0.001:-1.25e-07:0.30000000000000004")])
def test_a_models_name_is_spelt_as_released_results_have_it(typed, saved):
    assert stbc.amplifier_model(typed).name() == saved


@pytest.mark.parametrize("source, text", [
    ("rapp", "such as rapp:3"), ("rapp:2x", "unknown"), ("rapp:0", "0.5 to 100"),
    ("rapp:nan", "unknown"), ("saleh:1", "unknown"), ("saleh:1:0:1:1", "Saleh's B"),
    ("", "unknown"), ([[0, 0]], "rows"), ([[1, 0], [0, 1]], "row 2"), ([1, 2, 3], "shape"),
    ([[0, 0], [1, np.nan]], "output")])
def test_bad_models_name_their_cause(source, text):
    with pytest.raises(ValueError, match=text):
        stbc.amplifier_model(source)


@pytest.mark.parametrize("points, output_backoff_db", [("qam16", 4.81), ("grid-apsk16", 4.73)])
def test_the_output_back_off_is_a_separate_simulators(points, output_backoff_db):
    chain = stbc.simulation(stbc.code("rgy", points), 26, 1, amplifier="rapp:2", backoff_db=4)
    assert chain.amplifier_point().output_backoff_db == pytest.approx(output_backoff_db, abs=0.01)


@pytest.mark.parametrize("name, backoff_db, rolloff", [("rapp:2", 3, 0), ("rapp:2", 3, 0.2),
                                                       ("saleh", 11, 0.5)])
def test_the_simulator_errs_as_often_as_a_model_in_numpy(name, backoff_db, rolloff):
    code, random, count = stbc.code("rgy", "qam16"), np.random.default_rng(1), 1 << 17
    labels = random.integers(16, size=(count, 4))
    x = code.encode(labels).swapaxes(0, 1).reshape(2, -1)
    x, gain, _ = (through_pulses(x, name, backoff_db, rolloff) if rolloff
                  else amplified(x, name, backoff_db))
    h = gaussian(random, count, 2, 2)
    y = h @ x.reshape(2, -1, 2).swapaxes(0, 1) + gaussian(random, count, 2, 2) * 10**(-28 / 20)
    expected = np.mean((code.decode(y, gain * h) != labels).any(1))
    chain = stbc.simulation(code, 28, 1, amplifier=name, backoff_db=backoff_db, rolloff=rolloff)
    assert chain.run(0, 400000).cer() == pytest.approx(expected, rel=0.05) and expected > 0.02


@pytest.mark.parametrize("rolloff", [0, 0.05, 0.3])
def test_far_from_saturation_the_counts_are_a_linear_transmitters(rolloff):
    code, fec = stbc.code("alamouti", "qam256"), stbc.ldpc("5/6", 648)
    quiet = {"amplifier": "rapp:3", "backoff_db": 50, "rolloff": rolloff}
    for make in (lambda **k: stbc.simulation(code, 30, 1, **k),
                 lambda **k: stbc.coded_simulation(code, fec, 21, 1, **k)):
        linear = make().run(0, 20000).codeword_errors
        assert make(**quiet).run(0, 20000).codeword_errors == pytest.approx(linear, abs=2)
        assert make(**{**quiet, "backoff_db": 2}).run(0, 20000).codeword_errors > 1.1 * linear
