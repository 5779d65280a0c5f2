# SPDX-License-Identifier: GPL-3.0-or-later
"""Compiles flowgraphs, and runs them in a process of their own with no screen."""

import json
import os
import subprocess
import sys
import textwrap
from pathlib import Path

import yaml

from support import RADIO_ENVIRONMENT, ROOT, without_network

EXAMPLES = ROOT / "examples"
DESCRIPTORS = {d["id"]: d for d in (yaml.safe_load(path.read_text())
                                    for path in sorted((ROOT / "grc").glob("*.block.yml")))}
ENVIRONMENT = {**os.environ, **RADIO_ENVIRONMENT,
               # That screen is 800 by 600, and the scale makes it as large as a desktop's.
               "QT_QPA_PLATFORM": "offscreen", "QT_SCALE_FACTOR": "0.5"}

PRELUDE = """
import importlib, json, os, sys, time
from PyQt5 import Qt
app = Qt.QApplication([])
app.setFont(Qt.QFont("DejaVu Sans", 9))
def until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        app.processEvents()
        time.sleep(0.01)
def counted(display, bits):
    until(lambda: display.entries().get("bits", 0) > bits)
    return display.entries()
def fail(*error):
    sys.__excepthook__(*error)
    os._exit(1)
sys.excepthook = fail
"""


def edited(example, **blocks):
    """Copies an example to the working folder, with new parameters for some of its blocks."""
    flowgraph = yaml.safe_load((EXAMPLES / f"{example}.grc").read_text())
    for name, parameters in blocks.items():
        next(b for b in flowgraph["blocks"] if b["name"] == name)["parameters"].update(parameters)
    Path(f"{example}.grc").write_text(yaml.safe_dump(flowgraph))
    return Path(f"{example}.grc")


def compile_example(path):
    done = subprocess.run(["grcc", "-o", ".", str(path)], env=ENVIRONMENT, capture_output=True,
                          text=True)
    assert done.returncode == 0 and Path(f"{path.stem}.py").exists(), done.stdout + done.stderr


def drive(path, script, **arguments):
    """Runs `script` while the flowgraph runs, as `graph`. Returns what it leaves in `result`."""
    compile_example(path)
    program = f"""{PRELUDE}
module = importlib.import_module({path.stem!r})
graph = module.{path.stem}(**{arguments!r})
getattr(module, "snippets_main_after_init", id)(graph)
graph.start()
if hasattr(graph, "flowgraph_started"):
    graph.flowgraph_started.set()  # As main() does in GNU Radio 3.10.12, whose probes wait for it.
graph.show()
{textwrap.dedent(script)}
graph.stop()
graph.wait()
print(json.dumps(result), flush=True)
os._exit(0)
"""
    done = subprocess.run([*without_network(), sys.executable, "-c", program], env=ENVIRONMENT,
                          capture_output=True, text=True, timeout=200)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout.splitlines()[-1])
