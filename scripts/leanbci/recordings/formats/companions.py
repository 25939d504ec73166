"""The files that go with a recording, BIDS folders among them. Only paths and headers are read."""

import re
from pathlib import Path

from leanbci.errors import InputError
from leanbci.recordings.text import natural_order

_BIDS_SUFFIXES = (".edf", ".bdf", ".vhdr", ".set", ".gdf", ".fif")
_SIDECAR = re.compile(r"(?:[a-z]+-[^_]+_)*(?:events|channels)\.tsv")
_EVENTS_ENDINGS = ("_events.tsv", "_events.csv", ".events.tsv", ".events.csv")


def entities(path: Path) -> dict[str, str]:
    """`sub-01_ses-2_eeg.edf` -> {"sub": "01", "ses": "2"}."""
    return dict(part.split("-", 1) for part in path.stem.split("_") if "-" in part)


def bids_recordings(root: Path) -> list[Path]:
    """The EEG recordings of a BIDS dataset, or of one of its subjects or sessions."""
    folders = ("sub-*/eeg", "sub-*/ses-*/eeg", "ses-*/eeg", "eeg", ".")
    found = (path for folder in folders for path in root.glob(f"{folder}/sub-*_eeg.*"))
    return sorted((path for path in found if path.suffix in _BIDS_SUFFIXES), key=natural_order)


def recordings_in(path: Path) -> list[Path]:
    """A file itself, or the recordings of a BIDS folder that holds one subject."""
    if not path.is_dir():
        return [path]
    found = bids_recordings(path)
    subjects = dict.fromkeys(f"sub-{entities(each)['sub']}" for each in found)
    if not found:
        raise InputError("is a folder with no BIDS recording", "Name a file.", path)
    if len(subjects) > 1:
        fix = f"Name one subject's folder, such as {path / next(iter(subjects))}, or run a study."
        raise InputError(f"holds {len(subjects)} subjects", fix, path)
    return found


def bids_sidecar(path: Path, kind: str) -> Path | None:
    """The `events` or `channels` table that applies, by BIDS's rule of inheritance."""
    if not (path.name.startswith("sub-") and path.stem.endswith("_eeg")):
        return None
    own = entities(path).items()
    for folder in path.absolute().parents[:4]:
        named = [each for each in folder.glob(f"*{kind}.tsv") if _SIDECAR.fullmatch(each.name)]
        fitting = [each for each in named if entities(each).items() <= own]
        if fitting:
            return max(fitting, key=lambda each: len(entities(each)))
        if (folder / "dataset_description.json").exists():
            break
    return None


def events_file(path: Path) -> Path | None:
    """The table of events that lies beside a recording, if there is one."""
    beside = (path.with_name(path.stem + ending) for ending in _EVENTS_ENDINGS)
    return next((each for each in beside if each.is_file()), bids_sidecar(path, "events"))


def companions(path: Path) -> tuple[Path, ...]:
    """Every other existing file that reading `path` uses."""
    found = [events_file(path), bids_sidecar(path, "channels")]
    if path.suffix.lower() == ".set":
        found.append(path.with_suffix(".fdt"))
    if path.suffix.lower() == ".fif":
        found += sorted(path.parent.glob(f"{path.stem}-[0-9].fif"))
    if path.suffix.lower() == ".vhdr" and path.is_file():
        named = re.findall(rb"(?im)^(?:data|marker)file=(.+?)\s*$", path.read_bytes())
        found += [path.parent / name.decode(errors="replace") for name in named]
    return tuple(each for each in found if each and each.is_file())
