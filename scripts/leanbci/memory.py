"""When memory goes back to the system: earlier or later than it would by itself."""

import ctypes
import mmap
import sys

from leanbci.records import Floats

_WORTHWHILE = 2**20  # bytes
_TRIM_THRESHOLD, _MMAP_MAX = -1, -4  # of glibc's mallopt


def discard(part: Floats) -> None:
    """Nobody may rely on the values of `part` afterwards. On Linux its whole pages are freed."""
    if sys.platform != "linux" or part.nbytes < _WORTHWHILE or not part.flags.c_contiguous:
        return
    first = -(-part.ctypes.data // mmap.PAGESIZE) * mmap.PAGESIZE
    length = (part.ctypes.data + part.nbytes - first) // mmap.PAGESIZE * mmap.PAGESIZE
    ctypes.CDLL(None).madvise(ctypes.c_void_p(first), ctypes.c_size_t(length), mmap.MADV_DONTNEED)


def keep_freed() -> None:
    """For a short job: freed arrays are used again, as fresh pages cost a sixth of its time."""
    if sys.platform == "linux" and (set_option := getattr(ctypes.CDLL(None), "mallopt", None)):
        set_option(_MMAP_MAX, 0)
        set_option(_TRIM_THRESHOLD, 2**30)
