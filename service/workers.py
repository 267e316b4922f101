"""Processes for the heavy work, so that the server's threads stay quick.

They also keep each computation apart: mpmath's precision and reportlab's fonts are global, and a
file that crashes a parser takes no server with it.
"""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from typing import Any, TypeVar

from .logs import Fault, describe
from .model import Refusal

T = TypeVar("T")
_BACKGROUND_NICENESS = 5


class Workers:
    """Starts its processes as they are needed. They end with their parent, however it ends."""

    def __init__(self, count: int, *, background: bool = False) -> None:
        self._count, self._background = count, background
        self._context = multiprocessing.get_context("spawn")
        self._lifeline, self._held_end = self._context.Pipe(duplex=False)
        self._lock = threading.Lock()
        self._pool = self._new_pool()

    def run(self, function: Callable[..., T], *arguments: Any) -> T:
        """Raises the function's Refusal, or a Fault for anything else that goes wrong."""
        # One death breaks the whole pool, so a job that was only a bystander gets another turn.
        for _ in range(2):
            pool = self._pool
            try:
                return pool.submit(_guarded, function, *arguments).result()
            except BrokenProcessPool:
                with self._lock:
                    if self._pool is pool and not self._held_end.closed:
                        self._pool = self._new_pool()
        raise Fault("a worker process died")

    def close(self) -> None:
        """End the processes now: a test can take minutes, and nothing half done is ever used."""
        with self._lock:
            self._held_end.close()
            self._pool.shutdown(cancel_futures=True)

    def _new_pool(self) -> ProcessPoolExecutor:
        settings = (self._lifeline, self._background)
        return ProcessPoolExecutor(self._count, self._context, _start, settings)


def _start(lifeline: Any, background: bool) -> None:
    def end_with_parent() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv_bytes()
        os._exit(0)

    threading.Thread(target=end_with_parent, daemon=True).start()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if background and hasattr(os, "nice"):
        os.nice(_BACKGROUND_NICENESS)


def _guarded(function: Callable[..., T], *arguments: Any) -> T:
    try:
        return function(*arguments)
    except Refusal:
        raise
    except Exception as error:
        raise Fault(describe(error)) from None
