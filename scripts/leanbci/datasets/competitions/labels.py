"""The competitions' label files, which reveal the classes of the evaluation trials."""

from pathlib import Path

import numpy as np

from leanbci.datasets.original_files import integers, load_mat, understood_as
from leanbci.errors import InputError
from leanbci.records import Ints

_USE_THE_RIGHT_ONE = "Use the organisers' true label file for this subject and session."
_SIGNAL_VARIABLES = {"data", "cnt", "s"}
_SIGNAL_HEADERS = (b"GDF", b"MATLAB")


def read_labels(path: Path) -> Ints:
    """The class number, from 1, of every trial in a label file of any of the four datasets."""
    with understood_as("a label file", path):
        with path.open("rb") as file:
            header = file.read(8)
        if path.suffix.lower() == ".mat" and not header.startswith(b"GDF"):
            content = load_mat(path)
            if not _SIGNAL_VARIABLES & content.keys():
                return integers(content["true_y" if "true_y" in content else "classlabel"])
        elif not header.startswith(_SIGNAL_HEADERS):
            raw = path.read_bytes()
            wide = raw.startswith((b"\xff\xfe", b"\xfe\xff"))
            words = raw.decode("utf-16" if wide else "utf-8-sig").split()
            return integers([float(word) for word in words])
    raise InputError("is a signal file, not a label file", _USE_THE_RIGHT_ONE, path)


def revealed(shown: Ints, path: Path, n_classes: int) -> Ints:
    """The labels in `path`, checked against those that the signal file shows (0 where hidden)."""
    labels = read_labels(path)
    if len(labels) != len(shown):
        cause = f"has {len(labels)} labels for {len(shown)} trials"
        raise InputError(cause, _USE_THE_RIGHT_ONE, path)
    if strange := sorted(set(labels.tolist()) - set(range(1, n_classes + 1))):
        cause = f"has the label {strange[0]}, where the classes are 1 to {n_classes}"
        raise InputError(cause, _USE_THE_RIGHT_ONE, path)
    if clashes := np.count_nonzero((shown > 0) & (shown != labels)):
        cause = f"contradicts the signal file on the class of {clashes} trials"
        raise InputError(cause, _USE_THE_RIGHT_ONE, path)
    return labels
