"""Where pip is told to look, and how it gets there.

Its files are read here, in its order, because many environments have no pip to ask.
"""

import configparser
import os
import sys
from pathlib import Path
from typing import Annotated

import platformdirs
from pydantic import AliasChoices, BaseModel, BeforeValidator, Field, ValidationError

from readoutbench._base.errors import UserError

_Words = Annotated[list[str], BeforeValidator(str.split)]


class PipSettings(BaseModel):
    index_url: str | None = None
    extra_index_url: _Words = []
    no_index: bool = False
    find_links: _Words = []
    proxy: str | None = None
    cert: str | None = None
    client_cert: str | None = None
    trusted_host: _Words = []
    timeout: float = Field(
        default=20, gt=0, validation_alias=AliasChoices("timeout", "default_timeout")
    )


def read_pip_settings() -> PipSettings:
    sections: dict[str, dict[str, str]] = {"global": {}, "install": {}}
    for path in config_files():
        parser = _parsed(path)
        for name in filter(parser.has_section, sections):
            sections[name] |= {_key(key): value for key, value in parser.items(name)}
    variables = {_key(key[4:]): value for key, value in os.environ.items() if key[:4] == "PIP_"}
    layers = [*sections.values(), variables]
    try:
        return PipSettings.model_validate(
            {key: value for layer in layers for key, value in layer.items() if value}
        )
    except ValidationError as error:
        fault = error.errors()[0]
        name = str(fault["loc"][0]).replace("_", "-")
        raise UserError(f"pip's setting {name} is not valid: {fault['msg']}") from None


def config_files() -> list[Path]:
    """Return pip's files, each of which overrides those before it.

    They are the machine's, the user's, the environment's, and the one in `PIP_CONFIG_FILE`.
    """
    named = os.environ.get("PIP_CONFIG_FILE")
    if named == os.devnull:
        return []
    machine, user = _config_folders()
    if named and Path(named).exists():
        user = []
    name = "pip.ini" if sys.platform == "win32" else "pip.conf"
    files = [folder / name for folder in [*machine, *user, Path(sys.prefix)]]
    return [*files, Path(named)] if named else files


def _config_folders() -> tuple[list[Path], list[Path]]:
    folders = platformdirs.PlatformDirs("pip", appauthor=False, roaming=True, multipath=True)
    machine = [Path(each) for each in folders.site_config_dir.split(os.pathsep)]
    home, user = Path.home(), folders.user_config_path
    if sys.platform == "win32":
        return machine, [home / "pip", user]
    if sys.platform == "darwin":
        return machine, [home / ".pip", user if user.is_dir() else home / ".config" / "pip"]
    return [*machine, Path("/etc")], [home / ".pip", user]


def _parsed(path: Path) -> configparser.RawConfigParser:
    parser = configparser.RawConfigParser()
    try:
        parser.read(path, encoding="locale")
    except (configparser.Error, UnicodeDecodeError):
        # The parser's own message quotes the line, which may hold a password.
        raise UserError(f"pip's settings in {path} cannot be read; correct that file") from None
    return parser


def _key(name: str) -> str:
    return name.lower().removeprefix("--").replace("-", "_")
