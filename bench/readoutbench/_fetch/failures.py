"""Why a request failed, in our own words: the libraries' messages quote passwords."""

import re
import socket
from collections.abc import Iterator

import requests
import urllib3

from readoutbench._base.errors import UserError
from readoutbench._fetch.addresses import INVALID, shown

_PROXY_SETTING = "check HTTPS_PROXY and pip's proxy setting"
_STATUSES = {
    401: "{host} needs a user name and password, or refuses those given (401)",
    403: "{host} or a proxy refuses access (403); check your rights there",
    404: "{host} does not have it (404)",
    407: (
        f"the proxy needs a user name and password, or refuses those given (407); {_PROXY_SETTING}"
    ),
    410: "{host} no longer has it (410)",
    429: "{host} has had too many requests (429); try again later",
}


class Gone(UserError):
    """The server answers, and has no such file."""


def refusal(status: int, url: str) -> UserError:
    return (Gone if status in (404, 410, 451) else UserError)(_of_status(status, url))


def _of_status(status: int, url: str) -> str:
    other = "is out of order ({status}); try again later" if status >= 500 else "answered {status}"
    return _STATUSES.get(status, "{host} " + other).format(host=shown(url), status=status)


def of_error(error: BaseException, url: str) -> str:
    host, chain = shown(url), list(_causes(error))

    def caused_by(*kinds: type[BaseException]) -> bool:
        return any(isinstance(cause, kinds) for cause in chain)

    if tunnel := re.search(r"Tunnel connection failed: (\d+)", str(error)):
        if tunnel[1] == "407":
            return _STATUSES[407]
        return f"the proxy does not connect to {host} ({tunnel[1]})"
    if caused_by(requests.exceptions.ProxyError):
        return f"the proxy cannot be reached; {_PROXY_SETTING}"
    if caused_by(requests.exceptions.InvalidSchema) and "SOCKS" in str(error):
        return "a SOCKS proxy needs another package; run pip install pysocks"
    if caused_by(requests.exceptions.SSLError):
        return (
            f"the connection to {host} is not trusted; if your site has certificates of its own, "
            "name their file in REQUESTS_CA_BUNDLE"
        )
    if caused_by(socket.gaierror):
        return f"{host} cannot be found; check the network, or set HTTPS_PROXY"
    if caused_by(requests.Timeout, TimeoutError):
        return f"{host} did not answer in time"
    if caused_by(urllib3.exceptions.ProtocolError):
        return f"the connection to {host} broke off; try again"
    if caused_by(requests.ConnectionError):
        return f"{host} cannot be reached"
    if isinstance(error, ValueError):
        return INVALID
    return f"the request to {host} failed ({type(error).__name__})"


def of_proxy(proxy: str) -> str | None:
    """Say what is wrong with a proxy's address, if anything.

    It is checked before the request, since the libraries' errors do not say which address is wrong.
    """
    try:
        parts = urllib3.util.parse_url(proxy)
        if parts.host and re.fullmatch(r"https?|socks\w+", parts.scheme or ""):
            return None
    except ValueError:
        pass
    return f"the proxy's address is not valid; {_PROXY_SETTING}"


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    while error is not None:
        yield error
        error = error.__cause__ or error.__context__
