"""A PostgreSQL of our own, which may be crashed."""

import glob
import os
import shutil
import socket
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

import psycopg


def programs():
    """The folder with `initdb`, if there is one. Debian keeps it off the PATH."""
    found = shutil.which("initdb") or max(glob.glob("/usr/lib/postgresql/*/bin/initdb"), default=None)
    return found and os.path.dirname(found)


class Cluster:
    def __init__(self, folder):
        with socket.create_server(("127.0.0.1", 0)) as free:
            self.port = free.getsockname()[1]
        self.folder, self.url = folder, f"postgres://labsite@127.0.0.1:{self.port}/postgres"
        self.user = "postgres" if os.geteuid() == 0 else None  # PostgreSQL refuses to run as root.
        if self.user:
            shutil.chown(folder, self.user)
        self._run("initdb", "--auth=trust", "--username=labsite", "--encoding=UTF8", "--locale=C", "--no-sync")

    def start(self):
        options = f"-c listen_addresses=127.0.0.1 -c port={self.port} -c unix_socket_directories=''"
        self._run("pg_ctl", "start", "--wait", "--options", options, "--log", f"{self.folder}/log")

    def crash(self):
        """With no checkpoint, so the next start must recover from the write-ahead log."""
        self._run("pg_ctl", "stop", "--mode=immediate")

    @property
    def pid(self):
        return int(Path(self.folder, "data", "postmaster.pid").read_text().split()[0])

    def rows(self, query):
        with psycopg.connect(self.url) as connection:
            return connection.execute(query).fetchall()

    def _run(self, program, *arguments):
        command = [f"{programs()}/{program}", "--pgdata", f"{self.folder}/data", *arguments]
        subprocess.run(command, user=self.user, cwd=self.folder, check=True, stdout=subprocess.DEVNULL, timeout=120)


@contextmanager
def own_postgres():
    with tempfile.TemporaryDirectory(prefix="labsite-postgres-") as folder:
        cluster = Cluster(folder)
        cluster.start()
        try:
            yield cluster
        finally:
            if os.path.exists(f"{folder}/data/postmaster.pid"):
                cluster.crash()
