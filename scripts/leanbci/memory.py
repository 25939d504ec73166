"""When memory goes back to the system: earlier or later than it would by itself."""

import ctypes
import mmap
import sys

from leanbci.records import Floats

_WORTHWHILE = 2**20  # bytes
_TRIM_THRESHOLD, _MMAP_THRESHOLD, _MMAP_MAX = -1, -3, -4  # of glibc's mallopt


def discard(part: Floats) -> None:
    """Nobody may rely on the values of `part` afterwards. On Linux its whole pages are freed."""
    if sys.platform != "linux" or part.nbytes < _WORTHWHILE or not part.flags.c_contiguous:
        return
    first = -(-part.ctypes.data // mmap.PAGESIZE) * mmap.PAGESIZE
    length = (part.ctypes.data + part.nbytes - first) // mmap.PAGESIZE * mmap.PAGESIZE
    ctypes.CDLL(None).madvise(ctypes.c_void_p(first), ctypes.c_size_t(length), mmap.MADV_DONTNEED)


def keep_freed() -> None:
    """For a short job: freed arrays are used again, as fresh pages cost a sixth of its time."""
    _set_malloc({_MMAP_MAX: 0, _TRIM_THRESHOLD: 2**30})


def return_freed() -> None:
    """For a long process: large arrays go back at once, or it would stay as big as it ever was."""
    _set_malloc({_MMAP_THRESHOLD: _WORTHWHILE, _TRIM_THRESHOLD: 4 * _WORTHWHILE})


def _set_malloc(options: dict[int, int]) -> None:
    if sys.platform == "linux" and (set_option := getattr(ctypes.CDLL(None), "mallopt", None)):
        for option, value in options.items():
            set_option(option, value)
