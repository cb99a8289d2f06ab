"""Getting optional data: from a folder, from its home, or out of a release on the package index."""

import shutil
import tarfile
import tempfile
import zipfile
from collections.abc import Sequence
from pathlib import Path, PurePosixPath

from readoutbench._base.errors import UserError
from readoutbench._base.files import replacing
from readoutbench._fetch.download import Download, sha256_of
from readoutbench._fetch.failures import Gone
from readoutbench._fetch.index import save_release
from readoutbench._fetch.network import Client
from readoutbench._fetch.pip_settings import PipSettings, read_pip_settings

INSTALLED = "installed packages"


def fetch(download: Download, routes: Sequence[str], source: Path | None = None) -> str:
    """Return where the data came from. A `source` folder is the only route if it is given."""
    if paths := download.paths():
        return "cache" if paths[0].is_relative_to(download.folder) else INSTALLED
    if source:
        _from_folder(download, source)
        return "folder"
    settings, failures = read_pip_settings(), []
    for route in routes:
        try:
            ROUTES[route](download, settings)
        except UserError as error:
            failures.append(f"{route}: {error}")
        except Exception as error:  # networks fail in more ways than their libraries declare
            failures.append(f"{route}: {type(error).__name__}")  # its text may hold a password
        else:
            return route
    raise UserError("; ".join(failures))


def _from_folder(download: Download, source: Path) -> None:
    if not source.is_dir():
        raise UserError(f"{source} is not a folder")
    problems = []
    for form in download.forms():
        for name, digest in form.items():
            candidates = list(source.rglob(name))
            sound = next((path for path in candidates if sha256_of(path) == digest), None)
            if sound is None:
                problem = "has another checksum than the published file" if candidates else "is not"
                problems.append(f"{name} {problem} in {source}")
                break
            with replacing(download.folder / name) as scratch:
                shutil.copyfile(sound, scratch)
        else:
            return
    raise UserError(problems[0])


def _from_address(download: Download, settings: PipSettings) -> None:
    if not download.base_url and download.files.keys() - download.urls.keys():
        raise UserError("these files have no download address")
    # Use only pip's proxy: its certificates may be valid for a site's mirror alone.
    with Client(PipSettings(proxy=settings.proxy)) as client:
        for name, digest in download.files.items():
            if sha256_of(download.folder / name) != digest:  # else an earlier try got it
                url = download.urls.get(name, download.base_url + name)
                try:
                    client.save(url, digest, download.folder / name)
                except Gone as error:
                    advice = f"; {download.if_gone}" if download.if_gone else ""
                    raise UserError(
                        f"{error}. The fault is at the source, and not on your machine{advice}"
                    ) from None


def _from_index(download: Download, settings: PipSettings) -> None:
    release = download.release
    if release is None:
        raise UserError("no package on the index holds these files")
    with tempfile.TemporaryDirectory() as folder:
        archive = Path(folder) / release.filename
        save_release(release, settings, archive)
        for name, digest in download.forms()[-1].items():
            member = PurePosixPath(release.member, "" if release.member_sha256 else name)
            with replacing(download.folder / name) as scratch:
                scratch.write_bytes(_member(archive, str(member)))
                if sha256_of(scratch) != digest:
                    raise UserError(f"{member} has another checksum than expected")


def _member(archive: Path, name: str) -> bytes:
    try:
        if zipfile.is_zipfile(archive):
            with zipfile.ZipFile(archive) as wheel:
                return wheel.read(name)
        with tarfile.open(archive) as sdist:
            member = sdist.extractfile(name)
            return member.read() if member else b""
    except (KeyError, tarfile.TarError, zipfile.BadZipFile):
        raise UserError(f"{archive.name} holds no {name}") from None


ROUTES = {"download": _from_address, "index": _from_index}
