"""Having MOABB load one subject: from files at hand if it can, and else by a guarded download.

MOABB is steered by its environment variables, and watched, in a child process. This relies on where
it keeps its mirror's files, so pyproject.toml bounds its version.
"""

import os
import re
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, TypeAlias
from unittest.mock import patch

import mne
import requests

from leanbci import store
from leanbci.datasets.moabb.library import is_a
from leanbci.errors import InputError
from leanbci.recordings.origin import is_simulated

Sessions: TypeAlias = dict[str, dict[str, Any]]  # session -> run -> MNE's Raw
_NETWORK_EVENTS = ("socket.connect", "socket.getaddrinfo")
_SIMULATED_SUFFIXES = (".edf", ".gdf", ".mat", ".zip")


class _NeedsNetwork(BaseException):
    """No `Exception`, so that MOABB's retries and fallbacks do not catch it."""


def load_subject(dataset: Any, subject: Any, folder: Path, download: bool) -> tuple[Sessions, bool]:
    """The subject's runs, and whether any of them is simulated."""
    is_empty = not any(folder.glob("[!.]*"))
    cache = _configured_cache() or folder if is_empty else folder

    def load(cache: Path, offline: bool, provider: str = "") -> tuple[Sessions, bool]:
        settings = _settings(cache, provider, alone=not is_empty)
        with ProcessPoolExecutor(1) as child:
            return child.submit(_load, dataset, subject, settings, offline).result()

    if _holds_loose_files(folder) and not (folder / "NEMAR").is_dir():
        with _as_mirror(folder, dataset) as scratch, suppress(_NeedsNetwork):
            return load(scratch, offline=True, provider="auto")
    with ExitStack() as stack:
        with suppress(InputError):  # nobody writes to a folder that is read-only
            stack.enter_context(store.locked(cache / "moabb"))  # subjects often share an archive
        for provider in ("upstream", "auto"):  # `auto` may ask its mirror before it looks for files
            with suppress(_NeedsNetwork):
                return load(cache, offline=True, provider=provider)
        if download:
            return load(cache, offline=False)
    cause = f"MOABB needs the network for subject {subject} in {cache}, and downloading is off"
    fix = "Allow it, or list those whose files are there under `subjects`. A few of its datasets"
    raise InputError(cause, f"{fix}, such as Stieger2021, ask their host even for files at hand.")


def _configured_cache() -> Path | None:
    """An empty folder gives way to the one that the user has set up for MNE and MOABB."""
    configured = mne.get_config("MNE_DATA")
    return Path(configured) if configured and Path(configured).is_dir() else None


def _settings(cache: Path, provider: str, alone: bool) -> dict[str, str]:
    """For the environment. A dataset's own key outranks MNE_DATA, unless `cache` stands `alone`."""
    own = [
        it for it in {*mne.get_config(), *os.environ} if re.fullmatch("MNE_DATASETS_.+_PATH", it)
    ]
    settings = dict.fromkeys(["MNE_DATA", *own * alone], str(cache.absolute()))
    return settings | ({"MOABB_DOWNLOAD_PROVIDER": provider} if provider else {})


@contextmanager
def _as_mirror(folder: Path, dataset: Any) -> Iterator[Path]:
    """A cache whose copy of the mirror is `folder`. MOABB links files from there into its own
    layout, which thus stays out of the user's folder."""
    name = dataset.nemar_id or "local"
    with tempfile.TemporaryDirectory() as scratch, patch.object(dataset, "nemar_id", name):
        (deposit := Path(scratch, "NEMAR", name)).mkdir(parents=True)
        (deposit / "sourcedata").symlink_to(folder.absolute(), target_is_directory=True)
        yield Path(scratch)


def _holds_loose_files(folder: Path) -> bool:
    return any(folder.glob("[!.]*")) and not any(folder.glob("MNE-*"))


def _load(
    dataset: Any, subject: Any, settings: dict[str, str], offline: bool
) -> tuple[Sessions, bool]:
    """In the child. MOABB's loaders open files and connections in many ways; Python sees all."""
    opened: set[Path] = set()

    def watch(event: str, arguments: tuple[Any, ...]) -> None:
        if offline and event in _NETWORK_EVENTS:
            raise _NeedsNetwork
        if event == "open" and str(arguments[0]).lower().endswith(_SIMULATED_SUFFIXES):
            opened.add(Path(str(arguments[0])))

    os.environ.update(settings)
    sys.addaudithook(watch)
    try:
        with mne.use_log_level("error"), guarded_requests():
            sessions = dataset.get_data([subject])[subject]
    except MemoryError:
        raise
    except Exception as error:
        raise _failure(error, subject, Path(settings["MNE_DATA"])) from error
    marked = [path for path in list(opened) if path.is_file() and is_simulated(path)]
    return sessions, is_a(dataset, "FakeDataset") or bool(marked)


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
