"""Having MOABB load one subject: from files at hand if it can, and else by a guarded download."""

import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias
from unittest.mock import patch

import mne
import requests

from leanbci.datasets.moabb.library import is_a
from leanbci.errors import InputError
from leanbci.recordings.origin import is_simulated

Sessions: TypeAlias = dict[str, dict[str, Any]]  # session -> run -> MNE's Raw
_NETWORK_EVENTS = ("socket.connect", "socket.getaddrinfo")
_SIMULATED_SUFFIXES = (".edf", ".gdf", ".mat")


class _NeedsNetwork(BaseException):
    """No `Exception`, so that MOABB's retries and fallbacks do not catch it."""


@dataclass
class _Watch:
    """What Python's audit hook does while MOABB works."""

    offline: bool
    opened: set[Path] = field(default_factory=set)


_watches: list[_Watch] = []


def load_subject(dataset: Any, subject: Any, folder: Path, download: bool) -> tuple[Sessions, bool]:
    """The subject's runs, and whether any of them is simulated."""
    cache_folder = _cache_folder(folder)
    if cache_folder == folder and _holds_loose_files(folder):
        # MOABB links or copies such files into its own layout, which is kept out of their folder.
        with tempfile.TemporaryDirectory() as scratch, suppress(_NeedsNetwork):
            return _load(dataset, subject, Path(scratch), folder, offline=True)
    with _locked(cache_folder):
        with suppress(_NeedsNetwork):
            return _load(dataset, subject, cache_folder, folder, offline=True)
        if download:
            return _load(dataset, subject, cache_folder, folder, offline=False)
    cause = f"MOABB lacks files of subject {subject} in {cache_folder}, and downloading is off"
    raise InputError(cause, "Allow it, or list the subjects that are there under `subjects`.")


def _cache_folder(folder: Path) -> Path:
    """An empty folder gives way to the one that the user has set up for MNE and MOABB."""
    configured = mne.get_config("MNE_DATA")
    if configured and Path(configured).is_dir() and not any(folder.glob("[!.]*")):
        return Path(configured)
    return folder


def _holds_loose_files(folder: Path) -> bool:
    return any(folder.glob("[!.]*")) and not any(folder.glob("MNE-*"))


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """Subjects often share an archive, which one job must not read while another unpacks it."""
    from filelock import FileLock  # comes with the extra

    with ExitStack() as stack:
        with suppress(OSError):  # nobody writes to a folder that is read-only
            folder.mkdir(parents=True, exist_ok=True)
            stack.enter_context(FileLock(folder / ".leanbci.lock"))
        yield


def _load(
    dataset: Any, subject: Any, cache_folder: Path, folder: Path, offline: bool
) -> tuple[Sessions, bool]:
    # In the environment, so that MOABB writes no setting to the home folder.
    settings = {"MNE_DATA": str(cache_folder.absolute())}
    with ExitStack() as stack:
        stack.enter_context(patch.dict(os.environ, settings))
        stack.enter_context(mne.use_log_level("error"))
        stack.enter_context(guarded_requests())
        if offline:
            _look_only_at_files(dataset, folder, stack)
        watch = stack.enter_context(_watched(offline))
        try:
            sessions = dataset.get_data([subject])[subject]
        except MemoryError:
            raise
        except Exception as error:
            raise _failure(error, subject, cache_folder) from error
    marked = (path for path in watch.opened if path.is_file() and is_simulated(path))
    return sessions, is_a(dataset, "FakeDataset") or any(marked)


def _look_only_at_files(dataset: Any, folder: Path, stack: ExitStack) -> None:
    """MOABB asks its mirror before it looks at a file. And its store may be our loose files."""
    stack.enter_context(patch.object(dataset, "_prefetch_nemar_sourcedata", lambda *_, **__: None))
    if _holds_loose_files(folder) and not (folder / "NEMAR").is_dir():
        stack.enter_context(patch.object(dataset, "_sourcedata_store", lambda: folder))


def _failure(error: Exception, subject: Any, folder: Path) -> InputError:
    if not isinstance(error, requests.RequestException):
        cause = f"MOABB cannot load subject {subject} ({type(error).__name__}: {error})"
        return InputError(cause, f"If a file in {folder} is damaged, delete it and try again.")
    request = error.request or getattr(error.response, "request", None)
    if isinstance(error, requests.exceptions.SSLError):
        why = "no trusted TLS connection; check its certificate"
    elif isinstance(error, requests.ConnectionError):
        why = "the connection failed or broke off"
    else:
        why = str(error)
    cause = f"cannot download {request.url if request else 'a file'} for subject {subject} ({why})"
    return InputError(cause, f"Try again, or get that file by hand and put it into {folder}.")


@contextmanager
def guarded_requests() -> Iterator[None]:
    """Check certificates though MOABB says not to, and take no web page for a file."""
    unguarded = requests.Session.request

    def request(session: Any, *arguments: Any, **options: Any) -> Any:
        options["verify"] = options.get("verify") or True
        response = unguarded(session, *arguments, **options)
        is_page = "text/html" in response.headers.get("Content-Type", "")
        if options.get("stream") and response.ok and is_page:
            response.close()
            raise requests.RequestException("it sent a web page", response=response)
        return response

    with patch.object(requests.Session, "request", request):
        yield


@contextmanager
def _watched(offline: bool) -> Iterator[_Watch]:
    _install_hook()
    _watches.append(_Watch(offline))
    try:
        yield _watches[-1]
    finally:
        _watches.pop()


@cache
def _install_hook() -> None:
    """MOABB's loaders share no way of opening files or connections, but Python sees them all."""

    def hook(event: str, arguments: tuple[Any, ...]) -> None:
        for watch in _watches:
            if watch.offline and event in _NETWORK_EVENTS:
                raise _NeedsNetwork
            if event == "open" and str(arguments[0]).lower().endswith(_SIMULATED_SUFFIXES):
                watch.opened.add(Path(str(arguments[0])))

    sys.addaudithook(hook)
