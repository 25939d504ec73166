"""Any file that MNE opens, with what its `read_raw` needs to be told about some of them."""

import re
from pathlib import Path
from typing import Any

import mne

from leanbci.errors import InputError
from leanbci.recordings.formats.base import suffix_of
from leanbci.recordings.formats.makers import bci2000, brainvision, cnt

_LATIN_1 = "its annotations are not UTF-8, and were read as Latin-1"


def open_raw(path: Path, marker: str | None) -> tuple[Any, tuple[str, ...]]:
    """MNE's `Raw`, and what the user should know."""
    try:
        return _opened(path, marker)
    except (ImportError, RuntimeError) as error:
        package = re.search(r"the module (\w+)\S* is needed", str(error))
        name = package[1] if package else getattr(error, "name", None)
        if not name:
            raise
        fix = f"Install it: pip install {name}, or 'leanbci[formats]' for the usual ones."
        raise InputError(f"reading it needs the package {name}", fix) from error


def _opened(path: Path, marker: str | None) -> tuple[Any, tuple[str, ...]]:
    if suffix_of(path) == ".cnt":
        return cnt.read_raw(path)
    if suffix_of(path) == ".dat":
        if bci2000.is_bci2000(path):
            return bci2000.read_raw(path, marker)
        return mne.io.read_raw_curry(path), ()
    if suffix_of(path) == ".vhdr":
        overrides, notes = brainvision.renamed_files(path)
        return mne.io.read_raw_brainvision(path, overrides=overrides or None), notes
    try:
        return mne.io.read_raw(path), ()
    except NotImplementedError:
        return mne.io.read_raw(path, preload=True), ()
    except Exception as error:
        if isinstance(error.__cause__, UnicodeDecodeError) and "latin1" in str(error):
            return mne.io.read_raw(path, encoding="latin1"), (_LATIN_1,)
        if str(error).startswith("Unsupported file type"):
            cause = f"the format '{suffix_of(path)}' is not known"
            fix = "Convert it to EDF, XDF, CSV, .mat, .npz or another format that MNE reads."
            raise InputError(cause, fix) from error
        raise
