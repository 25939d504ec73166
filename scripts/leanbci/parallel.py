"""The cores that this process may use, and one piece of work spread over them."""

import gc
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")
R = TypeVar("R")
_MOST_WORKERS = 8  # unless more are asked for: each needs memory of its own
_MEMORY = 2**31  # bytes that more than two workers may take together
_MOST_THREADS, _WORTH_THREADS = 4, 2**24  # then memory is the limit; values
_WORTH_PROCESSES = 16  # items, each of which takes a fifth of a second
_cores: ContextVar[int] = ContextVar("cores", default=1)


def usable_cores() -> int:
    """By the process's affinity, which on a cluster is its allocation and not the whole node."""
    if sys.platform == "linux":
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@contextmanager
def using_cores(count: int | None) -> Iterator[None]:
    """Let the functions below use so many within the block; None means the usable ones."""
    token = _cores.set(count or min(usable_cores(), _MOST_WORKERS))
    try:
        yield
    finally:
        _cores.reset(token)


def in_parallel(function: Callable[[T], R], items: Sequence[T], each_takes: int = 0) -> Iterator[R]:
    """`map` on threads, which share the data; NumPy lets them run at once.

    Where `each_takes` many bytes of memory, there are fewer.
    """
    count = min(_cores.get(), len(items), max(_MEMORY // max(each_takes, 1), 2))
    if count < 2:
        yield from map(function, items)
        return
    with ThreadPoolExecutor(count) as pool:
        yield from pool.map(function, items)


def in_threads(function: Callable[[T], R], items: Sequence[T], n_values: int) -> list[R]:
    """`in_parallel` for work on the parts of an array of `n_values`, which it may write to."""
    with using_cores(min(_cores.get(), _MOST_THREADS) if n_values >= _WORTH_THREADS else 1):
        return list(in_parallel(function, items))


def in_processes(function: Callable[[T], R], items: Sequence[T]) -> list[R]:
    """`map` for work that threads cannot share, such as drawing. It is copied to each worker."""
    if _cores.get() < 2 or len(items) < _WORTH_PROCESSES:
        return [function(item) for item in items]
    from joblib import Parallel, delayed

    collecting = {"initializer": gc.set_threshold, "initargs": gc.get_threshold()}  # as we do
    workers = Parallel(_cores.get(), max_nbytes=None, **collecting)
    return workers(delayed(function)(item) for item in items)
