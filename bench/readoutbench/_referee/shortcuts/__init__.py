"""Ways to convert a frame sooner. With them switched off, only the time changes."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_on = ContextVar("shortcuts", default=True)
are_on = _on.get


@contextmanager
def switched_off() -> Iterator[None]:
    token = _on.set(False)
    try:
        yield
    finally:
        _on.reset(token)
