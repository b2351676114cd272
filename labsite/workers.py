"""The site's processes under Gunicorn: as many in the back lane as in front. See lanes.py."""

import gc
import os
import shutil
import socket
import tempfile
from typing import Any
from wsgiref.types import WSGIApplication

from django.core.cache import caches
from django.db import connection
from gunicorn.app.base import BaseApplication

from labsite.caching import keep_swept, shared_in
from labsite.lanes import FrontLane, back_lane

# Most of them only wait, for a back worker or for their turn to draw.
FRONT_THREADS, KEPT_FOR_SAVES, BACK_THREADS = 128, 16, 32
# Low enough to give way to saves, and high enough to get on while other programs are busy.
BACK_NICENESS = 7


class Site(BaseApplication):
    def __init__(self, site: WSGIApplication, listener: socket.socket, workers: int) -> None:
        self.site, self.is_back = site, False
        self.folder = tempfile.mkdtemp(prefix="labsite-")
        self.back_sockets = [os.path.join(self.folder, f"back-{number}") for number in range(workers)]
        self.cache_folder = os.path.join(self.folder, "cache")
        caches.settings["default"] = shared_in(self.cache_folder)
        listeners = [listener, *(socket.create_server(path, family=socket.AF_UNIX) for path in self.back_sockets)]
        self.settings = {
            "bind": [f"fd://{bound.detach()}" for bound in listeners],
            "workers": 2 * workers,
            "threads": FRONT_THREADS,
            "keepalive": 20,
            "timeout": 120,
            "loglevel": "warning",
            "graceful_timeout": 5,
            "control_socket_disable": True,
            "pre_fork": lambda arbiter, worker: self._choose_lane(arbiter, worker),
            "post_fork": lambda _arbiter, worker: self._enter_lane(worker),
            "on_exit": lambda _arbiter: shutil.rmtree(self.folder, ignore_errors=True),
        }
        super().__init__()

    def load_config(self) -> None:
        for name in self.settings.keys() & self.cfg.settings.keys():
            self.cfg.set(name, self.settings[name])

    def load(self) -> WSGIApplication:
        if self.is_back:
            _pool_connections(max_size=6, timeout=120)
            return back_lane(self.site)
        _pool_connections(max_size=4, timeout=10)
        return FrontLane(self.site, self.back_sockets, FRONT_THREADS - KEPT_FOR_SAVES)

    def _choose_lane(self, arbiter: Any, worker: Any) -> None:
        """A new worker takes a back socket that has none, so one that replaces a dead worker takes its place."""
        served = {other.back_socket for other in arbiter.WORKERS.values()}
        worker.back_socket = next((path for path in self.back_sockets if path not in served), None)

    def _enter_lane(self, worker: Any) -> None:
        def lane_of(listener: Any) -> str | None:
            return listener.getsockname() if listener.family == socket.AF_UNIX else None

        worker.sockets = [listener for listener in worker.sockets if lane_of(listener) == worker.back_socket]
        if worker.back_socket:
            self.is_back = True
            self.cfg.set("threads", BACK_THREADS)
            os.nice(BACK_NICENESS)
        if worker.back_socket == self.back_sockets[0]:
            keep_swept(self.cache_folder)


def _pool_connections(max_size: int, timeout: float) -> None:
    """Or each thread would keep a connection of its own. A short `reconnect_timeout` ends the growing pauses."""
    database = connection.settings_dict
    if connection.vendor == "postgresql":
        database["CONN_MAX_AGE"] = 0
        database["OPTIONS"]["pool"] = {"min_size": 1, "max_size": max_size, "timeout": timeout, "reconnect_timeout": 4}


def warm_up() -> None:
    """Loads once what every worker needs, so that they share its memory and no student waits for an import."""
    from django.urls import get_resolver

    from apps.analysis.figures.rendering import render
    from apps.analysis.report.blocks import Figure, flattened
    from apps.analysis.report.builder import build_report
    from apps.analysis.worksheet import compile_worksheet, evaluate

    get_resolver().reverse_dict  # noqa: B018
    quantities = {"a": {"value": 2, "u": 0.1, "unit": "m"}, "b": {"formula": "a^2", "reference": 4}}
    report = build_report(evaluate(compile_worksheet({"format": 1, "quantities": quantities})))
    render(next(block.spec for block in flattened(report.blocks) if isinstance(block, Figure)))
    gc.freeze()
    gc.set_threshold(20_000)  # A request makes thousands of objects, and frees nearly all by itself.
