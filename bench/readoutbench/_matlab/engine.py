"""A MATLAB or Octave process that stays alive, since starting one takes longer than most work."""

import atexit
import json
import math
import os
import shutil
import struct
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from readoutbench._base.errors import TechniqueError, UserError
from readoutbench._base.files import replacing, writing
from readoutbench._matlab.program import VARIABLE, Program, find_program
from readoutbench._matlab.unattended import write_stand_ins

_HERE = Path(__file__).parent
_SECONDS_TO_START = 240


class Engine:
    def __init__(self, program: Program) -> None:
        self.program = program
        self.folder = Path(tempfile.mkdtemp(prefix="readoutbench-matlab-"))
        with writing(self.folder):
            for file in (_HERE / "server").glob("*.m"):
                shutil.copyfile(file, self.folder / file.name)
            write_stand_ins(self.folder / "unattended")
        keeper = [sys.executable, "-P", str(_HERE / "keeper.py"), str(self.folder)]
        self._keeper = subprocess.Popen(
            [*keeper, *program.command(self.folder)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
        )
        atexit.register(self.end)
        self._greeting: list[str] | None = []
        self._relay = threading.Thread(target=self._pass_on_output, daemon=True)
        self._relay.start()
        try:
            self._reply(_SECONDS_TO_START)
        except TechniqueError as error:
            said = " ".join(" ".join(self._greeting).split())[:300] or str(error)
            raise UserError(
                f"{program.name} did not start ({said}); repair it, or set {VARIABLE} to another "
                "matlab (R2020a or later) or octave-cli (7 or later)"
            ) from None
        self._greeting = None

    @property
    def alive(self) -> bool:
        return self._keeper.poll() is None

    def ask(self, request: Mapping[str, Any], seconds: float = math.inf) -> dict[str, Any]:
        with replacing(self.folder / "request.json") as scratch:
            scratch.write_text(json.dumps(_exact(request)), encoding="ascii")
        return self._reply(seconds)

    def end(self) -> None:
        atexit.unregister(self.end)
        assert self._keeper.stdin
        self._keeper.stdin.close()
        with suppress(subprocess.TimeoutExpired):
            self._keeper.wait(timeout=10)
        self._relay.join(timeout=2)
        shutil.rmtree(self.folder, ignore_errors=True)

    def _reply(self, seconds: float) -> dict[str, Any]:
        path, start = self.folder / "reply.json", time.monotonic()
        try:
            while self.alive:
                with suppress(OSError):  # not there yet; or, on Windows, not closed yet
                    if (text := path.read_bytes()).endswith(b"\n"):
                        path.unlink()
                        return dict(json.loads(text.decode(errors="replace")))
                if (waited := time.monotonic() - start) > seconds:
                    raise TechniqueError(
                        f"still running after {seconds:g} s; see that every loop ends"
                    )
                time.sleep(min(0.001 + waited / 50, 0.02))
            raise TechniqueError(
                f"{self.program.name} exited with status {self._keeper.returncode}"
            )
        except BaseException:  # Ctrl-C too: a late reply must not answer the next request
            self.end()
            raise

    def _pass_on_output(self) -> None:
        """Send what a plugin prints to standard error, as for a Python plugin."""
        assert self._keeper.stdout
        with self._keeper.stdout as output:
            for line in output:
                text = line.decode(errors="replace").rstrip()
                if (greeting := self._greeting) is not None:
                    greeting.append(text)
                elif "while preparing to exit" not in text:  # Octave 7 prints this at every exit.
                    with suppress(OSError, ValueError):
                        print(text, file=sys.stderr)


def _exact(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _exact(item) for key, item in value.items()}
    return {"bits_in_hex": struct.pack(">d", value).hex()} if isinstance(value, float) else value


_idle: dict[tuple[int, Program], list[Engine]] = {}


@contextmanager
def borrowed_engine() -> Iterator[Engine]:
    """Lend an idle engine or a new one, so that a thread which hangs holds up no other."""
    program = find_program()
    idle, engine = _idle.setdefault((os.getpid(), program), []), None
    with suppress(IndexError):
        engine = idle.pop()
    if engine and not engine.alive:
        engine.end()
    if not (engine and engine.alive):
        engine = Engine(program)
    try:
        yield engine
    finally:
        idle.append(engine)
