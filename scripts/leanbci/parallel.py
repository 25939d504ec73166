"""The cores that this process may use, and one piece of work spread over them."""

import ctypes
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

T = TypeVar("T")
R = TypeVar("R")
_MOST_WORKERS = 8  # unless more are asked for: each needs memory of its own
_MEMORY = 2**31  # bytes that more than two workers may take together
_MOST_THREADS, _WORTH_THREADS = 4, 2**24  # then memory is the limit; values
_SET_DEATH_SIGNAL = 1  # of Linux's prctl
_cores: ContextVar[int] = ContextVar("cores", default=1)
_work: ContextVar[Callable[[int], Any]] = ContextVar("work")


def usable_cores() -> int:
    """By the process's affinity, which on a cluster is its allocation and not the whole node."""
    if sys.platform == "linux":
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@contextmanager
def using_cores(count: int | None) -> Iterator[None]:
    """Let `in_parallel` use so many within the block; None means the usable ones."""
    token = _cores.set(count or min(usable_cores(), _MOST_WORKERS))
    try:
        yield
    finally:
        _cores.reset(token)


def in_parallel(function: Callable[[T], R], items: Sequence[T], each_takes: int = 0) -> Iterator[R]:
    """`map`, whose results must be picklable. Only they come back from a worker.

    Where `each_takes` many bytes of memory, there are fewer workers.

    The workers are forks, so they begin at once and share the data. Forking is safe only on Linux
    and with a single thread; elsewhere, as in a notebook, this process does the work.
    """
    count = min(_cores.get(), len(items), max(_MEMORY // max(each_takes, 1), 2))
    if count < 2 or sys.platform != "linux" or threading.active_count() > 1:
        yield from map(function, items)
        return
    token = _work.set(lambda index: function(items[index]))
    pool = ProcessPoolExecutor(count, multiprocessing.get_context("fork"), _become_worker)
    try:
        yield from pool.map(_do, range(len(items)))
    finally:
        pool.shutdown(cancel_futures=True)
        _work.reset(token)


def in_threads(function: Callable[[T], R], items: Sequence[T], n_values: int) -> list[R]:
    """`map` for NumPy's work on the parts of an array of `n_values`, which it may write to."""
    count = min(_cores.get(), _MOST_THREADS)
    if count < 2 or n_values < _WORTH_THREADS:
        return [function(item) for item in items]
    with ThreadPoolExecutor(count) as pool:
        return list(pool.map(function, items))


def _become_worker() -> None:
    """It ends with its parent, and leaves Ctrl-C to it."""
    ctypes.CDLL(None).prctl(_SET_DEATH_SIGNAL, signal.SIGKILL)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    _cores.set(1)


def _do(index: int) -> Any:
    return _work.get()(index)
