"""A script that runs a command in a scratch folder, and ends both when its own input closes.

That happens however its parent dies. A controller in an endless loop would never notice.
"""

import os
import shutil
import signal
import subprocess
import sys
import threading
from contextlib import suppress

import psutil


def main(folder: str, *command: str) -> None:
    try:
        program = subprocess.Popen(command, cwd=folder, stdin=subprocess.DEVNULL)
    except OSError as error:
        sys.exit(error.strerror)
    for name in "SIGINT", "SIGTERM", "SIGHUP":  # sent to the whole group; the parent's end decides
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), signal.SIG_IGN)
    watcher = threading.Thread(target=_end_with_input, daemon=True)
    watcher.start()
    status = program.wait()
    shutil.rmtree(folder, ignore_errors=True)
    os._exit(status if 0 <= status < 256 else 1)  # the watcher may be reading still


def _end_with_input() -> None:
    sys.stdin.buffer.read()
    # From the leaves, since the first child's end is ours. MATLAB's launcher has descendants.
    for process in reversed(psutil.Process().children(recursive=True)):
        with suppress(psutil.Error):
            process.kill()


if __name__ == "__main__":
    main(*sys.argv[1:])
