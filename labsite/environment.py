"""What the settings take from the environment. See docs/running.md and docs/security.md."""

import os
import re
import secrets
import sys
import tempfile
from contextlib import suppress
from ipaddress import IPv4Network, IPv6Network, ip_network
from pathlib import Path
from typing import Any
from urllib.parse import SplitResult, urlsplit

import dj_database_url
import platformdirs
from django.core.exceptions import ImproperlyConfigured

from apps.analysis.language import gettext as _
from apps.web.addresses import is_host, is_loopback
from labsite.languages import LANGUAGES

DEMO_MARKER = "this-is-a-demo"
DATABASE_FILE = "labsite.sqlite3"
SHORTEST_KEY, FEWEST_DIFFERENT_CHARACTERS = 50, 10


def data_folder() -> Path:
    folder = Path(os.environ.get("LABSITE_DATA") or platformdirs.user_data_dir("labsite", appauthor=False)).resolve()
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    return folder


def _make_private(path: Path) -> None:
    """Give a file mode 600 if others have rights to it, since its folder may be open to them."""
    try:
        if os.name == "posix" and path.stat().st_mode & 0o077:
            path.chmod(0o600)
    except FileNotFoundError:
        pass
    except OSError as error:
        message = _("Other users may be able to read {path}, and its mode cannot be set to 600: {reason}.")
        print(message.format(path=path, reason=error.strerror), file=sys.stderr)


def secret_key(folder: Path) -> str:
    path = folder / "secret-key"
    _make_private(path)
    if given := os.environ.get("LABSITE_SECRET_KEY"):
        return _strong(given, "LABSITE_SECRET_KEY")
    if not path.exists():
        handle, draft = tempfile.mkstemp(dir=folder)
        with os.fdopen(handle, "w") as file:
            file.write(secrets.token_urlsafe(50))
        # A link cannot replace a file, so two processes that start together end up with one key.
        with suppress(FileExistsError):
            os.link(draft, path)
        os.unlink(draft)
    return _strong(path.read_text().strip(), str(path))


def _strong(key: str, source: str) -> str:
    is_repeated = key in (key + key)[1:-1]
    if (
        len(key) < SHORTEST_KEY
        or len(set(key)) < FEWEST_DIFFERENT_CHARACTERS
        or is_repeated
        or key.startswith("django-insecure-")
    ):
        message = _(
            "The secret key in {source} is too weak: it needs {length} random characters or more. "
            "Make one with “openssl rand -hex 32”, or remove it to have one generated."
        )
        raise ImproperlyConfigured(message.format(source=source, length=SHORTEST_KEY))
    return key


def database(folder: Path) -> dict[str, Any]:
    path = folder / DATABASE_FILE
    for suffix in ("", "-wal", "-shm"):  # Also those that a site has left behind on moving to PostgreSQL.
        _make_private(Path(f"{path}{suffix}"))
    if url := os.environ.get("DATABASE_URL"):
        if url.startswith(("postgres://", "postgresql://")):
            with suppress(ValueError):
                return dict(dj_database_url.parse(url, conn_max_age=300, conn_health_checks=True))
        raise ImproperlyConfigured(
            _(
                "DATABASE_URL must look like postgres://user:password@host/name, with signs in the password "
                "percent-encoded. Leave it unset to use SQLite."
            )
        )
    # SQLite would create it with mode 644. It gives new -wal and -shm files the database's mode.
    with suppress(FileExistsError):
        path.touch(mode=0o600, exist_ok=False)
    options = {
        "transaction_mode": "IMMEDIATE",
        "timeout": 30,
        # Without secure_delete, an anonymised name would stay in the file's free pages.
        "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; PRAGMA secure_delete=ON",
    }
    return {"ENGINE": "django.db.backends.sqlite3", "NAME": path, "OPTIONS": options}


def public_address() -> SplitResult | None:
    if not (url := os.environ.get("LABSITE_URL", "").rstrip("/")):
        return None
    address = web_address(url)
    if address is None or address.path:
        raise ImproperlyConfigured(_("LABSITE_URL must look like https://labs.example.edu, with no path."))
    return address


def debug(address: SplitResult | None) -> bool:
    value = os.environ.get("LABSITE_DEBUG", "")
    if value not in ("", "0", "1"):
        raise ImproperlyConfigured(_("LABSITE_DEBUG must be 1 or 0."))
    if value == "1" and address and not is_loopback(address.hostname):
        message = _("LABSITE_DEBUG would show code and settings to everyone who opens {address}. Unset it.")
        raise ImproperlyConfigured(message.format(address=address.geturl()))
    return value == "1"


def language() -> str:
    code = os.environ.get("LABSITE_LANGUAGE") or "en"
    if code not in LANGUAGES:
        raise ImproperlyConfigured(_("LABSITE_LANGUAGE must be one of {codes}.").format(codes=", ".join(LANGUAGES)))
    return code


def trusted_proxies() -> list[IPv4Network | IPv6Network]:
    with suppress(ValueError):
        networks = [ip_network(part) for part in os.environ.get("LABSITE_PROXIES", "").replace(",", " ").split()]
        if all(network.prefixlen for network in networks):
            return networks
    raise ImproperlyConfigured(
        _("LABSITE_PROXIES must list the addresses of your own proxies only, as in 127.0.0.1,172.16.0.0/12.")
    )


def web_address(url: str) -> SplitResult | None:
    """None unless it is an http or https address with no user, query or fragment."""
    with suppress(ValueError):
        address = urlsplit(url)
        is_plain = not re.search(r"[\s@?#]", url) and address.port != 0
        if is_plain and address.scheme in ("http", "https") and is_host(address.hostname):
            return address
    return None
