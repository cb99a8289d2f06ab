"""How `--help` shows the commands."""

from typing import Any

from typer.core import TyperCommand, TyperGroup

_BY_TASK = {
    "Rank converters": ("run", "rank", "what-if", "fetch", "list"),
    "Look at one converter or image": ("convert", "score", "compare", "characterize"),
    "Write your own": ("new-plugin", "check", "submit"),
    "Publish": ("site", "paper", "export", "merge"),
    "Measure a sensor, and check the methods": ("fit-sensor", "reproduce", "study"),
}
_IN_ORDER = [name for names in _BY_TASK.values() for name in names]


def task_of(command: str) -> str:
    return next((task for task, names in _BY_TASK.items() if command in names), "From plugins")


def place_of(command: str) -> int:
    return _IN_ORDER.index(command) if command in _IN_ORDER else len(_IN_ORDER)


class Command(TyperCommand):
    def get_params(self, ctx: Any) -> list[Any]:
        return _with_bare_flags(super().get_params(ctx))


class Commands(TyperGroup):
    def get_params(self, ctx: Any) -> list[Any]:
        return _with_bare_flags(super().get_params(ctx))


def _with_bare_flags(parameters: list[Any]) -> list[Any]:
    """Hide the type of each flag. Typer would show `--json <bool>`, though it takes no value."""
    for parameter in parameters:
        if getattr(parameter, "is_flag", False):
            parameter.metavar = ""
    return parameters
