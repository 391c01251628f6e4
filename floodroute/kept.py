"""Keeps what was worked out, within a number of bytes."""

import threading
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import numpy as np
from cachetools import LRUCache

Value = TypeVar("Value")
MB = 1 << 20
_FEWEST = 4  # values, however large: with fewer, one question would push out what it still needs
_OVERHEAD = 200


class Kept:
    """Keeps the values that were used last, for any number of threads."""

    def __init__(self, most_bytes: int) -> None:
        self._most_bytes, self._lock = most_bytes, threading.Lock()
        self._values: LRUCache[Hashable, tuple[Any, int]] = LRUCache(most_bytes, lambda entry: entry[1])

    def get(self, key: Hashable, make: Callable[[], Value], size: Callable[[Value], int] | None = None) -> Value:
        """Return the value that is kept under this key, or else make it and keep it."""
        with self._lock:
            if (entry := self._values.get(key)) is not None:
                return entry[0]  # type: ignore[no-any-return]
        value = make()
        entry = value, min((size or bytes_in)(value) + _OVERHEAD, self._most_bytes // _FEWEST)
        with self._lock:
            return self._values.setdefault(key, entry)[0]  # type: ignore[no-any-return]


def bytes_in(value: object) -> int:
    """Count the bytes of the arrays and texts in a value, and in its fields."""
    if isinstance(value, np.ndarray):
        return value.nbytes
    if isinstance(value, str):
        return len(value)
    parts = value if isinstance(value, tuple | list) else getattr(value, "__dict__", value)
    return (
        sum(map(bytes_in, parts.values() if isinstance(parts, dict) else parts))
        if isinstance(parts, dict | tuple | list)
        else 0
    )
