"""Keeping tests ready while the server runs, so that handing one out is only a look-up."""

import shutil
import threading
import time
from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory

from .logs import describe, log
from .model import Order
from .orders import AHEAD, discard_unusable_stock, make_test, shelve
from .store import Store
from .workers import Workers

# Orders are made by another program, so the database is polled.
_POLL_SECONDS = 0.5
_RETRY_SECONDS = 60
_SAMPLE_PATIENCE_SECONDS = 15
_TIDY_SECONDS = 3600
_ABANDONED_SECONDS = 7 * 86_400


def shortfall(order: Order, ready: int) -> int:
    if order.state != "open":
        return 0
    return (1 if order.tests is None else min(AHEAD, order.tests - order.handed_out)) - ready


class Stockkeeper:
    """Generates `workers` tests at a time, always for the order that has fewest ready."""

    def __init__(self, store: Store, workers: int) -> None:
        self._store = store
        self._workers = Workers(workers, background=True)
        self._under_way: Counter[str] = Counter()
        self._retry_at: dict[str, float] = {}
        self._tidy_at = 0.0
        self._lock = threading.Lock()
        self._stopping = threading.Event()
        self._threads = [threading.Thread(target=self._keep, daemon=True) for _ in range(workers)]
        for thread in self._threads:
            thread.start()

    def wait_for_samples(self) -> None:
        """Not for long: on a slow machine, the first request for a sample waits instead."""
        deadline = time.monotonic() + _SAMPLE_PATIENCE_SECONDS
        if self._lacks_a_sample():
            log.info("generating the sample tests, which takes a few seconds")
        while self._lacks_a_sample() and time.monotonic() < deadline:
            time.sleep(0.1)

    def close(self) -> None:
        self._stopping.set()
        self._workers.close()
        for thread in self._threads:
            thread.join()

    def _lacks_a_sample(self) -> bool:
        return any(order.sample and shortfall(order, n) > 0 for order, n in self._store.orders())

    def _keep(self) -> None:
        while not self._stopping.is_set():
            try:
                if order := self._claim():
                    self._supply(order)
                else:
                    self._stopping.wait(_POLL_SECONDS)
            except Exception as error:
                log.error("cannot keep tests ready: %s", describe(error))
                self._stopping.wait(_RETRY_SECONDS)

    def _claim(self) -> Order | None:
        with self._lock:
            if time.monotonic() >= self._tidy_at:
                self._tidy_at = time.monotonic() + _TIDY_SECONDS
                self._tidy()
            coming = {order: n + self._under_way[order.key] for order, n in self._store.orders()}
            short = [
                order
                for order, count in coming.items()
                if shortfall(order, count) > 0
                and time.monotonic() >= self._retry_at.get(order.key, 0)
            ]
            if not short:
                return None
            order = min(short, key=coming.__getitem__)
            self._under_way[order.key] += 1
            return order

    def _supply(self, order: Order) -> None:
        try:
            with TemporaryDirectory(
                dir=self._store.incoming, ignore_cleanup_errors=True
            ) as scratch:
                folder = self._workers.run(make_test, order, Path(scratch), 1)
                self._store.add_stock(order, shelve(self._store, folder))
        except Exception as error:
            self._retry_at[order.key] = time.monotonic() + _RETRY_SECONDS
            if not self._stopping.is_set():
                log.error("cannot generate suite %r: %s", order.suite, describe(error))
        finally:
            with self._lock:
                self._under_way[order.key] -= 1

    def _tidy(self) -> None:
        discard_unusable_stock(self._store)
        for folder in self._store.incoming.iterdir():
            if time.time() - folder.stat().st_mtime > _ABANDONED_SECONDS:
                shutil.rmtree(folder, ignore_errors=True)
