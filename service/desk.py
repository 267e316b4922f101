"""What a vendor can do, whether through the TraCIM routes or the web pages."""

import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from http import HTTPStatus
from pathlib import Path
from typing import IO

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey

from ..refalgs.errors import InputError
from ..reports import Lab, generate_keys, load_private_key, load_public_key, read_lab
from . import handout
from .assessment import Issuer, assess
from .logs import log
from .model import Order, Outcome, Process, Refusal, Submission
from .store import Store
from .throttle import Throttle
from .workers import Workers

# Requests that wait, for a test or for a verdict, each hold one of the server's threads. They are
# rationed so that some are always free, and the public sample orders cannot take the others' share.
SAMPLE_SEATS = 32
ORDER_SEATS = 64
_LONGEST_WAIT_SECONDS = 600
_POLL_SECONDS = 0.1
_RETRY_SECONDS = 30


class Desk:
    def __init__(self, store: Store, workers: Workers) -> None:
        self.store = store
        self.lab = read_lab(store.lab_file) if store.lab_file.exists() else Lab()
        self.throttle = Throttle()
        self._workers = workers
        self._seats = {
            True: threading.Semaphore(SAMPLE_SEATS),
            False: threading.Semaphore(ORDER_SEATS),
        }
        if not store.signing_key.exists():
            generate_keys(store.signing_key)
        self.public_key = load_private_key(store.signing_key).public_key()

    def accepted_keys(self) -> Iterator[Ed25519PublicKey]:
        """The lab's present key first, then those that it has retired."""
        yield self.public_key
        for path in self.store.folder.glob("*.pub"):
            try:
                yield load_public_key(path)
            except InputError:
                log.warning("%s in the data folder is no Ed25519 public key", path.name)

    def order(self, key: str, address: str) -> Order:
        with self.throttle.attempt(address):
            return self.store.order(key)

    def process(self, key: str, address: str) -> Process:
        with self.throttle.attempt(address):
            return self.store.process(key)

    def take_test(self, order: Order) -> Process:
        process = self.store.open_process(order.key) or self._wait_for_test(order)
        log.info("handed out test %d to %r", process.number, order.customer)
        return process

    def test_as_xml(self, process: Process) -> bytes:
        return handout.as_xml(self._folder(process), process)

    def test_as_zip(self, process: Process) -> IO[bytes]:
        """A temporary file, as a test can be hundreds of megabytes; closing it deletes it."""
        stream = tempfile.TemporaryFile()  # noqa: SIM115
        handout.write_zip(self._folder(process), process, stream)
        stream.seek(0)
        return stream

    def submit(self, process: Process, submission: Submission) -> Outcome:
        """Returns only once the verdict is on disk. Of racing submissions, one gets that far."""
        process.require_open()
        issuer = Issuer(self.lab, self.store.signing_key)
        with self._seat(process.order):
            outcome = self._workers.run(assess, self._folder(process), process, submission, issuer)
        self.store.complete(process.key, outcome, submission.data)
        verdict = "passed" if outcome.passed else "failed"
        log.info("test %d of %r %s", process.number, process.order.customer, verdict)
        return outcome

    def _folder(self, process: Process) -> Path:
        return self.store.tests / process.test

    def _wait_for_test(self, order: Order) -> Process:
        deadline = time.monotonic() + _LONGEST_WAIT_SECONDS
        with self._seat(order):
            while time.monotonic() < deadline:
                time.sleep(_POLL_SECONDS)
                if process := self.store.open_process(order.key):
                    return process
        raise _unavailable("the test is still being generated")

    @contextmanager
    def _seat(self, order: Order) -> Iterator[None]:
        seats = self._seats[order.sample]
        if not seats.acquire(blocking=False):
            raise _unavailable("the service is busy")
        try:
            yield
        finally:
            seats.release()


def _unavailable(reason: str) -> Refusal:
    message = f"{reason}; nothing was used up, so try again shortly"
    return Refusal(HTTPStatus.SERVICE_UNAVAILABLE, message, _RETRY_SECONDS)
