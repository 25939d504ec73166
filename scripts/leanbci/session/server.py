"""Serves the page to the person at this machine, and to nobody else.

It listens on loopback, wants a random token in every path, and checks Host and Origin, so that
neither another user nor a web site in the same browser gets in.
"""

import asyncio
import json
import math
import secrets
import threading
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from http import HTTPStatus
from pathlib import Path

from websockets.asyncio.server import ServerConnection, serve
from websockets.datastructures import Headers
from websockets.exceptions import ConnectionClosed
from websockets.frames import CloseCode
from websockets.http11 import Request, Response

from leanbci.amplifiers.amplifier import Clock
from leanbci.errors import InputError
from leanbci.session.screen import CLOSED, HIDDEN, KEYS, MUTED, Screen

_PAGE = Path(__file__).with_name("page")
_FILES = {"": "index.html"} | {path.name: path.name for path in _PAGE.iterdir()}
_TYPES = {".html": "text/html", ".js": "text/javascript", ".css": "text/css"}
_SOCKETS = ("person", "watch")  # one who watches, such as an experimenter, has no say
_LARGEST_MESSAGE = 512  # bytes
_MOST_MESSAGES, _MOST_CLIENTS = 100, 8  # the first in any second
_BETWEEN_SCENES = 0.004  # s
_PINGS, _PING_EVERY = 10, 0.3  # that the page's clock is judged by; s
_REPLACED = 4000  # closes a page when a newer one takes over
_POLICY = "default-src 'none'; img-src data:; base-uri 'none'; frame-ancestors 'none'; "


@contextmanager
def serving(screen: Screen, clock: Clock, report: Path, port: int = 0) -> Iterator[str]:
    """Yields the page's address. With port 0 the system chooses one."""
    server = _Server(screen, clock, report)
    thread = threading.Thread(target=lambda: asyncio.run(server.run(port)), daemon=True)
    thread.start()
    try:
        address = server.address.result()
    except OSError as error:
        cause = f"port {port} cannot be opened ({error.strerror})"
        raise InputError(cause, "Give another --port, or none.") from error
    try:
        yield address
    finally:
        screen.on_change = lambda: None
        server.stop()
        thread.join()


class _Server:
    def __init__(self, screen: Screen, clock: Clock, report: Path) -> None:
        self.address: Future[str] = Future()
        self._screen, self._clock, self._report = screen, clock, report
        self._token, self._hosts = secrets.token_urlsafe(24), list[str]()
        self._changes: dict[ServerConnection, asyncio.Event] = {}
        self._person: ServerConnection | None = None

    async def run(self, port: int) -> None:
        self._loop, self._stopping = asyncio.get_running_loop(), asyncio.Event()
        try:
            server = await serve(
                self._attend,
                "127.0.0.1",
                port,
                process_request=self._answer,
                compression=None,
                server_header=None,
                open_timeout=3,
                close_timeout=0.5,
                max_size=_LARGEST_MESSAGE,
            )
        except OSError as error:
            self.address.set_exception(error)
            return
        async with server:
            port = next(iter(server.sockets)).getsockname()[1]
            self._hosts = [f"127.0.0.1:{port}", f"localhost:{port}"]
            self._screen.on_change = lambda: self._loop.call_soon_threadsafe(self._announce)
            self.address.set_result(f"http://{self._hosts[0]}/{self._token}/")
            await self._stopping.wait()
            await asyncio.sleep(5 * _BETWEEN_SCENES)  # for the last scene to leave

    def stop(self) -> None:
        self._loop.call_soon_threadsafe(self._stopping.set)

    def _announce(self) -> None:
        for change in self._changes.values():
            change.set()

    def _answer(self, _: ServerConnection, request: Request) -> Response | None:
        """None lets a WebSocket open."""
        token, slash, name = request.path.removeprefix("/").partition("/")
        hosts, origins = request.headers.get_all("Host"), request.headers.get_all("Origin")
        is_ours = len(hosts) == 1 and hosts[0] in self._hosts
        is_invited = is_ours and secrets.compare_digest(token.encode(), self._token.encode())
        if not (is_invited and slash):
            return _refusal(HTTPStatus.FORBIDDEN)
        if origins != [f"http://{hosts[0]}"] and (origins or name in _SOCKETS):
            return _refusal(HTTPStatus.FORBIDDEN)
        if name in _SOCKETS:
            is_full = len(self._changes) >= _MOST_CLIENTS
            return _refusal(HTTPStatus.SERVICE_UNAVAILABLE) if is_full else None
        if name in _FILES:
            policy = f"script-src 'self'; style-src 'self'; connect-src ws://{hosts[0]}"
            return _file(_PAGE / _FILES[name], policy)
        if name == self._report.name and self._report.exists():
            return _file(self._report, "style-src 'unsafe-inline'")
        return _refusal(HTTPStatus.NOT_FOUND)

    async def _attend(self, client: ServerConnection) -> None:
        assert client.request is not None
        self._changes[client] = asyncio.Event()
        page_clock = _PageClock(self._clock)
        tasks = [asyncio.create_task(self._send_scenes(client))]
        if client.request.path.endswith("/person"):
            earlier, self._person = self._person, client
            self._screen.set_absence(CLOSED)  # until it says that it is visible
            tasks.append(asyncio.create_task(self._send_pings(client, page_clock)))
            if earlier:
                tasks.append(asyncio.create_task(earlier.close(_REPLACED)))
        try:
            with suppress(ConnectionClosed):
                await self._listen(client, page_clock)
        finally:
            del self._changes[client]
            if self._person is client:
                self._person = None
                self._screen.set_absence(CLOSED)
            for task in tasks:
                task.cancel()

    async def _send_scenes(self, client: ServerConnection) -> None:
        change = self._changes[client]
        with suppress(ConnectionClosed):
            while True:
                change.clear()
                await client.send(self._screen.as_message())
                await asyncio.sleep(_BETWEEN_SCENES)
                await change.wait()

    async def _send_pings(self, client: ServerConnection, page_clock: "_PageClock") -> None:
        """One at a time, or a page that thaws would answer too many at once."""
        with suppress(ConnectionClosed):
            while True:
                page_clock.answered.clear()
                await client.send(json.dumps({"ping": self._clock()}))
                await page_clock.answered.wait()
                await asyncio.sleep(_PING_EVERY)

    async def _listen(self, client: ServerConnection, page_clock: "_PageClock") -> None:
        arrivals = deque[float](maxlen=_MOST_MESSAGES)
        async for text in client:
            arrivals.append(self._clock())
            if len(arrivals) == _MOST_MESSAGES and arrivals[-1] - arrivals[0] < 1:
                return await client.close(CloseCode.POLICY_VIOLATION, "too many messages")
            if client is self._person and not self._understood(text, page_clock):
                return await client.close(CloseCode.POLICY_VIOLATION, "not understood")
        return None

    def _understood(self, text: str | bytes, page_clock: "_PageClock") -> bool:
        try:
            message = json.loads(
                text, parse_int=_finite, parse_float=_finite, parse_constant=_finite
            )
        except ValueError:
            return False
        match message:
            case {"key": str(key)} if key in KEYS:
                self._screen.press(key)
            case {"hidden": False, "muted": True}:
                self._screen.set_absence(MUTED)
            case {"hidden": bool(is_hidden)}:
                self._screen.set_absence(HIDDEN if is_hidden else "")
            case {"pong": float(sent), "at": float(at)}:
                page_clock.add(sent, at)
            case {"shown": float(mark), "at": float(at)}:
                self._screen.set_shown(int(mark), page_clock.moment(at))
            case _:
                return False
        return True


class _PageClock:
    """The page's seconds on our clock, by the quickest of the latest round trips."""

    def __init__(self, clock: Clock) -> None:
        self._clock, self.answered = clock, asyncio.Event()
        self._trips: deque[tuple[float, float]] = deque(maxlen=_PINGS)  # duration, offset

    def add(self, sent: float, at: float) -> None:
        self.answered.set()
        now = self._clock()
        self._trips.append((now - sent, (sent + now) / 2 - at))

    def moment(self, at: float) -> float:
        """A frame that is reported now was shown a moment ago, whatever the page says."""
        now = self._clock()
        return min(max(at + min(self._trips)[1], now - 2), now) if self._trips else now


def _finite(text: str) -> float:
    if not math.isfinite(number := float(text)):
        raise ValueError(text)
    return number


def _file(path: Path, policy: str) -> Response:
    kind = f"{_TYPES[path.suffix]}; charset=utf-8"
    return _response(HTTPStatus.OK, path.read_bytes(), kind, policy)


def _refusal(status: HTTPStatus) -> Response:
    text = f"{status.phrase}. Open the whole address that `leanbci session` printed.\n"
    return _response(status, text.encode(), "text/plain", "")


def _response(status: HTTPStatus, body: bytes, kind: str, policy: str) -> Response:
    headers = {
        "Content-Type": kind,
        "Content-Length": str(len(body)),
        "Connection": "close",
        "Cache-Control": "no-store",
        "Content-Security-Policy": _POLICY + policy,
        "Referrer-Policy": "same-origin",
        "X-Content-Type-Options": "nosniff",
    }
    return Response(status, status.phrase, Headers(headers), body)
