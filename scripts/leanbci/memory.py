"""glibc's documented settings (`man mallopt`) for when freed memory goes back to the system.

They are read when a process starts, so they reach only the processes that this one starts later.
"""

import os

from leanbci.records import Floats


def keep_freed() -> None:
    """For short jobs: freed arrays are used again, as fresh pages cost a sixth of their time."""
    os.environ.setdefault("MALLOC_MMAP_MAX_", "0")
    os.environ.setdefault("MALLOC_TRIM_THRESHOLD_", str(2**30))


def return_freed() -> None:
    """For long ones: large arrays go back at once."""
    os.environ.setdefault("MALLOC_MMAP_THRESHOLD_", str(2**20))


def discard(part: Floats) -> None:
    """A released name, which leaves `part` alone: memory is freed when nothing refers to it."""
