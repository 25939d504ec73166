"""Samples, journal and tape go to disk as they come. They only grow, so a crash spoils nothing."""

import json
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from leanbci.amplifiers.stream import Chunk
from leanbci.errors import InputError
from leanbci.records import Floats
from leanbci.session.disk import bids
from leanbci.session.disk.folder import Folder
from leanbci.session.disk.journal import Header
from leanbci.session.disk.tape import TapeWriter

_SYNCED_EVERY = 0.5  # s; a killed process loses nothing, and a power cut at most this much


class RecordingFailed(InputError):
    """The disk takes no more."""


class Recorder:
    def __init__(
        self, folder: Folder, header: Header, protocol_file: bytes = b"", **more: Any
    ) -> None:
        """`more` goes on the journal's first line."""
        folder.check_empty()
        self.folder, self.header, self._files = folder, header, ExitStack()
        self._scale = 1.0
        self._failure: OSError | None = None  # of the thread that syncs
        with self._guarded():
            self._journal, self._samples = map(self._created, (folder.journal, folder.samples))
            hold(self._journal)
            self._tape = self._created(folder.tape)
            self.log("session", **header._asdict(), **more)
            if protocol_file:
                folder.protocol.write_bytes(protocol_file)
        self.tape = TapeWriter(partial(self._append, self._tape))
        bids.write_description(folder, header)
        self._closing = threading.Event()
        self._syncer = threading.Thread(target=self._keep_syncing, daemon=True)
        self._syncer.start()

    def add(self, chunk: Chunk, scale: float = 1.0) -> None:
        """The file keeps the source's own values, and its header their latest `scale`."""
        if scale != self._scale:
            self._scale = scale
            self.log("unit", time=chunk.start, scale=scale)
            bids.write_description(self.folder, self.header, scale)
        values = np.ascontiguousarray(chunk.data.T / scale, bids.SAMPLE)
        self._append(self._samples, values.tobytes())
        edges = np.flatnonzero(np.diff(np.isnan(values).all(axis=1), prepend=False, append=False))
        for start, stop in (edges.reshape(-1, 2) / chunk.sfreq).tolist():
            self.log("gap", time=chunk.start + start, duration=stop - start)

    def log(self, kind: str, **fields: Any) -> None:
        self._append(self._journal, json.dumps({"kind": kind, **fields}).encode() + b"\n")

    def close(self) -> None:
        self._closing.set()
        self._syncer.join()
        self._files.close()

    def _created(self, path: Path) -> BinaryIO:
        path.parent.mkdir(parents=True, exist_ok=True)
        return self._files.enter_context(path.open("xb", buffering=0))

    def _append(self, file: BinaryIO, content: bytes) -> None:
        with self._guarded():
            if self._failure:
                raise self._failure
            while content:  # a full disk first takes a part, and refuses only the rest
                content = content[file.write(content) :]

    def _keep_syncing(self) -> None:
        """In a thread, since a disk may take longer over it than a frame lasts."""
        is_last = False
        while not is_last:
            is_last = self._closing.wait(_SYNCED_EVERY)
            try:
                for file in (self._samples, self._journal, self._tape):
                    os.fsync(file.fileno())
            except OSError as error:
                self._failure = error

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self._failure, root = error, self.folder.own
            cause = f"the recording cannot be written ({error.strerror})"
            if not self.folder.samples.exists():
                raise InputError(cause, "Choose another folder.", root) from error
            fix = f"What came before is safe. Free some space, then run: leanbci recover {root}"
            raise RecordingFailed(cause, fix, root) from error


def stored_chunk(values: Floats, start: float, sfreq: float, scale: float) -> Chunk:
    """Stored values in µV. With another scale, the decoder takes them for another source's."""
    return Chunk(values.astype(float, order="C") * scale, start, sfreq, source=f"{scale:g}")


def hold(journal: BinaryIO) -> bool:
    """Lock it until it is closed or the process ends. False if a running session has it."""
    if sys.platform == "win32":
        return True
    import fcntl

    with suppress(OSError):  # some network drives have no locks
        try:
            fcntl.flock(journal, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            return False
    return True
