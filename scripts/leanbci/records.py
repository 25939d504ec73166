"""Array aliases, and the base of everything that can be stored."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.floating[Any]]
Ints: TypeAlias = NDArray[np.integer[Any]]
Bools: TypeAlias = NDArray[np.bool_]
Names: TypeAlias = NDArray[np.str_]
Band: TypeAlias = tuple[float, float]  # low, high in Hz
Window: TypeAlias = tuple[float, float]  # start, end in seconds from the cue


class Record:
    """Marks a dataclass that `leanbci.store` may write and rebuild.

    Fields hold arrays, numbers, text, None, other records, and tuples or text-keyed dicts of
    these. The class needs a line in `record_names.py`. Stored files name the fields, so those keep
    their names, and a field added later needs a default.
    """

    def as_stored(self) -> "Record":
        """What is written in its place, for a record that holds something else."""
        return self
