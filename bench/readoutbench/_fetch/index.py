"""Finding a release in the places where pip would look."""

from pathlib import Path

from readoutbench._base.errors import UserError
from readoutbench._fetch.addresses import is_local, local_path, shown
from readoutbench._fetch.download import Release
from readoutbench._fetch.network import Client, read_local
from readoutbench._fetch.pip_settings import PipSettings


def save_release(release: Release, settings: PipSettings, path: Path) -> None:
    """Save the release from the first place that has it. The checksum makes any place safe."""
    failures = []
    with Client(settings) as client:
        for listing in _listings(release.project, settings):
            try:
                client.save(_link(client, listing, release), release.sha256, path)
            except UserError as error:
                failures.append(str(error))
            else:
                return
    causes = "; ".join(dict.fromkeys(failures)) or "pip is set to use no index"
    raise UserError(f"looking for {release.project}: {causes}")


def _listings(project: str, settings: PipSettings) -> list[str]:
    """Return the places to search. Those on a disk come first, since they answer at once."""
    import pypi_simple
    from packaging.utils import canonicalize_name

    indexes = [settings.index_url or pypi_simple.PYPI_SIMPLE_ENDPOINT, *settings.extra_index_url]
    pages = [f"{index.rstrip('/')}/{canonicalize_name(project)}/" for index in indexes]
    listings = [*([] if settings.no_index else pages), *settings.find_links]
    return sorted(listings, key=is_local, reverse=True)


def _link(client: Client, listing: str, release: Release) -> str:
    links = _links_on_disk(listing) if is_local(listing) else _links_on_the_web(client, listing)
    if release.filename not in links:
        raise UserError(f"{shown(listing)} has no {release.filename}")
    return links[release.filename]


def _links_on_disk(listing: str) -> dict[str, str]:
    import pypi_simple

    path = local_path(listing).absolute()
    page = path / "index.html" if path.is_dir() else path
    links = {file.name: file.as_uri() for file in path.glob("*")}
    if page.is_file():
        parsed = pypi_simple.ProjectPage.from_html("", read_local(page), page.as_uri())
        links |= {package.filename: package.url for package in parsed.packages}
    return links


def _links_on_the_web(client: Client, listing: str) -> dict[str, str]:
    import pypi_simple

    with client.get(listing, {"Accept": pypi_simple.ACCEPT_ANY}) as response:
        try:
            page = pypi_simple.ProjectPage.from_response(response, "")
        except (ValueError, pypi_simple.UnsupportedRepoVersionError):
            raise UserError(f"{shown(listing)} does not answer as a package index") from None
    return {package.filename: package.url for package in page.packages}
