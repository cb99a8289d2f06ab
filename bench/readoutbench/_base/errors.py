"""Errors that the user can fix, and the wording that they share."""

import difflib
import re
import sys
import traceback
from collections.abc import Iterable
from pathlib import PurePath
from types import CodeType

_NOT_A_PLUGIN = {"readoutbench", "numba", "numpy", "pluggy", "pydantic", *sys.stdlib_module_names}


class UserError(ValueError):
    """The input is wrong. The message is one line that gives the cause and what to do."""


class NoValue(UserError):
    """A metric has no value for this image; the message says why."""


class TechniqueError(UserError):
    """A converter broke the rules; the message tells its author what to change."""

    controller: CodeType | None = None
    """The controller to name in the message, if the fault shows only after it has returned."""


class Endless(TechniqueError):
    """A controller does not end. It is not run again in Python, where that would take minutes."""


class ReadoutWarning(UserWarning):
    """Something deserves the user's attention, but does not stop the work."""


class Advice(ReadoutWarning):
    """A warning is meant for a controller's author. Workers pass these on to the main process."""


class NotCompiled(Advice):
    """A controller runs as plain Python."""


def unknown(kind: str, name: str, allowed: Iterable[str]) -> str:
    """Say that `name` is no known `kind`, with the nearest name and all that are allowed."""
    names = list(allowed)
    nearest = difflib.get_close_matches(name.lower(), names, n=1)
    hint = f" (did you mean {nearest[0]!r}?)" if nearest else ""
    return f"unknown {kind} {name!r}{hint}; allowed: {', '.join(names) or 'none'}"


def describe(error: BaseException) -> str:
    """Describe an exception from someone else's code in one line."""
    text = " ".join(str(error).split())
    if isinstance(error, UserError):
        return text
    return f"{type(error).__name__}: {text}" if text else type(error).__name__


def describe_with_line(error: BaseException) -> str:
    """Describe a plugin's error with its line. Folders are removed, since results are shared."""
    folders = r"""(?<![^\s'"(])(?:[A-Za-z]:)?(?:[/\\]+[^\s'"/\\]+)+[/\\]+"""
    return re.sub(folders, "", _located(error))[:500]


def _located(error: BaseException) -> str:
    """Describe an error, and add the last line of the plugin's own code that it passed through."""
    if getattr(error, "code", None) == "model-field-missing-annotation":
        text = "a setting needs a type, as in step: int = 4"
    else:
        text = describe(error)
    places = [
        (frame.f_code, line)
        for frame, line in traceback.walk_tb(error.__traceback__)
        if frame.f_globals.get("__name__", "").partition(".")[0] not in _NOT_A_PLUGIN
    ]
    controller = error.controller if isinstance(error, TechniqueError) else None
    if controller and controller not in dict(places):
        places = [(controller, controller.co_firstlineno)]
    return text + "".join(f", at {PurePath(c.co_filename).name} line {n}" for c, n in places[-1:])
