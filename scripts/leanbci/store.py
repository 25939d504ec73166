"""The HDF5 format of every intermediate and model, and atomic writes.

A file holds one record. Its arrays are datasets, named after their fields; all else is the JSON
dataset `header`, with the provenance and a checksum of each array. docs/formats.md has the layout.
"""

import dataclasses
import hashlib
import io
import json
import os
import re
import shutil
import sys
import threading
import zlib
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

import h5py
import numpy as np

from leanbci import __version__
from leanbci.errors import InputError
from leanbci.record_names import RECORDS
from leanbci.records import Record

FORMAT_VERSION = 1
R = TypeVar("R", bound=Record)
_LIBRARIES = ("numpy", "h5py", "scipy", "sklearn", "mne", "pyriemann", "pandas")
HASHES, _WORTH_REMEMBERING = "LEANBCI_HASHES", 2**20  # an environment variable; bytes
_DAMAGE = (OSError, KeyError, ValueError, TypeError, RuntimeError, AttributeError, ImportError)


@contextmanager
def atomic_path(path: Path) -> Iterator[Path]:
    """A scratch path with the same suffix, which becomes `path` if the block succeeds."""
    scratch = path.with_name(f".{threading.get_native_id()}.partial.{path.name}")
    try:
        with _writing(path):
            path.parent.mkdir(parents=True, exist_ok=True)
            yield scratch
            with scratch.open("rb+") as file:
                os.fsync(file.fileno())
            scratch.replace(path)
    finally:
        with suppress(OSError):
            scratch.unlink()


def remove_partial_files(paths: Iterable[Path]) -> None:
    """Those of `paths` that `atomic_path` left in a process that was killed."""
    for path in [each for each in paths if re.match(r"\.\d+\.partial\.", each.name)]:
        (shutil.rmtree if path.is_dir() else Path.unlink)(path)


@contextmanager
def locked(path: Path, patience: float = -1) -> Iterator[None]:
    """Keep other processes from `path`. The system lifts the lock if this one is killed.

    It waits `patience` seconds for another's lock; by default, as long as it takes.
    """
    from filelock import FileLock, Timeout

    file = path.with_name(f".{path.name}.lock")
    with ExitStack() as stack:
        with _writing(path.parent):
            path.parent.mkdir(parents=True, exist_ok=True)
            try:
                stack.enter_context(FileLock(file, timeout=patience))
            except Timeout:
                raise InputError("is in use by another run", "Wait for it.", path.parent) from None
        try:
            yield
        finally:
            with suppress(OSError):
                file.unlink()


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = f"cannot be written ({error.strerror or error})"
        raise InputError(cause, "Free some space or choose another folder.", path) from error


def write_text(path: Path, text: str) -> None:
    with atomic_path(path) as scratch:
        scratch.write_bytes(text.encode())


def sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def remembered_sha256(path: Path) -> str:
    """Dozens of a study's jobs read the same file, so the workflow names a folder for the hashes.

    One holds until the file's status changes, as it does with any write or rename, whatever
    modification time the file is then given.
    """
    status = path.stat()
    if not os.environ.get(HASHES) or status.st_size < _WORTH_REMEMBERING:
        return sha256(path)
    state = f"{status.st_ino} {status.st_size} {status.st_mtime_ns} {status.st_ctime_ns} "
    kept = Path(os.environ[HASHES], hashlib.sha256(os.fsencode(path.absolute())).hexdigest())
    with suppress(OSError):
        if (known := kept.read_text()).startswith(state) and known.endswith("\n"):
            return known.split()[-1]
    digest = sha256(path)
    with suppress(OSError):
        kept.parent.mkdir(parents=True, exist_ok=True)
        kept.write_text(f"{state}{digest}\n")
    return digest


def save(
    path: Path,
    record: Record,
    *,
    inputs: Iterable[Path] = (),
    parameters: Mapping[str, Any] | None = None,
    seconds: float | None = None,
) -> None:
    """Write `record` with its provenance; `seconds` is the processor time that making it took."""
    loaded = {name: sys.modules[name].__version__ for name in _LIBRARIES if name in sys.modules}
    origin = {
        "inputs": [{"file": source.name, "sha256": remembered_sha256(source)} for source in inputs],
        "parameters": dict(parameters or {}),
        "versions": {"leanbci": __version__, "python": sys.version.split()[0], **loaded},
        "seconds": seconds,
    }
    # Built in memory: libhdf5 does not survive a full disk, and a plain write does.
    image = io.BytesIO()
    with h5py.File(image, "w", libver=("v110", "v110")) as file:
        content = _encode(record, file, "")
        header = json.dumps({"content": content, "provenance": origin}, default=str).encode()
        file["header"] = np.bytes_(header)
        file.attrs["format"] = np.bytes_("leanbci")
        file.attrs["format_version"] = FORMAT_VERSION
        file.attrs["header_crc32"] = zlib.crc32(header)
    with atomic_path(path) as scratch:
        scratch.write_bytes(image.getbuffer())


def load(path: Path, kind: type[R], *, skip: Collection[str] = ()) -> R:
    """Read and verify a record. Arrays in fields named in `skip` come back as NaN, unread."""
    with _opened(path) as (file, header):
        record = _decode(header["content"], file, skip)
    if not isinstance(record, kind):
        cause = f"holds {type(record).__name__}, where {kind.__name__} is needed"
        raise InputError(cause, "See this command's --help for the stage that writes it.", path)
    return record


def provenance(path: Path) -> dict[str, Any]:
    """The `inputs`, `parameters`, `versions` and `seconds` that a file was saved with."""
    with _opened(path) as (_, header):
        return header["provenance"]


@contextmanager
def _opened(path: Path) -> Iterator[tuple[h5py.File, dict[str, Any]]]:
    if not path.is_file():
        raise InputError("no such file", "Check the path.", path)
    try:
        with h5py.File(path, "r", locking=False) as file:
            if (version := int(file.attrs["format_version"])) > FORMAT_VERSION:
                cause = f"has format version {version}; this leanbci reads up to {FORMAT_VERSION}"
                raise InputError(cause, "Upgrade leanbci.", path)
            header = bytes(_checked(file, "header")[()])
            if zlib.crc32(header) != file.attrs["header_crc32"]:
                raise ValueError("the header fails its checksum")
            yield file, json.loads(header)
    except InputError:
        raise
    except _DAMAGE as error:
        cause = f"is damaged or was not written by leanbci ({error})"
        raise InputError(cause, "Delete it and rerun the command that made it.", path) from error


def _encode(value: Any, file: h5py.File, name: str) -> Any:
    if isinstance(value, np.ndarray):
        is_text = value.dtype.kind == "U"
        array = np.asarray(np.char.encode(value) if is_text else value, order="C")
        if is_text:  # an empty array of text encodes to floats
            array = array.astype("S")
        group, (*parents, leaf) = file, name.split("/")[1:]
        for parent in parents:  # one by one: a group made on the way would record the time
            group = group.require_group(parent)
        group[leaf] = array
        return {"array": name, "text": is_text, "crc32": zlib.crc32(array.data)}
    value = value.as_stored() if isinstance(value, Record) else value
    if isinstance(value, Record) and dataclasses.is_dataclass(value):
        fields = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
        return {"record": _record_name(type(value)), "fields": _encode(fields, file, name)["dict"]}
    if isinstance(value, Mapping):
        return {"dict": {key: _encode(value[key], file, _child(name, key)) for key in value}}
    if isinstance(value, tuple | list):
        return [_encode(item, file, f"{name}/{index}") for index, item in enumerate(value)]
    if isinstance(value, np.generic):
        return value.item()
    if value is None or isinstance(value, str | int | float):
        return value
    raise TypeError(f"cannot store {type(value).__name__} at {name}")


def _child(parent: str, key: str) -> str:
    """An HDF5 path: a slash, a lone dot and an empty name all mean something else there."""
    escaped = key.replace("%", "%25").replace("/", "%2F")
    return f"{parent}/{escaped if escaped.strip('.') else '%' + escaped}"


def _decode(node: Any, file: h5py.File, skip: Collection[str]) -> Any:
    if isinstance(node, list):
        return tuple(_decode(item, file, skip) for item in node)
    if not isinstance(node, dict):
        return node
    if "array" in node:
        return _read_array(node, file, skip)
    if "dict" in node:
        return {key: _decode(item, file, skip) for key, item in node["dict"].items()}
    return _record_class(node["record"])(**_decode({"dict": node["fields"]}, file, skip))


def _checked(file: h5py.File, name: str) -> h5py.Dataset:
    """We compress nothing, so no array is larger than its file."""
    if (dataset := file[name]).nbytes > Path(file.filename).stat().st_size:
        raise ValueError(f"it declares an array of shape {dataset.shape}, which it does not hold")
    return dataset


def _read_array(node: dict[str, Any], file: h5py.File, skip: Collection[str]) -> Any:
    dataset = _checked(file, node["array"])
    if node["array"].rpartition("/")[2] in skip:
        return np.broadcast_to(np.float32("nan"), dataset.shape)
    array = dataset[...]
    if zlib.crc32(array.data) != node["crc32"]:
        raise ValueError(f"{node['array']} fails its checksum")
    return np.char.decode(array).astype(str) if node["text"] else array


def _record_name(cls: type[Record]) -> str:
    """A program's own record is written under its path, for tools other than `load`."""
    return RECORDS.name_of(cls) or f"{cls.__module__}:{cls.__name__}"


def _record_class(stored: str) -> type[Record]:
    """Only our own records can be rebuilt, so opening a file never runs foreign code."""
    # The first release put the class's module before the name: "leanbci.methods.model:Model".
    name = stored.rpartition(":")[2] if stored.startswith("leanbci.") else stored
    if name not in RECORDS:
        raise TypeError(f"{stored} is not a leanbci record")
    return RECORDS[name]
