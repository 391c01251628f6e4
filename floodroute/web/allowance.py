"""Bounds how often a link, or an address that has none, may ask: by token buckets."""

import threading
import time

from cachetools import LRUCache

_MOST_KEPT = 10_000


class Allowance:
    """Lets each asker spend a `burst` at once, and gives `per_second` back."""

    def __init__(self, burst: float, per_second: float) -> None:
        self._burst = burst
        self._per_second = per_second
        self._lock = threading.Lock()
        self._left: LRUCache[str, tuple[float, float]] = LRUCache(_MOST_KEPT)

    def spend(self, asker: str, amount: float = 1.0) -> bool:
        """Take some of an asker's allowance, and tell whether there was that much."""
        now = time.monotonic()
        with self._lock:
            left, then = self._left.get(asker, (self._burst, now))
            left = min(left + (now - then) * self._per_second, self._burst)
            is_allowed = left >= amount
            self._left[asker] = left - amount * is_allowed, now
        return is_allowed
