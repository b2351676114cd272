"""The front lane, against a back worker that tells what reached it."""

import io
import json
import socketserver
import tempfile
import threading
import time
from http.server import BaseHTTPRequestHandler

import pytest

from labsite.lanes import BUSY_FROM, BUSY_SECONDS, FrontLane, back_lane


class Echo(BaseHTTPRequestHandler):
    def do_POST(self):
        size = len(self.rfile.read(int(self.headers["Content-Length"])))
        self.wfile.write(b"HTTP/1.1 302 Found\r\nSet-Cookie: a=1\r\nSet-Cookie: b=2\r\nConnection: close\r\n\r\n")
        self.wfile.write(json.dumps([self.path, size, self.headers.get_all("Labsite-Peer")]).encode())


@pytest.fixture
def back_socket():
    with tempfile.TemporaryDirectory() as folder, socketserver.UnixStreamServer(f"{folder}/back", Echo) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server.server_address
        server.shutdown()


def post(lane, path, size=3, **extra):
    environ = {"REQUEST_METHOD": "POST", "PATH_INFO": path, "QUERY_STRING": "", "REMOTE_ADDR": "192.0.2.1"}
    environ |= {"CONTENT_LENGTH": str(size), "wsgi.input": io.BytesIO(b"x" * size), **extra}
    started = []
    body = b"".join(lane(environ, lambda *answer: started.extend(answer)))
    return body, *started


def in_front(_environ, _start_response):
    return [b"in front"]


def test_a_heavy_request_arrives_whole_with_the_true_address(back_socket):
    path = "/sheets/1/import/θ ?/".encode().decode("latin-1")
    extra = {"QUERY_STRING": "a=%20&b", "HTTP_LABSITE_PEER": "198.51.100.9"}
    body, status, headers = post(FrontLane(in_front, [back_socket], 1), path, 300_000, **extra)
    assert json.loads(body) == ["/sheets/1/import/%CE%B8%20%3F/?a=%20&b", 300_000, ["192.0.2.1"]]
    assert (status, headers) == ("302 Found", [("Set-Cookie", "a=1"), ("Set-Cookie", "b=2")])


def test_the_back_lane_takes_the_address_that_it_is_told():
    lane = back_lane(lambda environ, _start_response: [environ["REMOTE_ADDR"].encode()])
    assert post(lane, "/", HTTP_LABSITE_PEER="198.51.100.9") == (b"198.51.100.9",)


def test_a_save_stays_in_front_unless_it_is_large(back_socket):
    lane = FrontLane(in_front, [back_socket], 1)
    assert post(lane, "/sheets/1/edits/") == (b"in front",)
    assert [post(lane, "/sheets/1/edits/", 200_000)[1] for _again in range(2)] == ["302 Found"] * 2


def test_answers_tell_while_heavy_requests_are_waiting(back_socket):
    def site(_environ, start_response):
        start_response("200 OK", [])
        return [b""]

    lane = FrontLane(site, [back_socket], 9)
    environ = {"REQUEST_METHOD": "POST", "PATH_INFO": "/sheets/1/submit/", "QUERY_STRING": "", "CONTENT_LENGTH": "0"}
    unread = [lane(environ, lambda *_answer: None) for _request in range(BUSY_FROM)]
    assert all(map(next, unread))
    assert post(lane, "/sheets/1/edits/")[2] == [("Labsite-Busy", "1")]
    assert ("Labsite-Busy", "1") in post(lane, "/sheets/1/results/")[2]
    for answer in unread:
        answer.close()
    time.sleep(BUSY_SECONDS)
    assert post(lane, "/sheets/1/edits/")[2] == []


def test_saves_that_crowd_each_other_say_that_the_server_is_busy():
    told = []

    def overtaken(environ, start_response):
        start_response("200 OK", [])
        if len(told) <= BUSY_FROM:
            lane(dict(environ), lambda _status, headers: told.append(headers))
        return [b""]

    lane = FrontLane(overtaken, [], 1)
    lane({"PATH_INFO": "/sheets/1/edits/"}, lambda _status, headers: told.append(headers))
    assert told == [[]] * BUSY_FROM + [[("Labsite-Busy", "1")]]


@pytest.mark.parametrize(("suffix", "most_waiting"), [("", 0), ("-gone", 1)])
def test_a_full_or_dead_back_lane_asks_for_patience_and_saves_go_on(back_socket, suffix, most_waiting):
    lane = FrontLane(in_front, [back_socket + suffix], most_waiting)
    body, status, headers = post(lane, "/sheets/1/submit/")
    assert (status[:3], dict(headers)["Retry-After"], b"The site is busy" in body) == ("503", "5", True)
    assert post(lane, "/sheets/1/edits/") == (b"in front",)
