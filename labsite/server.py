"""Starting the site under a production WSGI server."""

import os
import socket
import sys
from typing import Any

import django
from django.core.exceptions import ImproperlyConfigured
from django.core.management import call_command
from django.db import OperationalError, connections

from apps.analysis.language import gettext as _

THREADS = 4


def listen(host: str, port: int) -> socket.socket:
    """Takes the port first, so that no address is printed that will not answer."""
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, OverflowError) as error:
        message = _("Cannot listen on {host}, port {port}: {reason}. Choose another with --port.")
        sys.exit(message.format(host=host, port=port, reason=getattr(error, "strerror", error)))


def set_up() -> None:
    os.environ["DJANGO_SETTINGS_MODULE"] = "labsite.settings"
    try:
        django.setup()
    except (ImproperlyConfigured, OSError) as error:
        sys.exit(str(error))


def migrate() -> None:
    try:
        call_command("migrate", interactive=False, verbosity=0)
    except OperationalError as error:
        sys.exit(_("The database cannot be reached: {reason}").format(reason=error))


def serve(listener: socket.socket, workers: int) -> None:
    from labsite.wsgi import application

    connections.close_all()  # Workers must not inherit a connection.
    sys.stdout.flush()
    if sys.platform == "win32":
        import waitress

        waitress.serve(application, sockets=[listener], threads=THREADS * workers)
        return
    from gunicorn.app.base import BaseApplication

    settings = {
        "bind": f"fd://{listener.detach()}",
        "workers": max(workers, 1),
        "threads": THREADS,
        "timeout": 120,
        "graceful_timeout": 5,
        "loglevel": "warning",
        "control_socket_disable": True,
    }

    class Site(BaseApplication):
        def load_config(self) -> None:
            for name in settings.keys() & self.cfg.settings.keys():
                self.cfg.set(name, settings[name])

        def load(self) -> Any:
            return application

    Site().run()
