"""The textbook's electrodes: what a person would wear without any search."""

from collections.abc import Sequence

import numpy as np

from leanbci.features.cap_zones import places_of
from leanbci.recordings.events import cued_class
from leanbci.records import Bools, Floats, Ints

_SITES = "C3 C4 CP3 CP4 FC3 FC4 Cz CPz C1 C2 C5 C6 CP1 CP2 CP5 CP6 FCz FC1 FC2 FC5 FC6"
_OF_CLASS = {"right": {"C3"}, "left": {"C4"}, "feet": {"Cz"}}
_INWARD = 1e-3  # of two electrodes that are as near to a site, the one nearer the midline stands in


def standard_sites(classes: Sequence[str]) -> list[str]:
    """In the order in which they are added. With the feet, each class's own site comes first."""
    kinds = [cued_class(name) or "" for name in classes]
    own = set().union(*(_OF_CLASS.get(kind, {"C3", "C4"}) for kind in kinds))
    first = [site for site in ("C3", "Cz", "C4") if site in own] if "feet" in kinds else []
    return list(dict.fromkeys([*first, *_SITES.split()]))


def standard_order(places: Floats, allowed: Bools, classes: Sequence[str]) -> Ints:
    """The `allowed` channels: for each site the nearest that is left, and then the others."""
    sites = places_of(standard_sites(classes))
    away = distances(sites, places) + _INWARD * np.nan_to_num(abs(places[:, 1]))
    left, order = np.flatnonzero(allowed).tolist(), []
    for row in away[: len(left)]:
        order.append(left.pop(int(row[left].argmin())))
    return np.array([*order, *sorted(left, key=away.min(axis=0).__getitem__)])


def distances(places: Floats, others: Floats) -> Floats:
    """(places, others) in steps of the 10-10 system; the width of a head where one is unknown."""
    return np.nan_to_num(np.linalg.norm(places[:, None] - others, axis=-1), nan=10.0)
