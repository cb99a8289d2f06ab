"""Calling a `.m` plugin, and saying where it went wrong."""

import math
import re
from collections.abc import Mapping
from pathlib import Path, PureWindowsPath
from typing import Any
from uuid import uuid4

from readoutbench._base.errors import TechniqueError, UserError
from readoutbench._base.files import writing
from readoutbench._matlab import sources
from readoutbench._matlab.engine import Engine, borrowed_engine
from readoutbench._matlab.nearby import files_near

_MAIN = "readoutbench_plugin.m"
# In the copy's folder `private`, so that only the copy sees it.
_MFILENAME = """function name = mfilename(form)
file = getappdata(0, 'readoutbench_plugin');
[folder, name] = fileparts(file);
if nargin > 0 && strcmp(form, 'fullpath')
    name = fullfile(folder, name);
elseif nargin > 0 && strcmp(form, 'fullpathext')
    name = file;
end
end
"""
# A file with a syntax error is not on the stack, so its line is read from the message. These
# patterns match Octave's message and MATLAB's.
_PARSE_ERRORS = (
    re.compile(r"parse error near line (?P<line>\d+) of file (?P<file>.+)\s+(?P<what>.*)"),
    re.compile(r"File: (?P<file>.+?) Line: (?P<line>\d+) Column: \d+\s+(?P<what>.*)"),
)


class MoreSamples(Exception):
    """The controller has asked for a sample of a row that was not sent."""


class Script:
    """A script holds the plugin's text as it was when it was loaded.

    Engines work in the plugin's folder, but run a copy of it in UTF-8 under a fixed name, so that
    its own encoding and name may be any.
    """

    def __init__(self, path: Path) -> None:
        self.path, self.source = path, sources.read_source(path)
        if not sources.starts_with_a_function(self.source):
            raise UserError(
                "it must start with function adc = NAME(); "
                "readoutbench new-plugin NAME --language matlab writes one that does"
            )
        self.nearby, self._copy = files_near(path), uuid4().hex[:12]
        self._functions = [file for file in self.nearby if file.suffix == ".m"]
        private = (file for file in self._functions if file.parent == path.parent / "private")
        self._copies = {_MAIN: self.source, "private/mfilename.m": _MFILENAME}
        self._copies |= {f"private/{file.name}": sources.read_source(file) for file in private}

    def call(self, action: str, seconds: float = math.inf, **arguments: Any) -> Any:
        with borrowed_engine() as engine:
            return self.call_in(engine, action, arguments, seconds)

    def call_in(
        self, engine: Engine, action: str, arguments: Mapping[str, Any], seconds: float = math.inf
    ) -> Any:
        if not (engine.folder / self._copy / _MAIN).exists():
            for name, text in self._copies.items():
                with writing(path := engine.folder / self._copy / name):
                    path.parent.mkdir(parents=True, exist_ok=True)
                    path.write_text(text, encoding="utf-8")
        functions = [file.stem for file in [Path(_MAIN), *self._functions]]
        place = {"file": str(self.path), "copy": self._copy, "functions": functions}
        reply = engine.ask({"action": action, **place, **arguments}, seconds)
        if "value" in reply:
            return reply["value"]
        if reply["identifier"] == "readoutbench:samples":
            raise MoreSamples
        raise TechniqueError(self._located(reply))

    def _located(self, reply: Mapping[str, Any]) -> str:
        """Return the error's message, with the last line of the plugin's files that it passed."""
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
