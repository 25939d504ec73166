"""BCI Competition III IVa (Müller, Blankertz and Curio, Berlin)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from leanbci.datasets.base import Remote
from leanbci.datasets.competitions.labels import revealed
from leanbci.datasets.listing import Listing
from leanbci.datasets.mne_cache import Cached
from leanbci.datasets.original_files import checked, count_notes, integers, load_mat, understood_as
from leanbci.datasets.public import BBCI, Need, PublicSource
from leanbci.recordings.epoching import Cue, cut_trials
from leanbci.recordings.recording import Recording
from leanbci.recordings.trials import Trials
from leanbci.records import Floats, Ints, Window

CLASSES = ("right", "feet")
SFREQ = 100.0
MICROVOLTS_PER_COUNT = 0.1
DOCUMENTED_TRIALS = 280
LABELLED_TRIALS = {"aa": 168, "al": 224, "av": 84, "aw": 56, "ay": 28}
_N_CHANNELS = 118


@dataclass(frozen=True)
class Bci3Set4a(PublicSource):
    """Right hand against foot, 118 channels, one session with few labelled trials."""

    name = "bci3_4a"
    subjects = tuple(LABELLED_TRIALS)
    cached = Cached("MNE_DATASETS_BNCI_PATH", ("MNE-bnci-data",), "nm000143")

    epoch: Window = (-2.0, 4.0)

    def remotes(self, subject: str) -> tuple[Remote, ...]:
        self.check_subject(subject)
        stem, labels = f"data_set_IVa_{subject}", f"true_labels_{subject}.mat"
        archive = f"{BBCI}/download/competition_iii/berlin/100Hz/{stem}_mat.zip"
        return (
            Remote(f"{stem}.mat", (archive,), member=f"{stem}.mat"),
            Remote(labels, (f"{BBCI}/iii/results/berlin_IVa/{labels}",)),
        )

    def _needs(self, listing: Listing, subject: str) -> list[Need]:
        signals, labels = self.remotes(subject)
        # The 1000 Hz version has the same name as the 100 Hz one.
        copies = sorted(listing.named(signals.name), key=lambda path: path.parent.name == "1000Hz")
        return [copies[0] if copies else signals, listing.first(labels.name) or labels]

    def _read(self, files: Sequence[Path], subject: str) -> Trials:
        path, label_file = files
        with understood_as("a signal file of IVa", path):
            content = load_mat(path)
            recording, samples = _at_100_hz(content, path)
            shown = integers(content["mrk"]["y"])
            positions = _positions(content["nfo"])
            marks = list(zip(samples.tolist(), shown.tolist(), strict=True))
        recording = checked(recording, path, recording.channels, [SFREQ])
        numbers = revealed(shown, label_file, len(CLASSES))
        cues = [
            Cue(sample, CLASSES[number - 1], is_test=not given)
            for (sample, given), number in zip(marks, numbers, strict=True)
        ]
        trials = cut_trials(recording, cues, self.epoch)
        labelled = int(np.count_nonzero(shown))
        notes = count_notes(path.name, path, len(cues), DOCUMENTED_TRIALS)
        notes += count_notes(f"{path.name}, labelled", path, labelled, LABELLED_TRIALS[subject])
        if len(trials.channels) != _N_CHANNELS:
            notes += (f"{path.name}: {len(trials.channels)} channels, not {_N_CHANNELS}",)
        return replace(trials, notes=trials.notes + notes, positions=positions)


def _at_100_hz(content: dict[str, Any], path: Path) -> tuple[Recording, Ints]:
    """The signals and the 0-based cues. The 1000 Hz version is thinned as the organisers did."""
    sfreq = float(content["nfo"]["fs"])
    step = 10 if sfreq == 10 * SFREQ else 1
    data = content["cnt"][::step].T.astype(np.float32)
    data *= MICROVOLTS_PER_COUNT
    channels = tuple(str(name).strip() for name in content["nfo"]["clab"])
    thinned = f"{path.name}: sampled at 1000 Hz; every tenth sample is kept, as in the 100 Hz files"
    recording = Recording(data, sfreq / step, channels, notes=(thinned,) if step > 1 else ())
    return recording, integers((integers(content["mrk"]["pos"]) - 1) / step)


def _positions(nfo: dict[str, Any]) -> Floats:
    """The file's own projection, scaled so that the lowest electrodes lie on the unit circle."""
    positions = np.column_stack([nfo["xpos"], nfo["ypos"]]).astype(float)
    return positions / np.linalg.norm(positions, axis=1).max()
