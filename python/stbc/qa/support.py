# SPDX-License-Identifier: GPL-3.0-or-later
"""Helpers that the tests share."""

import functools
import json
import os
import shutil
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, stbc

from warm_start import WarmStart

ROOT = Path(__file__).resolve().parents[3]
BUILD = Path(stbc.__file__).parents[3]
GR_STBC = str(BUILD / "apps" / "gr_stbc")
RELEASED = Path(__file__).resolve().parent / "data" / "released"
# Whether the tests that have a short form run in full, as they do under scripts/test-full.
FULL = bool(os.environ.get("STBC_FULL"))
# Open MPI 4 is kept to the loopback. Some releases of 5 refuse that setting as an option.
MPIRUN = ["env", "OMPI_MCA_oob_tcp_if_include=127.0.0.0/8", "mpirun", "--allow-run-as-root",
          "--oversubscribe", "--host", "localhost:4", "--mca", "btl", "self,vader", "-n"]
# Codeword errors of rgy on grid-apsk16 at 18 dB, and on qam16 at 24 dB. They are two rows of
# the table in lib/qa/qa_simulation.cc, from a separate simulator that tried every codeword.
REFERENCE_CER_18_DB, REFERENCE_CER_24_DB = 8654 / 50000, 2514 / 380000

needs_proc = pytest.mark.skipif(not Path("/proc/self").exists(), reason="it reads Linux's /proc")


def gaussian(random, *shape):
    return ((random.normal(size=shape) + 1j * random.normal(size=shape)) / 2**0.5).astype("c8")


def transmission(code, count, snr_db, n_rx=2, seed=1):
    """Labels, y and h."""
    random = np.random.default_rng(seed)
    labels = random.integers(len(code.constellation()), size=(count, code.symbols_per_codeword()),
                             dtype=np.uint8)
    h = gaussian(random, count, n_rx, 2)
    y = h @ code.encode(labels) + gaussian(random, count, n_rx, 2) * 10**(-snr_db / 20)
    return labels, y.astype("c8"), h


def rows(values, header="", separator=","):
    """An array as the text of a table."""
    return header + "".join(separator.join(map(str, row)) + "\n"
                            for row in values.reshape(len(values), -1).tolist())


def tag(offset, key, value=1):
    return gr.tag_utils.python_to_tag((offset, pmt.intern(key), pmt.to_pmt(value), pmt.PMT_F))


def run_block(block, inputs, outputs, most=None, tags=None, listen=()):
    """Feeds arrays to a block. `outputs` lists (type letter, vlen).

    Returns a sink for each output, then the messages of each port in `listen`.
    """
    graph = gr.top_block()
    for port, data in enumerate(map(np.asarray, inputs)):
        make = {"uint8": blocks.vector_source_b,
                "float32": blocks.vector_source_f}.get(data.dtype.name, blocks.vector_source_c)
        source = make(data.ravel().tolist(), False, int(np.prod(data.shape[1:])),
                      (tags or {}).get(port, []))
        if most and port not in (tags or {}):
            # Unequal, so that the ports fill at different paces. Tagged data comes all at once.
            source.set_max_noutput_items(most + port)
        graph.connect(source, (block, port))
    sinks = [getattr(blocks, f"vector_sink_{kind}")(vlen) for kind, vlen in outputs]
    for port, sink in enumerate(sinks):
        graph.connect((block, port), sink)
    stores = [listen_to(graph, block, port) for port in listen]
    graph.run()
    return sinks + [messages(store) for store in stores]


def flat_chain(graph, labels, code, channel, decoder, valve=None):
    """Joins a source of labels to a decoder. Returns the mapper and the encoder."""
    mapper, encoder = stbc.mapper(code.constellation()), stbc.encoder(code)
    graph.connect(labels, mapper, encoder)
    for port in range(2):
        graph.connect((encoder, port), (channel, port))
    graph.connect(channel, *([valve.block] if valve else []), decoder)
    for port in range(1, decoder.input_signature().max_streams()):
        graph.connect((channel, port), (decoder, port))
    return mapper, encoder


class Valve:
    """Its block lets nothing through until it is opened, so the buffers before it fill."""

    def __init__(self):
        opened = threading.Event()

        class Gate(gr.sync_block):
            def work(self, inputs, outputs):
                assert opened.wait(100)
                outputs[0][:] = inputs[0]
                return len(outputs[0])

        self.block = Gate("valve", [np.complex64], [np.complex64])
        self.open = opened.set


def listen_to(graph, block, port):
    store = blocks.message_debug()
    graph.msg_connect(block, port, store, "store")
    return store


def messages(store):
    found = [store.get_message(i) for i in range(store.num_messages())]
    # The scheduler can end a block with its last message still queued.
    while store.nmsgs(pmt.intern("store")):
        found.append(store.delete_head_nowait(pmt.intern("store")))
    return [(pmt.to_python(pmt.car(m)), pmt.to_python(pmt.cdr(m)))
            if pmt.is_uniform_vector(pmt.cdr(m)) else pmt.to_python(m) for m in found]


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)


def _invocation(arguments, prefix, env):
    """A string is split at its spaces, and a path is not."""
    words = [w for a in arguments for w in (a.split() if isinstance(a, str) else [str(a)])]
    return {"args": [*prefix, GR_STBC, *words], "env": {**os.environ, **(env or {})}}


def launch(*arguments, prefix=(), env=None, **more):
    """Starts gr_stbc, with pipes for its output unless told otherwise."""
    return subprocess.Popen(**_invocation(arguments, prefix, env),
                            **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **more})


@functools.cache
def _warm_start():
    return WarmStart(without_network())


def command(*arguments, status=0, prefix=(), env=None, **more):
    """Runs gr_stbc. In the short form, one that asks nothing more of its process starts warm."""
    plain = not more and prefix in ((), RADIO["prefix"]) and env in (None, RADIO["env"])
    if FULL or not plain or sys.platform != "linux":
        done = subprocess.run(**_invocation(arguments, prefix, env), capture_output=True, text=True,
                              timeout=300, **more)
    else:
        call = _invocation(arguments, (), env)
        modules = ["gnuradio.stbc.cli"]
        if {"plot", "--plot"} & set(call["args"]):
            modules += ["matplotlib.figure", "matplotlib.backends.backend_agg"]
        done = _warm_start().run(**call, modules=modules, timeout=300)
    assert done.returncode == status and "Traceback" not in done.stderr, done.stderr
    return done


def interrupt_sweep(sweep, number):
    """Signals a sweep once it has saved part of its work in out.json. Returns its exit status."""
    def saved():
        return json.loads(Path("out.json").read_text())

    with launch(sweep, "--jobs 1 --output out.json") as process:
        wait_until(Path("out.json").exists)
        # It saves once a second. Held for that long, it need not have much work to do.
        process.send_signal(signal.SIGSTOP)
        time.sleep(1)
        process.send_signal(signal.SIGCONT)
        wait_until(lambda: saved()["points"])
        process.send_signal(number)
        process.communicate(timeout=30)
    assert not saved()["complete"]
    return process.returncode


def answer(*arguments, **more):
    return json.loads(command(*arguments, "--json", **more).stdout)


def refusal(*arguments, **more):
    return command(*arguments, status=2, **more).stderr


@functools.cache
def without_network():
    """A command prefix that cuts the network off, where this user may."""
    for prefix in (["unshare", "-n"], ["unshare", "-rn"]):
        if shutil.which("unshare") and not subprocess.run([*prefix, "true"],
                                                          capture_output=True).returncode:
            return prefix
    return []


# The only device arguments that a test may use: with others the drivers search the network.
SIMULATED_USRP, SIMULATED_SOAPY = "type=stbc_sim", "driver=stbc_sim"
RADIO_ENVIRONMENT = {"UHD_MODULE_PATH": str(BUILD / "uhd-modules"),
                     "SOAPY_SDR_PLUGIN_PATH": str(BUILD / "soapy-modules")}
RADIO = {"prefix": without_network(), "env": RADIO_ENVIRONMENT}


def radio(model, *arguments):
    """The option that opens a simulated radio, whose air is the file 'air'."""
    option = (f"--usrp {SIMULATED_USRP}" if model in ("b210", "x310", "n210", "n310", "x410")
              else f"--soapy {SIMULATED_SOAPY}")
    return ",".join([option, f"model={model}", "air=air", *arguments])


def settings_of(side):
    """What a simulated radio was set to when it last started."""
    lines = (line.split(" ", 1) for line in Path(f"air.{side}").read_text().splitlines())
    return {key: float(value) if value[-1].isdigit() and value[0].isdigit() else value
            for key, value in lines}


def run_python(script, *arguments):
    """Runs a script where it may open the simulated radios, and returns what it prints."""
    done = subprocess.run([*RADIO["prefix"], sys.executable, "-c", script, *arguments], text=True,
                          env={**os.environ, **RADIO_ENVIRONMENT}, capture_output=True, timeout=200)
    assert done.returncode == 0, done.stderr
    return done.stdout


# A file of 40 pieces.
DATA = np.random.default_rng(1).bytes(60000)


def check_partial(done):
    """That rx's JSON, its message and out.bin agree on what is missing of DATA."""
    result = json.loads(done.stdout)
    expected = bytearray(DATA)
    for first, last in result["missing"]:
        expected[first:last + 1] = bytes(last + 1 - first)
        assert f"{first}-{last}" in done.stderr
    assert Path("out.bin").read_bytes() == expected
    assert result["frames_ok"] + result["frames_lost"] == 40
    return result


def shift_register(order, tap, state, count):
    """The next `count` bits of the sequence x^order + x^tap + 1, from `state`."""
    bits = [state >> i & 1 for i in reversed(range(order))]
    for _ in range(count):
        bits.append(bits[-order] ^ bits[-tap])
    return np.array(bits[order:])
