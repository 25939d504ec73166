"""Whole commands by the clock, against the last release. Linux only, and it needs git's history.

python -m tests.benchmarks commands
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from leanbci.project import ROOT
from leanbci.simulation import SIMULATORS
from tests.planted import make_trials

RELEASE = "82cc388"
HAND_AREA = ("C3", "C4", "Cz", "CP3", "CP4", "CPz")


def released(folder):
    """A copy of that release, compiled as an installation would be."""
    archive = subprocess.check_output(["git", "-C", ROOT, "archive", RELEASE])
    (copy := folder / RELEASE).mkdir()
    subprocess.run(["tar", "-x", "-C", copy], input=archive, check=True)
    subprocess.run([sys.executable, "-m", "compileall", "-q", copy / "scripts"], check=True)
    return copy


def timed(root, folder, *arguments):
    """Seconds, the largest sum of its processes' own memory in GB, and what it printed."""
    environment, peak = os.environ | {"PYTHONPATH": str(root / "scripts")}, 0.0
    with tempfile.TemporaryFile("w+") as output:
        command, started = [sys.executable, "-m", "leanbci", *map(str, arguments)], time.monotonic()
        streams = {"stdout": output, "stderr": output}
        with subprocess.Popen(command, cwd=folder, env=environment, **streams) as process:
            while process.poll() is None:
                if time.monotonic() > started + 2:
                    peak = max(peak, gigabytes(process.pid))
                    time.sleep(0.25)
                time.sleep(0.02)
        seconds = time.monotonic() - started
        output.seek(0)
        assert process.returncode == 0, output.read()[-3000:]
        return seconds, peak, output.read()


def gigabytes(process):
    """Of a process and those under it; a page that several share counts once."""
    try:
        lines = Path(f"/proc/{process}/smaps_rollup").read_text().splitlines()
        children = Path(f"/proc/{process}/task/{process}/children").read_text().split()
    except OSError:  # it has just ended
        return 0.0
    own = sum(int(line.split()[1]) for line in lines if line.startswith("Pss:"))
    return own / 1e6 + sum(map(gigabytes, children))


def three_runs(folder):
    """PhysioNet's S003 if it is at hand, or else a simulated one."""
    data = Path(os.environ.get("LEANBCI_TEST_DATA", folder), "eegmmidb")
    if not (data / "S003").exists():
        SIMULATORS["eegmmidb"]().write(data := folder / "eegmmidb", "S003", seed=0)
    files = [data / f"S003/S003R{run:02}.edf" for run in (4, 8, 12)]
    return [*files, "--classes=left=T1,right=T2", "--max-electrodes=4"]


def few_channels(folder):
    trials = make_trials(150, HAND_AREA, depth=0.2)
    fields = {"X": trials.data, "y": trials.info.labels, "ch_names": trials.channels, "unit": "uV"}
    np.savez(folder / "few.npz", sfreq=trials.sfreq, tmin=trials.tmin, **fields)
    return [folder / "few.npz"]


def an_hour(folder):
    """Noise in BrainVision's format, with a cue every 4.5 s."""
    generator, names = np.random.default_rng(0), [*HAND_AREA, *(f"E{n}" for n in range(122))]
    with (folder / "hour.eeg").open("wb") as file:
        for _ in range(360):
            (200 * generator.standard_normal((10_000, 128), np.float32)).astype("<i2").tofile(file)
    common = "[Common Infos]\nDataFile=hour.eeg\n"
    (folder / "hour.vhdr").write_text(
        f"Brain Vision Data Exchange Header File Version 1.0\n{common}MarkerFile=hour.vmrk\n"
        "DataFormat=BINARY\nDataOrientation=MULTIPLEXED\nNumberOfChannels=128\n"
        "SamplingInterval=1000\n[Binary Infos]\nBinaryFormat=INT_16\n[Channel Infos]\n"
        + "".join(f"Ch{number}={name},,0.1,uV\n" for number, name in enumerate(names, 1))
    )
    cues = enumerate(generator.choice(["left", "right"], 799), 1)
    (folder / "hour.vmrk").write_text(
        f"Brain Vision Data Exchange Marker File, Version 1.0\n{common}[Marker Infos]\n"
        + "".join(
            f"Mk{number}=Stimulus,{name},{4500 * number - 2000},1,0\n" for number, name in cues
        )
    )
    return [folder / "hour.vhdr"]


# Its files and options, and the turns of which the median counts.
CASES = {
    "three eegmmidb runs, 4 electrodes": (three_runs, 3),
    "150 trials of 6 channels": (few_channels, 3),
    "an hour of 128 channels at 1 kHz": (an_hour, 1),
}
MOST_SLOWER, MOST_GIGABYTES = 1.25, 2.5


def main():
    passed = True
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        roots = released(folder), ROOT
        for name, (case, count) in CASES.items():
            command = ("calibrate", *case(folder), "--out=out", "--overwrite")
            turns = [[timed(root, folder, *command)[:2] for root in roots] for _ in range(count)]
            (before, large), (now, peak) = np.median(turns, axis=0)
            memory = f"; {peak:.1f} GB against {large:.1f}" if peak else ""
            print(
                f"calibrate, {name}: {now:.1f} s against {before:.1f} s, "
                f"{now / before:.2f} times as long (at most {MOST_SLOWER}){memory}",
                flush=True,
            )
            passed &= now / before <= MOST_SLOWER and peak < MOST_GIGABYTES
    return passed
