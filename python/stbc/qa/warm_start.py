# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs Python scripts in forks of one process that has already done their imports.

Those take most of a short command's time. Each fork has its own folder, environment and output,
and exits as the script would. It needs Linux.
"""

import atexit
import ctypes
import gc
import importlib
import json
import os
import runpy
import signal
import subprocess
import sys
import tempfile
from pathlib import Path


class WarmStart:
    """The server is this file, run after the words of `prefix`."""

    def __init__(self, prefix):
        self._server = subprocess.Popen([*prefix, sys.executable, __file__], text=True,
                                        stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                                        env={**os.environ, "OPENBLAS_NUM_THREADS": "1"})
        atexit.register(self._server.communicate)

    def run(self, args, env, modules, timeout):
        """As subprocess.run() with captured text."""
        with tempfile.TemporaryDirectory() as logs:
            paths = [os.path.join(logs, name) for name in ("out", "err")]
            print(json.dumps([modules, args, env, os.getcwd(), paths, timeout]),
                  file=self._server.stdin, flush=True)
            status = int(self._server.stdout.readline())
            return subprocess.CompletedProcess(args, status, *(Path(p).read_text() for p in paths))


def become(args, env, folder, paths, timeout):
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(env)
    for descriptor, path in enumerate([os.devnull, *paths]):
        opened = os.open(path, os.O_WRONLY | os.O_CREAT if descriptor else os.O_RDONLY)
        os.dup2(opened, descriptor)
        os.close(opened)
    signal.alarm(timeout)
    # GNU Radio starts idle threads as it loads, and at exit would wait for them, though a fork
    # has none. So once all that was made since is tidied up, the process ends.
    libc = ctypes.CDLL(None)
    libc.on_exit(libc._exit, None)
    sys.argv = args
    runpy.run_path(args[0], run_name="__main__")


def serve():
    for line in sys.stdin:
        modules, *job = json.loads(line)
        for module in modules:
            importlib.import_module(module)
        # Otherwise each fork would copy all that memory, only to collect it as it exits.
        gc.freeze()
        if not (child := os.fork()):
            return become(*job)
        os.write(1, b"%d\n" % os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))


if __name__ == "__main__":
    serve()
