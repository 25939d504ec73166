"""Simulated people with a planted confound, as MNE objects that `calibrate` takes."""

import mne
import numpy as np

from leanbci.simulation.eegmmidb import SimulatedEegmmidb

CONFOUNDS = ("screen", "eyes", "muscles", "before_cue", "swapped", "drift")
IMAGINED_HANDS = (4, 8, 12)


def as_raw(recording, channels=None):
    info = mne.create_info(list(recording.channels), recording.sfreq, "eeg")
    raw = mne.io.RawArray(recording.data * 1e-6, info, verbose="error")
    samples, names = zip(*recording.events, strict=True)
    raw.set_annotations(mne.Annotations(np.array(samples) / recording.sfreq, 4.0, names))
    return raw.pick(list(channels)) if channels else raw


def person(number, seed=0, channels=None, runs=IMAGINED_HANDS, **options):
    """Runs of left and right hand on 64 electrodes; three of them hold 45 trials by default."""
    generator = np.random.default_rng([seed, number])
    recordings = SimulatedEegmmidb(**options).task(f"S{number:03}", generator, runs)
    return [as_raw(each, channels) for each in recordings]
