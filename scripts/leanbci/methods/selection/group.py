"""The search of `swap` for a group of people: with all of them, and with each one left out."""

from collections.abc import Callable, Iterable, Mapping, Sequence

import numpy as np

from leanbci.methods.selection.swap import Channels, Search, rater
from leanbci.records import Floats, Ints


def group_sets(
    searches: Mapping[int, Search], people: Callable[[], Iterable[tuple[Floats, Ints]]], count: int
) -> dict[int, list[Channels]]:
    """By budget: the set that is found without each of `count` people, and last with them all.

    `people` yields their covariances and classes in turn. All searches take a step together, so
    each step reads every person once, and holds one at a time.
    """
    members = ~np.eye(count + 1, count, dtype=bool)
    current = {(n, at): it.start for n, it in searches.items() for at in range(count + 1)}
    rated: dict[Channels, Floats] = {}  # (people,)
    moving = list(current)
    while moving:
        reached = {(key[0], current[key]) for key in moving}
        near = {(n, channels): searches[n].neighbours(channels) for n, channels in reached}
        rated |= _rated(sorted({it for sets in near.values() for it in sets} - {*rated}), people)
        before = dict(current)
        for budget, at in moving:
            sets = near[budget, current[budget, at]]
            others = np.array([rated[each] for each in sets])[:, members[at]]
            # The noise in a sum grows with the root of the people, and so must the cost of a move.
            pooled = others.sum(axis=1) / np.sqrt(max(others.shape[1], 1))
            current[budget, at] = searches[budget].best(sets, pooled)
        moving = [key for key in moving if current[key] != before[key]]
    return {n: [current[n, at] for at in range(count + 1)] for n in searches}


def _rated(
    sets: Sequence[Channels], people: Callable[[], Iterable[tuple[Floats, Ints]]]
) -> dict[Channels, Floats]:
    by_size = [[it for it in sets if len(it) == size] for size in sorted({*map(len, sets)})]
    if not by_size:
        return {}
    rows = [np.concatenate([*map(rater(*person), by_size)]) for person in people()]
    return dict(zip((it for group in by_size for it in group), np.transpose(rows), strict=True))
