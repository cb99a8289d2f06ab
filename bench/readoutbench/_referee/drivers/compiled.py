"""Running a controller: compiled where that can be done, and as plain Python where not."""

import inspect
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any, TypeVar

import numpy as np

from readoutbench._base.arrays import read_only
from readoutbench._base.errors import Endless, NotCompiled, TechniqueError
from readoutbench._compile.methods import Loop, compile_method
from readoutbench._compile.refusal import is_refusal, why_refused
from readoutbench._referee.technique import Technique, controller_of
from readoutbench._sensor.frame import Frame

Result = TypeVar("Result")
Call = Callable[..., None]
"""Calls a loop, with the arguments that follow the settings and what was prepared."""


class _NeedsPython(Exception):
    pass


class Controller:
    """It runs a converter's controller inside one of the host's loops."""

    def __init__(
        self, technique: Technique, frame: Frame, loop: Loop, *, may_write: bool = False
    ) -> None:
        """With `may_write`, the controller may change what `prepare` returned."""
        self._technique, self._frame, self._loop = technique, frame, loop
        self._name, self._may_write = str(controller_of(type(technique))), may_write
        self.prepared: tuple[Any, ...] = ()
        """The controller's third argument, if it takes one."""

    def run(self, work: Callable[[Call], Result], *, plain: bool = False) -> Result:
        """Do the `work`; if compiled code fails in any way, do it again from the start in Python.

        So an author's mistake is always met in Python, where it has a line number.
        """
        refusal = None
        if not (plain or _under_a_debugger()):
            try:
                return work(self._compiled(self._prepare()))
            except _NeedsPython as error:
                refusal = str(error)
        return work(self._plain(self._prepare(), refusal))

    def traced_by(self, make: Callable[[], Any]) -> Call:
        """Within `run`, go on in Python with the ramps or columns that this function makes."""
        return self._plain(self.prepared, None, make)

    def _prepare(self) -> tuple[Any, ...]:
        if type(self._technique).prepare is not Technique.prepare:
            made = self._technique.prepare(self._frame.chip)
            self.prepared = (_as_arrays(made, not self._may_write),)
        return self.prepared

    def _plain(self, prepared: tuple[Any, ...], refusal: str | None, *make: Any) -> Call:
        method = getattr(type(self._technique), self._name)
        loop = self._loop(method, lambda: self._technique, *make)

        def call(*arguments: Any) -> None:
            nonlocal refusal
            with _explained(method, self._may_write):
                loop((), prepared, *arguments)
            # Warn only after Python has succeeded, since numba also refuses code that is simply
            # wrong.
            if refusal:
                name = self._technique.name
                notice = f"{name} runs as plain Python, which is far slower: {refusal}"
                warnings.warn(notice, NotCompiled, stacklevel=2)
                refusal = None

        return call

    def _compiled(self, prepared: tuple[Any, ...]) -> Call:
        kind = type(self._technique)
        kept = self._frame._kept if self._frame._of_the_run is None else self._frame._of_the_run
        # Checking the source for edits takes as long as converting a small frame.
        if kind not in kept:
            kept[kind] = compile_method(kind, self._name, _attributes(kind), self._loop)
        method = kept[kind]
        values = tuple(_as_arrays(getattr(self._technique, n), True) for n in method.attributes)
        types = tuple(map(type, values + prepared))

        def call(*arguments: Any) -> None:
            if types in method.refusals:
                raise _NeedsPython(method.refusals[types])
            try:
                with warnings.catch_warnings(action="ignore"):  # numba's, while it compiles
                    method.loop(values, prepared, *arguments)
            except Endless:
                raise
            except Exception as error:
                if not is_refusal(error):
                    raise _NeedsPython() from None
                method.refusals[types] = why_refused(error, method.files)
                raise _NeedsPython(method.refusals[types]) from None

        return call


@contextmanager
def _explained(controller: Callable[..., Any], may_write: bool) -> Iterator[None]:
    try:
        yield
    except TechniqueError as error:
        # A replayed MATLAB log runs in the host's own code.
        if not controller.__module__.startswith("readoutbench."):
            error.controller = controller.__code__
        raise
    except ValueError as error:
        if may_write or "read-only" not in str(error):
            raise
        raise TechniqueError(
            f"{controller.__name__}() cannot write to what prepare() returned, since it keeps "
            "nothing from one pixel to the next; a column can ask about the row before with "
            "column.predict()"
        ).with_traceback(error.__traceback__) from None


@cache
def _attributes(kind: type[Technique]) -> set[str]:
    """Return the names of a converter's settings, and of its own constants and properties."""
    own = {name for base in kind.__mro__ for name in vars(base)} - set(dir(Technique))
    data = {name for name in own if not inspect.isroutine(inspect.getattr_static(kind, name))}
    return {name for name in (*kind.model_fields, *data) if not name.startswith("_")}


def _as_arrays(value: Any, frozen: bool) -> Any:
    if isinstance(value, tuple):
        items = [_as_arrays(item, frozen) for item in value]
        return value._make(items) if hasattr(value, "_make") else tuple(items)
    if (
        isinstance(value, list)
        and value
        and all(isinstance(x, int | float | np.number) for x in value)
    ):
        value = np.array(value)
    return read_only(value) if frozen and isinstance(value, np.ndarray) else value


def _under_a_debugger() -> bool:
    if sys.version_info >= (3, 12) and sys.monitoring.get_tool(sys.monitoring.DEBUGGER_ID):
        return True
    trace = sys.gettrace()
    owner = type(getattr(trace, "__self__", trace)).__module__
    return trace is not None and not owner.startswith(("coverage", "hypothesis"))
