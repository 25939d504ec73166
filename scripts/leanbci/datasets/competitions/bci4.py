"""What datasets 2a and 2b of BCI Competition IV share: two file layouts and the EOG regression."""

from abc import abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

import numpy as np

from leanbci.datasets.base import Remote
from leanbci.datasets.competitions import graz
from leanbci.datasets.competitions.graz import Session
from leanbci.datasets.competitions.labels import revealed
from leanbci.datasets.listing import Listing
from leanbci.datasets.original_files import (
    REPLACE_IT,
    checked,
    count_notes,
    integers,
    load_mat,
    understood_as,
)
from leanbci.datasets.public import BBCI, Need, PublicSource
from leanbci.errors import InputError, blame
from leanbci.recordings.eog import eog_coefficients, remove_eog
from leanbci.recordings.epoching import cut_trials
from leanbci.recordings.formats.makers.bnci import EOG_CHANNELS as EOG_CHANNELS
from leanbci.recordings.quality import blank_flat_gaps
from leanbci.recordings.recording import Recording
from leanbci.recordings.trials import Trials, concatenate
from leanbci.records import Floats

_BNCI = (
    "https://lampx.tugraz.at/~bci/database",
    "https://bnci-horizon-2020.eu/database/data-sets",
)
_LARGEST_LABEL_FILE = 20_000  # bytes; the originals have 300, and signal files millions


class Half(NamedTuple):
    """A subject's training or evaluation data: one BNCI file, or a GDF file a session."""

    bnci_name: str
    gdf_stems: tuple[str, ...]
    is_test: bool


@dataclass(frozen=True)
class Bci4Set(PublicSource):
    subjects = tuple("123456789")
    channels: ClassVar[tuple[str, ...]]
    class_names: ClassVar[tuple[str, ...]]
    cue_delay: ClassVar[float]  # s from the stored trial start
    bnci_number: ClassVar[str]
    bnci_sha256: ClassVar[Mapping[str, str]]
    labels_sha256: ClassVar[str]

    eog_regression: bool = True

    @staticmethod
    @abstractmethod
    def halves(subject: str) -> tuple[Half, Half]: ...

    @staticmethod
    @abstractmethod
    def documented_trials(subject: str, session: int) -> int: ...

    def _group(self, cells: list[Any]) -> list[list[Any]]:
        """The cells of a BNCI file, session by session."""
        return [cells]

    def _calibration(self, session: Session, subject: str, number: int) -> slice | None:
        """The samples of the session's EOG calibration block, if it has one."""
        return session.eye_movements

    def remotes(self, subject: str) -> tuple[Remote, ...]:
        self.check_subject(subject)
        return tuple(self._bnci_remote(half.bnci_name) for half in self.halves(subject))

    def _bnci_remote(self, name: str) -> Remote:
        urls = tuple(f"{host}/{self.bnci_number}/{name}" for host in _BNCI)
        return Remote(name, urls, self.bnci_sha256[name])

    def _needs(self, listing: Listing, subject: str) -> list[Need]:
        return [need for half in self.halves(subject) for need in self._half_needs(listing, half)]

    def _half_needs(self, listing: Listing, half: Half) -> list[Need]:
        # In 2a the label files have the names of the BNCI signal files.
        for path in listing.named(half.bnci_name):
            if not _is_label_file(path, listing):
                return [path]
        signals = [gdf for stem in half.gdf_stems if (gdf := listing.first(f"{stem}.gdf"))]
        if len(signals) < len(half.gdf_stems):
            remote = self._bnci_remote(half.bnci_name)
            is_taken = (listing.folder / remote.name).exists()
            return [replace(remote, name=f"bnci/{remote.name}") if is_taken else remote]
        needs: list[Need] = []
        for stem, path in zip(half.gdf_stems, signals, strict=True):
            needs.append(path)
            if half.is_test:
                needs.append(listing.first(f"{stem}.mat") or self._label_remote(f"{stem}.mat"))
        return needs

    def _label_remote(self, name: str) -> Remote:
        url = f"{BBCI}/iv/results/ds{self.name[-2:]}/true_labels.zip"
        return Remote(f"true_labels/{name}", (url,), self.labels_sha256, member=name)

    def _incomplete(self, folder: Path, subject: str) -> InputError:
        error = super()._incomplete(folder, subject)
        for remote in self.missing(folder, subject):
            if remote.name.startswith("bnci/"):
                name = Path(remote.name).name
                error.cause += f" (the {name} there is a label file, or too small to hold signals)"
        return error

    def _read(self, files: Sequence[Path], subject: str) -> Trials:
        parts: list[Trials] = []
        coefficients = None
        for number, (session, is_test) in enumerate(self._sessions(files, subject), start=1):
            names = self.channels + EOG_CHANNELS
            recording = checked(session.recording, session.path, names, [graz.SFREQ])
            eeg, eog = np.split(recording.data, [len(self.channels)])
            blank_flat_gaps(eeg)
            expected = self.documented_trials(subject, number)
            notes = count_notes(f"session {number}", session.path, len(session.numbers), expected)
            if self.eog_regression:
                block = self._calibration(session, subject, number)
                with blame(session.path):
                    coefficients, fallback = _coefficients(eeg, eog, block, coefficients)
                eeg = remove_eog(eeg, eog, coefficients)
                if fallback:
                    notes += (f"session {number} has no EOG calibration block; {fallback}",)
            clean = Recording(eeg, recording.sfreq, self.channels, notes=recording.notes + notes)
            cues = session.cues(self.class_names, is_test)
            parts.append(cut_trials(clean, cues, self.epoch, str(number)))
        return concatenate(parts)

    def _sessions(self, files: Sequence[Path], subject: str) -> Iterator[tuple[Session, bool]]:
        """Each session, and whether it is for evaluation; one file is in memory at a time."""
        queue = list(files)
        for half in self.halves(subject):
            if queue[0].suffix.lower() == ".mat":
                for session in self._read_bnci(queue.pop(0), len(half.gdf_stems)):
                    yield session, half.is_test
                continue
            for _ in half.gdf_stems:
                session = self._read_gdf(queue.pop(0))
                if half.is_test:
                    numbers = revealed(session.numbers, queue.pop(0), len(self.class_names))
                    session = replace(session, numbers=numbers)
                yield session, half.is_test

    def _read_gdf(self, path: Path) -> Session:
        with understood_as("GDF", path):
            session = graz.read_gdf(path, self.cue_delay)
        labels = session.recording.channels
        named = dict(zip(self.channels, labels, strict=False))
        if all(name in named.get(name, "") for name in ("C3", "Cz", "C4")):
            return session
        note = f"{path.name}: C3, Cz and C4 are not labelled so; channels are named by position"
        notes = (*session.recording.notes, note)
        return replace(session, recording=replace(session.recording, notes=notes))

    def _read_bnci(self, path: Path, n_sessions: int) -> list[Session]:
        with understood_as("a BNCI Horizon signal file", path):
            data = load_mat(path)["data"]
            groups = self._group([data] if isinstance(data, dict) else list(data))
            if len(groups) != n_sessions:
                raise InputError(f"has {len(groups)} sessions, not {n_sessions}", REPLACE_IT)
            return [self._join(path, cells) for cells in groups]

    def _join(self, path: Path, cells: list[Any]) -> Session:
        """One session from its runs, with the gaps between them that the GDF file has."""
        offsets = np.cumsum([0] + [len(cell["X"]) + graz.GAP for cell in cells])
        data = np.full((cells[0]["X"].shape[1], offsets[-1] - graz.GAP), np.nan, dtype=np.float32)
        starts, eye_movements = np.empty(0, dtype=np.int64), None
        for cell, offset in zip(cells, offsets, strict=False):
            run = slice(offset, offset + len(cell["X"]))
            data[:, run] = cell["X"].T
            starts = np.append(starts, offset + integers(cell["trial"]))
            if not len(starts):
                eye_movements = run  # the last block before the first trial
        if not len(starts):
            raise InputError("has a session without trials", REPLACE_IT)
        numbers, rejected = (
            np.concatenate([integers(cell[key]) for cell in cells]) for key in ("y", "artifacts")
        )
        recording = Recording(data, float(cells[0]["fs"]), ())
        session = graz.from_vectors(path, recording, self.cue_delay, starts, numbers, rejected)
        return replace(session, eye_movements=eye_movements)


def _is_label_file(path: Path, listing: Listing) -> bool:
    in_label_folder = path.parent != listing.folder and "true_labels" in path.parent.name.lower()
    return in_label_folder or listing.size(path) <= _LARGEST_LABEL_FILE


def _coefficients(
    eeg: Floats, eog: Floats, block: slice | None, earlier: Floats | None
) -> tuple[Floats, str]:
    """The EOG coefficients of a session and, if it has no calibration block, what stood in.

    Only a first session has no earlier one, and that is training data: no test trial is used.
    """
    if block is not None:
        return eog_coefficients(eeg[:, block], eog[:, block]), ""
    if earlier is not None:
        return earlier, "the regression coefficients of the session before it are used"
    return eog_coefficients(eeg, eog), "the regression is estimated on the whole session"
