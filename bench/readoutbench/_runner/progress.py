"""A run's progress bar, in a terminal or a notebook."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from html import escape

Progress = Callable[[str, int, int], None]
"""It is called with the current activity, the tasks done, and the tasks in all."""

_FIRST_STEP = "reading the scenes"
_SECONDS_BETWEEN_UPDATES = 0.1


def progress_bar(
    otherwise: Progress = lambda doing, done, total: None,
) -> AbstractContextManager[Progress]:
    """Show a progress bar. Where none can be shown, as in a pipe, call `otherwise` instead."""
    ipython = sys.modules.get("IPython")
    if ipython and hasattr(ipython.get_ipython(), "kernel"):
        return _in_a_notebook()
    return _in_a_terminal() if sys.stderr and sys.stderr.isatty() else nullcontext(otherwise)


@contextmanager
def _in_a_terminal() -> Iterator[Progress]:
    from rich import console, progress

    stderr = console.Console(stderr=True)
    with progress.Progress(console=stderr, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(_FIRST_STEP, total=None)
        yield lambda doing, done, total: bar.update(
            task, description=doing, completed=done, total=total
        )


@contextmanager
def _in_a_notebook() -> Iterator[Progress]:
    """Show a bar in plain HTML.

    Those of rich and tqdm need ipywidgets, which many notebooks lack.
    """

    def bar(text: str, state: str = "") -> dict[str, str]:
        return {"text/plain": text, "text/html": f"<progress{state}></progress> {escape(text)}"}

    display = sys.modules["IPython"].display.display
    shown, due = display(bar(_FIRST_STEP), raw=True, display_id=True), 0.0

    def update(doing: str, done: int, total: int) -> None:
        nonlocal due
        if done == total or time.monotonic() > due:
            due = time.monotonic() + _SECONDS_BETWEEN_UPDATES
            state = f' value="{done}" max="{total}"'
            shown.update(bar(f"{doing}, {done} of {total}", state), raw=True)

    try:
        yield update
    except BaseException:
        shown.update(bar("stopped", ' value="0"'), raw=True)
        raise
    shown.update(bar("done", ' value="1"'), raw=True)
