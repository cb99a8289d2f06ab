"""Writing a new plugin from the templates beside this file."""

import re
from pathlib import Path
from string import Template

from readoutbench._base.errors import UserError
from readoutbench._base.files import writing
from readoutbench._plugins.registry import registry

_FILES = {
    "pyproject.toml": "pyproject.toml",
    "README.md": "README.md",
    "gitignore": ".gitignore",
    "technique.py": "$module/__init__.py",
    "test.py": "tests/test_technique.py",
}
# The keywords of MATLAB and Octave, and the functions that the template has or calls.
_TAKEN_IN_MATLAB = re.compile(
    "break|case|catch|classdef|continue|do|else|elseif|end|for|function|global|if|otherwise|parfor"
    "|persistent|return|spmd|switch|try|until|while|drive_ramp|floor|max|struct|sweep|true"
)


def write_plugin(name: str, folder: Path) -> None:
    _check_name(name, "package")
    module = "readoutbench_plugin_" + name.lower().replace("-", "_")
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise UserError(f"{folder} exists already; remove it, or choose another --out")
    title = "".join(part.capitalize() for part in re.split("[-_]", name))
    names = {
        "name": name,
        "module": module,
        "title": title + "ADC",
        "package": module.replace("_", "-"),
    }
    for template, target in _FILES.items():
        _fill(template, folder / Template(target).substitute(names), names)


def write_matlab_plugin(name: str, folder: Path) -> Path:
    _check_name(name, "function")
    function = name.replace("-", "_")
    if _TAKEN_IN_MATLAB.fullmatch(function):
        raise UserError(f"{function} has a meaning in MATLAB code; choose another name")
    path = folder / f"{function}.m"
    if path.exists():
        raise UserError(f"{path} exists already; remove it, or choose another --out")
    _fill("technique.m", path, {"name": name, "function": function})
    return path


def _check_name(name: str, what: str) -> None:
    if not re.fullmatch(r"[A-Za-z]([A-Za-z0-9]|[-_](?=[A-Za-z0-9])){0,47}", name):
        raise UserError(
            f"{name!r} cannot name a {what}; use letters, digits and '-', as in my-ramp"
        )
    if name.lower() in map(str.lower, registry().techniques):
        raise UserError(f"a converter named {name} is installed already; choose another name")


def _fill(template: str, path: Path, names: dict[str, str]) -> None:
    text = (Path(__file__).parent / f"{template}.template").read_text(encoding="utf-8")
    with writing(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(Template(text).substitute(names), encoding="utf-8")
