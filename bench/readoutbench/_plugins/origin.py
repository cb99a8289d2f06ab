"""Where a plugin comes from. It is a stranger's text, so only plain addresses and hashes pass."""

import json
import posixpath
import re
from collections.abc import Callable
from contextlib import suppress
from importlib.metadata import Distribution
from typing import Annotated, Any
from urllib.parse import urlsplit

from pydantic import AfterValidator

from readoutbench._base.validation import Model
from readoutbench._plugins.loading import PROJECT, Plugin

# None of these signs means anything to a shell within double quotes, nor to pip.
_PATH = r"(?:[\w.~+/-]|%[0-9A-Fa-f]{2})*"
_FOLDER = r"(?!\.\.)[\w.][\w.~+ /-]*"
_LABELS_OF_SOURCE = ("source", "sourcecode", "repository", "github", "gitlab", "code")
_LONGEST_LICENCE = 80


def _web_address(text: str) -> str:
    """Return an http or https address without its user, password and query, and else ""."""
    with suppress(ValueError):
        parts = urlsplit(text.strip().removeprefix("git+"))
        address = f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}{parts.path}"
        if re.fullmatch(rf"https?://[\w.-]+(:\d+)?(/{_PATH})?", address, re.ASCII):
            return address
    return ""


def _only(pattern: str) -> Callable[[str], str]:
    return lambda text: text if re.fullmatch(pattern, text, re.ASCII) else ""


class Origin(Model):
    """A field is empty if its value is not known, or not safe to show."""

    package: str
    version: str
    licence: str = ""
    address: Annotated[str, AfterValidator(_web_address)] = ""
    commit: Annotated[str, AfterValidator(_only("[0-9a-f]{40}|[0-9a-f]{64}"))] = ""
    subdirectory: Annotated[str, AfterValidator(_only(_FOLDER))] = ""

    @property
    def install_line(self) -> str:
        """Return the command that installs exactly this commit, and no library."""
        return next(iter(self.install_lines), "")

    @property
    def install_lines(self) -> list[str]:
        """Return pip commands that use the address, since the name on PyPI may be another's."""
        if not (self.address and self.commit):
            return []
        folder = f"#subdirectory={self.subdirectory}" if self.subdirectory else ""
        return install_lines(f"{self.address}@{self.commit}{folder}")

    @property
    def repository(self) -> str:
        """Return the address in a form that is the same however pip was given it."""
        return self.address.partition("://")[2].lower().rstrip("/").removesuffix(".git")


def install_lines(place: str) -> list[str]:
    """Return the commands that install a plugin from git, and then the libraries that it lacks.

    Unless it is forced, pip keeps an installed package of the same version, whatever its commit.
    Forced, it would also replace numpy and every other library that the package names.
    """
    return [f'pip install --force-reinstall --no-deps "git+{place}"', f'pip install "git+{place}"']


def origin_of(plugin: Plugin) -> Origin:
    told = _metadata_of(plugin.distribution) if plugin.distribution else {}
    return Origin(package=plugin.package, version=plugin.version, **told)


def project_address() -> str:
    """Return the address of readoutbench itself, or "" if pyproject.toml has none."""
    return next(iter(_declared_addresses(Distribution.from_name(PROJECT))), "")


def _metadata_of(distribution: Distribution) -> dict[str, str]:
    clone = _clone_of(distribution)
    addresses = [clone.get("address", ""), *_declared_addresses(distribution)]
    address = next(filter(None, map(_web_address, addresses)), "")
    return clone | {"address": address, "licence": _licence_of(distribution)}


def _clone_of(distribution: Distribution) -> dict[str, str]:
    """Return the address, commit and folder that pip noted when it installed from git."""
    with suppress(ValueError, KeyError, TypeError, AttributeError):
        noted: Any = json.loads(distribution.read_text("direct_url.json") or "")
        folder = posixpath.normpath(noted.get("subdirectory", "").replace("\\", "/"))
        # Without its folder, the commit would give a command that installs something else.
        if noted["vcs_info"]["vcs"] == "git" and re.fullmatch(_FOLDER, folder, re.ASCII):
            return {
                "address": str(noted["url"]),
                "commit": str(noted["vcs_info"]["commit_id"]),
                "subdirectory": "" if folder == "." else folder,
            }
    return {}


def _declared_addresses(distribution: Distribution) -> list[str]:
    pairs = (each.partition(",") for each in distribution.metadata.get_all("Project-URL", []))
    return [
        url.strip()
        for label, _, url in pairs
        if re.sub(r"\W|_", "", label.lower()) in _LABELS_OF_SOURCE
    ]


def _licence_of(distribution: Distribution) -> str:
    """Return the licence's name. Older packages have it in a classifier, or atop the full text."""
    every = distribution.metadata.get_all
    classifiers = [each for each in every("Classifier", []) if each.startswith("License ::")]
    texts = [
        *every("License-Expression", []),
        " or ".join(each.rpartition(" :: ")[2] for each in classifiers),
        *(each for each in every("License", []) if each != "UNKNOWN"),
    ]
    names = (text.strip().splitlines()[0].strip() for text in texts if text.strip())
    return str(next(names, ""))[:_LONGEST_LICENCE]
