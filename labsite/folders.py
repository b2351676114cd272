"""Choosing the data folder, before the settings are read."""

import os
import sys
from pathlib import Path

import platformdirs

from apps.analysis.language import gettext as _
from labsite.environment import DEMO_MARKER


def use_demo_folder(given: Path | None) -> Path:
    folder = given or Path(platformdirs.user_data_dir("labsite-demo", appauthor=False))
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    if not (folder / DEMO_MARKER).exists() and any(folder.iterdir()):
        sys.exit(_("{folder} is not empty. The demonstration needs a folder of its own.").format(folder=folder))
    (folder / DEMO_MARKER).touch()
    # The demo's passwords are public, so nothing may point it at a real site's database or key.
    for name in ("DATABASE_URL", "LABSITE_SECRET_KEY", "LABSITE_URL"):
        os.environ.pop(name, None)
    os.environ["LABSITE_DATA"] = str(folder)
    return folder


def use_folder(given: Path | None) -> None:
    """A real site's or a demo's, whichever it is."""
    if given:
        os.environ["LABSITE_DATA"] = str(given)
    if (folder := os.environ.get("LABSITE_DATA")) and Path(folder, DEMO_MARKER).exists():
        use_demo_folder(Path(folder))
