"""Addresses as pip takes them: on the web, perhaps with a password, or on a disk."""

from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

from readoutbench._base.errors import UserError

INVALID = (
    "an address is not valid; it must start with https://, http:// or file://, "
    "and a password's special characters must be written as %XX"
)


def is_local(address: str) -> bool:
    if "://" in address or address.lower().startswith("file:"):
        return address.lower().startswith("file:")
    return "@" not in address or Path(address).is_absolute()  # else a login without https://


def local_path(address: str) -> Path:
    if not address.lower().startswith("file:"):
        return Path(address).expanduser()
    parts = urlsplit(address)
    share = "" if parts.netloc in ("", "localhost") else f"//{parts.netloc}"
    return Path(url2pathname(share + parts.path))


def shown(address: str) -> str:
    """Return the name to show in a message. Of a web address, all but the host may be secret."""
    if is_local(address):
        return str(local_path(address))
    authority, _, rest = address.split("://", 1)[-1].partition("/")
    # If a password holds such a character unescaped, what looks like the host is a piece of it.
    if "@" in rest or set(authority) & set("?#\\"):
        return "the server"
    return authority.rpartition("@")[2]


def origin(url: str) -> tuple[str, str | None, int | None]:
    """Return the scheme, host and port, which two addresses must share to share a password."""
    try:
        parts = urlsplit(url)
        return parts.scheme, parts.hostname, parts.port
    except ValueError:
        raise UserError(INVALID) from None
