"""Calling a `.m` plugin, and saying where it went wrong."""

import math
import os
import re
from collections.abc import Mapping
from pathlib import Path, PureWindowsPath
from typing import Any
from uuid import uuid4

from readoutbench._base.errors import TechniqueError, UserError
from readoutbench._base.files import writing
from readoutbench._base.hashing import files_in
from readoutbench._matlab import sources
from readoutbench._matlab.engine import Engine, borrowed_engine

_MAIN = "readoutbench_plugin.m"
# A file that cannot be parsed is on no stack. These are Octave's words, and MATLAB's.
_PARSE_ERRORS = (
    re.compile(r"parse error near line (?P<line>\d+) of file (?P<file>.+)\s+(?P<what>.*)"),
    re.compile(r"File: (?P<file>.+?) Line: (?P<line>\d+) Column: \d+\s+(?P<what>.*)"),
)


class MoreSamples(Exception):
    """The controller has asked for a sample of a row that was not sent."""


class Script:
    """The plugin as it was when loaded.

    Engines run a copy in UTF-8 under a fixed name, so its own encoding, name and folder may be any.
    """

    def __init__(self, path: Path) -> None:
        self.path, self.source = path, sources.read_source(path)
        if not sources.starts_with_a_function(self.source):
            raise UserError(
                "it must start with function adc = NAME(); "
                "readoutbench new-plugin NAME --language matlab writes one that does"
            )
        self.dependencies = sources.dependencies(path)
        files = [file for place in self.dependencies for file in files_in(place)]
        root, own = os.path.commonpath([f.parent for f in [path, *files]]), Path(uuid4().hex[:12])
        self._folder = own / path.parent.relative_to(root)
        self._copies = {own / file.relative_to(root): _content(file) for file in files}
        self._copies[self._folder / _MAIN] = self.source.encode()
        self._functions = [file for file in self._copies if file.suffix == ".m"]

    def call(self, action: str, seconds: float = math.inf, **arguments: Any) -> Any:
        with borrowed_engine() as engine:
            return self.call_in(engine, action, arguments, seconds)

    def call_in(
        self, engine: Engine, action: str, arguments: Mapping[str, Any], seconds: float = math.inf
    ) -> Any:
        if not (engine.folder / self._folder / _MAIN).exists():
            for name, content in self._copies.items():
                with writing(path := engine.folder / name):
                    path.parent.mkdir(parents=True, exist_ok=True)
                    path.write_bytes(content)
        place = {"folder": str(self._folder), "functions": [f.stem for f in self._functions]}
        reply = engine.ask({"action": action, **place, **arguments}, seconds)
        if "value" in reply:
            return reply["value"]
        if reply["identifier"] == "readoutbench:samples":
            raise MoreSamples
        raise TechniqueError(self._located(reply))

    def _located(self, reply: Mapping[str, Any]) -> str:
        """The message, with the last line of the plugin's own files that it passed through."""
        message = re.sub(r"</?(?:a|strong)\b[^>]*>", "", reply["error"])  # MATLAB's links
        stack = list(zip(reply["files"], reply["lines"], strict=True))
        for pattern in _PARSE_ERRORS:
            if found := pattern.search(message):
                message = found["what"]
                stack.insert(0, (found["file"], int(found["line"])))
        names = {file.name: file.name for file in self._functions} | {_MAIN: self.path.name}
        places = [
            f", at {names[name]} line {line}"
            for file, line in stack
            if (name := PureWindowsPath(file).name) in names and line > 0
        ]
        message = message.replace(_MAIN.removesuffix(".m"), self.path.stem)
        return " ".join(message.split()).rstrip(".") + "".join(places[:1])


def _content(file: Path) -> bytes:
    return sources.read_source(file).encode() if file.suffix == ".m" else sources.read_bytes(file)
