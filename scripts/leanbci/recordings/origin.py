"""The mark in the header of every simulated file, which follows it wherever it is copied."""

import zipfile
from pathlib import Path

from leanbci.recordings.trials import Origin

SIMULATED_MARK = "leanbci-simulated"
_HEADER_BYTES = 256  # the free text of GDF, EDF and MAT files lies within these


def is_simulated(path: Path) -> bool:
    if path.is_dir():
        return False
    if path.suffix.lower() == ".zip" and zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            heads = (archive.open(name).read(_HEADER_BYTES) for name in archive.namelist())
            return any(SIMULATED_MARK.encode() in head for head in heads)
    with path.open("rb") as file:
        return SIMULATED_MARK.encode() in file.read(_HEADER_BYTES)


def origin_of(*paths: Path) -> Origin:
    """Simulated if any of the files carries the mark."""
    return "simulated" if any(map(is_simulated, paths)) else "real"
