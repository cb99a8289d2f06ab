"""Requests that go the way pip's do, and downloads that are in place only when they are sound."""

import shutil
import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Self

import requests
import urllib3
from requests.adapters import HTTPAdapter
from requests.utils import get_auth_from_url, get_environ_proxies, select_proxy

from readoutbench._base.errors import UserError
from readoutbench._base.files import replacing
from readoutbench._fetch import failures
from readoutbench._fetch.addresses import is_local, local_path, origin, shown
from readoutbench._fetch.download import sha256_of
from readoutbench._fetch.pip_settings import PipSettings

# Only a busy server is asked again: a machine without a network should hear so at once.
_RETRY = urllib3.Retry(
    connect=0,
    read=False,
    other=0,
    status=3,
    status_forcelist=[429, 500, 502, 503, 504],
    backoff_factor=1,
    retry_after_max=20,
    raise_on_status=False,
)
_NETWORK_ERRORS = (requests.RequestException, urllib3.exceptions.HTTPError)


class Client:
    def __init__(self, settings: PipSettings) -> None:
        self._settings = settings
        self._logins: dict[object, tuple[str, str]] = {}
        self._session = requests.Session()
        for scheme in "http://", "https://":
            self._session.mount(scheme, HTTPAdapter(max_retries=_RETRY))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._session.close()

    def save(self, address: str, digest: str, path: Path) -> None:
        with replacing(path) as scratch:
            try:
                self._copy(address, scratch)
            except UserError as error:
                raise type(error)(f"{path.name} did not arrive: {error}") from None
            if sha256_of(scratch) != digest:
                raise UserError(
                    f"{path.name} came from {shown(address)} with another checksum than the "
                    f"published file{_hint(scratch)}"
                )

    def _copy(self, address: str, path: Path) -> None:
        with path.open("wb") as file:
            if is_local(address):
                file.write(read_local(local_path(address)))
                return
            # Save the bytes as sent: some servers label a .tar.gz as compressed for transport.
            with self.get(address, {"Accept-Encoding": "identity"}) as response:
                shutil.copyfileobj(response.raw, file)

    @contextmanager
    def get(self, url: str, headers: dict[str, str]) -> Iterator[requests.Response]:
        """Yield the response. Any failure, even while the body is read, becomes a `UserError`."""
        try:
            with closing(self._request(url, headers)) as response:
                if not response.ok:
                    raise failures.refusal(response.status_code, response.url)
                yield response
        except _NETWORK_ERRORS as error:
            raise UserError(failures.of_error(error, url)) from None

    def _request(self, url: str, headers: dict[str, str]) -> requests.Response:
        # An index's links to its own files lack the password that its address has.
        server = origin(url)
        if any(login := get_auth_from_url(url)):
            self._logins[server] = login
        _, host, port = server
        trusted = bool({host, f"{host}:{port}"} & {*self._settings.trusted_host})
        proxies, cert = self._proxies(url), _certificate(self._settings.cert, "cert")
        client_cert = _certificate(self._settings.client_cert, "client-cert")
        try:
            with warnings.catch_warnings(
                action="ignore", category=urllib3.exceptions.InsecureRequestWarning
            ):
                return self._session.get(
                    url,
                    headers=headers,
                    auth=self._logins.get(server),
                    proxies=proxies,
                    verify=False if trusted else cert or True,
                    cert=client_cert,
                    timeout=self._settings.timeout,
                    stream=True,
                )
        except (OSError, ValueError) as error:
            raise UserError(failures.of_error(error, url)) from None

    def _proxies(self, url: str) -> dict[str, str]:
        proxy = self._settings.proxy or select_proxy(url, get_environ_proxies(url))
        if not proxy:
            return {}
        proxy = proxy if "://" in proxy else f"http://{proxy}"
        if fault := failures.of_proxy(proxy):
            raise UserError(fault)
        return dict.fromkeys(["http", "https"] if self._settings.proxy else [origin(url)[0]], proxy)


def read_local(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise UserError(f"{path} cannot be read ({error.strerror})") from None


def _certificate(file: str | None, setting: str) -> str | None:
    if file is None:
        return None
    if not (path := Path(file).expanduser()).exists():
        raise UserError(f"pip's setting {setting} names {path}, which does not exist")
    return str(path)


def _hint(path: Path) -> str:
    with path.open("rb") as file:
        is_page = file.read(200).lstrip().lower().startswith((b"<!doctype html", b"<html"))
    return ": it is a web page, so a proxy or the network may want you to log in" if is_page else ""
