"""Where a study takes a whole dataset, unless the data folder holds a part of it."""

from pathlib import Path

from leanbci.datasets.base import Source

# Marks a folder that a study began to fill, so that a broken download is not taken for a choice.
FETCHING_ALL = ".leanbci-fetching-all"


def fetches_all(source: Source, folder: Path) -> bool:
    """The meaning of `download: if_empty`."""
    return (folder / FETCHING_ALL).exists() or not source.found_subjects(folder)


def is_whole(source: Source, folder: Path) -> bool:
    found = source.found_subjects(folder)
    return bool(found) and set(source.all_subjects()) <= set(found)
