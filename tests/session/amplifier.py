"""The virtual participant as a process behind real LSL. Only for use inside a network namespace.

    python -m tests.session.amplifier CHANNELS [ADDRESS_FILE]

With a file, it waits for the page's address to appear in it, and then watches the scenes. Its last
channel counts the samples. The first line that it prints is the LSL time of sample 0.
"""

import json
import sys
import threading
import time
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np
from websockets.sync.client import connect

from leanbci.amplifiers.liblsl import clock, pylsl
from leanbci.paradigms.scenes import Scene, Shape
from leanbci.recordings.origin import SIMULATED_MARK
from leanbci.session.participant import CAP, VirtualParticipant

SFREQ, CHUNK = 250, 2  # Hz, and the samples that it delivers at a time
ROWS = {"Fp": "1z2", "AF": "73z48", "F": "7531z2468", "FC": "531z246", "FT": "78", "C": "531z246"}
ROWS |= {"T": "78", "CP": "531z246", "TP": "78", "P": "7531z2468", "PO": "73z48", "O": "1z2"}
FULL_CAP = (*(row + place for row, places in ROWS.items() for place in places), "Iz", "P9", "P10")


def watch(file, person):
    while not (file.exists() and (address := urlsplit(file.read_text())).path):
        time.sleep(0.05)
    socket, origin = f"ws://{address.netloc}{address.path}watch", f"http://{address.netloc}"
    with connect(socket, origin=origin, proxy=None, max_size=None) as scenes:
        for text in scenes:
            scene = json.loads(text)["scene"]
            person.see(Scene(scene["screen"], tuple(Shape(**each) for each in scene["shapes"])))


def main(n_channels, address_file=None):
    cap = FULL_CAP if int(n_channels) == len(FULL_CAP) else CAP
    person = VirtualParticipant(cap=cap, sfreq=SFREQ)
    person.record(CHUNK)
    info = pylsl().StreamInfo("amp", "EEG", len(cap) + 1, SFREQ, "float32", SIMULATED_MARK)
    info.set_channel_labels([*cap, "COUNTER"])
    outlet, began = pylsl().StreamOutlet(info), clock()
    print(began, flush=True)
    if address_file:
        threading.Thread(target=watch, args=(Path(address_file), person), daemon=True).start()
    for first in range(0, 2**24, CHUNK):
        numbers = np.arange(first, first + CHUNK)
        data, stamps = np.vstack([person.record(CHUNK), numbers]), began + numbers / SFREQ
        time.sleep(max(stamps[-1] - clock(), 0))
        outlet.push_chunk(data.T.astype(np.float32), stamps.tolist())


if __name__ == "__main__":
    main(*sys.argv[1:])
