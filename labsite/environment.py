"""What the settings take from the environment. See docs/running.md."""

import os
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any
from urllib.parse import SplitResult, urlsplit

import dj_database_url
import platformdirs
from django.core.exceptions import ImproperlyConfigured

DEMO_MARKER = "this-is-a-demo"
DATABASE_FILE = "labsite.sqlite3"


def data_folder() -> Path:
    folder = Path(os.environ.get("LABSITE_DATA") or platformdirs.user_data_dir("labsite", appauthor=False)).resolve()
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    return folder


def secret_key(folder: Path) -> str:
    if given := os.environ.get("LABSITE_SECRET_KEY"):
        return given
    path = folder / "secret-key"
    if not path.exists():
        handle, draft = tempfile.mkstemp(dir=folder)
        with os.fdopen(handle, "w") as file:
            file.write(secrets.token_urlsafe(50))
        # A link cannot replace a file, so two processes that start together end up with one key.
        with suppress(FileExistsError):
            os.link(draft, path)
        os.unlink(draft)
    return path.read_text().strip()


def database(folder: Path) -> dict[str, Any]:
    if url := os.environ.get("DATABASE_URL"):
        if urlsplit(url).scheme not in ("postgres", "postgresql"):
            raise ImproperlyConfigured("DATABASE_URL must start with postgres://. Leave it unset to use SQLite.")
        return dict(dj_database_url.parse(url, conn_max_age=300, conn_health_checks=True))
    options = {
        "transaction_mode": "IMMEDIATE",
        "timeout": 30,
        "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL",
    }
    return {"ENGINE": "django.db.backends.sqlite3", "NAME": folder / DATABASE_FILE, "OPTIONS": options}


def public_address() -> SplitResult | None:
    url = os.environ.get("LABSITE_URL", "").rstrip("/")
    address = urlsplit(url)
    if url and (address.scheme not in ("http", "https") or not address.hostname or address.path):
        raise ImproperlyConfigured("LABSITE_URL must look like https://labs.example.edu, with no path.")
    return address if url else None
