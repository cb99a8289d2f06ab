"""A script that runs a command in a scratch folder, and removes both when its input closes.

The input closes however the parent dies, which a controller in an endless loop would not notice.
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
    # These reach the whole process group, but only the parent's exit should end the command.
    for name in "SIGINT", "SIGTERM", "SIGHUP":
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), signal.SIG_IGN)
    watcher = threading.Thread(target=_end_with_input, daemon=True)
    watcher.start()
    status = program.wait()
    shutil.rmtree(folder, ignore_errors=True)
    os._exit(status if 0 <= status < 256 else 1)  # the watcher may be reading still


def _end_with_input() -> None:
    sys.stdin.buffer.read()
    # MATLAB's launcher has descendants. They go first, since this script exits when its child does.
    for process in reversed(psutil.Process().children(recursive=True)):
        with suppress(psutil.Error):
            process.kill()


if __name__ == "__main__":
    main(*sys.argv[1:])
