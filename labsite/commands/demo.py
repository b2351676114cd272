import os
import sys
from argparse import Namespace
from pathlib import Path

import platformdirs

from apps.analysis.language import gettext as _
from labsite import server
from labsite.demo.accounts import INSTRUCTOR, PASSWORD, STUDENT
from labsite.environment import DEMO_MARKER


def run(options: Namespace) -> int:
    folder: Path = options.data or Path(platformdirs.user_data_dir("labsite-demo", appauthor=False))
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    if not (folder / DEMO_MARKER).exists() and any(folder.iterdir()):
        sys.exit(_("{folder} is not empty. The demonstration needs a folder of its own.").format(folder=folder))
    (folder / DEMO_MARKER).touch()
    # The demo's passwords are public, so nothing may point it at a real site's database or key.
    for name in ("DATABASE_URL", "LABSITE_SECRET_KEY", "LABSITE_URL"):
        os.environ.pop(name, None)
    os.environ["LABSITE_DATA"] = str(folder)
    listener = server.listen("127.0.0.1", options.port)
    server.set_up()
    server.migrate()
    from labsite.demo.course import load_demo

    load_demo()
    print(
        _("The demonstration course is at {address}").format(address=f"http://127.0.0.1:{listener.getsockname()[1]}/")
    )
    print("  " + _("Instructor: {email}, password {password}").format(email=INSTRUCTOR, password=PASSWORD))
    print("  " + _("Student:    {email}, password {password}").format(email=STUDENT, password=PASSWORD))
    print(
        _("Its students and their readings are simulated. Stop with Ctrl+C; delete {folder} to start afresh.").format(
            folder=folder
        )
    )
    server.serve(listener, options.workers)
    return 0
