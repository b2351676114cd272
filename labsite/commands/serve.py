import os
import sys
from argparse import Namespace

from apps.analysis.language import gettext as _
from labsite import server

LOOPBACK = ("127.0.0.1", "localhost", "::1")


def run(options: Namespace) -> int:
    for name, given in (("LABSITE_DATA", options.data), ("LABSITE_URL", options.url)):
        if given:
            os.environ[name] = str(given)
    if options.host not in LOOPBACK and not os.environ.get("LABSITE_URL"):
        sys.exit(
            _("Say which address people will open, as in --url https://labs.example.edu or --url http://lab-pc:8000.")
        )
    server.set_up()
    from django.conf import settings

    from labsite.first_administrator import first_administrator_path

    if settings.IS_DEMO:
        sys.exit(
            _("{folder} holds the demonstration. A real site needs a folder of its own.").format(
                folder=settings.DATA_FOLDER
            )
        )
    if settings.DEBUG and options.host not in LOOPBACK:
        sys.exit(_("LABSITE_DEBUG would show code and settings to other machines. Unset it."))
    listener = server.listen(options.host, options.port)
    with server.migrated():
        path = first_administrator_path()
    host = "[::1]" if options.host == "::1" else options.host
    address = settings.PUBLIC_URL or f"http://{host}:{listener.getsockname()[1]}"
    print(_("Labsite is at {address}/").format(address=address))
    print(_("Its data folder is {folder}").format(folder=settings.DATA_FOLDER))
    if path:
        print(_("Create the first administrator with this one-time link:"), f"  {address}{path}", sep="\n")
    server.serve(listener, options.workers)
    return 0
