"""The entry point: it gathers the commands, and turns users' mistakes into one line."""

import gc
import io
import os
import sys
import warnings
from collections.abc import Callable
from typing import Annotated, Any

import typer

from readoutbench._base.errors import ReadoutWarning, UserError
from readoutbench._base.garbage import collect_seldom
from readoutbench._base.release import RELEASE
from readoutbench._cli import (
    commands_analysis,
    commands_bench,
    commands_fetch,
    commands_images,
    commands_plugins,
    commands_results,
    commands_run,
    commands_score,
    commands_submit,
    commands_what_if,
)
from readoutbench._cli.help import Command, Commands, place_of, task_of
from readoutbench._cli.output import notify
from readoutbench._cli.read_flags import with_read_flags
from readoutbench._plugins import loading
from readoutbench._plugins.registry import registry

_COMMANDS: dict[str, Callable[..., None]] = {
    "run": commands_run.run,
    "rank": commands_results.rank,
    "what-if": commands_what_if.what_if,
    "convert": commands_images.convert,
    "score": commands_score.score,
    "compare": commands_analysis.compare,
    "characterize": commands_analysis.characterize,
    "fit-sensor": commands_bench.fit_sensor,
    "list": commands_plugins.list_installed,
    "new-plugin": commands_plugins.new_plugin,
    "check": commands_plugins.check,
    "submit": commands_submit.submit,
    "merge": commands_results.merge,
    "export": commands_results.export,
    "fetch": commands_fetch.fetch,
}


def build_app() -> typer.Typer:
    app = typer.Typer(
        cls=Commands, add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False
    )
    app.callback()(_options)
    commands = {name: with_read_flags(command) for name, command in _COMMANDS.items()}
    added = registry().commands
    for name, command in added.items():
        with loading.contained(added.plugins[name].package, "command left out"):
            if name in _COMMANDS:
                raise UserError(f"the name {name!r} is in use by readoutbench; choose another")
            # Tried alone first: one signature that Typer cannot read would break every command.
            alone = typer.Typer(add_completion=False)
            alone.command(name)(with_read_flags(command))
            typer.main.get_command(alone)
            commands[name] = with_read_flags(command)
    for name in sorted(commands, key=place_of):
        app.command(name, cls=Command, rich_help_panel=task_of(name))(commands[name])
    return app


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"readoutbench {RELEASE}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Rank image-sensor ADCs by their speed at equal image quality. Start with: readoutbench run"""


def main() -> None:
    collect_seldom()
    if isinstance(sys.stdout, io.TextIOWrapper):  # a legacy code page lacks some of our letters
        sys.stdout.reconfigure(errors="replace")
    with warnings.catch_warnings():
        warnings.showwarning = _each_once(warnings.showwarning)
        warnings.simplefilter("always", ReadoutWarning)
        status = _exit_status()
    gc.freeze()  # collecting numba's and pandas's objects would add half a second to the exit
    sys.exit(status)


def _exit_status() -> int:
    try:
        return int(build_app()(prog_name="readoutbench", standalone_mode=False) or 0)
    except UserError as error:
        notify(f"error: {error}")
        return 2
    except (KeyboardInterrupt, typer.Abort):
        return 130
    except BrokenPipeError:  # as in `readoutbench list | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except Exception as error:
        # The command line is wrong. Typer does not export the class of these errors.
        if not hasattr(error, "format_message"):
            raise
        if message := error.format_message():
            notify(f"error: {message} (see --help)")
        return 2


def _each_once(show_others: Callable[..., None]) -> Callable[..., None]:
    shown: set[str] = set()

    def show(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
        if not issubclass(category, ReadoutWarning):
            show_others(message, category, *place, **more)
        elif str(message) not in shown:
            shown.add(str(message))
            notify(f"warning: {message}")

    return show
