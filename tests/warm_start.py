"""The command line in a process of its own, forked from one that has the libraries loaded.

That spares each of some hundred commands half a second. readoutbench itself is imported anew.
"""

import atexit
import multiprocessing
import os
import runpy
import subprocess
import sys
import tempfile
from pathlib import Path

_LIBRARIES = ["numpy", "numba", "pandas", "pydantic.main", "typer", "matplotlib.figure", "psutil"]
_READ_AT_THE_START = ("PYTHON", "NUMBA_", "MPL")
_AS_AT_FIRST = dict(os.environ)


def is_possible(environment):
    changed = (key for key, value in environment.items() if _AS_AT_FIRST.get(key) != value)
    return sys.platform == "linux" and not any(
        key.startswith(_READ_AT_THE_START) for key in changed
    )


def run(words, cwd, environment):
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(_LIBRARIES)
    with tempfile.TemporaryDirectory() as folder:
        streams = [Path(folder, name) for name in ("out", "err")]
        process = context.Process(
            target=_main, args=(words, cwd or Path.cwd(), environment, streams)
        )
        process.start()
        process.join()
        said = [stream.read_text("utf-8") for stream in streams]
    return subprocess.CompletedProcess(words, process.exitcode, *said)


def _main(words, cwd, environment, streams):
    os.chdir(cwd)
    os.environ.clear()
    os.environ.update(environment)
    for number, stream in enumerate(streams, start=1):
        os.dup2(os.open(stream, os.O_WRONLY | os.O_CREAT | os.O_APPEND), number)
    for stream in sys.stdout, sys.stderr:
        stream.reconfigure(encoding="utf-8")
    sys.argv[1:] = words
    try:
        runpy.run_module("readoutbench", run_name="__main__")
    finally:
        atexit._run_exitfuncs()  # multiprocessing would skip them
