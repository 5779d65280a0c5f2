# SPDX-License-Identifier: GPL-3.0-or-later
"""GRC's C++ output builds against an installation, and computes what Python does."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import yaml
from gnuradio import stbc

from grc_support import DESCRIPTORS, ENVIRONMENT
from support import BUILD, SIMULATED_USRP, settings_of, without_network

pytestmark = pytest.mark.system
DISPLAYS = {"stbc_stats_display", "stbc_ber_curve", "stbc_link_monitor", "stbc_air_curve"}

# Each is: its name, its id, and its parameters.
VALUES = [
    ("snr_db", "variable", {"value": "14"}),
    ("samp_rate", "variable", {"value": "1e6"}),
    ("mhz", "variable", {"value": "2450"}),
    ("wide", "variable", {"value": "2450000000"}),
    ("air", "variable", {"value": '"air"'}),
    ("points", "variable_stbc_constellation", {"kind": "file", "path": "points.csv"}),
    ("code", "variable_stbc_code", {"kind": "golden", "constellation": "points"}),
    ("ldpc", "variable_stbc_ldpc", {"rate": "'1/2'", "length": "648"}),
    ("encoding", "variable_stbc_ldpc_encoder_def", {"code": "ldpc"}),
    ("decoding", "variable_stbc_ldpc_decoder_def", {"code": "ldpc"})]
WIDTH = {"bits_per_symbol": "points.bits_per_symbol()"}
NOISE = {"code": "code", "noise_var": "10 ** (-snr_db / 10)"}


def saved(name, kind="byte"):
    return f"{name}_file", "blocks_file_sink", {"file": f"{name}.bin", "type": kind}


FLAT = [
    ("source", "stbc_prbs_source", {"bits_per_symbol": "1"}),
    ("head", "blocks_head", {"type": "byte", "num_items": "32400"}),
    ("protect", "stbc_ldpc_encoder", {"code": "ldpc"}),
    ("shuffle", "stbc_bit_interleaver", {"mode": "interleave", "length": "ldpc.n()"}),
    ("pack", "stbc_label_packer", {**WIDTH, "bits_per_byte": "1"}),
    ("mapper", "stbc_mapper", {"constellation": "points"}),
    ("encoder", "stbc_encoder", {"code": "code"}),
    ("pa", "stbc_amplifier", {"code": "code", "backoff_db": "12"}),
    ("channel", "stbc_rayleigh_channel",
     {"snr_db": "snr_db", "seed": "2**60 + 7", "rician_k": "0.5"}),
    ("hard", "stbc_ml_decoder", {"code": "code"}),
    ("linear", "stbc_linear_decoder", NOISE),
    ("estimator", "stbc_symbol_estimator", {"code": "code"}),
    ("soft", "stbc_soft_decoder", {**NOISE, "clip": "8"}),
    ("unshuffle", "stbc_bit_interleaver", {"mode": "llrs", "length": "ldpc.n()"}),
    ("correct", "stbc_ldpc_decoder", {"code": "ldpc"}),
    ("loop", "stbc_iterative_decoder", {**NOISE, "fec": "ldpc"}),
    ("modulate", "stbc_modulator", {"oversample": "3"}),
    ("demodulate", "stbc_demodulator", {"oversample": "3", "codes": "[code]"}),
    ("aired", "stbc_iterative_decoder", {**NOISE, "fec": "ldpc"}),
    ("unpack", "stbc_label_unpacker", WIDTH),
    ("counter", "stbc_ber_sink", WIDTH),
    ("checker", "stbc_prbs_checker", {"bits_per_symbol": "1"}),
    *map(saved, ("head", "correct", "loop", "unpack", "linear", "aired")),
    saved("estimator", "complex")]
FLAT_WIRES = [
    (1, "source head protect shuffle pack mapper encoder"), (2, "encoder pa channel"),
    *((3, f"channel {name}") for name in ("hard", "linear", "estimator", "soft", "loop")),
    (1, "soft unshuffle correct checker"), (1, "hard unpack"), (1, "pack counter"),
    (1, "hard counter:1"), (2, "pa modulate demodulate"), (3, "demodulate aired"),
    *((1, f"{name} {name}_file")
      for name in ("head", "correct", "loop", "unpack", "linear", "aired", "estimator"))]

# Each setting goes wrong in the arithmetic of C++'s own types.
RADIO = {"args": f"'{SIMULATED_USRP}' + ',air=' + air", "freq": "mhz * 1000000", "gain": "41 / 2"}
HEADS = [(f"head{n}", "blocks_head", {"type": "complex", "num_items": "100000"}) for n in range(4)]
LINK = [
    ("tx", "stbc_link_tx", {"code": "code", "fill": "pattern", "fec": "1/2"}),
    ("room", "stbc_radio_channel", {"snr_db": "40", "seed": "3"}),
    ("out", "stbc_radio_sink", RADIO), *HEADS,
    ("back", "stbc_radio_source", {"args": f"{SIMULATED_USRP},air=heard", "freq": "wide"}),
    ("rx", "stbc_link_rx", {"codes": "[code]"}),
    ("printer", "blocks_message_debug", {})]
LINK_WIRES = [(2, "tx room"), (1, "room head0 out"), (1, "room:1 head1 out:1"),
              (1, "back head2 rx"), (1, "back:1 head3 rx:1"), (1, "rx:stats printer:print")]


def write_flowgraph(language):
    connections = []
    for ports, row in FLAT_WIRES + LINK_WIRES:
        stops = [word.partition(":") for word in row.split()]
        connections += [[a[0], a[2] or str(port), b[0], b[2] or str(port)]
                        for a, b in zip(stops, stops[1:]) for port in range(ports)]
    options = {"id": "chain", "generate_options": "no_gui", "run_options": "run",
               "output_language": language}
    Path("chain.grc").write_text(yaml.safe_dump({
        "options": {"parameters": options, "states": {"state": "enabled"}},
        "blocks": [{"name": name, "id": kind, "parameters": parameters,
                    "states": {"state": "enabled"}}
                   for name, kind, parameters in VALUES + FLAT + LINK],
        "connections": connections, "metadata": {"file_format": 1}}))
    run("grcc", "-o", ".", "chain.grc")


def run(*words, **more):
    done = subprocess.run([*without_network(), *map(str, words)], capture_output=True, text=True,
                          timeout=600, env={**ENVIRONMENT, **more})
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def outputs():
    files = {path.stem: path.read_bytes() for path in Path().glob("*.bin")}
    for name in files:
        os.remove(f"{name}.bin")
    return files


def test_the_flowgraph_below_has_every_block_but_the_displays():
    assert {kind for _, kind, _ in VALUES + FLAT + LINK} >= set(DESCRIPTORS) - DISPLAYS
    assert {name for name, block in DESCRIPTORS.items() if "cpp" not in block["flags"]} == DISPLAYS


def test_it_builds_and_gives_the_same_bytes_as_python():
    stbc.save_points("points.csv", np.array(stbc.constellation("qam16").points()) * 1j)
    run(BUILD / "apps" / "gr_stbc", "tx", "--pattern", "--usrp", f"{SIMULATED_USRP},air=heard",
        "--frames", "200")
    write_flowgraph("python")
    run(sys.executable, "chain.py")
    expected = outputs()
    os.remove("air.tx")

    write_flowgraph("cpp")
    run("cmake", "--install", BUILD, DESTDIR=str(Path("root").resolve()))
    prefix = next(Path("root").resolve().rglob("include/gnuradio")).parents[1]
    run("cmake", "-S", "chain", "-B", "chain/build", f"-DCMAKE_PREFIX_PATH={prefix}")
    run("cmake", "--build", "chain/build")
    # No interpreter could start with that home.
    printed = run("chain/build/chain", PYTHONHOME="/nowhere")
    assert outputs() == expected and len(expected) == 7 and all(expected.values())
    assert expected["correct"] == expected["loop"] == expected["aired"] == expected["head"]
    assert settings_of("tx")["carrier0"] == 2.45e9
    Path("heard.rx").replace("air.rx")
    assert settings_of("rx")["carrier0"] == 2.45e9
    assert settings_of("tx")["gain0"] == 20.5 and "(scheme . rgy" in printed
