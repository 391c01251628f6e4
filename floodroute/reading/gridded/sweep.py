"""Lets a pass over the steps of a series reuse an open file, and whatever else the steps have in common.

Nothing outlives the pass, so that a file can still be replaced while a server runs.
"""

from collections.abc import Callable, Hashable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

Shared = TypeVar("Shared")
_MOST_SHARED = 4
_shared: ContextVar[dict[Hashable, tuple[Any, ExitStack]] | None] = ContextVar("shared", default=None)


@contextmanager
def sweeping() -> Iterator[None]:
    """Begin a pass, unless one is under way."""
    if is_sweeping():
        yield
        return
    idle: dict[Hashable, tuple[Any, ExitStack]] = {}
    token = _shared.set(idle)
    try:
        yield
    finally:
        _shared.reset(token)
        for _, closing in idle.values():
            closing.close()


def is_sweeping() -> bool:
    return _shared.get() is not None


@contextmanager
def shared(key: Hashable, opened: Callable[[], AbstractContextManager[Shared]]) -> Iterator[Shared]:
    """Open something. In a pass, the last few that were used stay open for the next step."""
    idle = _shared.get()
    if idle is not None and key in idle:
        value, closing = idle.pop(key)
    else:
        value = (closing := ExitStack()).enter_context(opened())
    with closing:
        yield value
        if idle is not None and idle is _shared.get() and key not in idle:
            idle[key] = value, closing.pop_all()
            if len(idle) > _MOST_SHARED:
                idle.pop(next(iter(idle)))[1].close()
