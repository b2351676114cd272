"""`labsite serve` on a seeded database."""

import json
import re
import sqlite3
import subprocess
import sys
import tempfile
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from tests.load.postgres import Cluster, own_postgres
from tests.load.usage import children_of, processor_seconds
from tests.site.processes import LABSITE, environment, fetch


@dataclass
class Site:
    folder: Path
    postgres: Cluster | None
    people: dict
    servers: list = field(default_factory=list)
    addresses: list = field(default_factory=list)

    def rows(self, query):
        """Straight from the database, past the site."""
        if self.postgres:
            return self.postgres.rows(query)
        with closing(sqlite3.connect(self.folder / "labsite.sqlite3")) as connection:
            return connection.execute(query).fetchall()

    def workers(self):
        """The first server's workers, each with the processes of its pool."""
        return {worker: children_of(worker) for worker in children_of(self.servers[0].pid)}

    def processor_seconds(self):
        """So far, of the servers and of PostgreSQL."""
        return sum(processor_seconds(server.pid) for server in self.servers), processor_seconds(self.postgres.pid)

    @property
    def log(self):
        return (self.folder / "log").read_text()


@contextmanager
def serving(teams, postgres=True, servers=1, heavy_team=False, source=None):
    """`source` is the folder of another release, which then seeds and serves."""
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="labsite-load-")))
        cluster = stack.enter_context(own_postgres()) if postgres else None
        variables = environment(LABSITE_DATA=str(folder), **({"DATABASE_URL": cluster.url} if cluster else {}))
        variables |= {"PYTHONPATH": source} if source else {}
        seed = [sys.executable, "-m", "tests.load.seed", str(teams), *["heavy"] * heavy_team]
        site = Site(folder, cluster, json.loads(subprocess.check_output(seed, env=variables, cwd=source)))
        log = stack.enter_context((folder / "log").open("a"))
        for _server in range(servers):
            command = [*LABSITE, "serve", "--port", "0"]
            server = subprocess.Popen(command, env=variables, cwd=source, stdout=subprocess.PIPE, stderr=log, text=True)
            stack.enter_context(server)
            stack.callback(server.terminate)
            site.servers.append(server)
        for server in site.servers:
            site.addresses.append(re.search(r"http://127\.0\.0\.1:\d+", server.stdout.readline())[0])
            fetch(f"{site.addresses[-1]}/health/")
        yield site
