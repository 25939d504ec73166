"""Giving memory back before the array that holds it is gone."""

import ctypes
import mmap
import sys

from leanbci.records import Floats

_WORTHWHILE = 2**20  # bytes


def discard(part: Floats) -> None:
    """Nobody may rely on the values of `part` afterwards. On Linux its whole pages are freed."""
    if sys.platform != "linux" or part.nbytes < _WORTHWHILE or not part.flags.c_contiguous:
        return
    first = -(-part.ctypes.data // mmap.PAGESIZE) * mmap.PAGESIZE
    length = (part.ctypes.data + part.nbytes - first) // mmap.PAGESIZE * mmap.PAGESIZE
    ctypes.CDLL(None).madvise(ctypes.c_void_p(first), ctypes.c_size_t(length), mmap.MADV_DONTNEED)
