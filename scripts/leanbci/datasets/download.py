"""Downloading a dataset's files. A file appears under its name only when it is whole and checked.

Planning imports this module, so pooch and requests are imported only to use the network.
"""

import errno
import glob
import shutil
import socket
import tempfile
import time
import zipfile
import zlib
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path, PurePosixPath
from queue import Empty, SimpleQueue
from threading import Thread
from urllib.parse import urlsplit

from leanbci import store
from leanbci.datasets.base import Remote
from leanbci.datasets.original_files import load_biosignal, load_mat, understood_as
from leanbci.errors import InputError

_RETRY_PAUSES = (1.0, 4.0)  # s before each further round of the mirrors
_TIMEOUT = 30.0  # s without a byte
_PROBE_TIMEOUT = _TIMEOUT  # s, for all hosts together
_MOST_FILES_NAMED = 4
_PROXY_FAILURES = (403, 407, 502, 503, 504)


class UnreachableError(InputError):
    """Keeps its line breaks: it has a few lines for each dataset."""

    def __str__(self) -> str:
        return f"{self.cause}\n{self.fix}"


class _MirrorError(Exception):
    def __init__(self, reason: str, may_pass: bool = False) -> None:
        super().__init__(reason)
        self.may_pass = may_pass


def with_mirrors(remote: Remote, mirrors: Sequence[str]) -> Remote:
    """`remote` with these base addresses in place of its own; unchanged if there are none.

    A mirror holds each file or archive under its original name, in its subject's folder if the
    original has one.
    """
    bases = [mirror.strip().rstrip("/") for mirror in mirrors if mirror.strip()]
    for base in bases:
        if not base.lower().startswith(("http://", "https://")):
            cause = f"the mirror '{base}' is not a web address"
            raise InputError(cause, "Give one that starts with https:// or http://.")
    if not bases:
        return remote
    return replace(remote, urls=tuple(f"{base}/{_served_name(remote)}" for base in bases))


def fetch(remote: Remote, folder: Path) -> Path:
    """Download `remote` into `folder`, unless it is there already, and return its path."""
    target = folder / remote.name
    if target.is_file():
        return target
    with store.locked(target):  # another study may be fetching it
        store.remove_partial_files(target.parent.glob(f".*.partial.{glob.escape(target.name)}*"))
        if not target.is_file():
            with (
                store.atomic_path(target) as scratch,
                tempfile.TemporaryDirectory(prefix=scratch.name, dir=target.parent) as private,
            ):
                _try_mirrors(remote, Path(private), scratch, target)
    return target


def check_reachable(wanted: Mapping[Path, Sequence[Remote]]) -> None:
    """Stop with one message if some file, of those wanted in each folder, has no host in reach."""
    if cut_off := unreachable(wanted):
        raise unreachable_error(cut_off)


def unreachable(wanted: Mapping[Path, Sequence[Remote]]) -> dict[Path, list[Remote]]:
    """By folder, the wanted files that are not there, and of which no host answers."""
    needed = [
        (folder, remote)
        for folder, remotes in wanted.items()
        for remote in remotes
        if not (folder / remote.name).is_file()
    ]
    reached = _hosts_that_answer([remote for _, remote in needed])
    cut_off: dict[Path, list[Remote]] = {}
    for folder, remote in needed:
        if reached.isdisjoint(map(_host, remote.urls)):
            cut_off.setdefault(folder, []).append(remote)
    return cut_off


def unreachable_error(cut_off: Mapping[Path, Sequence[Remote]]) -> UnreachableError:
    lines = [line for folder in cut_off for line in describe_files(folder, cut_off[folder])]
    cause = "\n".join(["These files are missing, and their hosts cannot be reached:", *lines])
    fix = "Connect to the network, or put the files there by hand. `make demo` needs none."
    return UnreachableError(cause, fix)


def _try_mirrors(remote: Remote, private: Path, scratch: Path, target: Path) -> None:
    failures: dict[str, _MirrorError] = {}
    urls = list(remote.urls)
    for pause in (0.0, *_RETRY_PAUSES):
        time.sleep(pause if urls else 0)
        for url in urls:
            try:
                served = private / _served_name(remote).rpartition("/")[2]
                _download(url, remote.sha256, served)
                return _unpack(served, remote.member, scratch)
            except _MirrorError as error:
                failures[url] = error
        urls = [url for url in urls if failures[url].may_pass]
    tried = "; ".join(f"{url} ({error})" for url, error in failures.items())
    what = f"{remote.member} from that archive" if remote.member else "that file"
    fix = f"Try again or name a mirror, or get {what} by hand and save it as {target}."
    raise InputError(f"cannot download {remote.name}: {tried}", fix)


def _download(url: str, sha256: str | None, path: Path) -> None:
    import pooch
    import requests
    from tqdm import tqdm

    pooch.get_logger().setLevel("WARNING")
    path.unlink(missing_ok=True)
    headers = []
    hooks = {"response": lambda response, **_: headers.append(response.headers)}
    # Our own bar, because pooch leaves its own open after a failure. It sets the real total.
    bar = tqdm(desc=path.name, total=1, unit="B", unit_scale=True, leave=False, mininterval=0.5)
    downloader = pooch.HTTPDownloader(bar, chunk_size=1 << 16, timeout=_TIMEOUT, hooks=hooks)
    try:
        with bar:
            pooch.retrieve(url, sha256, fname=path.name, path=path.parent, downloader=downloader)
    except requests.exceptions.SSLError as error:
        raise _MirrorError("no trusted TLS connection; check its certificate") from error
    except requests.HTTPError as error:
        status = error.response.status_code
        hint = ", it may want you to accept its terms in a browser" if status in (401, 403) else ""
        raise _MirrorError(f"HTTP {status}{hint}", status >= 500 or status == 429) from error
    except requests.RequestException as error:
        raise _MirrorError("the connection failed or broke off", may_pass=True) from error
    except ValueError as error:
        raise _MirrorError("what it sent has the wrong checksum", may_pass=True) from error
    with path.open("rb") as file:
        if file.read(512).removeprefix(b"\xef\xbb\xbf").lstrip()[:1] in (b"<", b""):
            raise _MirrorError("it sent a web page or nothing in place of the file")
    if not (sha256 or "Content-Length" in headers[-1]):
        _check_opens(path)


def _check_opens(path: Path) -> None:
    """With no checksum and no declared length, only reading a file shows that it was cut short."""
    load = {".gdf": load_biosignal, ".edf": load_biosignal, ".mat": load_mat}.get(path.suffix)
    try:
        with understood_as("a download", path):
            if load:
                load(path)
    except InputError as error:
        raise _MirrorError("what it sent is not a whole file", may_pass=True) from error


def _unpack(served: Path, member: str | None, scratch: Path) -> None:
    if member is None:
        shutil.copyfile(served, scratch)  # a move would keep pooch's owner-only permissions
        return
    try:
        with zipfile.ZipFile(served) as archive:
            names = [name for name in archive.namelist() if PurePosixPath(name).name == member]
            if not names:
                raise _MirrorError(f"the archive holds no {member}")
            with archive.open(names[0]) as packed, scratch.open("wb") as file:
                shutil.copyfileobj(packed, file)
    except (zipfile.BadZipFile, zlib.error) as error:
        raise _MirrorError("what it sent is not a whole zip archive", may_pass=True) from error


def _served_name(remote: Remote) -> str:
    url = remote.urls[0] if remote.urls else f"/{remote.name}"
    return remote.name if url.endswith(f"/{remote.name}") else url.rpartition("/")[2]


def _host(url: str) -> str:
    parts = urlsplit(url)
    return f"{parts.scheme}://{parts.netloc}"


def _hosts_that_answer(remotes: Sequence[Remote]) -> set[str]:
    """Waits until each file has a host that answered, or none that still might."""
    url_of_host = {_host(url): url for remote in remotes for url in remote.urls}
    mirrors = {frozenset(map(_host, remote.urls)) for remote in remotes}
    answers: SimpleQueue[tuple[str, bool]] = SimpleQueue()

    def probe(host: str, url: str) -> None:
        answers.put((host, _answers(url)))

    # A name lookup obeys no timeout, so each probe has a thread that can be left behind.
    for pair in url_of_host.items():
        Thread(target=probe, args=pair, daemon=True).start()
    deadline = time.monotonic() + _PROBE_TIMEOUT
    reached: set[str] = set()
    pending = set(url_of_host)
    with suppress(Empty):
        while any(hosts & pending and not hosts & reached for hosts in mirrors):
            host, answered = answers.get(timeout=max(deadline - time.monotonic(), 0))
            pending.remove(host)
            if answered:
                reached.add(host)
    return reached


def _answers(url: str) -> bool:
    """With the download's patience: as long a wait, and as many tries."""
    import requests

    proxy = requests.utils.select_proxy(url, requests.utils.get_environ_proxies(url))
    for pause in (0.0, *_RETRY_PAUSES):
        time.sleep(pause)
        try:
            status = requests.head(url, timeout=_PROBE_TIMEOUT).status_code
        except requests.exceptions.SSLError:
            return True  # the host is there, and the download will say what is wrong with it
        except (OSError, ValueError) as error:
            if _is_offline(error):
                return False
        else:
            if not (proxy and status in _PROXY_FAILURES):
                return True
    return False


def _is_offline(error: BaseException | None) -> bool:
    """Whether the system knows no address of the host, or no route to it: there is no network."""
    while error is not None:
        has_no_route = isinstance(error, OSError) and error.errno == errno.ENETUNREACH
        if has_no_route or isinstance(error, socket.gaierror):
            return True
        error = error.__cause__ or error.__context__
    return False


def describe_files(folder: Path, remotes: Sequence[Remote]) -> list[str]:
    """The folder, then for each place that serves files their names and its address."""
    by_place: dict[str, list[str]] = {}
    for remote in remotes:
        places = (url.removesuffix(_served_name(remote)) for url in remote.urls)
        archive = f" (in {_served_name(remote)})" if remote.member else ""
        by_place.setdefault(" or ".join(places), []).append(remote.name + archive)
    lines = [f"  into {folder}:"]
    for place, names in by_place.items():
        many = len(names) > _MOST_FILES_NAMED
        named = f"{names[0]} ... {names[-1]} ({len(names)} files)" if many else ", ".join(names)
        lines += [f"    {named}", f"      from {place}"]
    return lines
