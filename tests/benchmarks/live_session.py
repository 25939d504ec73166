"""A session in real time: Chromium, and the virtual participant as a process behind real LSL.

    python -m tests.benchmarks live_session

LEANBCI_MINUTES sets its length, 30 if unset. The page's frames and LSL's samples are both put on
the time of day, so nothing here relies on the session's own way of comparing clocks.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from leanbci.amplifiers.liblsl import clock
from leanbci.session.disk.folder import Folder
from leanbci.session.replay import replay_session
from tests.amplifiers.namespace import call_isolated
from tests.report.checks import browser_page
from tests.session.amplifier import FULL_CAP, SFREQ
from tests.session.harness import ended, events, logged, open_page, session, summary

MINUTES = float(os.environ.get("LEANBCI_MINUTES", "30"))
SECONDS_A_TRIAL = 8.3
LIMITS = {"marker": 20, "feedback": 100, "growth": 10}  # ms, ms, and MB in the second half
FRAMES = """
window.frames_seen = [];
addEventListener("scene", ({ detail: { scene, time } }) => {
  const day = (Date.now() + 0.5 - (performance.now() - time)) / 1000;
  const hasBar = scene.shapes.some((each) => each.role === "cursor");
  frames_seen.push([day, scene.mark, scene.time, hasBar]);
  seen.length = 0;
});
"""


def session_megabytes():
    """In a namespace, /proc knows the process by another number than `Popen` does."""
    for child in Path("/proc/thread-self/children").read_text().split():
        if b"\0session\0" in Path(f"/proc/{child}/cmdline").read_bytes():
            return int(Path(f"/proc/{child}/statm").read_text().split()[1]) * 4096 / 2**20
    raise AssertionError("the session has ended")


def attend(out, address_file):
    """Returns each frame's (LSL time, mark, scene's time, has a bar), and the memory's course."""
    options = ("--source=lsl:amp", f"--trials={2 * round(30 * MINUTES / SECONDS_A_TRIAL)}")
    frames, memory = [], []
    with session(out, *options) as process, browser_page(offline=False) as page:
        address_file.write_text(process.address)
        page.add_init_script(FRAMES)
        open_page(page, process.address)
        while page.evaluate("document.querySelector('h1').textContent") not in (
            "Done",
            "Your result",
        ):
            memory.append(session_megabytes())
            page.wait_for_timeout(2000)
            taken = np.array(page.evaluate("frames_seen.splice(0)"), float).reshape(-1, 4)
            frames.append(taken + np.array([clock() - time.time(), 0, 0, 0]))
        page.close()
        ended(process)
    return np.vstack(frames), np.array(memory)


def feedback_delays(frames, stamps, out):
    """For each sample under a moving bar, until the first frame whose bar it has a part in."""
    updates = np.array([entry["time"] for entry in logged(out, "feedback")])
    bars = frames[frames[:, 3] > 0]
    ends = np.round(updates[np.searchsorted(updates, bars[:, 2] + 1e-9) - 1] * SFREQ).astype(int)
    pairs = zip(ends[:-1], ends[1:], bars[1:, 0], strict=True)
    return np.concatenate(
        [at - stamps[first:end] for first, end, at in pairs if end - first < SFREQ]
    )


def measure(folder):
    out, address_file = Path(folder, "session"), Path(folder, "address")
    command = [sys.executable, "-m", "tests.session.amplifier", str(len(FULL_CAP)), address_file]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as amplifier:
        began = float(amplifier.stdout.readline())
        try:
            frames, memory = attend(out, address_file)
        finally:
            amplifier.kill()
    counter = np.fromfile(Folder(out).samples, "<f4").reshape(-1, len(FULL_CAP) + 1)[:, -1]
    stamps, marks = began + counter.astype(float) / SFREQ, frames[:, 1].tolist()
    shown = [frames[marks.index(cue["mark"]), 0] for cue in logged(out, "cue")]
    errors = np.abs(stamps[events(out).query("trial_type != 'BAD_gap'")["sample"]] - shown)
    delays, n_lost = feedback_delays(frames, stamps, out), np.sum(np.diff(counter) != 1)
    quarters = [np.median(part) for part in np.array_split(memory, 4)]
    found = {
        "marker": 1000 * np.quantile(errors, 0.99),
        "feedback": 1000 * np.quantile(delays, 0.99),
        "growth": quarters[3] - quarters[2],
    }
    result = summary(out)
    print(f"{len(counter) / SFREQ / 60:.1f} minutes of {len(FULL_CAP)} channels, simulated")
    print(f"{len(errors)} cues, {result['interrupted']} interrupted, {result['hits']} hits")
    for name, values in (("marker against its frame", errors), ("sample to frame", delays)):
        print(
            name,
            "in ms (median, 99 %, most):",
            (1000 * np.quantile(values, [0.5, 0.99, 1])).round(1),
        )
    print(f"breaks in the samples: {n_lost}; memory by quarter, MB: {np.round(quarters)}")
    replay = replay_session(out)
    print(f"replayed as shown: {replay.n_trials} trials, {replay.n_feedback} values of feedback")
    is_whole = not n_lost and replay.differs_at is None
    print("passed" if is_whole and all(found[key] < LIMITS[key] for key in LIMITS) else "MISSED")


def main():
    with tempfile.TemporaryDirectory() as folder:
        printed = call_isolated(measure, folder, timeout=60 * MINUTES + 900).stdout
    print(printed, end="")
    return printed.endswith("passed\n")
