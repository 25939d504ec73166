"""The part of a stage's `Host` that writes to the session's folder, and trains from it."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from threadpoolctl import threadpool_limits

from leanbci import store
from leanbci.calibration import fitting
from leanbci.calibration.preparing import prepare, working_rate
from leanbci.calibration.timing import find_epoch
from leanbci.methods import make_method
from leanbci.methods.model import Model
from leanbci.recordings.formats import FileRecording, read_recording
from leanbci.recordings.recording import Recording
from leanbci.recordings.runs import Run, RunReader
from leanbci.recordings.trials import Trials
from leanbci.records import Record
from leanbci.session.disk import bids
from leanbci.session.disk.journal import read_journal
from leanbci.session.disk.recorder import Recorder


class Archive:
    """The signal is read back from the disk, so that memory does not grow with a session."""

    def __init__(self, recorder: Recorder) -> None:
        header = recorder.header
        self.channels, self.sfreq, self.origin = header.channels, header.sfreq, header.origin
        self._recorder = recorder
        self._frozen = 0  # samples at the last `freeze`

    def log(self, kind: str, **fields: Any) -> None:
        self._recorder.log(kind, **fields)

    def keep(self, model: Record, **fields: Any) -> None:
        store.save(self._recorder.folder.result("first_model.h5"), model)
        self.log("model", time=self._n_samples() / self.sfreq, **fields)

    def freeze(self) -> None:
        folder, self._frozen = self._recorder.folder, self._n_samples()
        bids.write_events(folder, read_journal(folder.journal))

    def recording(self) -> Recording:
        recording = read_recording(self._recorder.folder.header)
        return replace(recording, data=recording.data[:, : self._frozen])

    def train(
        self, method: str, parameters: Mapping[str, Any], classes: tuple[str, ...]
    ) -> tuple[Model, Trials]:
        """As `calibrate` reads and trains, less its cross-validation: the person is waiting."""
        chosen = make_method(method, parameters)
        reader = RunReader(
            {name: (name,) for name in classes},
            rate=partial(working_rate, chosen),
            find_epoch=partial(find_epoch, chosen),
        )
        with threadpool_limits(1):
            reader.add(_GrowingRun(self._recorder.folder.header, n_samples=self._frozen))
            prepared = prepare(reader.joined(), reader.classes_found(), chosen)
            assert prepared.trials is not None
            return fitting.train(prepared, method, parameters), prepared.trials

    def _n_samples(self) -> int:
        return bids.n_samples(self._recorder.folder, self._recorder.header)


@dataclass(frozen=True, kw_only=True)
class _GrowingRun(Run):
    """The first samples of a file that is still being written."""

    n_samples: int

    def read_and_name(self, events: Collection[str] = ()) -> tuple[FileRecording | Trials, bool]:
        content, is_by_name = super().read_and_name(events)
        return replace(content, data=content.data[..., : self.n_samples]), is_by_name
