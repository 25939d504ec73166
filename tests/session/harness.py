"""A session as a process, a person at its page, and what it leaves in its folder."""

import json
import re
import subprocess
import sys
import time
from contextlib import contextmanager

import pandas as pd

from leanbci.session.disk.folder import Folder
from leanbci.session.replay import replay_session

COMMAND = (sys.executable, "-m", "leanbci", "session")
_PATIENCE = 120  # s; only a failing test waits so long
# A person who reads fast. `window.seen` keeps every scene that reached the screen.
READER = """
window.seen = [];
addEventListener("scene", ({ detail: { scene } }) => {
  seen.push({ ...scene, details: null });
  const isWaiting = scene.prompt.startsWith("Space goes on") && scene.title !== "Pause";
  if (isWaiting && scene.title !== window.answered && !window.isSlow) {
    window.answered = scene.title;
    dispatchEvent(new KeyboardEvent("keydown", { key: " " }));
  } else if (scene.screen === "run") window.answered = "";
});
"""


@contextmanager
def session(out, *options, **popen):
    """Yields the process; where there is a page, its `address` is set."""
    command = [*COMMAND, f"--out={out}", "--no-browser", "--seed=0", *map(str, options)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, **pipes, **popen) as process:
        try:
            if "--unattended" not in options:
                lines = iter(process.stdout.readline, "")
                found = next(filter(None, (re.match(r"Open (\S+)", each) for each in lines)), None)
                assert found, process.stderr.read()
                process.address = found[1]
            yield process
        finally:
            process.kill()


def ended(process, status=0):
    """What it printed."""
    printed = "".join(process.communicate(timeout=_PATIENCE))
    assert (process.returncode, "Traceback" in printed) == (status, False), printed
    return printed


def open_page(page, address, problems=None):
    page.set_default_timeout(1000 * _PATIENCE)
    page.add_init_script(READER)
    if problems is not None:
        page.on("console", lambda message: problems.append(message.text))
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.on("request", lambda it: it.url.startswith((address, "data:")) or problems.append(it))
    page.goto(address)


def wait_for(condition, page=None):
    deadline = time.monotonic() + _PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        page.wait_for_timeout(10) if page else time.sleep(0.01)


def logged(out, kind):
    """The entries of that kind which the journal has so far."""
    path = Folder(out).journal
    lines = path.read_text().split("\n")[:-1] if path.exists() else []
    return [entry for entry in map(json.loads, lines) if entry["kind"] == kind]


def summary(out):
    return json.loads(Folder(out).result("summary.json").read_text())


def events(out):
    return pd.read_csv(Folder(out).eeg_file("events.tsv"), sep="\t")


def assert_replays(out):
    """Every trial that the journal has ended, and every value of feedback."""
    replay = replay_session(out)
    counts = len(logged(out, "outcome")), len(logged(out, "feedback"))
    assert (replay.differs_at, replay.n_trials, replay.n_feedback) == (None, *counts)
