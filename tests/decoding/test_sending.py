"""--send, to listeners on the loopback of a network namespace."""

import json
import socket
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from pythonosc.osc_message import OscMessage

from leanbci import store
from leanbci.decoding.sending import Sender
from leanbci.errors import InputError
from leanbci.session.disk.folder import Folder
from tests.amplifiers.namespace import call_isolated
from tests.decoding.signals import model_of, recording, write_csv


def listen(folder, *command):
    """Run the command with three targets, of which nobody listens at the last."""
    listeners = {name: socket.socket(type=socket.SOCK_DGRAM) for name in ("udp", "osc")}
    urls = ["--send=udp://127.0.0.1:9"]
    for name, listener in listeners.items():
        listener.bind(("127.0.0.1", 0))
        listener.setblocking(False)
        urls.append(f"--send={name}://127.0.0.1:{listener.getsockname()[1]}")
    subprocess.run([sys.executable, "-m", "leanbci", *command, *urls], check=True)
    udp = [json.loads(listeners["udp"].recv(4096))]
    while udp[-1]["kind"] != "end":
        udp.append(json.loads(listeners["udp"].recv(4096)))
    osc = [OscMessage(listeners["osc"].recv(4096)).params[0] for _ in udp]
    Path(folder, "heard.json").write_text(json.dumps([udp, osc]))


def commands_heard(folder, *command):
    call_isolated(listen, folder, *command)
    udp, osc = json.loads((folder / "heard.json").read_text())
    assert [each["number"] for each in udp] == list(range(1, len(udp) + 1))
    assert osc == [each["command"] or "" for each in udp]
    return [(pytest.approx(it["time"], abs=1e-3), it["command"]) for it in udp if it["command"]]


def commands_in(path):
    table = pd.read_csv(path).dropna(subset="command")
    return list(zip(table.time, table.command, strict=True))


def test_a_replay_sends_the_commands_of_its_table(tmp_path):
    store.save(model := tmp_path / "model.h5", model_of("berlin"))
    write_csv(day := tmp_path / "day.csv", recording(4))
    out = tmp_path / "out.csv"
    heard = commands_heard(tmp_path, "replay", model, day, "--feedback=relative", "--out", out)
    assert heard == commands_in(out)
    assert len(heard) == 4


def test_a_session_sends_the_commands_of_its_table(tmp_path):
    options = ("--source=virtual", "--unattended", "--speed=0", "--trials=4", "--seed=0")
    heard = commands_heard(tmp_path, "session", *options, "--out", tmp_path / "me")
    assert heard == commands_in(Folder(tmp_path / "me").result("commands.csv"))
    assert len(heard) == 4


def flood():
    deaf = socket.socket(type=socket.SOCK_DGRAM)
    deaf.bind(("127.0.0.1", 0))
    with Sender([f"udp://127.0.0.1:{deaf.getsockname()[1]}"]) as sender:
        for _ in range(20_000):
            sender.send("left")
    assert json.loads(deaf.recv(4096))["number"] == 1


def test_a_listener_that_never_reads_holds_nothing_up():
    call_isolated(flood)


@pytest.mark.parametrize("url", ["127.0.0.1:5005", "tcp://127.0.0.1:1", "udp://:1", "udp://a:x"])
def test_an_address_that_cannot_work_is_refused(url):
    with pytest.raises(InputError, match="udp://HOST:PORT"):
        Sender([url])
