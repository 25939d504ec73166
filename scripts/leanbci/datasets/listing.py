"""Finding files by name, in folders and in the zip archives that lie there.

A member of an archive has the path that it would have if the archive were a folder.
"""

import os
import shutil
import tempfile
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path, PurePosixPath

from leanbci.errors import InputError

_DEEPEST_FOLDER = 6  # MNE's cache keeps eegmmidb five folders down
# The last two are for a compression that Python lacks, and for a password.
_ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError)


class Listing:
    """The files in and below a folder, by name in any letter case, the shallowest first."""

    def __init__(self, folder: Path, skip: Collection[str] = ()) -> None:
        self.folder, self._skip = folder, skip
        self.damaged: list[Path] = []  # archives that could not be opened
        self._paths: dict[str, list[str]] = defaultdict(list)
        self._unopened: list[Path] = []
        self._packed_sizes: dict[str, int] = {}
        self.add_folder(folder)

    def named(self, name: str) -> list[Path]:
        return [Path(path) for path in self._paths.get(name.lower(), ())]

    def first(self, name: str) -> Path | None:
        return next(iter(self.named(name)), None)

    def size(self, path: Path) -> int:
        """In bytes, unpacked."""
        packed = self._packed_sizes.get(str(path))
        if packed is None:
            return path.stat().st_size if path.exists() else 0  # a link may lead nowhere
        return packed

    def add_folder(self, folder: Path) -> None:
        """Its files rank after those that are listed already."""
        level = [str(folder)]
        for _ in range(_DEEPEST_FOLDER + 1):
            level = [below for parent in level for below in self._add(parent)]

    def add_members(self) -> None:
        """Also list what is inside the archives that have been found."""
        for archive in self._unopened:
            try:
                members = _members(archive, archive.stat().st_mtime_ns)
            except (OSError, *_ZIP_ERRORS):
                self.damaged.append(archive)
                continue
            for member, size in members.items():
                self._paths[member.rpartition("/")[2].lower()].append(f"{archive}{os.sep}{member}")
                self._packed_sizes[f"{archive}{os.sep}{member}"] = size
        self._unopened = []

    def _add(self, parent: str) -> list[str]:
        """Record the files of one folder, and return its sub-folders."""
        try:
            with os.scandir(parent) as scan:
                entries = [one for one in scan if one.name[0] != "." and one.name not in self._skip]
            files = sorted((one.name.lower(), one.path) for one in entries if not one.is_dir())
            for name, path in files:
                self._paths[name].append(path)
            self._unopened += [Path(path) for name, path in files if name.endswith(".zip")]
            return sorted(entry.path for entry in entries if entry.is_dir())
        except OSError:  # a folder that is absent or closed to us holds nothing we can use
            return []


def on_disk(path: Path) -> Path:
    """The archive that holds `path`, or else `path` itself."""
    archives = (each for each in path.parents if each.suffix.lower() == ".zip" and each.is_file())
    return next(archives, path)


@contextmanager
def unpacked(paths: Sequence[Path]) -> Iterator[list[Path]]:
    """`paths` as plain files. Members of archives are copied to the temporary folder meanwhile."""
    if all(on_disk(path) == path for path in paths):
        yield list(paths)
        return
    with tempfile.TemporaryDirectory(prefix="leanbci-") as scratch:
        plain = [_extracted(path, Path(scratch)) for path in paths]
        try:
            yield plain
        except InputError as error:
            error.file = dict(zip(map(str, plain), paths, strict=True)).get(
                str(error.file), error.file
            )
            raise


@lru_cache(maxsize=64)
def _members(archive: Path, modified: int) -> dict[str, int]:
    """Name -> size. Planning asks once for every subject; `modified` keeps the answer fresh."""
    with zipfile.ZipFile(archive) as opened:
        files = [each for each in opened.infolist() if not each.is_dir()]
    return {each.filename: each.file_size for each in files}


def _extracted(path: Path, scratch: Path) -> Path:
    if (archive := on_disk(path)) == path:
        return path
    wanted = path.relative_to(archive).parts
    try:
        with zipfile.ZipFile(archive) as opened, (scratch / path.name).open("wb") as file:
            member = next(
                it for it in opened.namelist() if PurePosixPath(f"./{it}").parts == wanted
            )
            with opened.open(member) as packed:
                shutil.copyfileobj(packed, file)
    except _ZIP_ERRORS as error:
        cause = f"{path.name} cannot be unpacked ({error})"
        raise InputError(cause, "Fetch the archive again, or unpack it there.", archive) from error
    except OSError as error:
        cause = f"{path.name} cannot be unpacked into {scratch.parent} ({error.strerror})"
        raise InputError(cause, "Free some space, or set TMPDIR.", archive) from error
    return scratch / path.name
