"""Commands as UDP datagrams, in JSON or Open Sound Control, for a program that has no LSL."""

import json
import socket
from collections.abc import Mapping, Sequence
from typing import Any, Self
from urllib.parse import urlsplit

from pythonosc.osc_message_builder import OscMessageBuilder

from leanbci.amplifiers.stream import Pause
from leanbci.decoding.session import Output
from leanbci.errors import InputError

_OSC_ADDRESS = "/leanbci/command"
_FORMS = "Give udp://HOST:PORT or osc://HOST:PORT, such as udp://127.0.0.1:5005."


class Sender:
    """It never waits, and knows of no listener: a datagram that cannot leave at once is lost."""

    def __init__(self, urls: Sequence[str] = (), everything: bool = False) -> None:
        """With `everything`, each output is sent, and not only those with a command."""
        if everything and not urls:
            raise InputError("--send-all has nowhere to send to", "Give --send too.")
        self._targets, self._everything = [*map(_target, urls)], everything
        families = {family for _, family, _ in self._targets}
        self._sockets = {family: socket.socket(family, socket.SOCK_DGRAM) for family in families}
        for each in self._sockets.values():
            each.setblocking(False)
        self._count, self._is_paused = 0, False
        self.lost = 0  # datagrams that this machine refused to send

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.send(None, kind="end")
        for each in self._sockets.values():
            each.close()

    def follow(self, event: Output | Pause, classes: Sequence[str]) -> None:
        """A pause is told once, so that whatever is moving can stop."""
        if isinstance(event, Pause):
            if not self._is_paused:
                self.send(None, kind="pause", time=event.time, why=event.reason)
        elif event.command or self._everything:
            shares = dict(zip(classes, event.probabilities.round(4).tolist(), strict=True))
            known = {"time": event.time, "cursor": event.cursor, "probabilities": shares}
            self.send(event.command or None, kind=event.kind, **known)
        self._is_paused = isinstance(event, Pause)

    def send(self, command: str | None, **fields: Any) -> None:
        """Each message has a `number`, by which a listener can tell that one was lost."""
        self._count += 1
        message = {"command": command, **fields, "number": self._count}
        for osc_address, family, place in self._targets:
            content = _as_osc(osc_address, message) if osc_address else json.dumps(message).encode()
            try:
                self._sockets[family].sendto(content, place)
            except OSError:
                self.lost += 1

    def notes(self) -> list[str]:
        return [f"{self.lost} datagrams could not be sent; check --send"] if self.lost else []


def _target(url: str) -> tuple[str, socket.AddressFamily, Any]:
    """Its OSC address, if any, and its socket's. The name is looked up now, and never again."""
    try:
        parts = urlsplit(url)
        host, port = parts.hostname, parts.port
    except ValueError as error:
        raise InputError(f"--send is '{url}'", _FORMS) from error
    has_more = parts.query or parts.username or (parts.scheme == "udp" and parts.path.strip("/"))
    if parts.scheme not in ("udp", "osc") or not host or not port or has_more:
        raise InputError(f"--send is '{url}'", _FORMS)
    try:
        found = socket.getaddrinfo(host, port, type=socket.SOCK_DGRAM)
    except (OSError, UnicodeError) as error:
        raise InputError(
            f"the host '{host}' of --send is not known", "Give its address."
        ) from error
    family, *_, place = min(found, key=lambda it: it[0] != socket.AF_INET)  # as most listeners are
    return (parts.path.rstrip("/") or _OSC_ADDRESS) if parts.scheme == "osc" else "", family, place


def _as_osc(address: str, message: Mapping[str, Any]) -> bytes:
    """The command, or an empty text; and then the cursor."""
    builder = OscMessageBuilder(address)
    builder.add_arg(message["command"] or "")
    builder.add_arg(float(message.get("cursor", 0)))
    return builder.build().dgram
