"""Writing files so that an interruption never leaves half of one."""

import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from readoutbench._base.errors import UserError

_PAUSES = 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 1


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turn a full disk or a missing permission into one clear message."""
    try:
        yield
    except OSError as error:
        raise UserError(
            f"cannot write {path}: {error.strerror or error}; fix that and run the command again"
        ) from None


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path, which replaces `path` only after it has been written completely."""
    scratch = path.with_name(f".{path.name}.{os.getpid()}.part")
    with writing(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield scratch
            _replace(scratch, path)
        finally:
            with suppress(OSError):  # it must not hide the first error
                scratch.unlink()


def _replace(scratch: Path, path: Path) -> None:
    """Rename, with retries: Windows refuses while a file is open, as in a virus scanner."""
    for pause in (*_PAUSES, None):
        try:
            scratch.replace(path)
            return
        except PermissionError:
            if sys.platform != "win32":
                raise
        if pause:
            time.sleep(pause)
    raise PermissionError("another program has it open, or it is read-only")
