"""Only the person at this machine gets in. Every client here talks to our own loopback server."""

import http.client
import json
import time
from urllib.parse import urlsplit

import pytest
from websockets.exceptions import ConnectionClosed, InvalidStatus
from websockets.sync.client import connect

from leanbci.errors import InputError
from leanbci.paradigms.scenes import Scene
from leanbci.session.screen import CLOSED, Screen
from leanbci.session.server import serving
from tests.session.harness import wait_for


class Served:
    def __init__(self, screen, address):
        self.screen, self.parts = screen, urlsplit(address)
        self.origin = f"http://{self.parts.netloc}"

    def get(self, path, **headers):
        connection = http.client.HTTPConnection(self.parts.netloc)
        connection.request("GET", path, headers=headers)
        return connection.getresponse()

    def socket(self, name="person", path=None, **options):
        address = f"ws://{self.parts.netloc}{path or self.parts.path}{name}"
        return connect(address, proxy=None, **{"origin": self.origin} | options)


@pytest.fixture
def served(tmp_path):
    with serving(screen := Screen(), time.perf_counter, tmp_path / "report.html") as address:
        yield Served(screen, address)


def test_the_page_needs_the_token_and_our_own_host(served):
    path = served.parts.path
    assert (served.parts.hostname, len(path) > 30) == ("127.0.0.1", True)
    answer = served.get(path)
    assert (answer.status, b"<canvas" in answer.read()) == (200, True)
    assert "default-src 'none'" in answer.getheader("Content-Security-Policy")
    for wrong in ("/", "/page.js", path[:-2] + "/", path[:-1], "/%C3%A9/"):
        assert served.get(wrong).status == 403
    assert served.get(path, Host=f"example.org:{served.parts.port}").status == 403
    assert served.get(path, Origin="http://example.org").status == 403
    for absent in ("../server.py", "%2e%2e/server.py", "report.html"):
        assert served.get(path + absent).status == 404


@pytest.mark.parametrize("name", ["person", "watch"])
@pytest.mark.parametrize(
    "wrong", [{"path": "/"}, {"path": "/x/"}, {"origin": "http://example.org"}, {"origin": None}]
)
def test_a_socket_without_the_token_or_with_a_foreign_origin_is_refused(served, name, wrong):
    with pytest.raises(InvalidStatus, match="403"):
        served.socket(name, **wrong)


@pytest.mark.parametrize(
    ("messages", "code"),
    [
        (["x" * 600], 1009),
        (['{"hidden": false}'] * 150, 1008),
        *(([text], 1008) for text in ("[", '{"key": "rm"}', '{"shown": 1, "at": NaN}', b"\xff")),
        (['{"shown": 1e999, "at": 0}'], 1008),
    ],
)
def test_a_client_that_sends_too_much_or_nonsense_is_closed(served, messages, code):
    def talk(client):
        for message in messages:
            client.send(message)
        while True:
            client.recv(timeout=30)

    with served.socket() as client, pytest.raises(ConnectionClosed) as closed:
        talk(client)
    assert closed.value.rcvd.code == code
    wait_for(lambda: served.screen.absence == CLOSED)
    assert served.get(served.parts.path).status == 200


def test_a_watcher_sees_the_scenes_and_has_no_say(served):
    with served.socket("watch") as watcher, served.socket() as person:
        watcher.send('{"key": "stop"}')
        served.screen.show(Scene("message", title="Hello"), 1.5)
        assert any(json.loads(text)["scene"]["title"] == "Hello" for text in watcher)
        person.send('{"key": "pause"}')
        person.send('{"hidden": false}')
        wait_for(lambda: not served.screen.absence)
        assert served.screen.keys() == ["pause"]


def test_a_frames_time_is_taken_from_the_pages_own_clock(served):
    """The page's clock is 1000 s ahead, and it reports a frame that was shown 0.8 s ago."""
    served.screen.show(Scene("run", mark=7), 0)
    with served.socket() as person:
        pings = (each["ping"] for each in map(json.loads, person) if "ping" in each)
        for _, ping in zip(range(3), pings, strict=False):
            person.send(json.dumps({"pong": ping, "at": time.perf_counter() + 1000}))
        shown = time.perf_counter() - 0.8
        person.send(json.dumps({"shown": 6, "at": shown + 999.5}))
        person.send(json.dumps({"shown": 7, "at": shown + 1000}))
        wait_for(lambda: served.screen.shown(7))
    assert served.screen.shown(7) == pytest.approx(shown, abs=0.2)
    assert served.screen.shown(6) is None


def test_a_frozen_page_gets_no_heap_of_pings_to_answer(served):
    with served.socket() as person:
        assert sum("ping" in json.loads(person.recv()) for _ in range(2)) == 1  # and a scene
        with pytest.raises(TimeoutError):
            person.recv(timeout=1)


def test_a_port_that_is_taken(served, tmp_path):
    taken = serving(Screen(), time.perf_counter, tmp_path, served.parts.port)
    with pytest.raises(InputError, match="another --port"), taken:
        pass
