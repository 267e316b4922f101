"""Slowing down whoever guesses keys."""

import ipaddress
import math
import threading
import time
from collections import OrderedDict, deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from http import HTTPStatus

from .model import Refusal
from .store import UnknownKey

WRONG_KEYS = 20
WINDOW_SECONDS = 60
_CLIENTS = 10_000


class Throttle:
    """After too many wrong keys in a window, a client is refused until they have aged.

    Right keys are then refused too, or guessing could go on at full speed; and a right key clears
    nothing, or the public sample key would.
    """

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._misses: OrderedDict[str, deque[float]] = OrderedDict()
        self._lock = threading.Lock()

    @contextmanager
    def attempt(self, address: str) -> Iterator[None]:
        """Wraps the look-up of a key, one at a time, so that parallel guesses count exactly."""
        client = _client(address)
        with self._lock:
            misses = self._misses.get(client, deque(maxlen=WRONG_KEYS))
            if len(misses) == WRONG_KEYS:
                wait = math.ceil(misses[0] + WINDOW_SECONDS - self._clock())
                if wait > 0:
                    message = f"too many wrong keys; try again in {wait} s"
                    raise Refusal(HTTPStatus.TOO_MANY_REQUESTS, message, wait)
            try:
                yield
            except UnknownKey:
                misses.append(self._clock())
                self._misses[client] = misses
                self._misses.move_to_end(client)
                if len(self._misses) > _CLIENTS:
                    self._misses.popitem(last=False)
                raise


def _client(address: str) -> str:
    """One subscriber has a whole /64 of IPv6 addresses."""
    try:
        parsed = ipaddress.IPv6Address(address)
    except ValueError:
        return address
    return str(parsed.ipv4_mapped or parsed.packed[:8].hex())
