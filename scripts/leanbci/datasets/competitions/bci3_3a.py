"""BCI Competition III IIIa (Pfurtscheller and Schlögl, Graz)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from leanbci.datasets.base import Remote
from leanbci.datasets.competitions import graz
from leanbci.datasets.competitions.labels import revealed
from leanbci.datasets.listing import Listing
from leanbci.datasets.original_files import checked, count_notes, load_mat, understood_as
from leanbci.datasets.public import BBCI, Need, PublicSource
from leanbci.recordings.epoching import cut_trials
from leanbci.recordings.quality import blank_flat_gaps
from leanbci.recordings.recording import Recording
from leanbci.recordings.trials import Trials
from leanbci.records import Window

CUE_DELAY = 3.0  # s from the stored trial start
DOCUMENTED_TRIALS = {"k3": 360, "k6": 240, "l1": 240}
CHANNELS = tuple({28: "C3", 31: "Cz", 34: "C4"}.get(n, f"E{n}") for n in range(1, 61))
_HALF_WIDTHS = (0, 1, 2, 3, 4, 5, 4, 3, 2, 1)  # electrodes on each side of the midline, by row
GRID = np.array(
    [(row, 5 + step) for row, half in enumerate(_HALF_WIDTHS) for step in range(-half, half + 1)]
)
# The spacing is not published. C3 is three steps from Cz, and 0.4 of the way to the equator.
POSITIONS = np.column_stack([GRID[:, 1] - 5, 5 - GRID[:, 0]]) * 0.4 / 3


@dataclass(frozen=True)
class Bci3Set3a(PublicSource):
    """Four classes, 60 channels on a dense grid, one session with the test trials mixed in."""

    name = "bci3_3a"
    subjects = tuple(DOCUMENTED_TRIALS)

    epoch: Window = (-3.0, 5.7)

    def remotes(self, subject: str) -> tuple[Remote, ...]:
        self.check_subject(subject)
        signals, labels = f"{subject}b.gdf", f"true_label_{subject}.txt"
        return (
            Remote(signals, (f"{BBCI}/download/competition_iii/graz/{signals}",)),
            Remote(labels, (f"{BBCI}/iii/results/graz_IIIa/{labels}",)),
        )

    def _needs(self, listing: Listing, subject: str) -> list[Need]:
        signals, labels = self.remotes(subject)
        return [
            listing.first(signals.name) or listing.first(f"{subject}b.mat") or signals,
            listing.first(labels.name) or labels,
        ]

    def _read(self, files: Sequence[Path], subject: str) -> Trials:
        path, label_file = files
        is_gdf = path.suffix.lower() == ".gdf"
        with understood_as("GDF" if is_gdf else "a signal file of IIIa", path):
            session = graz.read_gdf(path, CUE_DELAY) if is_gdf else _read_mat(path)
        recording = checked(session.recording, path, CHANNELS, [graz.SFREQ])
        blank_flat_gaps(recording.data)
        is_test = session.numbers == 0
        session = replace(session, numbers=revealed(session.numbers, label_file, len(graz.CLASSES)))
        trials = cut_trials(recording, session.cues(graz.CLASSES, is_test), self.epoch)
        notes = count_notes(path.name, path, len(is_test), DOCUMENTED_TRIALS[subject])
        if not is_test.any():
            notes += (f"{path.name}: no trial hides its class, so there are no test trials",)
        return replace(trials, notes=trials.notes + notes, positions=POSITIONS, grid=GRID)


def _read_mat(path: Path) -> graz.Session:
    content = load_mat(path)
    header = content["HDR"]
    data = content["s"].T.astype(np.float32)
    recording = Recording(data, float(header["SampleRate"]), ())
    vectors = header["TRIG"], header["Classlabel"], header["ArtifactSelection"]
    return graz.from_vectors(path, recording, CUE_DELAY, *vectors)
