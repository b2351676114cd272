"""A connection to the test server that can be cut. Chromium's own offline mode does not outlast a reload."""

import select
import socket
import socketserver
import threading
from contextlib import contextmanager, suppress


class _Relay(socketserver.BaseRequestHandler):
    def handle(self):
        with socket.create_connection(self.server.target) as site, suppress(OSError):
            other = {site: self.request, self.request: site}
            while not self.server.is_cut:
                for source in select.select(list(other), [], [], 0.1)[0]:
                    if not (data := source.recv(65_536)) or self.server.is_cut:
                        return
                    other[source].sendall(data)


@contextmanager
def signal_to(live_server):
    """Set `is_cut` on it; pages are opened under its `url`."""
    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), _Relay) as relay:
        relay.target, relay.is_cut = (live_server.thread.host, live_server.thread.port), False
        relay.url = f"http://localhost:{relay.server_address[1]}"
        threading.Thread(target=relay.serve_forever, daemon=True).start()
        try:
            yield relay
        finally:
            relay.is_cut = True
            relay.shutdown()
