"""Commands for seeing, making and checking plugins."""

import inspect
import re
import shlex
import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Annotated, Any

import typer

from readoutbench._base.errors import UserError, unknown
from readoutbench._cli.flags import AsJson, PluginFiles
from readoutbench._cli.output import print_json, print_table
from readoutbench._plugins.registry import Catalogue, plugin_files, registry

_KINDS = ("techniques", "metrics", "datasets", "suites", "readers", "downloads", "plugins")
_SHORT_COMMIT = 8
# The words that tables show for these keys of the JSON output.
_HEADINGS = {"technique": "converter", "techniques": "converters"}


def list_installed(
    kind: Annotated[
        str | None,
        typer.Argument(
            help=f"Show only one of {', '.join(_KINDS)}. Or name a converter to see its settings."
        ),
    ] = None,
    plugin: PluginFiles = None,
    as_json: AsJson = False,
) -> None:
    """Show what is installed."""
    with plugin_files(*plugin or ()):
        if kind is None or kind in _KINDS:
            tables = {
                each: _packages() if each == "plugins" else _rows(getattr(registry(), each))
                for each in ([kind] if kind else _KINDS)
            }
        elif kind in registry().techniques:
            if not as_json:
                print(inspect.cleandoc(registry().techniques[kind].__doc__ or ""), end="\n\n")
            tables = {"settings": _settings_of(kind)}
        elif entrant := registry().published_entrants.get(kind):
            from readoutbench._plugins.published import how_to_get

            raise UserError(how_to_get(kind, entrant.origin))
        else:
            raise UserError(unknown("kind or converter", kind, [*_KINDS, *registry().techniques]))
    if as_json:
        print_json(tables)
        return
    for row in tables.get("plugins", []):
        row["commit"] = row["commit"][:_SHORT_COMMIT]
    for title, rows in tables.items():
        _print_rows(rows, _HEADINGS.get(title, title))


def _print_rows(rows: list[dict[str, Any]], title: str | None = None) -> None:
    headings = [_HEADINGS.get(key, key) for key in rows[0]] if rows else ["none"]
    print_table(headings, (list(row.values()) for row in rows), title=title)


def _packages() -> list[dict[str, str]]:
    from readoutbench._plugins.origin import origin_of

    rows = {}
    for plugin in registry().plugins:
        owners = registry().techniques.plugins
        names = [name for name, owner in owners.items() if owner.package == plugin.package]
        rows[plugin.package] = origin_of(plugin).model_dump(exclude={"subdirectory"}) | {
            "techniques": ", ".join(names)
        }
    return list(rows.values())


def _rows(catalogue: Catalogue[Any]) -> list[dict[str, str]]:
    return [
        {"name": name, **_facts(catalogue.kind, item), "package": catalogue.plugins[name].package}
        for name, item in catalogue.items()
    ]


def _facts(kind: str, item: Any) -> dict[str, str]:
    if kind == "technique":
        text = " ".join(inspect.cleandoc(item.__doc__ or "").split())
        return {
            "division": item.division,
            "summary": re.split(r"(?<=[.:])\s", text)[0].rstrip(".:"),
        }
    if kind == "suite":
        from readoutbench._suites.suite import load_suite

        try:
            return {"summary": load_suite(item).description}
        except UserError as error:
            return {"summary": str(error)}
    return {"summary": item.summary}


def _settings_of(name: str) -> list[dict[str, Any]]:
    from readoutbench._runner.header import parameters_of

    return [each.model_dump() for each in parameters_of(registry().techniques[name])]


def new_plugin(
    name: Annotated[str, typer.Argument(help="The converter's name, such as my-ramp.")],
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR",
            help="Write it here. The default is ./NAME, or the current folder for a .m file.",
        ),
    ] = None,
    language: Annotated[
        str,
        typer.Option(
            metavar="NAME", help="Choose python for a package, or matlab for one .m file."
        ),
    ] = "python",
) -> None:
    """Write a plugin, with a working converter to start from."""
    from readoutbench._scaffold import write_matlab_plugin, write_plugin

    if language.lower() in ("matlab", "octave"):
        file = write_matlab_plugin(name, out or Path())
        place = _quoted(file.as_posix())
        print(f"Wrote {file}. Next:\n  readoutbench run quick -t {name} --plugin {place}")
        return
    if language.lower() != "python":
        raise UserError(unknown("language", language, ["python", "matlab"]))
    folder = out or Path(name)
    write_plugin(name, folder)
    # pip takes a bare word for a name on the package index.
    place = _quoted(folder.as_posix() if folder.is_absolute() else f"./{folder.as_posix()}")
    print(f"Wrote {folder}. Next:\n  pip install -e {place}\n  readoutbench run quick -t {name}")


def _quoted(path: str) -> str:
    if re.fullmatch(r"[\w./:-]+", path):
        return path
    # cmd.exe understands only double quotes.
    return f'"{path}"' if sys.platform == "win32" else shlex.quote(path)


def check(
    techniques: Annotated[
        list[str], typer.Argument(metavar="NAME", help="The converters to check.")
    ],
    timeout: Annotated[
        float,
        typer.Option(metavar="S", min=0.1, max=1e6, help="Allow each check this many seconds."),
    ] = 60,
    plugin: PluginFiles = None,
    as_json: AsJson = False,
) -> None:
    """Check that converters keep the rules, and say what to change where they do not."""
    from readoutbench._analysis.conformance import findings_within

    with plugin_files(*plugin or ()), redirect_stdout(sys.stderr):
        kinds = [registry().techniques[name] for name in techniques]
        rows = [
            {
                "technique": kind.name,
                "check": f.check,
                "passed": not f.problem,
                "problem": f.problem,
            }
            for kind in kinds
            for f in findings_within(kind, timeout)
        ]
    if as_json:
        print_json(rows)
    else:
        _print_rows(rows)
    if not all(row["passed"] for row in rows):
        raise typer.Exit(1)
