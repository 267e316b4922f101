"""Passes over large point sets, in blocks that stay in the cache, on threads.

The blocks do not depend on the number of threads and come back in order, so neither does a result.
"""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from ..arrays import Array
from ..errors import InputError

T = TypeVar("T")
BLOCK_ROWS = 32768


def worker_count(workers: int | None) -> int:
    """`workers`, checked; by default the processors that this process may use."""
    if workers is None:
        affinity = getattr(os, "sched_getaffinity", None)
        return len(affinity(0)) if affinity else os.cpu_count() or 1
    if isinstance(workers, bool) or not hasattr(workers, "__index__") or workers < 1:
        raise InputError(f"workers must be a whole number of 1 or more, not {workers!r}")
    return int(workers)


def map_blocks(work: Callable[[Array, int], T], points: Array, workers: int | None) -> list[T]:
    """`work(block, first_row)` for every block of `points`."""
    firsts = range(0, len(points), BLOCK_ROWS)

    def run(share: range) -> list[T]:
        return [work(points[first : first + BLOCK_ROWS], first) for first in share]

    threads = min(worker_count(workers), len(firsts) // 2)
    if threads <= 1:
        return run(firsts)
    size = -(-len(firsts) // threads)
    own, *others = (firsts[start : start + size] for start in range(0, len(firsts), size))
    with ThreadPoolExecutor(len(others)) as pool:
        shares = pool.map(run, others)
        return run(own) + [result for share in shares for result in share]
