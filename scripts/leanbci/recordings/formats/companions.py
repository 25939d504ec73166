"""The files that go with a recording, BIDS folders among them. Only paths and headers are read."""

import os
import re
from pathlib import Path

from leanbci.errors import InputError, is_broken_link
from leanbci.recordings.formats.sessions import in_time_order, runs_in_time_order
from leanbci.recordings.text import natural_order

_BIDS_SUFFIXES = (".edf", ".bdf", ".vhdr", ".set", ".gdf", ".fif")
_SIDECAR = re.compile(r"(?:[a-z]+-[^_]+_)*(?:events|channels)\.tsv")
_EMOTIV_EVENTS = "_intervalMarker.csv"
_EVENTS_ENDINGS = ("_events.tsv", "_events.csv", ".events.tsv", ".events.csv", ".csve")


def entities(path: Path) -> dict[str, str]:
    """`sub-01_ses-2_eeg.edf` -> {"sub": "01", "ses": "2"}."""
    return dict(part.split("-", 1) for part in path.stem.split("_") if "-" in part)


def bids_recordings(root: Path) -> list[Path]:
    """The EEG recordings of a BIDS dataset, subject or session; sessions are in time order."""
    folders = ("sub-*/eeg", "sub-*/ses-*/eeg", "ses-*/eeg", "eeg", ".")
    found = (path for folder in folders for path in root.glob(f"{folder}/sub-*_eeg.*"))
    paths = sorted((path for path in found if path.suffix in _BIDS_SUFFIXES), key=natural_order)
    subjects: dict[str, dict[str, list[Path]]] = {}
    for path in paths:
        named = entities(path)
        subjects.setdefault(named["sub"], {}).setdefault(named.get("ses", ""), []).append(path)
    sessions = (own[name] for own in subjects.values() for name in in_time_order(own))
    return [path for runs in sessions for path in runs_in_time_order(runs)]


def is_folder_format(path: Path) -> bool:
    """Whether it may be a recording that is a folder, as EGI's .mff is."""
    return path.is_dir() and path.suffix[1:].isalpha()


def files_of(path: Path) -> list[Path]:
    """A file itself, or all those in a recording that is a folder."""
    return sorted(each for each in path.rglob("*") if each.is_file()) if path.is_dir() else [path]


def recordings_in(path: Path) -> list[Path]:
    """A file itself, or the recordings of a BIDS folder that holds one subject."""
    if not path.is_dir():
        return [path]
    found = bids_recordings(path)
    subjects = dict.fromkeys(f"sub-{entities(each)['sub']}" for each in found)
    if not found and is_folder_format(path):
        return [path]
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
    found = [each for each in beside if os.path.lexists(each)]
    emotiv = path.with_name(path.stem.removesuffix(".md") + _EMOTIV_EVENTS)
    # Emotiv writes its table even if there are no events.
    if emotiv.is_file() and len(emotiv.read_bytes().splitlines()) > 1:
        found.append(emotiv)
    return found[0] if found else bids_sidecar(path, "events")


def later_parts(path: Path) -> list[Path]:
    """Of a FIF recording that MNE has split, and which it reads whole from the first part."""
    if path.suffix.lower() != ".fif" or not path.is_file():
        return []
    before, is_bids, after = map(re.escape, path.stem.partition("_split-01"))
    pattern = rf"{before}_split-(?!01)\d+{after}" if is_bids else rf"{before}-[1-9]\d?"
    found = (each for each in path.parent.glob("*.fif") if re.fullmatch(pattern, each.stem))
    return sorted(found, key=natural_order)


def companions(path: Path) -> tuple[Path, ...]:
    """Every other existing file that reading `path` uses."""
    found = [events_file(path), bids_sidecar(path, "channels")]
    if path.suffix.lower() == ".set":
        found.append(path.with_suffix(".fdt"))
    if path.suffix.lower() == ".easy":
        found.append(path.with_suffix(".info"))
    if path.suffix.lower() == ".fif":
        found += later_parts(path)
    if path.suffix.lower() == ".vhdr" and path.is_file():
        named = re.findall(rb"(?im)^(?:data|marker)file=(.+?)\s*$", path.read_bytes())
        found += [path.parent / name.decode(errors="replace") for name in named]
        found += [path.with_suffix(".eeg"), path.with_suffix(".vmrk")]  # if they were renamed
    return tuple(
        each for each in dict.fromkeys(found) if each and (each.is_file() or is_broken_link(each))
    )
