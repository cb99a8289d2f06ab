"""Writing a new plugin package from the templates beside this file."""

import re
from pathlib import Path
from string import Template

from readoutbench._base.errors import UserError
from readoutbench._base.files import writing
from readoutbench._plugins.registry import registry

_FILES = {
    "pyproject.toml": "pyproject.toml",
    "README.md": "README.md",
    "technique.py": "$module/__init__.py",
    "test.py": "tests/test_technique.py",
}


def write_plugin(name: str, folder: Path) -> None:
    if not re.fullmatch(r"[A-Za-z]([A-Za-z0-9]|[-_](?=[A-Za-z0-9])){0,47}", name):
        raise UserError(
            f"{name!r} cannot name a package; use letters, digits and '-', as in my-ramp"
        )
    module = "readoutbench_plugin_" + name.lower().replace("-", "_")
    if name.lower() in map(str.lower, registry().techniques):
        raise UserError(f"a technique named {name} is installed already; choose another name")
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
        text = (Path(__file__).parent / f"{template}.template").read_text(encoding="utf-8")
        path = folder / Template(target).substitute(names)
        with writing(path):
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(Template(text).substitute(names), encoding="utf-8")
