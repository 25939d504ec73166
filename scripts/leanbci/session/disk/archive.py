"""The part of a stage's `Host` that writes to the session's folder, and trains from it."""

import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from threadpoolctl import threadpool_limits

from leanbci import store
from leanbci.calibration import fitting
from leanbci.calibration.preparing import prepare, working_rate
from leanbci.calibration.timing import find_epoch
from leanbci.errors import InputError
from leanbci.methods import make_method
from leanbci.methods.model import Model
from leanbci.recordings.formats import read_recording
from leanbci.recordings.recording import Recording
from leanbci.recordings.runs import Run, RunReader
from leanbci.recordings.trials import Trials
from leanbci.records import Record
from leanbci.session.disk import bids
from leanbci.session.disk.folder import Folder
from leanbci.session.disk.journal import Journal, read_journal
from leanbci.session.disk.recorder import Recorder


class Archive:
    """The signal is read back from the disk, so that memory does not grow with a session."""

    def __init__(self, recorder: Recorder) -> None:
        header = recorder.header
        self.channels, self.sfreq, self.origin = header.channels, header.sfreq, header.origin
        self._recorder = recorder
        self._frozen: tuple[int, Journal] | None = None  # the samples and trials at `freeze`

    def log(self, kind: str, **fields: Any) -> None:
        self._recorder.log(kind, **fields)

    def keep(self, model: Record, **fields: Any) -> None:
        store.save(self._recorder.folder.result("first_model.h5"), model)
        self.log("model", time=self._n_samples() / self.sfreq, **fields)

    def freeze(self) -> None:
        self._frozen = self._n_samples(), read_journal(self._recorder.folder.journal)

    def recording(self) -> Recording:
        with self._frozen_copy() as header:
            return read_recording(header)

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
            with self._frozen_copy() as header:
                reader.add(Run(header))
            prepared = prepare(reader.joined(), reader.classes_found(), chosen)
            assert prepared.trials is not None
            return fitting.train(prepared, method, parameters), prepared.trials

    def _n_samples(self) -> int:
        return bids.n_samples(self._recorder.folder, self._recorder.header)

    @contextmanager
    def _frozen_copy(self) -> Iterator[Path]:
        """Yields its header. The growing file itself may end within a sample at any moment."""
        assert self._frozen is not None
        (n_samples, journal), folder = self._frozen, self._recorder.folder
        try:
            with TemporaryDirectory(prefix="leanbci-calibration-") as scratch:
                copy = Folder(Path(scratch))
                bids.write_description(copy, journal.header, journal.scale_at())
                shutil.copyfile(folder.samples, copy.samples)
                bids.truncate(copy, journal.header, n_samples)
                bids.write_events(copy, journal)
                yield copy.header
        except InputError as error:
            if error.file == copy.header:  # which is gone by now
                error.file = folder.header
            raise
        except OSError as error:
            cause = f"the signal cannot be copied to the temporary folder ({error.strerror})"
            raise InputError(cause, "Free some space there, or set TMPDIR.") from error
